-- Has a function called once, at the earliest time that anybody has asked for.

local core = require("projector.core")

local M = {}

---@class projector.Alarm
---@field private ring fun()
---@field private timer? projector.core.Timer
---@field private due? number by the monotonic clock
local Alarm = {}
Alarm.__index = Alarm

---@param seconds? number nil asks for nothing
function Alarm:within(seconds)
  if not seconds then return end
  seconds = math.max(0, seconds)
  if self.timer and self.due <= core.now() + seconds then return end
  self:cancel()
  self.due, self.timer = core.now() + seconds, core.after(seconds, function()
    self.timer = nil
    self.ring()
  end)
end

function Alarm:cancel()
  if self.timer then self.timer:cancel() end
  self.timer = nil
end

---Asks for a call at a time that has not come yet.
---@param due number by the monotonic clock
---@return boolean has_come
function Alarm:await(due)
  -- A timer counts in nanoseconds, and a number of seconds cannot always tell two of them apart.
  if due - core.now() < 1e-6 then return true end
  self:within(due - core.now())
  return false
end

---@param ring fun() must not wait
---@return projector.Alarm
function M.new(ring)
  return setmetatable({ ring = ring }, Alarm)
end

return M
