---@meta projector.core.calendar
-- The calendar's C half. An instant is Unix seconds, a wall is what the local clock shows, as seconds since it showed
-- 1970-01-01 00:00, and a day is a wall // 86400. Fractional arguments are rounded down.
-- luacheck: ignore 241

error("this file only describes a module that is written in C")

local M = {}

---@class projector.core.Problem
---@field text string the cause, and what to write
---@field word? string an unknown word
---@field line? integer

---@class projector.core.Expression
local Expression = {}

---@param after number
---@return integer? instant the first occurrence that is later
function Expression:next(after) end

---@param earliest number
---@param latest number
---@return integer? instant the last occurrence between the two, inclusive
function Expression:last(earliest, latest) end

---@class projector.core.Days
local Days = {}

---@param day integer
---@return boolean
function Days:has(day) end

---@class projector.core.TimeOfDay
local TimeOfDay = {}

---@param day integer
---@return integer? instant nil if the sun does not rise or set on that day
function TimeOfDay:on(day) end

---@return "clock"|"sunrise"|"sunset" anchor
---@return integer seconds from midnight, or from the sun
function TimeOfDay:anchor() end

---@class projector.core.ICalendar
local ICalendar = {}

---@param day integer
---@return string? title of an all-day event that covers the day
function ICalendar:day(day) end

---Timed events, in no order, that between them cover all that any covers from `from` up to `to`.
---@param from number
---@param to number
---@return { from: integer, to: integer, title: string }[]
function ICalendar:spans(from, to) end

---@param text string
---@param latitude? number
---@param longitude? number
---@return projector.core.Expression?, projector.core.Problem?
function M.expression(text, latitude, longitude) end

---@param text string
---@return projector.core.Days?, projector.core.Problem?
function M.days(text) end

---@param text string
---@param latitude? number
---@param longitude? number
---@return projector.core.TimeOfDay?, projector.core.Problem?
function M.time_of_day(text, latitude, longitude) end

---Loads libical on first use.
---@param text string a whole file
---@return projector.core.ICalendar?, projector.core.Problem?
function M.icalendar(text) end

---@param name? string nil is the system's zone
---@return boolean known if not, nothing has changed
function M.use_zone(name) end

---@return string name of the zone in force
---@return string? setting what `use_zone` was last given
function M.zone() end

---@return integer generation changes with each `use_zone`
function M.zone_generation() end

---@return string path of the zone database
function M.zone_directory() end

---@param name string such as "W. Europe Standard Time"
---@return string? name in the database
function M.windows_zone(name) end

---@param instant number
---@return integer wall
function M.wall(instant) end

---@param wall number
---@return integer instant when the clock first shows it; for a skipped time, when the gap ends
function M.instant(wall) end

---@param year integer
---@param month integer
---@param day integer
---@return integer? day nil if there is no such date
function M.day(year, month, day) end

---@param day integer
---@return integer year, integer month, integer day
function M.date(day) end

return M
