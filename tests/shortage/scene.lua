-- Runs a scene while memory is short, checks what is left, and runs it again. Prints the count of allocations, and
-- how the first run ended.
--
--     projector_short run scene.lua MODEL memory|tcp|pty FIRST once|lasting|total

-- luacheck: read globals shortage
local errors = require("projector.base.errors")
local host = require("projector.emulator.host")
local runs = require("projector.scene.runs")
local tasks = require("projector.task")

local model, link, first, mode = table.unpack(arg)
local is_real = link ~= "memory"
-- What a scene may end with, and the words that it must use: a lack of memory, or a link that failed for that lack.
local CAUSES = { limit = "the system has no memory left", unreachable = "^cannot use %S+: [%a ]+ memory$" }

local emulator, port = nil, "emulator?speed=20"
if is_real then
  emulator = host.new(require("projector.model").find(model), { speed = 1000, tolerance = 1 })
  port = link == "pty" and select(2, host.terminal(emulator))
    or "tcp://localhost:" .. select(2, host.listen(emulator, emulator.model.protocol, "127.0.0.1", 0))
end

local function open()
  return projector.open{ name = "p", model = model, port = port, circuit = "hall", password = "secret" }
end

local function limit_waits(seconds)
  local limits = is_real and { request = seconds, silence = seconds } or {}
  projector.site{ circuits = { hall = { gap = 0.1 } }, limits = limits }
end

local function choice_of(p, position)
  return p.definition.item.input.choices[position].name
end

projector.scene("show", function(args)
  local p = open()
  p:set("power", "on")
  local _ <close> = setmetatable({}, { __close = function() p:set("picture_mute", false) end })
  p:apply{ picture_mute = true, input = choice_of(p, args.input) }
  projector.spawn(projector.sleep, "1h"):cancel()
  local hours = projector.parallel(
    function() return p:get("lamp_hours") end,
    function() p:set("input", choice_of(p, args.input + 1)) end,
    function() return projector.timeout("1m", p.status, p) end)
  assert(pcall(projector.timeout, 0.01, projector.sleep, "1h") == false)
  return hours
end)

---The engine pins each task in the registry until its thread has ended.
---@return integer
local function count_tasks()
  local count = 0
  for _, value in pairs(debug.getregistry()) do
    local class = type(value) == "userdata" and getmetatable(value)
    if class and class.__name == "projector.core.task" then count = count + 1 end
  end
  return count
end

local function check_shown(p, input)
  local unit = emulator or p.emulator
  assert(unit:power() == "on" and unit:peek("input") == choice_of(p, input + 1) and not unit:peek("picture_mute"),
    "the scene is done, but the projector shows something else")
end

local function check_nothing_is_left(p, task_count)
  assert(tasks.drain(60), "a task goes on")
  assert(not runs.active()[1], "a run has not ended")
  assert(count_tasks() == task_count, "a task is left")
  assert(not p.line.lock[1] and not p.line.place.goal, "a lock or a goal is left")
  local violation = (emulator or p.emulator).violations[1]
  assert(not violation, violation and violation.text)
end

limit_waits(mode == "once" and 30 or 1)
local task_count = count_tasks()
local caller = projector.spawn(projector.run, "show", { input = 1 })
shortage.start{ first = tonumber(first), lasts = mode ~= "once", has_no_reserve = mode == "total", skips_lua = is_real }
local has_ended = caller:wait(is_real and 50 or 3600)
local count = shortage.stop()
assert(has_ended, "the scene is stuck")

local is_done, failure = pcall(caller.join, caller)
local p = open()
if is_done then check_shown(p, 1) end
assert(is_done or errors.is(failure) and CAUSES[failure.code] and failure.message:find(CAUSES[failure.code]),
  not is_done and ("a misleading error (%s): %s"):format(failure.code, failure))
check_nothing_is_left(p, task_count)

limit_waits(30)
assert(math.type(projector.run("show", { input = 2 })), "the second run has no result")
check_shown(p, 2)
check_nothing_is_left(p, task_count)
print(count, is_done and "done" or failure.code)
