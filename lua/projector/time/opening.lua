-- One rule of opening hours: on these days, from this time to that.

local day_set = require("projector.time.day_set")
local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local except = require("projector.time.except")
local parse = require("projector.time.parse")
local spans = require("projector.time.spans")

local M = {}

local HOUR, DAY = 3600, 86400

-- With offsets from the sun, an opening may start on the day before its own, and end up to three days after.
local DAYS_BEFORE, DAYS_AFTER = 1, 3

---@class projector.time.Opening
---@field doubts string[] what may be meant otherwise
---@field where? string
---@field days projector.time.DaySet
---@field except projector.time.Except
---@field follows_sun boolean
---@field varies boolean its length depends on the season
---@field private from projector.core.TimeOfDay
---@field private to projector.core.TimeOfDay
---@field private overnight boolean
---@field private is_dropped? fun(day: integer): boolean?
local Opening = {}
Opening.__index = Opening

---Whether `to` is on the day after `from`. This must not depend on the season: when the sun sets at 22:15, "sunset
---to 22:00" is no opening at all, rather than one of nearly 24 hours.
---@param from projector.core.TimeOfDay
---@param to projector.core.TimeOfDay
---@return boolean
local function is_overnight(from, to)
  local from_anchor, from_seconds, from_twilight = from:anchor()
  local to_anchor, to_seconds, to_twilight = to:anchor()
  if from_anchor == to_anchor then return from_twilight == to_twilight and to_seconds < from_seconds end
  if to_anchor == "sunset" then return false end
  if to_anchor == "sunrise" then return from_anchor == "sunset" or from_seconds >= 12 * HOUR end
  return to_seconds < (from_anchor == "sunset" and 12 or 4) * HOUR
end

---@param day integer
---@return projector.time.Span? span the day's opening, whatever `except` says
function Opening:on(day)
  if self.is_dropped and self.is_dropped(day) then return nil end
  if not self.days:has(day, self.from) then return nil end
  local from, to = self.from:on(day), self.to:on(self.overnight and day + 1 or day)
  return from and to and from < to and { from = from, to = to } or nil
end

---When it is open. The list is right from `from` up to `to`, and not beyond.
---@param from integer
---@param to integer
---@return projector.time.Span[]
function Opening:spans(from, to)
  local open = {}
  for day = instant.day(from) - DAYS_AFTER, instant.day(to) + DAYS_BEFORE do
    local span = self:on(day)
    if span and not self.except:covers_day(day) then open[#open + 1] = span end
  end
  return spans.subtract(spans.merge(open), spans.merge(self.except:spans(from, to)))
end

---The openings, due after `after` and up to `last`, that `except` removes or delays.
---@param after number
---@param last number
---@return projector.time.Skipped[]
function Opening:skipped(after, last)
  local skipped = {}
  for day = instant.day(after) - DAYS_AFTER, instant.day(last) + DAYS_BEFORE do
    local span = self:on(day)
    local reason = span and span.from > after and span.from <= last
      and (self.except:covers_day(day) or self.except:covers_time(span.from))
    if reason then skipped[#skipped + 1] = { time = span.from, reason = reason } end
  end
  return skipped
end

---A rule like this one, less the openings of some days.
---@generic Rule
---@param rule Rule
---@param is_dropped fun(day: integer): boolean? is given a local day, counted from 1970-01-01
---@return Rule
function M.without(rule, is_dropped)
  local copy, earlier = {}, rule.is_dropped
  for field, value in pairs(rule) do copy[field] = value end
  copy.is_dropped = earlier and function(day) return earlier(day) or is_dropped(day) end or is_dropped
  return setmetatable(copy, getmetatable(rule))
end
Opening.without = M.without

---"5:30" has neither the 0 of a 24-hour clock, nor am or pm.
---@param text string
---@return string?
local function bare_time(text)
  return text:match("^%s*([1-9][:.]%d%d)%s*$")
end

---@param rule projector.time.Rule
---@param from integer seconds since midnight
---@param to integer
---@return string? doubt
local function lacks_pm(rule, from, to)
  local opens, closes = bare_time(rule.from), bare_time(rule.to)
  if closes and to < from and to + 12 * HOUR > from then
    return ('to "%s" is in the morning of the next day, %g hours after from; write "%spm", or for the morning "0%s"')
      :format(closes, (to + DAY - from) // 360 / 10, closes, closes)
  elseif opens and rule.to:lower():find("p%.?m") and from < 6 * HOUR and from + 12 * HOUR < to then
    return ('from "%s" is in the early morning; write "%spm", or for the morning "0%s"'):format(opens, opens, opens)
  end
  return nil
end

---@param rule projector.time.Rule
---@param place? projector.time.Place
---@return projector.time.Opening
function M.new(rule, place)
  local self = setmetatable({ except = rule.except or except.new(), doubts = {} }, Opening)
  self.days = day_set.new(rule, self.doubts)
  self.from, self.to = parse.time_of_day(rule.from, "from", place), parse.time_of_day(rule.to, "to", place)
  local from_anchor, from_seconds, from_twilight = self.from:anchor()
  local to_anchor, to_seconds, to_twilight = self.to:anchor()
  self.follows_sun = from_anchor ~= "clock" or to_anchor ~= "clock"
  self.varies = from_anchor ~= to_anchor or from_twilight ~= to_twilight
  self.overnight = is_overnight(self.from, self.to)
  if not self.varies and (from_seconds == to_seconds or from_seconds == to_seconds + DAY) then
    errors.raise("bad_value", ('from %s and to %s are the same time; a whole day is from "00:00" to "24:00"')
      :format(errors.show(rule.from), errors.show(rule.to)))
  end
  self.doubts[#self.doubts + 1] = not self.follows_sun and lacks_pm(rule, from_seconds, to_seconds) or nil
  table.move(self.except.doubts, 1, #self.except.doubts, #self.doubts + 1, self.doubts)
  return self
end

return M
