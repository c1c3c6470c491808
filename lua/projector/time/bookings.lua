-- A rule of hours that is open for each event of some calendars. It answers as a projector.time.Opening does.

local calendar = require("projector.core.calendar")
local day_set = require("projector.time.day_set")
local except = require("projector.time.except")
local instant = require("projector.time.instant")
local letters = require("projector.time.letters")
local opening = require("projector.time.opening")
local spans = require("projector.time.spans")

local M = {}

local DAY = 86400
-- The longest day, when the clocks go back.
local LONGEST_DAY = DAY + 2 * 3600

---@class projector.time.Bookings
---@field doubts string[]
---@field calendars projector.time.Source[]
---@field window? projector.time.Opening it is never open outside this
---@field private days projector.time.DaySet
---@field private except projector.time.Except
---@field private matching? string in small letters
---@field private before integer
---@field private after integer
---@field private bridge integer
---@field private is_dropped? fun(day: integer): boolean?
local Bookings = { without = opening.without }
Bookings.__index = Bookings

---Every booking belongs to one day. One that lasts for days is cut at each midnight.
---@private
---@param first integer
---@param last integer
---@return { day: integer, from: integer, to: integer }[] those of these days, whatever `except` says
function Bookings:of_days(first, last)
  local found, from, to = {}, calendar.instant(first * DAY), calendar.instant((last + 1) * DAY)
  local function add(day, begins, ends)
    local counts = begins < ends and day >= first and not (self.is_dropped and self.is_dropped(day))
    if counts and self.days:has(day) then
      found[#found + 1] = { day = day, from = begins - self.before, to = ends + self.after }
    end
  end
  local function add_each_day(begins, ends)
    for day = math.max(instant.day(begins), first), math.min(instant.day(ends), last) do
      add(day, math.max(begins, calendar.instant(day * DAY)), math.min(ends, calendar.instant((day + 1) * DAY)))
    end
  end
  for _, source in ipairs(self.calendars) do
    local events = source:events()
    for _, event in ipairs(events and events:dates(first, last + 1, self.matching) or {}) do
      add_each_day(calendar.instant(event.from * DAY), calendar.instant(event.to * DAY))
    end
    for _, event in ipairs(events and events:spans(from, to, self.matching) or {}) do
      if event.to - event.from > LONGEST_DAY then
        add_each_day(event.from, event.to)
      else
        add(instant.day(event.from), event.from, event.to)
      end
    end
  end
  return found
end

---When it is open. The list is right from `from` up to `to`, and not beyond.
---@param from integer
---@param to integer
---@return projector.time.Span[]
function Bookings:spans(from, to)
  local open, margin = {}, self.before + self.after + self.bridge
  for _, booking in ipairs(self:of_days(instant.day(from - margin - LONGEST_DAY), instant.day(to + margin))) do
    open[#open + 1] = not self.except:covers_day(booking.day) and booking or nil
  end
  open = spans.merge(open, self.bridge)
  if self.window then open = spans.subtract(open, spans.subtract(open, self.window:spans(from, to))) end
  return spans.subtract(open, spans.merge(self.except:spans(from, to)))
end

---The openings, due after `after` and up to `last`, that `except` removes or delays.
---@param after number
---@param last number
---@return projector.time.Skipped[]
function Bookings:skipped(after, last)
  local skipped = {}
  for _, booking in ipairs(self:of_days(instant.day(after), instant.day(last + self.before))) do
    local reason = booking.from > after and booking.from <= last
      and (self.except:covers_day(booking.day) or self.except:covers_time(booking.from))
    if reason then skipped[#skipped + 1] = { time = booking.from, reason = reason } end
  end
  return skipped
end

---@param day integer
---@param count integer of days to look through
---@return projector.time.Event? the first all-day event that it opens for from midnight to midnight
function Bookings:find_whole_day(day, count)
  for _, source in ipairs(not self.window and self.calendars or {}) do
    local events = source:events()
    local event = events and events:dates(day, day + count, self.matching)[1]
    if event then return event end
  end
  return nil
end

---@param rule projector.time.Rule
---@param place? projector.time.Place
---@return projector.time.Bookings
function M.new(rule, place)
  local window = rule.from and opening.new({ from = rule.from, to = rule.to }, place)
  local self = setmetatable({ calendars = rule.calendar, window = window }, Bookings)
  self.except = rule.except or except.new()
  self.doubts = window and window.doubts or {}
  table.move(self.except.doubts, 1, #self.except.doubts, #self.doubts + 1, self.doubts)
  self.days = day_set.new(rule, self.doubts)
  self.matching = rule.matching and letters.fold(rule.matching)
  for _, field in ipairs({ "before", "after", "bridge" }) do self[field] = math.ceil(rule[field] or 0) end
  return self
end

return M
