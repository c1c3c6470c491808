-- When a schedule or opening hours do not apply: dates, ranges, and the events of calendars.

local calendar = require("projector.core.calendar")
local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local parse = require("projector.time.parse")
local periods = require("projector.time.period")

local M = {}

local DAY = 86400
local TITLE_CHARACTERS_AT_MOST = 120

---@class projector.time.Span
---@field from integer
---@field to integer the first instant that it does not cover
---@field reason? string why it is excepted

---@class projector.time.Except
---@field doubts string[] entries that may be meant otherwise
---@field private dates { text: string, days: projector.core.Days }[]
---@field private periods { text: string, period: projector.time.Period }[]
---@field private sources projector.time.Source[]
---@field private near? projector.time.NearDay
local Except = {}
Except.__index = Except

---A frequent schedule asks about one day again and again.
---@class projector.time.NearDay
---@field [integer] projector.time.Events|false of each source, when it was worked out
---@field day integer
---@field generation integer of the zone
---@field reason? string that covers it all
---@field spans projector.time.Span[]

---@param source projector.time.Source
---@param title string
---@return string
local function reason(source, title)
  local cut = utf8.offset(title, TITLE_CHARACTERS_AT_MOST + 1)
  return title == "" and source.name or source.name .. ": " .. title:sub(1, cut and cut - 1)
end

---@param day integer a local day, counted from 1970-01-01
---@return string? reason if a date or an all-day event covers it
function Except:covers_day(day)
  for _, date in ipairs(self.dates) do
    if date.days:has(day) then return date.text end
  end
  for _, source in ipairs(self.sources) do
    local events = source:events()
    local event = events and events:dates(day, day + 1)[1]
    if event then return reason(source, event.title) end
  end
  return nil
end

---What ranges with times and timed events cover from `from` up to `to`, in no order. The spans may overlap, and reach
---beyond.
---@param from integer
---@param to integer
---@return projector.time.Span[]
function Except:spans(from, to)
  local all = {}
  for _, entry in ipairs(self.periods) do
    for _, span in ipairs(entry.period:spans(from, to)) do all[#all + 1], span.reason = span, entry.text end
  end
  for _, source in ipairs(self.sources) do
    local events = source:events()
    for _, event in ipairs(events and events:spans(from, to) or {}) do
      all[#all + 1] = event.from < event.to
        and { from = event.from, to = event.to, reason = reason(source, event.title) }
        or nil
    end
  end
  return all
end

---@private
---@param time number
---@return projector.time.NearDay
function Except:day_around(time)
  local day, generation, near = instant.day(time), calendar.zone_generation(), self.near
  local is_current = near and near.day == day and near.generation == generation
  for position, source in ipairs(self.sources) do is_current = is_current and near[position] == source:events() end
  if is_current then return near end
  near = { day = day, generation = generation, reason = self:covers_day(day) }
  near.spans = self:spans(calendar.instant(day * DAY), calendar.instant((day + 1) * DAY) + DAY // 12)
  for position, source in ipairs(self.sources) do near[position] = source:events() end
  self.near = near
  return near
end

---@param time number
---@return string? reason if a range with times, or a timed event, covers the instant
function Except:covers_time(time)
  if not self.periods[1] and not self.sources[1] then return nil end
  for _, span in ipairs(self:day_around(time).spans) do
    if span.from <= time and time < span.to then return span.reason end
  end
  return nil
end

---@param time number
---@return string? reason such as "closed.ics: Christmas", or the entry itself for a date
function Except:covers(time)
  return self:day_around(time).reason or self:covers_time(time)
end

---@private
---@param text string
function Except:add(text)
  local period, problem
  if not calendar.days(text) then period, problem = periods.read(text) end
  if problem then errors.raise("bad_value", ("except %s: %s"):format(errors.show(text), problem)) end
  if period then return table.insert(self.periods, { text = text, period = period }) end
  local expression = calendar.expression(text)
  if expression and expression:names_one_time() then
    errors.raise("bad_value", ("except %s: a time needs an end, as in 2027-01-04 12:00..14:00; a whole day has no time")
      :format(errors.show(text)))
  end
  table.insert(self.dates, { text = text, days = parse.days(text, "except", nil, self.doubts) })
end

---@param except? string|string[] dates, ranges, and calendars
---@param source_of? fun(text: string): projector.time.Source? nil for a text that names no calendar
---@return projector.time.Except
function M.new(except, source_of)
  local self = setmetatable({ dates = {}, periods = {}, sources = {}, doubts = {} }, Except)
  for _, text in ipairs(parse.texts(except == nil and {} or except, "except")) do
    local source = source_of and source_of(text)
    if source then self.sources[#self.sources + 1] = source else self:add(text) end
  end
  return self
end

return M
