-- Whether a call on a projector is carried out. A room's run leaves out what it does not owe, and no scene reaches a
-- projector that is out of service.

local errors = require("projector.base.errors")
local known = require("projector.device.known")
local lookup = require("projector.device.lookup")
local steps = require("projector.task.steps")
local tasks = require("projector.task")

local M = {}

---@alias projector.Way "on"|"off"

---@type fun(device: projector.Device, way: projector.Way, attempt?: projector.Attempt)[]
local request_listeners = {}

---@param listener fun(device: projector.Device, way: projector.Way, attempt?: projector.Attempt) must not wait
function M.listen(listener)
  request_listeners[#request_listeners + 1] = listener
end

---@type fun(device: projector.Device)?
local end_listener

---@param listener fun(device: projector.Device) told when nobody is switching it any more; must not wait
function M.listen_to_ends(listener)
  end_listener = listener
end

---@param device projector.Device
function M.note_request_end(device)
  if end_listener then end_listener(device) end
end

---@return projector.Attempt? attempt the room's run that the running task is part of
function M.attempt()
  local attempt = tasks.context().attempt
  return attempt and not attempt.is_over and attempt or nil
end

---A room that joins this run will want to know.
---@param device projector.Device
---@param way? projector.Way
local function note_in_run(device, way)
  local run = tasks.context().run
  if run and way then steps.note_switch(run, device, way) end
end

---Somebody is about to switch it.
---@param device projector.Device
---@param way projector.Way
function M.note_request(device, way)
  note_in_run(device, way)
  for _, listener in ipairs(request_listeners) do listener(device, way, M.attempt()) end
end

---@param device projector.Device
---@return string? why
local function disablement(device)
  local service = require("projector.device.service")
  return service.is_disabled(device) and service.describe(device) or nil
end

---@param device projector.Device
local function refuse_if_disabled(device)
  local why = disablement(device)
  if why then errors.raise("unreachable", "it is " .. why, { device = device.name, cause = "disabled" }) end
end

---The power that a call asks for. It does no I/O, and leaves bad arguments to the call.
---@param device projector.Device
---@param name? any an item's, or a table of values
---@param given? any
---@return projector.Way?
local function way_of(device, name, given)
  if type(name) == "table" then
    for item, value in pairs(name) do
      local way = type(item) ~= "table" and way_of(device, item, value)
      if way then return way end
    end
  elseif type(name) == "string" and lookup.match(device, name) == lookup.POWER then
    local is_valid, value = pcall(lookup.value, device, lookup.POWER, given, "w")
    return is_valid and value ~= "toggle" and value or nil
  end
  return nil
end

---Every write, key and wait starts here.
---@param device projector.Device
---@param name? any the item that it writes, or a table of values
---@param given? any
---@return boolean is_left_out
function M.leaves_out(device, name, given)
  if not tasks.context().run then return false end
  local attempt = M.attempt()
  if attempt and not attempt:owes(device) then
    local way = way_of(device, name, given)
    note_in_run(device, way)
    attempt:leave_out(device, way)
    return true
  end
  refuse_if_disabled(device)
  return false
end

---For a sequence, a group or a scene that is written as data.
---@param device projector.Device
---@param name? any as for `leaves_out`
---@param given? any
---@return boolean is_skipped since it is out of service
function M.skips(device, name, given)
  local why, attempt = disablement(device), M.attempt()
  if not why then return false end
  if attempt then
    attempt:do_without(device)
    attempt:leave_out(device, way_of(device, name, given))
  else
    local _ <close> = steps.begin(("%s: skipped, since it is %s"):format(device.name, why))
  end
  return true
end

---Every read in a scene starts here.
---@param device projector.Device
---@return table<string, any>? values the last known, if they are all that it may have
function M.stand_ins(device)
  local attempt = M.attempt()
  local values = attempt and attempt:stand_ins(device)
  if not values then refuse_if_disabled(device) end
  return values
end

---@param device projector.Device is set aside
---@param what string
function M.refuse(device, what)
  errors.raise("unreachable", ("it is set aside, and %s is not known"):format(what),
    { device = device.name, cause = disablement(device) and "disabled" or nil })
end

---@param device projector.Device
---@param values table<string, any> from `stand_ins`
---@param name any
---@return any
function M.last_known(device, values, name)
  local item = device.inquiry and lookup.match(device, name) or not device.inquiry and lookup.item(device, name, "r")
  if not item or values[item.name] == nil then M.refuse(device, "its " .. (item and item.name or tostring(name))) end
  return values[item.name]
end

---What a wait returns that is left out.
---@param device projector.Device
---@param name any
---@return any
function M.known_value(device, name)
  local item = lookup.match(device, name)
  return item and known.of(device.line).values[item.name]
end

---@class projector.Deed
---@field text string the same for equal calls
---@field way? projector.Way
---@field is_harmful_twice? boolean

---Calls `fn`, unless an earlier run of the same opening or closing has.
---@param device projector.Device
---@param deed projector.Deed
---@param fn function
---@return any result nil if it is left out
function M.once(device, deed, fn, ...)
  local attempt = M.attempt()
  if attempt then return attempt:once(device, deed, fn, ...) end
  return (fn(...))
end

---Calls `resolve`, or gives what it gave in an earlier run of the same opening or closing.
---@param device projector.Device
---@param resolve fun(...): projector.Way
---@return projector.Way
function M.resolve_once(device, resolve, ...)
  local attempt = M.attempt()
  if attempt then return attempt:resolve_once(device, resolve, ...) end
  return resolve(...)
end

return M
