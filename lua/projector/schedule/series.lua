-- A series is every scheduled run of one scene with the same arguments. It remembers the spans of time that it has
-- dealt with, not the expressions, so that neither an edit, a restart nor a clock set back repeats a run.

local asks = require("projector.task.ask")
local history = require("projector.scene.history")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local names = require("projector.base.names")
local records = require("projector.schedule.records")
local runs = require("projector.scene.runs")

local M = {}

local SPANS_AT_MOST = 8
-- A run that starts within this is on time, whatever its catch_up.
local ON_TIME_SECONDS = 5
-- A span that lies further ahead than this was made by a wrong clock, and holds up no run that comes due.
local DOUBT_SECONDS = 25 * 3600
local LOOK_BACK_SECONDS = 400 * 86400
local EXCEPTED_AT_MOST = 1000
local SAME_REASON_SECONDS = 20 * 3600
-- A schedule may try a lamp with a fault again, but only once the fault is this old.
local FAULT_PATIENCE_SECONDS = 6 * 3600

---@class projector.Series
---@field key string
---@field schedules projector.Schedule[]
---@field due? number its next occurrence; nil if there is none
---@field run? projector.Run the last that it started
---@field private checked? number up to when, without a break; nil before its first look
---@field private span? { from: integer, to: integer } the one that it is extending
---@field private said? { reason: string, time: integer }
local Series = {}
Series.__index = Series

---@param site projector.Site
---@param before table<string, projector.Series> those of the site that it replaces
---@return projector.Series[]
function M.of(site, before)
  local list, by_key = {}, {}
  for _, schedule in ipairs(site.schedules) do
    local is_plain, args = pcall(json.encode, schedule.args)
    local key = ("schedule\t%s\t%s"):format(names.fold(schedule.scene.name), is_plain and args or schedule.at.text)
    if not by_key[key] then
      by_key[key] = before[key] or setmetatable({ key = key }, Series)
      list[#list + 1], by_key[key].schedules = by_key[key], {}
    end
    table.insert(by_key[key].schedules, schedule)
  end
  return list
end

---@private
---@return { from: integer, to: integer, is_doubtful?: boolean }[]
function Series:spans()
  local record = records.get(self.key)
  record.spans = record.spans or {}
  return record.spans
end

---@private
---@param time integer
---@param came_due boolean the clock has run up to it
---@return boolean
function Series:has_dealt_with(time, came_due)
  for _, span in ipairs(self:spans()) do
    if span.from <= time and time <= span.to and not (span.is_doubtful and came_due) then return true end
  end
  return false
end

---@private
---@param time integer
function Series:mark(time)
  local spans = self:spans()
  if self.span and self.span == spans[#spans] and time >= self.span.to then
    self.span.to = time
  else
    self.span = { from = time, to = time }
    spans[#spans + 1] = self.span
    if #spans > SPANS_AT_MOST then table.remove(spans, 1) end
  end
  records.save(self.key, true)
end

---@private
---@param schedule projector.Schedule
---@param time integer
---@param reason string
function Series:skip(schedule, time, reason)
  -- A schedule for every minute would fill the history on a single holiday.
  if self.said and self.said.reason == reason and math.abs(time - self.said.time) < SAME_REASON_SECONDS then return end
  self.said = { reason = reason, time = time }
  history.skip(schedule.scene.name, "schedule " .. schedule.at.text, time, reason)
end

---@private
---@param schedule projector.Schedule
---@param time integer
---@param now number
function Series:start(schedule, time, now)
  local trigger = "schedule " .. schedule.at.text
  if now - time > ON_TIME_SECONDS then trigger = ("%s, caught up from %s"):format(trigger, instant.format(time)) end
  local args = {}
  for name, value in pairs(schedule.args or {}) do args[name] = value end
  local context = { ask = asks.new(FAULT_PATIENCE_SECONDS) }
  local started, run, is_new = pcall(runs.start, schedule.scene, args, trigger, context)
  if not started then return self:skip(schedule, time, run.message) end
  run.task:keep()
  if not is_new then return self:skip(schedule, time, ("its run %d was still under way"):format(run.id)) end
  self.run, self.said = run, nil
end

---@class projector.Occurrence
---@field series projector.Series
---@field schedule projector.Schedule
---@field time integer
---@field reason? string why it does not run

---The last occurrence that should run, or else the last of all, with the reason why not.
---@private
---@param schedule projector.Schedule
---@param now number
---@param absence? string why the engine has not seen the time go by
---@return projector.Occurrence?
function Series:latest(schedule, now, absence)
  local earliest, found = self.checked and self.checked // 1 + 1 or now - LOOK_BACK_SECONDS, nil
  local time = schedule.at:previous(now, earliest)
  for _ = 1, EXCEPTED_AT_MOST do
    if not time or self:has_dealt_with(time, not absence) then break end
    local exception = schedule.except:covers(time)
    local is_late = now - time > math.max(schedule.catch_up, ON_TIME_SECONDS)
    if not exception and not is_late then return { series = self, schedule = schedule, time = time } end
    local reason = exception and "except " .. exception
      or ("%s, and it was too late to catch up"):format(absence or "the engine was held up")
    found = found or { series = self, schedule = schedule, time = time, reason = reason }
    if is_late then break end
    time = schedule.at:previous(time - 1, earliest)
  end
  -- A schedule that has never run has missed nothing.
  return (self.checked or self:spans()[1]) and found or nil
end

---@private
---@param now number
function Series:doubt_the_future(now)
  local has_changed = false
  for _, span in ipairs(self:spans()) do
    if span.to > now + DOUBT_SECONDS and not span.is_doubtful then span.is_doubtful, has_changed = true, true end
  end
  if has_changed then records.save(self.key) end
end

---An occurrence that should run outranks one that is skipped. Of two alike, the later does.
local function outranks(found, other)
  if (found.reason == nil) ~= (other.reason == nil) then return found.reason == nil end
  return found.time > other.time
end

---Moves on to `now`.
---@param now number
---@param absence? string after a start or a jump of the clock
---@return projector.Occurrence? the one to deal with, if any has come
function Series:advance(now, absence)
  if absence then
    self.span = nil
    self:doubt_the_future(now)
  end
  local best
  for _, schedule in ipairs(self.schedules) do
    local found = self:latest(schedule, now, absence)
    if found and (not best or outranks(found, best)) then best = found end
  end
  self:resume_at(now)
  return best
end

---Takes it that nothing up to `now` is owed.
---@param now number
function Series:resume_at(now)
  self.checked, self.due = now, nil
  for _, schedule in ipairs(self.schedules) do
    local time = schedule.at:next(now)
    if time and (not self.due or time < self.due) then self.due = time end
  end
end

---@param occurrence projector.Occurrence
---@param now number
---@param is_paused boolean
function Series:deal_with(occurrence, now, is_paused)
  local reason = occurrence.reason or is_paused and "the schedule was paused"
  self:mark(occurrence.time)
  if reason then return self:skip(occurrence.schedule, occurrence.time, reason) end
  self:start(occurrence.schedule, occurrence.time, now)
end

---The daemon is about to cancel its runs. One that is cut short may be caught up after the restart.
function Series:take_back()
  local span = self.span
  if not span or not self.run or self.run.finished or self.run.started < span.to then return end
  span.to = span.to - 1
  records.save(self.key, true)
end

return M
