-- get, status and wait.

local core = require("projector.core")
local errors = require("projector.base.errors")
local lamp = require("projector.device.lamp")
local limits = require("projector.task.limits")
local lookup = require("projector.device.lookup")
local power_state = require("projector.device.power_state")
local requests = require("projector.device.requests")
local state = require("projector.device.state")
local values = require("projector.model.values")
local waiting = require("projector.task.waiting")

local M = {}

local WAIT_EVERY_SECONDS = 0.25
local WAIT_EVERY_SECONDS_AT_MOST = 2
-- How often a read is repeated that a projector which is on puts off.
local LATER_TRIES, LATER_PAUSE_SECONDS = 8, 0.5
local PASSES = { not_applicable = true, timeout = true, unreachable = true, busy = true }
local IS_UNTOLD = { rejected = true, ignored = true }

---One item, with no regard to the power.
---@param device projector.Device
---@param item projector.Item
---@param call projector.Call
---@return any value
---@return projector.Error? failure
function M.fetch(device, item, call)
  if item == lookup.FAULTS then return lamp.read_faults(device, call) end
  local value, failure = requests.read(device, item, call)
  if not failure and not item.is_by_code then state.note(device, item.name, value) end
  return value, failure
end

---@param device projector.Device
---@param item projector.Item
---@param call projector.Call
---@param failure projector.Error
---@return any value
---@return projector.Error? failure
local function fetch_later(device, item, call, failure)
  local value
  for _ = 1, LATER_TRIES do
    if not failure or failure.cause ~= "later" or call.left <= 2 * LATER_PAUSE_SECONDS then break end
    waiting.sleep(LATER_PAUSE_SECONDS)
    call.left = call.left - LATER_PAUSE_SECONDS
    value, failure = M.fetch(device, item, call)
  end
  return value, failure
end

---@param device projector.Device
---@param item projector.Item
---@param call projector.Call
---@return any value
---@return projector.Error? failure
function M.try(device, item, call)
  if item == lookup.POWER or item == lookup.FAULTS and not device.fault_items[1] then
    local reading, failure = power_state.look(device, call)
    return reading and (item == lookup.POWER and reading.state or {}), failure
  end
  -- Where silence can be a refusal, one try is made, and then the power is asked for.
  local is_careful = device.line.protocol.refuses_silently and not item.standby
    or power_state.meaning_of_silence(device)
  local value, failure = M.fetch(device, item, is_careful and requests.once(call) or call)
  if not failure or not is_careful and failure.code ~= "not_applicable" then return value, failure end
  if failure.cause == "denied" or failure.cause == "protocol" then return nil, failure end
  local reading, power_failure = power_state.look(device, call)
  if not reading then
    return nil, failure.code == "not_applicable" and failure or errors.about(power_failure, item.name)
  end
  if reading.state ~= "on" and (reading.silence or not item.standby or failure.code == "not_applicable") then
    return nil, require("projector.device.power").not_on(device, item, reading.state)
  end
  if failure.cause == "later" then return fetch_later(device, item, call, failure) end
  if not is_careful or failure.code == "not_applicable" or failure.cause == "rejected" then return nil, failure end
  return M.fetch(device, item, call)
end

---@param device projector.Device
---@param item projector.Item
---@param seconds? number
---@return any
function M.get(device, item, seconds)
  -- A write that was asked for earlier must show.
  local lock = device.line.lock
  if lock[1] and item.access == "rw" and item ~= lookup.POWER then lock:pass() end
  local value, failure = M.try(device, item, requests.call(device, seconds))
  if failure then error(failure, 0) end
  return value
end

---@param device projector.Device
---@param name string
---@param reading projector.Reading
---@return projector.Item? item if the model has it, and can tell it in this state
function M.telling(device, name, reading)
  local item = lookup.match(device, name)
  if not item or item.access == "w" or not lookup.is_reachable(device, item) or reading.silence then return nil end
  if item == lookup.FAULTS and not device.fault_items[1] then return nil end
  return (reading.state == "on" or item.standby) and item or nil
end

---@param device projector.Device
---@return projector.Status
function M.status(device)
  local reading, failure = power_state.look(device, requests.call(device))
  if not reading then error(failure, 0) end
  local status = { power = reading.state }
  for _, name in ipairs({ "input", "faults", "lamp_hours" }) do
    local item = M.telling(device, name, reading)
    if item then
      status[name], failure = M.try(device, item, requests.call(device))
      if failure and failure.code ~= "not_applicable" and not IS_UNTOLD[failure.cause] then error(failure, 0) end
    end
  end
  return status
end

---@param device projector.Device
---@param item projector.Item
---@param holds fun(value: any): any
---@param seconds? number
---@return any value the one that held
function M.wait(device, item, holds, seconds)
  seconds = seconds or device.options.timeout or limits.power
  local began, took = core.now(), 0
  while true do
    local asked_at = core.now()
    local left = math.max(requests.least_seconds(device) + took, began + seconds - asked_at)
    local value, failure = M.try(device, item, { left = math.min(left, limits.request) })
    took = failure and 0 or core.now() - asked_at
    if failure and not PASSES[failure.code] then error(failure, 0) end
    if not failure and holds(value) then return value end
    left = began + seconds - core.now()
    if left <= 0 then
      local found = failure and failure.message or "it is still " .. values.format(value)
      errors.raise("timeout", ("waited %g s for %s: %s"):format(seconds, item.name, found),
        { device = device.name, item = item.name })
    end
    -- The longer it has taken, the less a second more matters.
    waiting.sleep(math.min(left, WAIT_EVERY_SECONDS_AT_MOST, math.max(WAIT_EVERY_SECONDS, (seconds - left) / 100)))
  end
end

return M
