-- A calibration: the present input and preset, with their values.

local errors = require("projector.base.errors")
local lookup = require("projector.device.lookup")
local output = require("projector.task.output")
local power = require("projector.device.power")
local read = require("projector.device.read")
local steps = require("projector.task.steps")

local M = {}

local LEFT_OUT = { power = true, picture_mute = true, settings_lock = true }

---@param item projector.Item
---@return boolean
local function belongs(item)
  return item.access == "rw" and item.snapshot ~= false and not LEFT_OUT[item.name]
end

---@param device projector.Device
---@return table<string, any> without the items that do not apply to the present signal, or that it lacks
function M.take(device)
  local _ <close> = steps.begin(device.name .. ": snapshot")
  return device.line.lock:hold(function()
    local snapshot = {}
    power.require_on(device, "snapshot")
    for _, item in ipairs(device.definition.items) do
      if belongs(item) and lookup.is_reachable(device, item) then
        local value, failure = read.try(device, item, nil, true)
        local is_lacking = failure and failure.cause == "rejected"
        if failure and failure.code ~= "not_applicable" and not is_lacking then error(failure, 0) end
        -- A family's table has items that each of its members lacks.
        if is_lacking and not device.definition.family then
          output.log(("%s: left out of the snapshot: %s"):format(device.name, failure.message))
        end
        -- Had it gone off meanwhile, all the rest would be missing without a word.
        if failure then power.require_on(device, "snapshot", nil, true) end
        snapshot[item.name] = value
      end
    end
    return snapshot
  end)
end

---A snapshot from elsewhere must not switch a lamp, or lock a menu.
---@param device projector.Device
---@param plan projector.Plan
function M.check(device, plan)
  local stray = plan.power and "power"
  for _, entry in ipairs(plan) do stray = stray or LEFT_OUT[entry.item.name] and entry.item.name end
  if stray then
    errors.raise("bad_value", ("a snapshot holds no %s; use set or apply for it"):format(stray),
      { device = device.name, item = stray })
  end
end

return M
