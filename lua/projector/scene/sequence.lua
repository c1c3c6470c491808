-- projector.sequence: gear that goes on in one order, and off in the reverse.

local Device = require("projector.device")
local check = require("projector.base.check")
local errors = require("projector.base.errors")
local groups = require("projector.device.group")
local names = require("projector.base.names")
local owed = require("projector.device.owed")
local runs = require("projector.scene.runs")
local scenes = require("projector.scene")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local DEPTH_AT_MOST = 4

---@alias projector.SequenceStep { on?: function, off?: function }

---@param target projector.Device|projector.Group
---@param way projector.Way
---@return fun()
local function switch_target(target, way)
  return function()
    if getmetatable(target) ~= Device or not owed.skips(target, "power", way) then target:set("power", way) end
  end
end

---@param fn? function
---@param name string of the sequence
---@param way projector.Way
---@param place string of the step
---@return fun()?
local function switch_gear(fn, name, way, place)
  return fn and function()
    local attempt = owed.attempt()
    if attempt then attempt:switch_gear(name .. " " .. way, name, place, fn) else fn() end
  end
end

---@param given any
---@param name string of the sequence
---@param place integer[] the step's number, and then those within its lists
---@param what string
---@return projector.SequenceStep
local function step_of(given, name, place, what)
  if type(given) == "string" then given = groups.new(given) end
  if groups.is_target(given) then return { on = switch_target(given, "on"), off = switch_target(given, "off") } end
  if type(given) ~= "table" or getmetatable(given) or not next(given) or #place > DEPTH_AT_MOST then
    errors.raise("bad_value", ("%s must be a projector, a list of them, "
      .. "or { on = function … end, off = function … end }, not %s"):format(what, errors.show(given)))
  end
  if type(next(given)) == "string" then
    local gear, at = check.options(given, { on = check.callable, off = check.callable }, what), table.concat(place, ".")
    return { on = switch_gear(gear.on, name, "on", at), off = switch_gear(gear.off, name, "off", at) }
  end
  local members = {}
  for number, member in ipairs(check.list_of(check.any)(given, what)) do
    local within = { table.unpack(place) }
    within[#within + 1] = number
    members[number] = step_of(member, name, within, what)
  end
  local function together(direction)
    local _, failure = tasks.each(names.sorted(members), function(index)
      if members[index][direction] then members[index][direction]() end
    end)
    if failure then errors.raise_copy(failure) end
  end
  return { on = function() together("on") end, off = function() together("off") end }
end

---One step's failure stops no other: the rest must still be switched off, and may as well be on.
---@param steps projector.SequenceStep[]
---@param direction "on"|"off"
---@param gap number
local function perform(steps, direction, gap)
  local order, failures, attempt, deeds = {}, {}, owed.attempt(), nil
  for count = 1, #steps do
    local number = direction == "on" and count or #steps + 1 - count
    local switch = steps[number][direction]
    if switch then
      -- A step that a room has left out needs no gap after it.
      if order[1] and not (attempt and attempt.deeds == deeds) then waiting.sleep(gap) end
      order[#order + 1], deeds = number, attempt and attempt.deeds
      local _, failure = tasks.each({ number }, function() switch() end)
      if failure and failure.code == "superseded" then errors.raise_copy(failure) end
      if failure then failure.message = ("%s (step %d)"):format(failure.message, number) end
      failures[number] = failure
    end
  end
  if next(failures) then errors.raise_copy(errors.combine(failures, order, {})) end
end

---@param name string of the scene that goes the other way
local function stop_runs_of(name)
  for _, run in ipairs(runs.active_of(name)) do
    run.task:cancel(errors.new("superseded", "overtaken by the sequence in the other direction"))
    run.task:wait()
  end
end

---@param name any
---@param given any the steps, and any `gap`
function M.define(name, given)
  check.plain_name(name, "a sequence's name")
  local listed, named = {}, {}
  for key, value in pairs(check.table(given, "the steps of a sequence")) do
    (type(key) == "number" and listed or named)[key] = value
  end
  local gap, steps = check.options(named, { gap = check.duration }, "a sequence").gap or 0, {}
  for number, step in ipairs(check.list_of(check.any)(listed, "the steps of " .. name)) do
    steps[number] = step_of(step, name, { number }, ("step %d of %s"):format(number, name))
  end
  if not steps[1] then errors.raise("bad_value", ("the sequence %s has no step"):format(errors.show(name))) end
  for _, way in ipairs({ { "on", "off" }, { "off", "on" } }) do
    scenes.define(name .. " " .. way[1], function()
      stop_runs_of(name .. " " .. way[2])
      perform(steps, way[1], gap)
    end).holds = listed
  end
end

return M
