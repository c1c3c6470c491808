-- The global `projector`. lua/meta/projector.lua describes it for editors, and docs/lua.md for people.
-- A part loads when it is first called, so that a short script pays for nothing else.

local check = require("projector.check")
local core = require("projector.core")
local errors = require("projector.errors")
local output = require("projector.output")
local sites = require("projector.site")
local steps = require("projector.steps")
local tasks = require("projector.tasks")
local waiting = require("projector.waiting")

local M = { version = core.version }

---@param module string
---@param name string
---@return function
local function lazily(module, name)
  return function(...) return require("projector." .. module)[name](...) end
end

M.open = lazily("device.open", "open")
M.discover = lazily("discover", "run")
M.group = lazily("group", "new")
M.scene = lazily("scenes", "define")
M.model = lazily("model.declare", "declare")
M.protocol = lazily("protocol.declare", "declare")
M.hash = lazily("digest", "hash")
M.random = lazily("digest", "random")
M.site = lazily("settings", "declare")
M.on = lazily("events", "on")
M.sequence = lazily("sequence", "define")
M.schedule = lazily("schedule.declare", "schedule")
M.hours = lazily("schedule.declare", "hours")
M.store = { get = lazily("state.store", "get"), set = lazily("state.store", "set") }
M.http = lazily("gear.http", "request")
M.exec = lazily("gear.exec", "exec")
M.connect = lazily("gear.connect", "new")
M.wake = lazily("gear.wake", "send")
M.mqtt = { publish = lazily("mqtt.script", "publish"), subscribe = lazily("mqtt.script", "subscribe") }
M.secret = lazily("gear.secret", "read")

for _, call in ipairs({ "get", "set", "ir" }) do
  M[call] = function(target, ...)
    if type(target) == "string" then
      local devices, is_tag = require("projector.device.open").select(target)
      target = is_tag and M.group(devices) or devices[1]
    elseif not require("projector.group").is_target(target) then
      target = M.open(target)
    end
    return target[call](target, ...)
  end
end

function M.run(name, args)
  sites.refuse_while_loading("run a scene")
  local scene = require("projector.scenes").find(name)
  return require("projector.runs").run(scene, args ~= nil and check.table(args, "a scene's arguments") or nil)
end

function M.sleep(duration)
  sites.refuse_while_loading("sleep")
  local seconds = check.duration(duration, "the argument of projector.sleep")
  local _ <close> = seconds >= 1 and steps.begin(("sleep %g s"):format(seconds)) or nil
  waiting.sleep(seconds)
end

function M.now()
  return core.wall()
end

function M.log(...)
  local line = output.join(" ", ...)
  local _ <close> = tasks.context().run and steps.begin("log: " .. line)
  output.log(line)
end

function M.parallel(...)
  local functions, positions = table.pack(...), {}
  for position = 1, functions.n do
    positions[position] = position
    check.callable(functions[position], ("argument %d of projector.parallel"):format(position))
  end
  local results, failure = tasks.each(positions, function(position) return functions[position]() end)
  if failure then errors.raise_copy(failure) end
  return table.unpack(results, 1, functions.n)
end

function M.timeout(duration, fn, ...)
  return tasks.timeout(check.duration(duration, "a timeout"), check.callable(fn, "what projector.timeout runs"), ...)
end

function M.spawn(fn, ...)
  sites.refuse_while_loading("start a task")
  return tasks.spawn(check.callable(fn, "the argument of projector.spawn"), ...)
end

return M
