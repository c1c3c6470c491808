-- A text or CSV file with a date or a range on each line. It answers the same questions as an iCalendar file.

local calendar = require("projector.core.calendar")
local cells = require("projector.time.cell")
local columns = require("projector.time.columns")
local errors = require("projector.base.errors")
local periods = require("projector.time.period")
local sheet = require("projector.time.sheet")

local M = {}

local DAY = 86400
local ROWS_AT_MOST, PHRASES_AT_MOST, CELL_BYTES_AT_MOST = 20000, 200, 1024
local FIRST_YEAR, LAST_YEAR = 1970, 2199
-- A spreadsheet counts days from 1899-12-30. These are the years 2000 to 2099.
local SERIAL_OF_1970, FIRST_SERIAL, LAST_SERIAL = 25569, 36526, 73050
local EXAMPLE = "write 2026-12-24, 2026-12-24..2026-12-26 or 2026-12-24 12:00..14:00"

---What a row says.
---@class projector.time.ListedRow
---@field line integer
---@field dates projector.time.WrittenDate[]
---@field times projector.time.WrittenTime[]
---@field title string
---@field days? projector.core.Days for a phrase, such as "12-24" or "last Monday of May"
---@field period? projector.time.Period

---@class projector.time.ListedEvent
---@field first integer its first day
---@field last integer its last day
---@field from? projector.time.WrittenTime nil for whole days
---@field to? projector.time.WrittenTime
---@field title string

---@class projector.time.DateList
---@field private events projector.time.ListedEvent[] by their first day
---@field private phrases projector.time.ListedRow[]
---@field private digest string
local DateList = {}
DateList.__index = DateList

---@param from integer
---@param to integer
---@return projector.time.Event[] in days
function DateList:dates(from, to)
  local found = {}
  for _, event in ipairs(self.events) do
    if event.first >= to then break end
    if not event.from and event.last >= from then
      found[#found + 1] = { from = event.first, to = event.last + 1, title = event.title }
    end
  end
  for _, phrase in ipairs(self.phrases) do
    for day = from, phrase.days and to - 1 or from - 1 do
      found[#found + 1] = phrase.days:has(day) and { from = day, to = day + 1, title = phrase.title } or nil
    end
  end
  return found
end

---@param day integer
---@param time projector.time.WrittenTime
---@return integer
local function instant_of(day, time)
  local wall = day * DAY + time.seconds
  return time.offset and wall - time.offset or calendar.instant(wall)
end

---@param from integer
---@param to integer
---@return projector.time.Event[]
function DateList:spans(from, to)
  local found = {}
  for _, event in ipairs(self.events) do
    if event.first > to // DAY + 1 then break end
    if event.from and event.last >= from // DAY - 2 then
      local begins, ends = instant_of(event.first, event.from), instant_of(event.last, event.to)
      found[#found + 1] = begins < to and ends > from and { from = begins, to = ends, title = event.title } or nil
    end
  end
  for _, phrase in ipairs(self.phrases) do
    for _, span in ipairs(phrase.period and phrase.period:spans(from, to) or {}) do
      found[#found + 1] = { from = span.from, to = span.to, title = phrase.title }
    end
  end
  return found
end

---@param day integer
---@return boolean
function DateList:reaches(day)
  for _, event in ipairs(self.events) do
    if event.last >= day then return true end
  end
  for _, phrase in ipairs(self.phrases) do
    if phrase.days and phrase.days:first(day) or phrase.period and phrase.period:reaches(day) then return true end
  end
  return false
end

---@return string
function DateList:fingerprint()
  return self.digest
end

---@param line? integer
---@param format string
local function refuse(line, format, ...)
  errors.raise("bad_value", format:format(...), { line = line })
end

---A heading such as "December 2026" or "Sundays" is no entry.
---@param cell string
---@param listed projector.time.ListedRow
---@return boolean is_taken
local function take_phrase(cell, listed)
  local phrase, title = cell:match("^(%d%d%-%d%d[%d.-]*) (%a.*)$")
  phrase = phrase or cell
  local names_day = phrase:find("%f[%d]%d%d?%f[%D]") or phrase:lower():find("^[fstl]%a+ %a+ of ")
  if not names_day then return false end
  local days, doubt = calendar.days(phrase)
  listed.days, listed.title = days and not doubt and days or nil, title or listed.title
  listed.period = not days and periods.read(phrase) or nil
  return listed.days ~= nil or listed.period ~= nil
end

---@param cell string
---@return projector.time.WrittenDate? if it is a date that has lost its format, and shows as a number
local function serial_date(cell)
  local serial = tonumber(cell:match("^(%d%d%d%d%d)$") or cell:match("^(%d%d%d%d%d)[.,]0+$") or 0)
  if serial < FIRST_SERIAL or serial > LAST_SERIAL then return nil end
  local year, month, day = calendar.date(serial - SERIAL_OF_1970)
  return { text = cell, year = year, month = month, day = day }
end

---@param row projector.time.Row
---@param when? integer[] its columns that say when, if a header tells
---@return projector.time.ListedRow? nil if it has no date
---@return string? misfit a cell that is meant as one, but cannot be read
local function read_row(row, when)
  local listed, rests, is_apart, misfit = { line = row.line, dates = {}, times = {}, title = "" }, {}, false, nil
  for position = 1, #(when or row) do
    local column = when and when[position] or position
    local cell = (row[column] or ""):sub(1, CELL_BYTES_AT_MOST)
    local dates, times, rest = cells.read(cell, when ~= nil)
    local serial = (when or column == #listed.dates + 1) and serial_date(cell)
    if serial then dates, rest = { serial }, "" end
    local is_odd = rest:find("^%d+[-/.]%d+[-/.]%d") or rest:find("^%d%d?%-%d%d?$") and column == 1
      or (dates[1] or when) and rest:find("^%d+[-/.:]%d") or (dates[1] or when and position <= 2) and rest:find("^%d+$")
    if not listed.dates[1] and (is_odd or not dates[1]) and not (listed.days or listed.period)
      and take_phrase(cell, listed) then
      dates, times, rest, is_odd = {}, {}, "", false
    end
    if dates[1] and is_apart then
      refuse(row.line, "its two dates stand apart; give the columns a header, with start and end for a range")
    end
    table.move(dates, 1, #dates, #listed.dates + 1, listed.dates)
    table.move(times, 1, #times, #listed.times + 1, listed.times)
    is_apart = is_apart or not when and listed.dates[1] ~= nil and rest ~= ""
    rests[column], misfit = rest, misfit or is_odd and cell or nil
  end
  if misfit or not (listed.dates[1] or listed.days or listed.period) then return nil, misfit end
  local words = { listed.title ~= "" and listed.title or nil }
  for column, cell in ipairs(row) do
    local rest = rests[column] or cell
    words[#words + 1] = rest:find("[%a\x80-\xFF]") and rest or nil
  end
  listed.title = table.concat(words, ", ")
  return listed
end

---A header stands before the first row with a date; or after a title that has one, and is narrower.
---@param rows projector.time.Row[]
---@return integer[]? when
---@return integer first the first row after the header
local function find_header(rows)
  local when, first, widest = nil, 1, 0
  for position = 1, math.min(#rows, 20) do
    local row, width, has_date = rows[position], 0, false
    for _, cell in ipairs(row) do
      width = width + (cell ~= "" and 1 or 0)
      has_date = has_date or cells.read(cell:sub(1, CELL_BYTES_AT_MOST))[1] ~= nil
    end
    local found = not has_date and width > widest and columns.of_header(row)
    if found then when, first = found, position + 1 end
    if has_date and when then return read_row(row, when) and when or nil, first end
    widest = has_date and math.max(widest, width, 2) or widest
  end
  return when, first
end

---One date in a file, such as 24/12/2026, tells the order of them all.
---@param listed projector.time.ListedRow[]
local function settle_order(listed)
  local shown, open = {}, nil
  for _, row in ipairs(listed) do
    for _, date in ipairs(row.dates) do
      local order = date.may_be_swapped and (date.day > 12 and "day" or date.month > 12 and "month" or "either")
      if order and order ~= "either" then shown[order] = shown[order] or { date = date, line = row.line } end
      open = open or order == "either" and date.day ~= date.month and { date = date, line = row.line } or nil
    end
  end
  if shown.day and shown.month then
    refuse(math.max(shown.day.line, shown.month.line), "%s has its day first, and %s its month; write dates as "
      .. "2026-12-24", shown.day.date.text, shown.month.date.text)
  elseif open and not shown.day and not shown.month then
    local date = open.date
    refuse(open.line, "%s may be %d-%02d-%02d or %d-%02d-%02d; write dates in that form", date.text,
      date.year, date.month, date.day, date.year, date.day, date.month)
  end
  for _, row in ipairs(shown.month and listed or {}) do
    for _, date in ipairs(row.dates) do
      if date.may_be_swapped then date.day, date.month = date.month, date.day end
    end
  end
end

---Some programs write every date with a time of 00:00.
---@param listed projector.time.ListedRow[]
---@return boolean
local function are_times_padding(listed)
  for _, row in ipairs(listed) do
    for _, time in ipairs(row.times) do
      if time.seconds ~= 0 or not time.is_attached then return false end
    end
  end
  return true
end

---@param row projector.time.ListedRow
---@param times projector.time.WrittenTime[]
---@return projector.time.ListedEvent
local function event_of(row, times)
  local days, from, to = {}, times[1], times[2]
  for position, date in ipairs(row.dates) do
    days[position] = date.year >= FIRST_YEAR and date.year <= LAST_YEAR
      and calendar.day(date.year, date.month, date.day)
      or refuse(row.line, "there is no such date as %s", date.text)
  end
  if days[3] or times[3] then refuse(row.line, "it has more than a start and an end; give each entry a line") end
  local event = { first = days[1], last = days[2] or days[1], title = row.title }
  if event.last < event.first then refuse(row.line, "the range ends before it begins; write the earlier date first") end
  if not from or from.seconds == 0 and (not to or to.seconds == 0) and not from.offset then
    -- From midnight to midnight leaves out the last date.
    event.last = to and math.max(event.first, event.last - 1) or event.last
    return event
  end
  if not to then refuse(row.line, "it has a time to start, but none to end; %s", EXAMPLE) end
  if not days[2] and to.seconds < from.seconds then event.last = event.first + 1 end
  if event.first == event.last and to.seconds < from.seconds then refuse(row.line, "it ends before it starts") end
  event.from, event.to = from, to
  return event
end

---@param row projector.time.ListedRow
---@param event projector.time.ListedEvent
---@return string?
local function doubt_about(row, event)
  local from, to = event.from, event.to
  local is_overnight = to and to.may_be_pm and not row.dates[2] and to.seconds < from.seconds
  if not is_overnight or to.seconds + DAY // 2 <= from.seconds then return nil end
  return ("line %d ends on the next morning; write pm after its end, or a 0 in front if that is meant"):format(row.line)
end

---@param rows projector.time.Row[]
---@param pace fun()
---@return projector.time.ListedRow[]
---@return string? doubt
local function read_rows(rows, pace)
  local when, first = find_header(rows)
  local listed, doubt = {}, nil
  for position = first, #rows do
    local row = rows[position]
    local found, misfit = read_row(row, when)
    local whole = not found and table.concat(row, " "):sub(1, CELL_BYTES_AT_MOST):gsub(" +$", "")
    local holds_date = whole and whole:find("%d[-/.]%d+[-/.]%d")
    if misfit or holds_date and listed[1] then
      refuse(row.line, "%s is not a date or a range; %s, ahead of any title", errors.show(misfit or whole), EXAMPLE)
    elseif whole and (listed[1] or holds_date or when) then
      doubt = doubt or ("line %d is passed over, as %s starts with no date"):format(row.line, errors.show(whole))
    end
    listed[#listed + 1] = found
    pace()
  end
  return listed, doubt
end

---Raises an error that has the `line`, if one is to blame.
---@param text string in UTF-8, with plain line ends
---@param pace fun()
---@return projector.time.DateList
---@return string? doubt
function M.read(text, pace)
  local rows, problem = sheet.rows(text:gsub("[^\n]+", function(line)
    return #line <= CELL_BYTES_AT_MOST and line:find(", %d%d%d%d") and cells.join_long_dates(line)
  end), pace)
  if not rows then refuse(problem.line, "%s", problem.text) end
  if #rows > ROWS_AT_MOST then refuse(nil, "it has more than %d lines; leave out the past years", ROWS_AT_MOST) end
  local listed, doubt = read_rows(rows, pace)
  if not listed[1] then refuse(nil, "it holds no date; start each line with one, or with a range: %s", EXAMPLE) end
  settle_order(listed)
  local self, is_padded = setmetatable({ events = {}, phrases = {}, digest = text }, DateList),
    are_times_padding(listed)
  for _, row in ipairs(listed) do
    if row.dates[1] and (row.days or row.period) or row.times[1] and not row.dates[1] then
      refuse(row.line, "with an end or a time in another column, each date needs its year; %s", EXAMPLE)
    elseif row.dates[1] then
      local event = event_of(row, is_padded and {} or row.times)
      self.events[#self.events + 1], doubt = event, doubt or doubt_about(row, event)
    elseif #self.phrases == PHRASES_AT_MOST then
      refuse(row.line, "more than %d of its dates have no year; write them as 2026-12-24", PHRASES_AT_MOST)
    else
      self.phrases[#self.phrases + 1] = row
    end
    pace()
  end
  table.sort(self.events, function(a, b) return a.first < b.first or a.first == b.first and a.title < b.title end)
  return self, doubt
end

return M
