-- A lamp is never struck in a loop. Three failed starts, or an error that a start could make worse, bar further
-- attempts until somebody asks anew.

local asks = require("projector.task.ask")
local core = require("projector.core")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local requests = require("projector.device.requests")
local state = require("projector.device.state")

local M = {}

local FAILED_STARTS_AT_MOST = 3
local HARMFUL = { lamp = true, fan = true, cover = true, temperature = true }
local LONG_AGO = { serial = 0, time = -math.huge }

---@class projector.Bar
---@field reason string
---@field serial integer of the last ask before it
---@field time number

---@param device projector.Device
---@param reason string
---@return projector.Error
local function fault(device, reason)
  local message = "fault: " .. reason .. ", so the lamp is not struck again until a person asks; "
    .. "check the lamp, its cover and the air vents"
  return errors.new("not_applied", message, { device = device.name, item = "power", fault = true })
end

---@param device projector.Device
---@param reason string
---@param flags string[]
---@param is_old? boolean it may have been so ever since the lamp was last seen burning
local function bar(device, reason, flags, is_old)
  local power = device.line.power
  local since = is_old and (power.burning or LONG_AGO) or { serial = asks.last_serial, time = core.now() }
  power.bar = { reason = reason, serial = since.serial, time = since.time }
  events.emit({ name = "fault", device = device.name, value = flags, error = fault(device, reason) }, device.line)
end

---@param device projector.Device
---@param flags string[]
local function note_faults(device, flags)
  local line = device.line
  local before, harmful, is_news = line.known.faults, nil, false
  local known, just_failed = {}, line.power.just_failed
  for _, flag in ipairs(before or {}) do known[flag] = true end
  for _, flag in ipairs(flags) do
    is_news = is_news or not known[flag]
    if HARMFUL[flag] and (just_failed or not known[flag]) then harmful = harmful or flag end
  end
  line.power.just_failed = nil
  state.note(device, "faults", flags)
  if harmful then
    bar(device, ("it reports a %s error"):format(harmful), flags, not before and not just_failed)
  elseif is_news then
    events.emit({ name = "fault", device = device.name, value = flags }, line)
  end
end

---One list from all of the model's error items.
---@param device projector.Device
---@param call projector.Call
---@return string[]? flags
---@return projector.Error? failure
function M.read_faults(device, call)
  local flags, seen, answered, refusal = {}, {}, false, nil
  for _, item in ipairs(device.fault_items) do
    local raised, failure = requests.read(device, item, call)
    if failure and failure.code ~= "not_applicable" and failure.cause ~= "rejected" then return nil, failure end
    answered, refusal = answered or not failure, failure
    for _, flag in ipairs(raised or {}) do
      if not seen[flag] then flags[#flags + 1], seen[flag] = flag, true end
    end
  end
  if refusal and not answered then return nil, refusal end
  note_faults(device, flags)
  return flags
end

---@param device projector.Device
function M.note_failed_start(device)
  local power = device.line.power
  power.failed_starts, power.just_failed = power.failed_starts + 1, true
  if power.failed_starts >= FAILED_STARTS_AT_MOST then
    bar(device, ("it failed to start %d times"):format(power.failed_starts), {})
  end
end

---@param device projector.Device
function M.note_burning(device)
  local power = device.line.power
  power.burning = power.burning or {}
  power.burning.serial, power.burning.time = asks.last_serial, core.now()
end

---@param device projector.Device
function M.note_start(device)
  local power = device.line.power
  power.failed_starts, power.just_failed, power.bar = 0, nil, nil
end

---Raises unless the lamp may be struck.
---@param device projector.Device
---@param ask? projector.Ask
function M.permit(device, ask)
  local power = device.line.power
  if not power.bar then return end
  if not ask or ask.serial <= power.bar.serial or ask.before < power.bar.time then
    error(fault(device, power.bar.reason), 0)
  end
  M.note_start(device)
end

return M
