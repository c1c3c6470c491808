-- get, status and wait.

local calls = require("projector.device.calls")
local core = require("projector.core")
local errors = require("projector.base.errors")
local known = require("projector.device.known")
local limits = require("projector.task.limits")
local lookup = require("projector.device.lookup")
local slots = require("projector.device.slots")
local values = require("projector.model.values")
local waiting = require("projector.task.waiting")

local M = {}

local POWER, FAULTS = lookup.POWER, lookup.FAULTS
local WAIT_EVERY_SECONDS = 0.25
local WAIT_EVERY_SECONDS_AT_MOST = 2
-- A last try is given this and the gaps of so many exchanges, which would else pass for silence.
local LEAST_SECONDS, EXCHANGES_OF_A_READ_AT_MOST = 0.25, 3
local PASSES = { not_applicable = true, timeout = true, unreachable = true, busy = true }
local IS_UNTOLD = { rejected = true, ignored = true }

---@param device projector.Device
---@param seconds? number
---@return projector.Power? power
---@return projector.Error? failure
---@return boolean? is_inferred
function M.power(device, seconds)
  local call <close> = calls.new(device, seconds)
  local verdict = call:look()
  if verdict then return nil, calls.failure(device, call, verdict, "power") end
  local power, _, is_inferred = call:sight()
  return power, nil, is_inferred
end

---@param device projector.Device
---@param seconds? number
---@return string[]? flags
---@return projector.Error? failure
local function read_faults(device, seconds)
  if not device.fault_items[1] then
    local power, failure = M.power(device, seconds)
    return power and {}, failure
  end
  local engine = calls.prepare(device)
  slots.give_all_roles(device.line)
  for _, item in ipairs(device.fault_items) do slots.of(device.line, item) end
  local verdict, outcome, power = engine:read(device.profile, nil, seconds or device.options.timeout)
  if verdict then return nil, calls.word(device, "faults", verdict, outcome, power) end
  return known.copy(device.line.knowledge.values.faults)
end

---@param device projector.Device
---@param item projector.Item
---@param seconds? number
---@param is_plain? boolean it does not find out whether a failure is the power's doing
---@return any value
---@return projector.Error? failure
function M.try(device, item, seconds, is_plain)
  if item == POWER then return M.power(device, seconds) end
  if item == FAULTS then return read_faults(device, seconds) end
  local engine = calls.prepare(device)
  local slot = slots.of(device.line, item)
  local verdict, outcome, power = engine:read(device.profile, slot.index, seconds or device.options.timeout, is_plain)
  if verdict then return nil, calls.word(device, item.name, verdict, outcome, power) end
  local value = slot.value
  return type(value) == "table" and known.copy(value) or value
end

---@param device projector.Device
---@param item projector.Item
---@param seconds? number
---@return any
function M.get(device, item, seconds)
  -- A write that was asked for earlier must show.
  local lock = device.line.lock
  if lock[1] and item.access == "rw" and item ~= POWER then lock:pass() end
  local value, failure = M.try(device, item, seconds)
  if failure then error(failure, 0) end
  return value
end

---The same for an item that has been read before, by the shortest way if nothing else is going on.
---@param device projector.Device
---@param slot projector.Slot
---@return any
function M.get_again(device, slot)
  local line, index = device.line, slot.index
  local engine = line.core
  local is_in_place = engine and line.slot_at[index] == slot and line.place.user == line
  if not is_in_place or line.lock[1] then return M.get(device, slot.item) end
  line.name = device.name
  local verdict, outcome, power = engine:read(device.profile, index, device.options.timeout)
  if verdict then error(calls.word(device, slot.item.name, verdict, outcome, power), 0) end
  local value = slot.value
  return type(value) == "table" and known.copy(value) or value
end

---@param device projector.Device
---@param name string
---@param power projector.Power
---@return projector.Item? item if the model has it, and can tell it in this state
local function telling(device, name, power)
  local item = lookup.match(device, name)
  if not item or item.access == "w" or not lookup.is_reachable(device, item) then return nil end
  if item == FAULTS and not device.fault_items[1] then return nil end
  return (power == "on" or item.standby) and item or nil
end

---@param device projector.Device
---@param power projector.Power as the projector has just told it
---@return projector.Status
function M.status(device, power)
  local status = { power = power }
  for _, name in ipairs({ "input", "faults", "lamp_hours" }) do
    local item = telling(device, name, power)
    if item then
      local failure
      status[name], failure = M.try(device, item)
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
  local least = LEAST_SECONDS + EXCHANGES_OF_A_READ_AT_MOST * device.definition.timing.gap
  while true do
    local asked_at = core.now()
    local left = math.max(least + took, began + seconds - asked_at)
    local value, failure = M.try(device, item, math.min(left, limits.request))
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
