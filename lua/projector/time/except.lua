-- When a schedule or opening hours do not apply: dates, ranges and the events of iCalendar files.

local calendar = require("projector.core.calendar")
local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local parse = require("projector.time.parse")
local repair = require("projector.base.text").repair

local M = {}

local DAY = 86400

---@class projector.time.Span
---@field from integer
---@field to integer the first instant that it does not cover
---@field reason? string for an event of a file

---@class projector.time.Except
---@field private dates { text: string, days: projector.core.Days }[]
---@field private files { name: string, events: projector.core.ICalendar }[]
---@field private near { first: integer, generation: integer, spans: projector.time.Span[] }? the last day's events
---@field private last { day: integer, reason: string? }? the last answer of `covers_day`
local Except = {}
Except.__index = Except

---@param name string
---@param title string
---@return string
local function reason(name, title)
  return title == "" and name or name .. ": " .. repair(title)
end

---@private
---@param day integer
---@return string?
function Except:find_day(day)
  for _, date in ipairs(self.dates) do
    if date.days:has(day) then return date.text end
  end
  for _, file in ipairs(self.files) do
    local title = file.events:day(day)
    if title then return reason(file.name, title) end
  end
  return nil
end

-- A question to a file goes through all its events. A frequent schedule asks about one day again and again, so both
-- kinds of answer are kept for a day.

---@param day integer a local day, counted from 1970-01-01
---@return string? reason if a date or an all-day event covers it
function Except:covers_day(day)
  if not self.last or self.last.day ~= day then self.last = { day = day, reason = self:find_day(day) } end
  return self.last.reason
end

---@param time number
---@return string? reason if a timed event covers the instant
function Except:covers_time(time)
  local first, generation, near = time // DAY * DAY, calendar.zone_generation(), self.near
  if not near or near.first ~= first or near.generation ~= generation then
    near = { first = first, generation = generation, spans = self:spans(first, first + DAY) }
    self.near = near
  end
  for _, span in ipairs(near.spans) do
    if span.from <= time and time < span.to then return span.reason end
  end
  return nil
end

---@param time number
---@return string? reason such as "closed.ics: Christmas", or the entry itself for a date
function Except:covers(time)
  return self:covers_day(instant.day(time)) or self:covers_time(time)
end

---What timed events cover from `from` up to `to`, in no order. The spans may overlap, and reach beyond.
---@param from integer
---@param to integer
---@return projector.time.Span[]
function Except:spans(from, to)
  local all = {}
  for _, file in ipairs(self.files) do
    for _, event in ipairs(file.events:spans(from, to)) do
      all[#all + 1] = { from = event.from, to = event.to, reason = reason(file.name, event.title) }
    end
  end
  return all
end

---Any ending counts, so that "closed.csv" is refused as a file and not as a date. "Mon..Fri" has no ending.
---@param text string
---@return boolean
local function is_file_name(text)
  return text:find("[^.]%.%a+$") ~= nil or text:find("://", 1, true) ~= nil
end

---@param name string
---@param read fun(name: string): string?, string?
---@return projector.core.ICalendar
local function load_events(name, read)
  if name:find("^%a+://") then
    errors.raise("bad_value", ("except takes files, not addresses; save %s beside the site"):format(errors.show(name)))
  end
  local text, failure = read(name)
  if not text then
    errors.raise("bad_value", ("cannot read %s: %s"):format(name, failure or "there is no such file"))
  end
  local events, problem = calendar.icalendar(text)
  return events
    or errors.raise("bad_value", ("%s%s: %s"):format(name, problem.line and ":" .. problem.line or "", problem.text))
end

---@param except? string|string[] dates, ranges, and names of iCalendar files
---@param read fun(name: string): string?, string? gives a file's text in UTF-8; raises, or gives nil and the cause
---@return projector.time.Except
function M.new(except, read)
  local dates, files = {}, {}
  for _, text in ipairs(parse.texts(except == nil and {} or except, "except")) do
    if is_file_name(text) then
      files[#files + 1] = { name = text, events = load_events(text, read) }
    else
      dates[#dates + 1] = { text = text, days = parse.days(text, "except") }
    end
  end
  return setmetatable({ dates = dates, files = files }, Except)
end

return M
