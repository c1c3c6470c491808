-- One run of a room's scene. It asks the machine about each call and step, and tells it how the run has ended.

local core = require("projector.core")
local errors = require("projector.base.errors")
local known = require("projector.device.known")
local names = require("projector.base.names")
local output = require("projector.task.output")
local read = require("projector.device.read")
local runs = require("projector.scene.runs")
local service = require("projector.device.service")
local steps = require("projector.task.steps")
local tasks = require("projector.task")

local M = {}

local LOOK_SECONDS = 4
local NAMED_AT_MOST = 10
-- A loop that waits for a last known value to change would never end.
local STALE_READS_AT_MOST = 100
local WAYS, NUMBER_OF_WAY = { "off", "on" }, { off = 1, on = 2 }
local IS_DEAD = { timeout = true, unreachable = true, denied = true }
local REASONS = {
  persons = "a person has switched it",
  other_room = "another room has it on",
  done = "it has not lost power",
}

---A step of other gear that is under way.
---@class projector.GearStep
---@field key string
---@field outer? projector.GearStep
---@field is_for_projectors boolean its gear is done or held
---@field is_incomplete? boolean

---@class projector.Attempt
---@field duty projector.Duty
---@field is_over? boolean its calls are then a person's
---@field deeds integer counts the calls and steps that have been carried out
---@field private house projector.House
---@field private scene projector.Scene
---@field private motive? projector.core.Motive
---@field private units table<string, projector.Unit> those that it has met, by the name that errors give
---@field private stale_reads table<projector.Device, integer>
---@field private left_out projector.Unit[] for being dead
---@field private run? projector.Run
---@field private task projector.Task
---@field private is_complete? boolean the scene has run to its end
---@field private is_stopped? boolean
---@field private has_told_hold? boolean
local Attempt = {}
Attempt.__index = Attempt

---@param house projector.House
---@param duty projector.Duty
---@return projector.Attempt
function M.new(house, duty)
  return setmetatable({
    house = house, duty = duty, scene = duty.scene, units = {}, left_out = {}, stale_reads = {}, deeds = 0,
  }, Attempt)
end

---@private
---@param device projector.Device
---@return projector.core.Unit
function Attempt:unit(device)
  local unit = self.house:unit_for(device)
  if not self.units[device.name] and not self.duty.is_opening then
    -- Another room may be opening for the first time, and not have come to it yet.
    for _, duty in ipairs(self.house.openings_by_address[unit.address] or {}) do duty.core:expect(unit.core) end
  end
  self.units[device.name] = unit
  return unit.core
end

---@private
---@param text string
function Attempt:tell(text)
  local _ <close> = steps.begin(text)
  output.log(("hours: %s: %s"):format(self.scene.name, text))
end

---@private
---@param device projector.Device
---@param way? projector.Way
---@return projector.core.Ruling
function Attempt:meet(device, way)
  local unit, step = self:unit(device), tasks.context().gear_step
  local ruling = self.duty.core:meet(unit, nil, way)
  while step do
    self.duty.core:meet(unit, step.key)
    step = step.outer
  end
  self.house:follow_up()
  return ruling
end

---@param device projector.Device
---@return boolean
function Attempt:owes(device)
  return self.duty.core:ruling(self:unit(device)) == "do"
end

---@param device projector.Device
---@return table<string, any>? values those that a read may give, if it is set aside
function Attempt:stand_ins(device)
  if not select(2, self.duty.core:ruling(self:unit(device))) then return nil end
  self.stale_reads[device] = (self.stale_reads[device] or 0) + 1
  return self.stale_reads[device] <= STALE_READS_AT_MOST and known.of(device.line).values or {}
end

---@param device projector.Device is out of service
function Attempt:do_without(device)
  if self:owes(device) then self.duty.core:set_aside(self:unit(device)) end
end

---@param device projector.Device
---@param way? projector.Way
function Attempt:leave_out(device, way)
  local ruling = self:meet(device, way)
  if ruling == "done" and self.motive ~= "power_cut" or not self.duty.core:tell_once(self:unit(device)) then return end
  if ruling ~= "aside" then return self:tell(("%s: spared, since %s"):format(device.name, REASONS[ruling])) end
  local is_disabled = service.is_disabled(device)
  if not is_disabled then table.insert(self.left_out, self.units[device.name]) end
  self:tell(("%s: left out, since it is %s"):format(device.name, is_disabled and service.describe(device)
    or "set aside until it answers"))
end

---@private
---@return table guard for a <close> variable
function Attempt:count_call()
  self.deeds = self.deeds + 1
  self.duty.core:count_call(true)
  return tasks.finally(function()
    if self.is_over then return end
    self.duty.core:count_call(false)
    self.house:follow_up()
  end)
end

---@param device projector.Device
---@param deed projector.Deed
---@param fn function
---@return any
function Attempt:once(device, deed, fn, ...)
  if self:meet(device, deed.way) ~= "do" then return self:leave_out(device, deed.way) end
  local use, was_done = self.duty.core:recall(self:unit(device), deed.text)
  if was_done then return nil end
  local _ <close> = self:count_call()
  local has_worked, result = pcall(fn, ...)
  if has_worked and not self.is_over then self.duty.core:note(self:unit(device), use, 1, deed.is_harmful_twice) end
  if has_worked then return result end
  -- Somebody has taken the projector over meanwhile, and the others go on.
  local is_cancelled = self.is_over or core.current().cancelled
  local ruling = not is_cancelled and errors.is(result) and self.duty.core:ruling(self:unit(device))
  if ruling == "persons" or ruling == "other_room" then return self:leave_out(device, deed.way) end
  error(result, 0)
end

---@param device projector.Device
---@param resolve fun(...): projector.Way
---@return projector.Way
function Attempt:resolve_once(device, resolve, ...)
  local use, number = self.duty.core:recall(self:unit(device), "toggle")
  if WAYS[number] then return WAYS[number] end
  local way = resolve(...)
  if self.is_over then return way end
  self.duty.core:note(self:unit(device), use, NUMBER_OF_WAY[way], true)
  self.house:follow_up()
  return way
end

---@private
---@param step? projector.GearStep
function Attempt:hold(step)
  while step do step.is_incomplete, step = true, step.outer end
  self.house:follow_up()
  if self.has_told_hold then return end
  self.has_told_hold = true
  self:tell("other gear waits, since a projector that comes before it is not off")
end

---For a request, a program, a stream or a message.
---@return boolean is_left_out
function Attempt:leaves_out_gear()
  local step = tasks.context().gear_step
  if self.is_over then return false end
  if step and step.is_for_projectors then return true end
  if not self.duty.core:holds_gear() then return false end
  self:hold(step)
  return true
end

---Does a step of a sequence that is written as a function. Call it in a task of its own.
---@param scene_name string the sequence's, for this direction
---@param sequence_name string
---@param place string of the step
---@param fn function
function Attempt:switch_gear(scene_name, sequence_name, place, fn)
  -- The room's own sequence goes without its name, which may change.
  local is_own = names.fold(scene_name) == names.fold(self.scene.name)
  local key, outer = (is_own and "" or names.fold(sequence_name)) .. "\t" .. place, tasks.context().gear_step
  local ruling, use = self.duty.core:meet_step(key)
  if ruling == "held" or ruling == "held_but_for_projectors" then self:hold(outer) end
  if ruling == "done" or ruling == "held" then return end
  local step = { key = key, outer = outer, is_for_projectors = ruling ~= "do" }
  core.current().context = tasks.derive({ gear_step = step })
  local _ <close> = self:count_call()
  fn()
  if ruling == "do" and not step.is_incomplete and not self.is_over then self.duty.core:note_step(use) end
end

---@param run projector.Run that the scene has joined, and that was not made for this attempt
function Attempt:borrow(run)
  if self.is_over then return end
  for _, switch in ipairs(run.switched) do self.duty.core:borrow(self:unit(switch.device), switch.way) end
  self.house:follow_up()
end

---@param failure projector.Error
---@param list projector.Error[]
---@return projector.Error[] list with the single failures that make it up
local function causes_of(failure, list)
  for _, key in ipairs(names.sorted(failure.errors or {})) do causes_of(failure.errors[key], list) end
  if not failure.errors then list[#list + 1] = failure end
  return list
end

---The error of a scene's own time limit names nobody, so it is laid on a projector that does not answer.
---@private
---@param cause projector.Error
---@return projector.Unit?
function Attempt:culprit(cause)
  for _, name in ipairs(not cause.device and cause.code == "timeout" and names.sorted(self.units) or {}) do
    local unit = self.units[name]
    local is_silent = not unit.is_removed and known.in_brief(unit.device.line).online == false
    if is_silent and not select(2, self.duty.core:ruling(unit.core)) then return unit end
  end
  return self.units[cause.device]
end

---Sets aside the projectors that have caused it.
---@private
---@param failure projector.Error
---@param counts fun(cause: projector.Error, unit: projector.Unit): boolean
---@return boolean is_all there is no other cause
---@return boolean is_news one of them was not set aside before
function Attempt:blame(failure, counts)
  local is_all, is_news = true, false
  for _, cause in ipairs(causes_of(failure, {})) do
    local unit = self:culprit(cause)
    if unit and not unit.is_removed and counts(cause, unit) then
      is_news, unit.failure = self.duty.core:set_aside(unit.core) or is_news, cause
    else
      is_all = false
    end
  end
  return is_all, is_news
end

---@param cause projector.Error
---@return boolean
local function is_disabled(cause)
  return cause.cause == "disabled"
end

---@private
function Attempt:name_the_left_out()
  local first, list = self.left_out[1], {}
  for position = 1, math.min(#self.left_out, NAMED_AT_MOST) do list[position] = self.left_out[position].device.name end
  if #self.left_out > #list then list[#list + 1] = ("%d more"):format(#self.left_out - #list) end
  local cause = first.failure or known.of(first.device.line).trouble
  errors.raise(cause and cause.code or "unreachable", ("%s%s; the scene has run without %s")
    :format(#list > 1 and "it and others are set aside" or "it is set aside",
      cause and " (" .. cause.message .. ")" or "", table.concat(list, ", ")),
    { device = first.device.name, fault = cause and cause.fault })
end

---The body of the run. A projector that is out of service fails no run, so the scene starts over without it.
---@private
---@return any ...
function Attempt:perform()
  local results, failure
  repeat
    if not self.is_over then self.duty.core:rewind() end
    results, failure = tasks.each({ 1 }, function() return table.pack(self.scene.body({})) end)
    failure = failure and failure.errors[1]
    if failure and self.is_over then errors.raise_copy(failure) end
    local is_all, is_news = true, true
    if failure then is_all, is_news = self:blame(failure, is_disabled) end
    if not (is_all and is_news) then errors.raise_copy(failure) end
  until not failure
  -- An error would cancel the tasks that the scene has left running.
  local children = core.current().children
  while self.left_out[1] and next(children) do next(children):wait() end
  self.is_complete = true
  if self.left_out[1] then self:name_the_left_out() end
  return table.unpack(results[1], 1, results[1].n)
end

---A power cut shows on each projector at its next poll. To ask them all now makes it one run.
---@private
function Attempt:look_around()
  tasks.each(self.duty.core:units(), function(unit)
    if unit.device and not service.is_disabled(unit.device) then read.power(unit.device, LOOK_SECONDS) end
  end)
end

---@private
---@param failure? projector.Error
---@return projector.core.Ending
function Attempt:ending(failure)
  local run = self.run
  local owner = run and run.task.context.attempt
  if self.is_stopped then return "stopped" end
  if self.is_complete or run and run.status == "done" then return "done" end
  -- A run that somebody has cancelled or overtaken was stopped on purpose.
  if run and run.status == "cancelled" and not (owner and owner.is_stopped) then
    self.house:forgive(self.duty)
    return "stopped"
  end
  self.duty.failure = run and run.error or failure
  local is_all = self.duty.failure and self:blame(self.duty.failure, function(cause, unit)
    local ruling = self.duty.core:ruling(unit.core)
    local is_shut_down = cause.code == "not_applicable" and unit.device.line.place.projector:block()
    return IS_DEAD[cause.code] or cause.fault or is_shut_down or ruling == "persons" or ruling == "other_room"
  end)
  return is_all and "blamed" or "failed"
end

---@private
---@param failure? projector.Error
function Attempt:conclude(failure)
  if self.is_over then return end
  local ending = self:ending(failure)
  local seconds = self.duty.core:end_run(ending)
  self.is_over, self.duty.attempt = true, nil
  if ending ~= "failed" then self.duty.failure = nil end
  if seconds then output.log(("hours: trying %s again in %d s"):format(self.scene.name, seconds)) end
  self.house:follow_up()
end

---@param trigger string
---@param motive projector.core.Motive
function Attempt:start(trigger, motive)
  self.motive, self.duty.attempt = motive, self
  self.task = tasks.start(function()
    if motive == "power_cut" then self:look_around() end
    local run, is_new = runs.start(self.scene, nil, trigger, { ask = self.duty.ask, attempt = self },
      function() return self:perform() end)
    self.run = run
    run.task:keep()
    run.task:wait()
    if not is_new then self:borrow(run) end
  end, {
    name = "the hours of " .. self.scene.name,
    background = true,
    on_end = function(task) self:conclude(task.failure) end,
  })
end

---@param why string
function Attempt:stop(why)
  local is_own = self.run and self.run.task.context.attempt == self
  self.is_stopped = true
  local task = is_own and self.run.task or self.task
  task:cancel(errors.new("cancelled", "cancelled, because " .. why))
end

---The machine is to hear no more of it, so that what is under way is not done.
function Attempt:abandon()
  self.is_over, self.duty.attempt = true, nil
  if not self.run then self.task:cancel() end
end

return M
