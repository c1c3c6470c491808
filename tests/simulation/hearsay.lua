-- What an engine could know of one projector's power: that which has crossed the wire. It is kept from the queue's
-- trace and the emulator's state, and takes nothing from the engine's own machines. An excuse must rest on it.

local core = require("projector.core")

local M = {}

local STANDBY_SECONDS = 60

---@class simulation.Hearsay
---@field told_at number when the last status that was answered had been asked for
---@field told? projector.emulator.Phase the emulator's at that moment
---@field overheard? simulation.Status the newest that came whole, but was dropped
---@field failed_at number when a question for the status last got none
---@field cooling_at number when it was last told to be cooling, or accepted an "off"
---@field sent_at table<string, number> by label
---@field stands_by? boolean it has answered in standby for a minute, and has not been woken from a silence since
---@field on_status fun(phase: projector.emulator.Phase, had_gap: boolean) told of each that a request has got
---@field on_off fun() told as "off" is sent
local Hearsay = {}
Hearsay.__index = Hearsay

---@return boolean whether the last question for the status got none
function Hearsay:is_in_the_dark()
  return self.failed_at >= self.answered_at
end

function Hearsay:note_sent(label)
  self.sent_at[label] = core.now()
  if label == self.on_key and self:is_in_the_dark() then self.stands_by = nil end
  if label == self.off_key then self.on_off() end
  if label == self.on_key or label == self.off_key then self.standby_since = nil end
end

---@param command? simulation.Command the one that the answer was for
---@param is_refusal boolean
function Hearsay:note_answer(command, is_refusal)
  if not command or is_refusal then return end
  if command.label == self.off_key then self.cooling_at = core.now() end
  if command.label ~= self.status or not command.phase then return end
  self.told_at, self.told = command.time, command.phase
  if command.phase.state == "cooling" then self.cooling_at = core.now() end
end

---@param status? simulation.Status
function Hearsay:note_dropped(status)
  if not status then return end
  self.overheard = status
  -- A model that tells of its lock-outs apart from its status may be cooling whenever that says off.
  if status.phase.state == "cooling" or self.ready and status.phase.state == "off" then self.cooling_at = core.now() end
end

---@param label string of a request that has ended
---@param result string
---@param command? simulation.Command the last with that label whose answer has come
function Hearsay:note_end(label, result, command)
  if label ~= self.status and label ~= self.ready then return end
  if result ~= "answered" then
    self.failed_at, self.standby_since = core.now(), nil
    self.has_gap = self.has_gap or result == "silence" and (self.sent_at[label] or -1) > self.answered_at
  elseif label == self.status and command and command.phase then
    local is_off = command.phase.state == "off" and not self.ready
    self.answered_at, self.standby_since = core.now(), is_off and (self.standby_since or core.now()) or nil
    self.stands_by = self.stands_by or is_off and core.now() > self.standby_since + 2 * STANDBY_SECONDS
    self.on_status(command.phase, self.has_gap)
    self.has_gap = nil
  end
end

---@param model projector.Model
---@return simulation.Hearsay
function M.new(model)
  local rules = model.power
  return setmetatable({
    status = "get " .. rules.status, ready = rules.ready and "get " .. rules.ready, on_key = "key " .. rules.on,
    off_key = "key " .. rules.off, sent_at = {}, told_at = -1, answered_at = -1, failed_at = -2,
    cooling_at = -math.huge,
  }, Hearsay)
end

return M
