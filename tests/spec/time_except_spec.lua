-- Exceptions: dates, ranges, and the events of iCalendar files.

local errors = require("projector.base.errors")
local except = require("projector.time.except")
local randoms = require("projector.emulator.random")
local spec = require("support.spec")
local times = require("support.times")
local zone = require("projector.time.zone")

local utc, calendar, DAY = times.utc, times.calendar, times.DAY

local function read(text)
  return except.new("closed.ics", times.source_of(text))
end

---The days whose noon in UTC is covered.
local function covered_days(closed, first, last)
  local days = {}
  for noon = utc(first .. " 12:00"), utc(last .. " 12:00"), DAY do
    if closed:covers(noon) then days[#days + 1] = os.date("!%m-%d", noon) end
  end
  return table.concat(days, " ")
end

local function expect_span(closed, from, to, reason)
  spec.equal({ closed:covers(utc(from) - 0.5), closed:covers(utc(from)), closed:covers(utc(to) - 0.5),
    (closed:covers(utc(to))) }, { nil, reason, reason, nil }, from)
end

spec.test("dates and ranges cover whole local days", function()
  zone.use("Europe/Berlin")
  local closed = except.new({ "2026-12-24..2026-12-26", "12-31..01-01", "Mon 2027-02-*" })
  expect_span(closed, "2026-12-23 23:00", "2026-12-26 23:00", "2026-12-24..2026-12-26")
  spec.equal(covered_days(closed, "2026-12-27", "2027-03-31"), "12-31 01-01 02-01 02-08 02-15 02-22")
  spec.equal(covered_days(except.new("Sat..Sun"), "2026-01-01", "2026-01-07"), "01-03 01-04")
  spec.equal(except.new(nil):covers(0), nil)
end)

spec.test("a wrong entry is refused with its remedy", function()
  for text, advice in pairs({
    ["2026-02-30"] = "can never happen", ["2026-12-26..2026-12-24"] = "earlier date first",
    ["2026-12-24..12-26"] = "both ends", ["01-05-26"] = "year first", ["24.12.2026"] = "2026-12-24",
    ["2026-12-24 10:00"] = "needs an end", ["2026-12-24 10:00..2026-12-23 12:00"] = "ends before it begins",
    ["2026-12-24 10:00..10:00"] = "ends as it begins",
  }) do
    spec.contains(spec.fails("bad_value", except.new, text), advice)
  end
end)

-- Written for this test, in the manner of each program's export.
local GOOGLE = [[
BEGIN:VCALENDAR
PRODID:-//Google Inc//Google Calendar 70.9054//EN
VERSION:2.0
CALSCALE:GREGORIAN
METHOD:PUBLISH
X-WR-TIMEZONE:Europe/Berlin
BEGIN:VEVENT
DTSTART;VALUE=DATE:20261224
DTEND;VALUE=DATE:20261227
DTSTAMP:20260101T000000Z
UID:one@example.org
STATUS:CONFIRMED
SUMMARY:Weihnachten\, geschlos
 sen für alle
TRANSP:TRANSPARENT
END:VEVENT
BEGIN:VEVENT
DTSTART;TZID=Europe/Berlin:20260316T120000
DTEND;TZID=Europe/Berlin:20260316T150000
RRULE:FREQ=WEEKLY;WKST=MO;UNTIL=20260427T100000Z;BYDAY=MO
EXDATE;TZID=Europe/Berlin:20260406T120000
UID:two@example.org
SUMMARY:Cleaning
BEGIN:VALARM
ACTION:EMAIL
SUMMARY:Alarm notification
DURATION:PT5M
TRIGGER:-P0DT0H30M0S
END:VALARM
END:VEVENT
BEGIN:VEVENT
DTSTART;TZID=Europe/Berlin:20260414T130000
DTEND;TZID=Europe/Berlin:20260414T160000
RECURRENCE-ID;TZID=Europe/Berlin:20260413T120000
UID:two@example.org
SUMMARY:Cleaning, moved
END:VEVENT
END:VCALENDAR
]]

local OUTLOOK = [[
BEGIN:VCALENDAR
PRODID:-//Microsoft Corporation//Outlook 16.0 MIMEDIR//EN
VERSION:2.0
BEGIN:VTIMEZONE
TZID:(UTC+01:00) Amsterdam\, Berlin\, Bern
BEGIN:STANDARD
DTSTART:16011028T030000
RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=10
TZOFFSETFROM:+0200
TZOFFSETTO:+0100
END:STANDARD
BEGIN:DAYLIGHT
DTSTART:16010325T020000
RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=3
TZOFFSETFROM:+0100
TZOFFSETTO:+0200
END:DAYLIGHT
END:VTIMEZONE
BEGIN:VEVENT
CLASS:PUBLIC
DTEND;TZID="(UTC+01:00) Amsterdam, Berlin, Bern":20260130T150000
DTSTART;TZID="(UTC+01:00) Amsterdam, Berlin, Bern":20260130T
	120000
RRULE:FREQ=MONTHLY;COUNT=5;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1
SUMMARY;LANGUAGE=de:Inventur
UID:040000008200E00074C5B7101A82E008
X-ALT-DESC;FMTTYPE=text/html:<html><body>END:VEVENT</body></html>
END:VEVENT
BEGIN:VEVENT
DTEND;TZID=W. Europe Standard Time:20261004T000000
DTSTART;TZID=W. Europe Standard Time:20261003T000000
SUMMARY:Feiertag
X-MICROSOFT-CDO-ALLDAYEVENT:TRUE
END:VEVENT
END:VCALENDAR
]]

spec.test("Google's export: all-day, repeating, left out and moved", function()
  zone.use("Europe/Berlin")
  local closed = read((GOOGLE:gsub("\n", "\r\n")))
  spec.equal(covered_days(closed, "2026-01-01", "2026-12-31"), "03-16 03-23 03-30 04-14 04-20 04-27 12-24 12-25 12-26")
  expect_span(closed, "2026-12-23 23:00", "2026-12-26 23:00", "closed.ics: Weihnachten, geschlossen für alle")
  expect_span(closed, "2026-03-23 11:00", "2026-03-23 14:00", "closed.ics: Cleaning")
  expect_span(closed, "2026-03-30 10:00", "2026-03-30 13:00", "closed.ics: Cleaning")
  expect_span(closed, "2026-04-14 11:00", "2026-04-14 14:00", "closed.ics: Cleaning, moved")
end)

spec.test("Outlook's export keeps its own zone for times, and the site's for days", function()
  zone.use("America/New_York")
  local closed = read((OUTLOOK:gsub("\n", "\r\n")))
  spec.equal(zone.name(), "America/New_York")
  spec.equal(covered_days(closed, "2026-01-01", "2026-12-31"), "01-30 02-27 03-31 04-30 05-29 10-03")
  expect_span(closed, "2026-02-27 11:00", "2026-02-27 14:00", "closed.ics: Inventur")
  expect_span(closed, "2026-03-31 10:00", "2026-03-31 13:00", "closed.ics: Inventur")
  expect_span(closed, "2026-10-03 04:00", "2026-10-04 04:00", "closed.ics: Feiertag")
end)

local function utf16(text, format)
  return (("\u{FEFF}" .. text):gsub(utf8.charpattern, function(char) return format:pack(utf8.codepoint(char)) end))
end

local SAVED_AS = {
  ["UTF-8 with a mark"] = function(text) return "\u{FEFF}" .. text end,
  ["UTF-16, little end first"] = function(text) return utf16(text, "<I2") end,
  ["UTF-16, big end first"] = function(text) return utf16(text, ">I2") end,
  ["Windows-1252"] = function(text) return (text:gsub("ü", "\xFC")) end,
  ["no last line end"] = function(text) return text:sub(1, -3) end,
}

spec.test("a file means the same, and has the same lines, however Windows saves it", function()
  zone.use("UTC")
  local text = GOOGLE:gsub("\n", "\r\n")
  for name, save in pairs(SAVED_AS) do
    expect_span(read(save(text)), "2026-12-24", "2026-12-27", "closed.ics: Weihnachten, geschlossen für alle")
    local failure = spec.fails("bad_value", read, save((text:gsub("FREQ=WEEKLY", "FREQ=WEAKLY"))))
    spec.equal(failure.message:match("^%S+"), "closed.ics:20:", name)
  end
end)

spec.test("each way to give a start and an end", function()
  zone.use("Europe/Berlin")
  for _, case in ipairs({
    { "2026-07-01 22:00", "2026-07-02 22:00", { "DTSTART;VALUE=DATE:20260702" } },
    { "2026-07-01 22:00", "2026-07-08 22:00", { "dtstart:20260702", "duration:P1W" } },
    { "2026-07-02 08:00", "2026-07-02 09:30", { "DTSTART:20260702T100000", "DURATION:PT1H30M" } },
    { "2026-07-02 10:00", "2026-07-05 11:00", { "DTSTART:20260702T100000Z", "DTEND:20260705T110000Z" } },
    { "2026-07-02 01:00", "2026-07-02 02:00", { "DTSTART;TZID=Tokyo Standard Time:20260702T100000", "DURATION:PT1H" } },
    { "2026-03-28 11:00", "2026-03-29 10:00", { "DTSTART;TZID=/a.org/Europe/Paris:20260328T120000", "DURATION:P1D" } },
    { "2026-03-29 01:30", "2026-03-29 02:30", { "DTSTART;TZID=Europe/Paris:20260329T023000", "DURATION:PT1H" } },
    { "2026-10-25 00:30", "2026-10-25 01:30", { "DTSTART;TZID=Europe/Paris:20261025T023000", "DURATION:PT1H" } },
    { "2026-08-01 10:00", "2026-08-01 12:00",
      { "DTSTART:20260702T100000Z", "DURATION:PT1H", "RDATE;VALUE=PERIOD:20260801T100000Z/PT2H" } },
  }) do
    expect_span(read(calendar(case[3])), case[1], case[2], "closed.ics")
  end
end)

spec.test("a time with no zone follows the site's", function()
  local closed = read(calendar({ "DTSTART:20260702T100000", "DURATION:PT1H" }))
  zone.use("UTC")
  expect_span(closed, "2026-07-02 10:00", "2026-07-02 11:00", "closed.ics")
  zone.use("Asia/Tokyo")
  expect_span(closed, "2026-07-02 01:00", "2026-07-02 02:00", "closed.ics")
end)

spec.test("cancelled events and to-dos close nothing", function()
  zone.use("UTC")
  local text = calendar({ "UID:a", "DTSTART:20260101", "STATUS:CANCELLED" },
    { "UID:b", "DTSTART:20260105", "RRULE:FREQ=DAILY;COUNT=4", "EXDATE:20260105,20260108", "RDATE:20260120,20260122" },
    { "UID:b", "RECURRENCE-ID:20260106", "DTSTART:20260106", "STATUS:CANCELLED" })
  text = text:gsub("END:VCALENDAR", "BEGIN:VTODO\nDTSTART:20260102\nEND:VTODO\n%0")
  spec.equal(covered_days(read(text), "2026-01-01", "2026-01-31"), "01-07 01-20 01-22")
end)

spec.test("unusual rules, and one that has no further day", function()
  zone.use("UTC")
  for _, case in ipairs({
    { "20260102", "FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1;COUNT=3", "01-02 01-09 01-16" },
    { "20260131", "FREQ=DAILY;BYMONTHDAY=-1;UNTIL=20260331", "01-31 02-28 03-31" },
    { "20260131", "FREQ=MONTHLY;COUNT=3", "01-31 03-31 05-31" },
    { "19701126", "FREQ=YEARLY;BYMONTH=11;BYDAY=4TH", "11-26" },
    { "20250101", "FREQ=YEARLY;BYWEEKNO=2,-1;BYDAY=MO", "01-05 12-28" },
    { "20250101", "FREQ=YEARLY;BYYEARDAY=100,-1", "04-10 12-31" },
    { "20260106", "FREQ=WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=SU", "01-06 01-18 01-20 02-01" },
    { "20260101", "FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30;COUNT=2", "01-01" },
  }) do
    local closed = read(calendar({ "DTSTART;VALUE=DATE:" .. case[1], "RRULE:" .. case[2] }))
    spec.equal(covered_days(closed, "2026-01-01", "2026-12-31"), case[3], case[2])
  end
end)

local CODES = { "MO", "TU", "WE", "TH", "FR", "SA", "SU" }

---A rule's text, the period that a date is in, and whether the rule picks the date within its period.
local function random_rule(random, first)
  local weekday, other, place = random:between(1, 7), random:between(1, 7), times.pick(random, { 1, 2, 5, -1, -2 })
  local function week(date) return (date.number + 3) // 7 end
  local function month(date) return date.year * 12 + date.month end
  local function has_place(date, step)
    return place == (date.day - 1) // step + 1 or place == -((date.length - date.day) // step + 1)
  end
  return table.unpack(times.pick(random, {
    { "DAILY", function(date) return date.number end, function() return true end },
    { "WEEKLY", week, function(date) return date.weekday == first.weekday end },
    { ("WEEKLY;BYDAY=%s,%s"):format(CODES[weekday], CODES[other]), week,
      function(date) return date.weekday == weekday or date.weekday == other end },
    { "MONTHLY", month, function(date) return date.day == first.day end },
    { "MONTHLY;BYMONTHDAY=" .. place, month, function(date) return has_place(date, 1) end },
    { "MONTHLY;BYDAY=" .. place .. CODES[weekday], month,
      function(date) return date.weekday == weekday and has_place(date, 7) end },
    { ("MONTHLY;BYDAY=%s;BYSETPOS=%d"):format(CODES[weekday], place), month,
      function(date) return date.weekday == weekday and has_place(date, 7) end },
    { "YEARLY", function(date) return date.year end,
      function(date) return date.month == first.month and date.day == first.day end },
  }))
end

spec.test("random rules agree with a walk through the days", function()
  zone.use("UTC")
  local random, dates = randoms.new(1), {}
  for index = 1, 800 do
    local date = os.date("!*t", utc("2023-01-01") + index * DAY)
    date.number = times.day(date.year, date.month, date.day)
    date.weekday, date.length = times.weekday(date.number),
      times.day(date.year, date.month + 1, 1) - times.day(date.year, date.month, 1)
    dates[index] = date
  end
  for _ = 1, 120 do
    local first, interval, left = dates[random:between(1, 200)], random:between(1, 3), random:between(1, 60)
    local rule, period, picks = random_rule(random, first)
    local text = ("RRULE:FREQ=%s;INTERVAL=%d;COUNT=%d"):format(rule, interval, left)
    local closed = read(calendar({ os.date("!DTSTART;VALUE=DATE:%Y%m%d", first.number * DAY), text }))
    for _, date in ipairs(dates) do
      local occurs = date == first
        or left > 0 and date.number > first.number and (period(date) - period(first)) % interval == 0 and picks(date)
      if occurs then left = left - 1 end
      spec.equal(closed:covers(date.number * DAY) ~= nil, occurs, text)
    end
  end
end)

spec.test("a fault in a file is named by file and line", function()
  local start = "DTSTART:20260101T100000"
  for _, case in ipairs({
    { "2026-12-24", 1, "expected BEGIN:VCALENDAR" },
    { calendar({ start }):gsub("END:VCALENDAR\n", ""), 5, "cut short" },
    { calendar({ start }):gsub("END:VEVENT\n", ""), 5, "VEVENT of line 3" },
    { calendar({ "SUMMARY:a\n b\n c", "DTSTART;VALUE=DATE:20260230" }), 7, "a date that exists" },
    { calendar({ "DTSTART:2026122x" }), 4, "a date that exists" },
    { calendar({ "SUMMARY:a" }), 3, "no DTSTART" },
    { calendar({ start, "DTSTART:20260102T100000" }), 5, "a second DTSTART" },
    { calendar({ start, "DTEND:20260101T090000" }), 5, "ends before it starts" },
    { calendar({ start, "DTEDN:20260101T110000" }), 5, "no property DTEDN" },
    { calendar({ start, "DURATION:PT1H30" }), 5, "a length such as" },
    { calendar({ start, "broken in two" }), 5, "NAME:value" },
    { calendar({ start, "DURATION:P1M" }), 5, "a length such as" },
    { calendar({ start, "RRULE:FREQ=SOMETIMES" }), 5, "needs a rule" },
    { calendar({ start, "RRULE:FREQ=DAILY;INTERVAL=0" }), 5, "needs a rule" },
    { calendar({ start, "RRULE:FREQ=DAILY;COUNT=0" }), 5, "needs a rule" },
    { calendar({ start, "RRULE:FREQ=YEARLY;BYMONTH=13" }), 5, "needs a rule" },
    { calendar({ start, "RRULE:FREQ=YEARLY;BYMONTH=-1" }), 5, "needs a rule" },
    { calendar({ start, "RRULE:FREQ=HOURLY" }), 5, "at most daily" },
    { calendar({ start, "EXRULE:FREQ=DAILY" }), 5, "not supported" },
    { calendar({ start, "RECURRENCE-ID;RANGE=THISANDFUTURE:20260101T100000" }), 5, "not supported" },
    { calendar({ start, "DURATION:P9999W", "RRULE:FREQ=DAILY" }), 6, "too many or too long" },
  }) do
    spec.contains(spec.fails("bad_value", read, case[1]), ("closed.ics:%d: "):format(case[2]), case[3])
  end
  spec.contains(spec.fails("bad_value", read, ("x"):rep(9 << 20)), "closed.ics: it is larger than 8 MB")
  spec.contains(spec.fails("bad_value", read, ""), "closed.ics: it is empty")
  spec.contains(spec.fails("bad_value", read, "<!DOCTYPE html>"), "closed.ics: it is a web page")
end)

spec.test("mangled files are read, or refused with a line", function()
  zone.use("UTC")
  local random, refused = randoms.new(1), 0
  -- Names from the zone database take long to load, and add nothing here.
  local samples = { GOOGLE:gsub(";TZID=Europe/Berlin", ""), (OUTLOOK:gsub(";TZID=W. Europe Standard Time", "")) }
  for round = 1, 500 do
    local ok, result = pcall(read, times.mangle(random, samples[round % 5 == 0 and 2 or 1]))
    if ok then
      covered_days(result, "2026-03-29", "2026-04-01")
    else
      spec.truthy(errors.is(result, "bad_value") and result.message:find("^closed.ics:%d+: "), tostring(result))
      refused = refused + 1
    end
  end
  spec.between(refused, 200, 480)
end)

spec.run()
