-- Starts a call on a projector's device, and words how it has ended. engine/device/call.h has what the calls do.

local advice = require("projector.device.advice")
local circuits = require("projector.device.circuits")
local core = require("projector.core")
local errors = require("projector.base.errors")

local M = {}

---What the device must know of the model and the site.
---@param device projector.Device
---@return projector.core.Profile
function M.profile(device)
  local rules, options = device.definition.power, device.options
  local circuit, gap = circuits.of(device)
  device.profile = core.profile({
    lag = rules.lag,
    warm_up = rules.warm_up,
    cool_down = options.cool_down or rules.cool_down,
    has_low_power = rules.low_power ~= nil,
    is_standby_silent = options.standby == "silent",
    circuit = circuit and circuit.turns,
    circuit_gap = gap,
    can_wake = options.wake ~= nil,
  })
  return device.profile
end

---Makes a projector's line ready for a call.
---@param device projector.Device
---@return projector.core.Device
function M.prepare(device)
  local line, profile = device.line, device.profile or M.profile(device)
  if line.place.user ~= line or not line.core then line:connect(profile) end
  line.name = device.name
  return line.core
end

---Keep the result in a <close> variable.
---@param device projector.Device
---@param seconds? number
---@return projector.core.Call
function M.new(device, seconds)
  return M.prepare(device):call(device.profile, seconds or device.options.timeout)
end

---The same, for a key or a write whose answer the model may expect to be slow.
---@param device projector.Device
---@param seconds? number
---@param name? string
---@return projector.core.Call
function M.new_write(device, seconds, name)
  local call, slow = M.new(device, seconds), device.definition.timing.answer_for[name]
  if slow then call:allow(slow) end
  return call
end

---@param device projector.Device
---@param subject string? the item or key that a call was about
---@param verdict projector.core.Verdict
---@param outcome projector.core.Outcome
---@param power? projector.Power
---@return projector.Error
function M.word(device, subject, verdict, outcome, power)
  if verdict == "failed" then return advice.of_outcome(device.line, device.name, outcome, subject) end
  if verdict == "blocked" then return advice.blocked(device.line, device.name) end
  local fields = { device = device.name, item = subject }
  if verdict == "still_warming" then
    return errors.new("timeout", subject .. ": the projector is still warming", fields)
  end
  assert(verdict == "not_on", verdict)
  return errors.new("not_applicable", ("%s: the projector is %s; %s"):format(subject, power,
    power == "warming" and "wait until it is on" or "switch it on first"), fields)
end

---@param device projector.Device
---@param call projector.core.Call has ended
---@param verdict? projector.core.Verdict
---@param subject? string
---@return projector.Error? failure nil if it is done
function M.failure(device, call, verdict, subject)
  return verdict and M.word(device, subject, verdict, call:outcome(), (call:sight()))
end

---Raises that failure.
---@param device projector.Device
---@param call projector.core.Call
---@param verdict? projector.core.Verdict
---@param subject? string
function M.check(device, call, verdict, subject)
  if verdict then error(M.failure(device, call, verdict, subject), 0) end
end

return M
