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

---@return boolean whether it names one time of day, by the clock
function Expression:names_one_time() end

---@return boolean
function Expression:follows_sun() end

---@class projector.core.Days
local Days = {}

---@param day integer
---@return boolean
function Days:has(day) end

---@param day integer
---@return integer? day the first that is not earlier
function Days:first(day) end

---@class projector.core.TimeOfDay
local TimeOfDay = {}

---@param day integer
---@return integer? instant nil if the sun does not rise or set on that day
function TimeOfDay:on(day) end

---@return "clock"|"sunrise"|"sunset" anchor
---@return integer seconds from midnight, or from the sun
---@return boolean is_twilight dawn for sunrise, and dusk for sunset
function TimeOfDay:anchor() end

---@class projector.core.ICalendar
local ICalendar = {}

---Reads a little more. Ask nothing else until it is "done".
---@return "more"|"done"|nil progress nil if the file is refused
---@return string|projector.core.Problem|nil said what was guessed so far; or why it is refused
function ICalendar:step() end

---All-day events, in days, that between them cover all that any covers from day `from` up to day `to`.
---@param from integer
---@param to integer
---@return projector.time.Event[]
function ICalendar:dates(from, to) end

---The same for timed events and instants. An event with no length is among them too.
---@param from number
---@param to number
---@return projector.time.Event[]
function ICalendar:spans(from, to) end

---@param day integer
---@return boolean whether any event may lie on that day or later
function ICalendar:reaches(day) end

---@return integer changes with the times and titles, but not with the order of the events or the moment of the export
function ICalendar:fingerprint() end

---@param text string
---@param latitude? number
---@param longitude? number
---@return projector.core.Expression?
---@return string|projector.core.Problem|nil said how it may be mistaken; or why it is refused
function M.expression(text, latitude, longitude) end

---@param text string
---@return projector.core.Days?
---@return string|projector.core.Problem|nil said how it may be mistaken; or why it is refused
function M.days(text) end

---@param text string
---@param latitude? number
---@param longitude? number
---@return projector.core.TimeOfDay?, projector.core.Problem?
function M.time_of_day(text, latitude, longitude) end

---Begins to read a file; `step` goes on. Loads libical on first use.
---@param text string a whole file
---@return projector.core.ICalendar?, projector.core.Problem?
function M.icalendar(text) end

---@param code integer of a Unicode character
---@return integer
function M.small_letter(code) end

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
