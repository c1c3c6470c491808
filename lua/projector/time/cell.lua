-- The dates and times at the start of a spreadsheet's cell, in the forms that spreadsheets give them.

local instant = require("projector.time.instant")

local M = {}

local HOUR, DAY = 3600, 86400
local MONTHS = { "january", "february", "march", "april", "may", "june", "july", "august", "september", "october",
  "november", "december" }
local WEEKDAYS = { "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday" }
local MARKS = { "%.%.%.?", "[-/;,|:]", "\u{2013}", "\u{2014}", "to%f[%A]", "until%f[%A]", "through%f[%A]", "from%f[%A]",
  "at%f[%A]" }

---@class projector.time.WrittenDate
---@field text string
---@field year integer
---@field month integer
---@field day integer
---@field may_be_swapped? boolean as in 01/02/2027, which is given here with its day first

---@class projector.time.WrittenTime
---@field seconds integer since midnight
---@field offset? integer seconds east of UTC
---@field may_be_pm? boolean as in 5:30, with no zero in front
---@field is_attached boolean it shares a cell with a date

---@param word string
---@param list string[]
---@return integer? position of the name that it is, or is short for
local function position_in(word, list)
  for position, name in ipairs(#word >= 3 and list or {}) do
    if name:sub(1, #word) == word then return position end
  end
  return nil
end

---@param year string
---@param month? string|integer
---@param day string
---@return projector.time.WrittenDate?
local function date_of(year, month, day)
  if not month or #year ~= 2 and #year ~= 4 then return nil end
  return { year = tonumber(year) + (#year == 2 and 2000 or 0), month = tonumber(month), day = tonumber(day) }
end

---Each is a pattern, and what makes a date of its captures.
local DATES = {
  { "^(%d%d%d%d)([-/.])(%d%d?)%2(%d%d?)", function(year, _, month, day) return date_of(year, month, day) end },
  { "^([12]%d%d%d)([01]%d)([0-3]%d)", date_of },
  { "^(%d%d?)%. ?(%d%d?)%. ?(%d+)", function(day, month, year) return date_of(year, month, day) end },
  { "^(%d%d?)([-/])(%d%d?)%2(%d+)", function(day, mark, month, year)
    local date = (mark == "/" or #year == 4) and date_of(year, month, day) or nil
    if date then date.may_be_swapped = true end
    return date
  end },
  { "^(%d%d?)([-/])(%a+)%2(%d+)", function(day, _, month, year)
    return date_of(year, position_in(month, MONTHS), day)
  end },
  { "^(%d%d?)[stnrdh]*%.? ?(%a+)%.?,? ?(%d%d%d%d)", function(day, month, year)
    return date_of(year, position_in(month, MONTHS), day)
  end },
  { "^(%a+)%.? (%d%d?)[stnrdh]*,? (%d%d%d%d)", function(month, day, year)
    return date_of(year, position_in(month, MONTHS), day)
  end },
}

---@param text string in small letters
---@return projector.time.WrittenDate?, string? rest
local function take_date(text)
  local word, after_word = text:match("^(%a+)%.?,? (.*)$")
  if word and (#word == 2 and text:find("^..[.,]") or position_in(word, WEEKDAYS)) then text = after_word end
  for _, form in ipairs(DATES) do
    local found = { text:find(form[1] .. "%f[%D]") }
    local is_whole = found[1] and (not text:find("^%a", found[2] + 1) or text:find("^t%d", found[2] + 1))
    local date = is_whole and form[2](table.unpack(found, 3))
    if date then
      date.text = text:sub(1, found[2])
      return date, text:sub(found[2] + 1)
    end
  end
  return nil
end

---@param text string in small letters
---@param may_be_dotted boolean 12.50 is a time here, and no price
---@return projector.time.WrittenTime?, string? rest
local function take_time(text, may_be_dotted)
  local is_iso = text:find("^t%d")
  local hour, minute, rest = text:match(may_be_dotted and "^t?(%d%d?)[:.](%d%d)(.*)$" or "^t?(%d%d?):(%d%d)(.*)$")
  if not hour then hour, rest = text:match("^(%d%d?)(.*)$") end
  if not hour then return nil end
  local second = minute and rest:match("^:(%d%d)")
  if second then rest = rest:sub(4):gsub("^%.%d+", "") end
  local half, after = rest:match("^ ?([ap])%.?m%f[%A]%.?(.*)$")
  local may_be_pm = not half and hour:find("^[1-9]$") ~= nil
  hour, rest = tonumber(hour), after or rest:gsub("^ ?uhr", "")
  if not half and not minute or half and (hour < 1 or hour > 12) or rest:find("^%.?%d") then return nil end
  if half then hour = hour % 12 + (half == "p" and 12 or 0) end
  minute, second = tonumber(minute or 0), tonumber(second or 0)
  local time = { seconds = hour * HOUR + minute * 60 + second, may_be_pm = may_be_pm or nil }
  if minute >= 60 or second >= 60 or time.seconds > DAY then return nil end
  local zone = rest:match("^z%f[%A]") or rest:match("^ ?utc%f[%A]") or rest:match("^ ?%+%d%d:?%d?%d?")
    or is_iso and rest:match("^%-%d%d:?%d?%d?")
  time.offset = zone and instant.read_offset(zone) or nil
  return time, time.offset and rest:sub(#zone + 1) or rest
end

---@param text string
---@return string
local function skip_mark(text)
  for _, mark in ipairs(MARKS) do
    local rest = text:match("^ ?" .. mark .. " ?(.*)$")
    if rest then return rest end
  end
  return (text:gsub("^ ", ""))
end

---@param cell string
---@param is_for_times? boolean its column is headed so
---@return projector.time.WrittenDate[] dates
---@return projector.time.WrittenTime[] times
---@return string rest as it is written
function M.read(cell, is_for_times)
  local dates, times, text = {}, {}, cell:lower():gsub("^'", "")
  local may_be_dotted = is_for_times or text:find("^%d%d?%.%d%d%D+%d%d?%.%d%d") ~= nil
  while true do
    local date, rest = take_date(text)
    local time
    if not date then time, rest = take_time(text, may_be_dotted or dates[1] ~= nil) end
    if not rest then break end
    if time then time.is_attached = dates[1] ~= nil end
    dates[#dates + 1], times[#times + 1], text = date, time, skip_mark(rest)
  end
  -- "10am show" is a title.
  if not dates[1] and (text ~= "" or not times[1]) then return {}, {}, cell end
  return dates, times, cell:sub(#cell - #text + 1)
end

---Takes the commas out of "Thursday, December 24, 2026", where they would part cells.
---@param line string
---@return string
function M.join_long_dates(line)
  local joined = line:gsub("%f[%a]((%a+)%.? %d%d?[stnrdh]*),( %d%d%d%d)", function(start, month, year)
    return position_in(month:lower(), MONTHS) and start .. year
  end)
  return (joined:gsub("%f[%a](%a+), ", function(word) return position_in(word:lower(), WEEKDAYS) and word .. " " end))
end

return M
