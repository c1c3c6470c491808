-- Works out the hours of a site's rooms from their rules, and from the single days that staff have changed.

local calendar = require("projector.core.calendar")
local core = require("projector.core")
local day_records = require("projector.schedule.day_records")
local hours = require("projector.time.hours")
local instant = require("projector.time.instant")
local revision = require("projector.schedule.revision")
local spans = require("projector.time.spans")

local M = {}

local DAY = 86400
-- An opening may start on the day before its own, and end up to three days after.
local DAYS_BEFORE, DAYS_AFTER = 1, 3
local PAST_DAYS_KEPT = 7

---@param opening projector.OpeningHours
---@param day integer
---@return projector.time.Span[] those that its rules give that day
local function usual_spans(opening, day)
  local from, to = calendar.instant((day - DAYS_BEFORE) * DAY), calendar.instant((day + DAYS_AFTER + 1) * DAY)
  local all = {}
  for _, rule in ipairs(opening.rules) do
    local own = rule:without(function(other) return other ~= day end):spans(from, to)
    table.move(own, 1, #own, #all + 1, all)
  end
  return spans.merge(all)
end

---@param day integer
---@param change projector.DayChange
---@return projector.time.Span? nil if it is closed
local function span_of(day, change)
  local from = change.from and calendar.instant(day * DAY + change.from)
  local to = change.to and calendar.instant(day * DAY + change.to)
  return from and from < to and { from = from, to = to } or nil
end

---The room is opened by the scene that is usually the first within the new hours; or else the day's first; or else the
---room's first. Its other scenes keep their own times, as far as those lie within the new hours.
---@param room projector.DeclaredRoom
---@param day integer
---@param whole projector.time.Span
---@return table<projector.OpeningHours, projector.time.Span[]>
local function share_out(room, day, whole)
  local shares, first_within, first = {}, { from = math.huge }, { from = math.huge }
  for _, opening in ipairs(room.openings[2] and room.openings or {}) do
    shares[opening] = {}
    for _, span in ipairs(usual_spans(opening, day)) do
      local from, to = math.max(span.from, whole.from), math.min(span.to, whole.to)
      if span.from < first.from then first = { from = span.from, opening = opening } end
      if from < to then
        table.insert(shares[opening], { from = from, to = to })
        if span.from < first_within.from then first_within = { from = span.from, opening = opening } end
      end
    end
  end
  shares[first_within.opening or first.opening or room.openings[1]] = { whole }
  return shares
end

---An opening's part in the changed days of its room, in the shape of a rule.
---@class projector.ChangedDays
---@field private opening projector.OpeningHours
---@field private changes projector.DayChanges
local ChangedDays = {}
ChangedDays.__index = ChangedDays

---@param from integer
---@param to integer
---@return projector.time.Span[]
function ChangedDays:spans(from, to)
  local open = {}
  for day = instant.day(from) - DAYS_AFTER, instant.day(to) + DAYS_BEFORE do
    local whole = self.changes[day] and span_of(day, self.changes[day])
    local own = whole and share_out(self.opening.room, day, whole)[self.opening] or {}
    table.move(own, 1, #own, #open + 1, open)
  end
  return spans.merge(open)
end

---@param after number
---@param last number
---@return projector.time.Skipped[] the usual openings of closed days
function ChangedDays:skipped(after, last)
  local skipped = {}
  for day = instant.day(after) - DAYS_AFTER, instant.day(last) + DAYS_BEFORE do
    local is_closed = self.changes[day] and not self.changes[day].from
    for _, span in ipairs(is_closed and usual_spans(self.opening, day) or {}) do
      skipped[#skipped + 1] = span.from > after and span.from <= last
        and { time = span.from, reason = M.date(day) .. ", which staff have closed" } or nil
    end
  end
  return skipped
end

---@param opening projector.OpeningHours
---@param changes projector.DayChanges
---@return projector.time.Opening[]
local function changed_rules(opening, changes)
  local rules = { setmetatable({ opening = opening, changes = changes }, ChangedDays) }
  local function is_changed(day) return changes[day] ~= nil end
  for _, rule in ipairs(opening.rules) do rules[#rules + 1] = rule:without(is_changed) end
  return rules
end

---@param day integer
---@return string such as 2027-01-05
function M.date(day)
  return ("%04d-%02d-%02d"):format(calendar.date(day))
end

---Gives each room its `changes`, and it and each of its openings their `hours`. Call it again when the times have been
---revised. Never waits.
---@param site projector.Site
function M.arrange(site)
  local changes_of = site.rooms[1] and day_records.read(site)
  for _, room in ipairs(site.rooms) do
    local all, changes = {}, changes_of[room]
    for position, opening in ipairs(room.openings) do
      opening.hours = hours.of(changes and changed_rules(opening, changes) or opening.rules)
      all[position] = opening.hours
    end
    room.hours, room.changes = all[2] and hours.union(all) or all[1], changes or {}
  end
end

---@param room projector.DeclaredRoom
---@param day integer
---@return projector.time.Span[] the openings that its rules give that day
function M.usual(room, day)
  local all = {}
  for _, opening in ipairs(room.openings) do
    local own = usual_spans(opening, day)
    table.move(own, 1, #own, #all + 1, all)
  end
  return spans.merge(all)
end

---@param room projector.DeclaredRoom
---@param day integer
---@return projector.time.Span[] the openings of that day, changed or not
function M.actual(room, day)
  return room.changes[day] and { span_of(day, room.changes[day]) } or M.usual(room, day)
end

---The state must be open. Never waits.
---@param site projector.Site
---@param rooms projector.DeclaredRoom[]
---@param day integer
---@param change? projector.DayChange nil makes it usual
function M.change(site, rooms, day, change)
  day_records.write(site, rooms, day, change, instant.day(core.wall()) - PAST_DAYS_KEPT)
  M.arrange(site)
  revision.announce()
end

return M
