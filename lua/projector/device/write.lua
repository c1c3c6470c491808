-- Gives a write to the device, and tells it whether what it has read back is the value. engine/device/set.c does the
-- rest.

local calls = require("projector.device.calls")
local commands = require("projector.device.commands")
local errors = require("projector.base.errors")
local power = require("projector.device.power")
local slots = require("projector.device.slots")
local values = require("projector.model.values")

local M = {}

---@class projector.WriteOptions
---@field verify? boolean false trusts the acknowledgement
---@field wait? boolean false returns before a power change has ended
---@field timeout? number

---@param item projector.Item
---@return boolean
function M.needs_power(item)
  return not (item.standby and (item.via or item.is_by_code))
end

---@param item projector.Item
---@param held any
---@param value any
---@return boolean
local function holds(item, held, value)
  if values.holds(held, value) then return true end
  return item.tolerance ~= nil and math.type(held) ~= nil and math.abs(held - value) <= item.tolerance
end

---Call it with the line's lock held.
---@param device projector.Device
---@param item projector.Item
---@param value any
---@param options projector.WriteOptions
---@param is_on? boolean that has just been made sure of
---@param if_different? boolean
function M.write(device, item, value, options, is_on, if_different)
  local list, verifies = commands.writes(device.line, item, value), options.verify
  if verifies == nil then verifies = device.options.verify ~= false end
  local call <close> = calls.new_write(device, options.timeout, item.name)
  local slot = slots.of(device.line, item)
  local needs_power = M.needs_power(item)
  local ending = call:set(list, slot.index, needs_power, needs_power and not is_on, if_different, verifies)
  while true do
    ending = power.attend_warm_up(device, call, ending, options.timeout)
    if ending ~= "holds" then break end
    ending = call:answer(holds(item, slot.value, value))
  end
  if ending ~= "not_held" and ending ~= "not_read_back" then return calls.check(device, call, ending, item.name) end
  local found = ending == "not_held" and "it stays at " .. values.format(slot.value) or "it cannot be read back"
  local message = ("%s %s was acknowledged, but %s; "):format(item.name, values.format(value), found)
    .. "the signal may be unstable, or the present input or preset may not allow it"
  errors.raise("not_applied", message, { device = device.name, item = item.name })
end

return M
