-- A write is done when the projector holds the value. An acknowledgement proves only that it heard.

local commands = require("projector.device.commands")
local errors = require("projector.base.errors")
local power = require("projector.device.power")
local read = require("projector.device.read")
local requests = require("projector.device.requests")
local values = require("projector.model.values")
local waiting = require("projector.task.waiting")

local M = {}

local FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS, PAUSE_FACTOR = 0.25, 1, 1.25

---@class projector.WriteOptions
---@field verify? boolean false trusts the acknowledgement
---@field wait? boolean false returns before a power change has ended
---@field timeout? number

---@param item projector.Item
---@return boolean
function M.needs_power(item)
  return not (item.standby and (item.via or item.is_by_code))
end

---@param device projector.Device
---@param item projector.Item
---@param list projector.core.Command[]
---@param call projector.Call
---@return projector.Error? failure
local function send_all(device, item, list, call)
  for _, command in ipairs(list) do
    local _, failure = requests.send(device, command, item.name, call)
    if failure then return failure end
  end
end

---Call it with the line's lock held, and the power checked.
---@param device projector.Device
---@param item projector.Item
---@param value any
---@param options projector.WriteOptions
function M.write(device, item, value, options)
  local list, call = commands.writes(device.line, item, value), requests.call(device, options.timeout, item.name)
  local verifies = options.verify
  if verifies == nil then verifies = device.options.verify ~= false end
  local pause, found = FIRST_PAUSE_SECONDS, nil
  while true do
    local left_before = call.left
    local failure = send_all(device, item, list, call)
    if not failure and not (verifies and item.access == "rw") then return end
    local was_taken = not failure
    if was_taken then
      local held
      held, failure = read.fetch(device, item, call)
      if not failure and values.holds(held, value) then return end
      if not failure and item.tolerance and math.type(held) and math.abs(held - value) <= item.tolerance then return end
      if not failure then found = "it stays at " .. values.format(held) end
    end
    if failure and failure.code == "not_applicable" then
      if M.needs_power(item) then power.require_on(device, item, options.timeout, true) end
      if not was_taken and failure.cause ~= "later" then error(failure, 0) end
      found = found or was_taken and "it cannot be read back" or nil
    elseif failure and not (found and call.left == 0) then
      error(failure, 0)
    end
    -- A try that the deadline cuts short would leave its write unchecked, and pass for silence.
    if call.left <= pause + left_before - call.left + device.definition.timing.gap then
      if not found then error(failure, 0) end
      local message = ("%s %s was acknowledged, but %s; "):format(item.name, values.format(value), found)
        .. "the signal may be unstable, or the present input or preset may not allow it"
      errors.raise("not_applied", message, { device = device.name, item = item.name })
    end
    waiting.sleep(pause)
    call.left, pause = call.left - pause, math.min(pause * PAUSE_FACTOR, LONGEST_PAUSE_SECONDS)
    if M.needs_power(item) then power.require_on(device, item, options.timeout) end
  end
end

---@param device projector.Device
---@param item projector.Item
---@param value any
---@param options projector.WriteOptions
function M.set(device, item, value, options)
  device.line.lock:hold(function()
    if M.needs_power(item) then power.require_on(device, item, options.timeout) end
    M.write(device, item, value, options)
  end)
end

return M
