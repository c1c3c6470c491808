-- Single instants, as the command line reads and prints them.

local calendar = require("projector.core.calendar")
local check = require("projector.base.check")
local errors = require("projector.base.errors")

local M = {}

local DAY = 86400
local FIRST_YEAR, LAST_YEAR = 1970, 2199
local TEXT_LIMIT = 64
local DAYS_AHEAD = { yesterday = -1, today = 0, tomorrow = 1 }

---The local day of an instant, counted from 1970-01-01.
---@param instant number
---@return integer
function M.day(instant)
  return calendar.wall(instant) // DAY
end

---@param text string
---@param now number
---@return integer? day, string? rest
local function take_day(text, now)
  local word, after_word = text:match("^(%a+)(.*)$")
  if word then return DAYS_AHEAD[word] and M.day(now) + DAYS_AHEAD[word], after_word end
  local year, month, day, rest = text:match("^(%d%d%d%d)%-(%d%d?)%-(%d%d?)(.*)$")
  year = tonumber(year)
  if not year or year < FIRST_YEAR or year > LAST_YEAR then return nil end
  return calendar.day(year, tonumber(month), tonumber(day)), rest
end

---@param text string
---@return number? seconds since midnight, string? rest
local function take_time(text)
  if text == "" then return 0, "" end
  local hour, minute, rest = text:match("^[t%s]%s*(%d%d?)[:.](%d%d)(.*)$")
  if not hour then return nil end
  local second, after = rest:match("^:(%d%d%.%d+)(.*)$")
  if not second then second, after = rest:match("^:(%d%d)(.*)$") end
  hour, minute, second = tonumber(hour), tonumber(minute), tonumber(second) or 0
  local seconds = hour * 3600 + minute * 60 + second
  if minute >= 60 or second >= 60 or seconds > DAY then return nil end
  return seconds, after or rest
end

---@param text string in small letters
---@return integer? seconds east of UTC
function M.read_offset(text)
  if text:find("^%s*z$") or text:find("^%s*utc$") then return 0 end
  local sign, hours, rest = text:match("^%s*([+-])(%d%d)(.*)$")
  if not sign or tonumber(hours) > 23 then return nil end
  local minutes, seconds = rest:match("^:([0-5]%d):([0-5]%d)$")
  minutes = minutes or rest == "" and "0" or rest:match("^:?([0-5]%d)$")
  if not minutes then return nil end
  return (sign == "-" and -1 or 1) * (tonumber(hours) * 3600 + tonumber(minutes) * 60 + (tonumber(seconds) or 0))
end

---@param text string in small letters, and trimmed
---@param now number
---@return number?
local function read(text, now)
  if text == "now" then return now end
  local day, after_day = take_day(text, now)
  if not day then return nil end
  local seconds, rest = take_time(after_day)
  if not seconds then return nil end
  local wall = day * DAY + seconds
  if rest == "" then return calendar.instant(wall) + wall % 1 end
  local offset = M.read_offset(rest)
  return offset and wall - offset
end

---Reads ISO 8601, "now", or "today" or "tomorrow" with an optional time. With no offset the time is local, and with
---no time it is the day's start.
---@param text string
---@param now number
---@return number instant
function M.parse(text, now)
  local trimmed = #check.string(text, "a time") <= TEXT_LIMIT and text:lower():match("^%s*(.-)%s*$")
  return trimmed and read(trimmed, now) or errors.raise("bad_value", (
    '%s is not a time from %d to %d; write 2026-12-24, "2026-12-24 18:00", 2026-12-24T18:00:00+01:00, '
    .. "now, today or tomorrow"):format(errors.show(text), FIRST_YEAR, LAST_YEAR))
end

---@param seconds integer
---@return string
local function clock(seconds)
  return ("%02d:%02d:%02d"):format(seconds // 3600, seconds // 60 % 60, seconds % 60)
end

---Local time in whole seconds, such as 2026-12-24T18:00:00+01:00.
---@param instant number
---@return string
function M.format(instant)
  local wall = calendar.wall(instant)
  local offset = wall - math.floor(instant)
  local date = ("%04d-%02d-%02d"):format(calendar.date(wall // DAY))
  return date .. "T" .. clock(wall % DAY) .. (offset < 0 and "-" or "+") .. clock(math.abs(offset)):gsub(":00$", "")
end

return M
