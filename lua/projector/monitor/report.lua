-- Has a report of usage sent when it is due. One that was missed is sent late, and covers all days since the last.

local alarms = require("projector.monitor.alarm")
local core = require("projector.core")
local delivery = require("projector.delivery")
local instant = require("projector.time.instant")
local rooms = require("projector.schedule.rooms")
local state = require("projector.state")

local M = {}

local KEY = "report"
-- Timers do not follow the wall clock, so only a look shows that it has jumped.
local LOOK_EVERY_SECONDS, VIRTUAL_LOOK_EVERY_SECONDS = 60, 3600
-- A record that lies further ahead is the work of a wrong clock.
local AHEAD_SECONDS_AT_MOST = 25 * 3600

---@type projector.time.At?
local at
---@type projector.Alarm
local alarm

---@param now number
---@return number time after which the next report is due
local function last_time(now)
  local record = state.recall(KEY)
  local last = type(record) == "table" and record.at == at.text and tonumber(record.last)
  if last and last <= now + AHEAD_SECONDS_AT_MOST then return last end
  state.note(KEY, { at = at.text, last = now })
  return now
end

local function review()
  local now = core.wall()
  alarm:within(core.is_virtual() and VIRTUAL_LOOK_EVERY_SECONDS or LOOK_EVERY_SECONDS)
  if not rooms.is_ready() then return end
  local last = last_time(now)
  local due = at:next(last)
  if not due or not alarm:await(core.now() + due - now) then return end
  -- Whole days, so that no hour is in two reports; but a second report on one day is about that day.
  local first, today = instant.day(last), instant.day(now)
  state.together(function()
    state.note(KEY, { at = at.text, last = math.max(now, due) })
    delivery.post({ report = { first = math.min(first, today), last = first < today and today - 1 or today } })
  end)
  alarm:within(0)
end

alarm = alarms.new(review)

---@param site projector.Site
function M.use(site)
  at = (site.settings.alerts or {}).report
  if at then return alarm:within(0) end
  alarm:cancel()
  if state.recall(KEY) then state.note(KEY, nil) end
end

function M.stop()
  alarm:cancel()
end

return M
