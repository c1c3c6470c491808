-- The `days` of a rule of hours: weekdays, dates, and the days on which a calendar has events.

local calendar = require("projector.core.calendar")
local letters = require("projector.time.letters")
local parse = require("projector.time.parse")

local M = {}

local DAY = 86400

---@class projector.time.DaySet
---@field sources projector.time.Source[]
---@field private days projector.core.Days[]
---@field private matching? string in small letters
local DaySet = {}
DaySet.__index = DaySet

---A timed event counts for the day on which it starts, and for each later day on which it lasts past the opening.
---@param day integer
---@param opens? projector.core.TimeOfDay
---@return boolean
function DaySet:has(day, opens)
  for _, days in ipairs(self.days) do
    if days:has(day) then return true end
  end
  for _, source in ipairs(self.sources) do
    local events, first = source:events(), calendar.instant(day * DAY)
    if events and events:dates(day, day + 1, self.matching)[1] then return true end
    for _, event in ipairs(events and events:spans(first, calendar.instant((day + 1) * DAY), self.matching) or {}) do
      if event.from >= first or event.to > (opens and opens:on(day) or first) then return true end
    end
  end
  return false
end

---@param rule projector.time.Rule
---@param doubts string[] is added to
---@return projector.time.DaySet
function M.new(rule, doubts)
  local self = setmetatable({ days = {}, sources = {} }, DaySet)
  self.matching = rule.matching and not rule.calendar and letters.fold(rule.matching) or nil
  for _, text in ipairs(parse.some_texts(rule.days == nil and "daily" or rule.days, "days")) do
    local source = rule.source_of and rule.source_of(text)
    table.insert(source and self.sources or self.days, source or parse.days(text, "days", nil, doubts))
  end
  return self
end

return M
