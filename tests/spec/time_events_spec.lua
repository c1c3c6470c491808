-- Calendars as their programs save them: lists of dates from spreadsheets, and the quirks of iCalendar exporters.

local errors = require("projector.base.errors")
local events = require("projector.time.events")
local randoms = require("projector.emulator.random")
local spec = require("support.spec")
local times = require("support.times")
local zone = require("projector.time.zone")

local calendar, DAY = times.calendar, times.DAY
local FIRST, LAST = times.day(2026, 12, 1), times.day(2027, 2, 1)

---What it holds in December 2026 and January 2027, with times in UTC.
local function listing(bytes)
  local found, lines = events.read(bytes, "closed"), {}
  for _, event in ipairs(found:dates(FIRST, LAST)) do
    lines[#lines + 1] = os.date("!%m-%d..", event.from * DAY) .. os.date("!%m-%d ", (event.to - 1) * DAY) .. event.title
  end
  for _, event in ipairs(found:spans(FIRST * DAY, LAST * DAY)) do
    lines[#lines + 1] = os.date("!%m-%d %H:%M..", event.from) .. os.date("!%m-%d %H:%M ", event.to) .. event.title
  end
  return table.concat(lines, "; "):gsub(" +;", ";"):gsub(" $", ""), found.doubt
end

local function utf16(text)
  return (("\u{FEFF}" .. text):gsub(utf8.charpattern, function(char) return ("<I2"):pack(utf8.codepoint(char)) end))
end

spec.test("a list means the same however it is saved", function()
  zone.use("Europe/Berlin")
  for _, text in ipairs({
    "2026-12-24..2026-12-26 Fête\n2027-01-04 12:00..14:00 Talk\n",
    "# closed\n\n2026-12-24 to 2026-12-26 - Fête\r\n2027-01-04 12:00-14:00: Talk",
    "2026-12-24,2026-12-26,Fête\n2027-01-04T11:00:00Z,2027-01-04T14:00:00+01:00,Talk\n",
    "\u{FEFF}sep=;\r\nVon;Bis;Grund\r\n24.12.2026;26.12.2026;Fête\r\n;;\r\n04.01.27 12:00;04.01.27 14:00;Talk\r\n",
    "Closures,,,\nExported,2026-10-01,,\n\nReason,End,Start,Created\nFête,12/26/2026,12/24/2026,10/1/2026\n"
      .. "Talk,1/4/2027 2:00 PM,1/4/2027 12:00 PM,10/2/2026\n",
    '"Subject","Start Date","Start Time","End Date","End Time","Reminder Date"\n'
      .. '"Fête","24/12/2026","00:00:00","27/12/2026","00:00:00","23/12/2026"\n'
      .. '"Talk","4/1/2027","12:00:00","4/1/2027","14:00:00","4/1/2027"\n',
    utf16("Date\tUntil\tFrom\tTo\tName\r\n24-Dec-26\t26-Dec-26\t\t\tFête\r\n4 January 2027\t\t12.00\t14.00\tTalk\r\n"),
    "Thursday, December 24, 2026 \u{2013} Saturday, December 26, 2026,Fête\nMon 2027/01/04,12pm,2pm,Talk\n",
    "46380;46382;F\xEAte\r20270104;12:00;14:00;Talk\r",
  }) do
    spec.equal({ listing(text) }, { "12-24..12-26 Fête; 01-04 11:00..01-04 13:00 Talk" }, text)
  end
end)

spec.test("other things that a list may hold", function()
  zone.use("UTC")
  for text, found in pairs({
    ["2026-12-24 00:00:00,2026-12-25 00:00:00"] = "12-24..12-25",
    ["2026-12-31 22:00..01:00"] = "12-31 22:00..01-01 01:00",
    ['2026-12-24,"a ""b"",\nc"\n2026-12-31'] = '12-24..12-24 a "b", c; 12-31..12-31',
    ["2026-12-26 2nd day;12.50;10am show"] = "12-26..12-26 2nd day, 10am show",
    ["12-24 Eve\nJan 1;New Year\nlast Monday of January"] = "12-24..12-24 Eve; 01-01..01-01 New Year; 01-25..01-25",
    ["2026-12-24..25"] = "12-24..12-24; 12-25..12-25",
    ["December 2026\nSundays\n2026-12-24"] = "12-24..12-24",
  }) do
    spec.equal((listing(text)), found, text)
  end
  spec.contains(select(2, listing("date,opens,closes\n2027-01-15,9am,5:30")), "line 2 ends on the next morning")
  spec.equal(select(2, listing("2027-01-15,22:00,2:00\n2027-01-16,9:00,05:30")), nil)
  spec.contains(select(2, listing("2026-12-24;Eve\nsoon;Party")), "line 2", "soon")
end)

spec.test("a list that could be misread is refused with its line", function()
  for _, case in ipairs({
    { "2026-12-24\n01/02/2027", 2, "may be 2027-02-01 or 2027-01-02" },
    { "24/12/2026\n12/25/2026", 2, "day first" },
    { "2026-12-24\n2026-02-30", 2, "no such date" },
    { "2026-12-24\n24-12-26", 2, "not a date" },
    { "2026-12-24\n2026-12-2x", 2, "not a date" },
    { "2026-12-24\n1-5", 2, "not a date" },
    { "2026-12-24\nEve is 2026-12-31", 2, "ahead of any title" },
    { "2026-12-24..12-26", 1, "not a date" },
    { "2026-12-26..2026-12-24", 1, "earlier date first" },
    { "2026-12-24 10:00", 1, "none to end" },
    { "2026-12-24,Eve,2026-12-26", 1, "header" },
    { "2026-12-24,2026-12-25,2026-12-31", 1, "each entry a line" },
    { '2026-12-24\n2026-12-25,"Eve', 2, "never closed" },
    { "Please sign in", nil, "holds no date" },
    { "\n <html>2026-12-24</html>", nil, "web page" },
    { '{"error":"gone",\n"2026-12-24":1}', nil, "JSON" },
    { "PK\3\4\20\0\0\0hall@example.org.ics", nil, "unzip it" },
    { "PK\3\4\20\0\0\0[Content_Types].xml", nil, "save it as CSV" },
  }) do
    local failure = spec.fails("bad_value", events.read, case[1], "closed")
    spec.contains(failure, case[3])
    spec.equal(failure.line, case[2], case[1])
  end
end)

spec.test("mangled lists are read or refused", function()
  local random, refused = randoms.new(1), 0
  local sample = 'Start;End;Name\n24.12.2026;26.12.2026;"a;b"\n2027-01-04 12:00;14:00;c\n12-31;;d\n'
  for _ = 1, 600 do
    local ok, result = pcall(listing, times.mangle(random, sample))
    spec.truthy(ok or errors.is(result, "bad_value"), tostring(result))
    refused = refused + (ok and 0 or 1)
  end
  spec.between(refused, 100, 550)
end)

spec.test("of two versions of an event only the newer counts", function()
  zone.use("UTC")
  local old, new = { "UID:a", "SEQUENCE:0", "DTSTART:20261224" }, { "UID:a", "SEQUENCE:1", "DTSTART:20261228" }
  spec.equal(listing(calendar(old, new)), "12-28..12-28")
  spec.equal(listing(calendar(new, old)), "12-28..12-28")
  spec.equal(listing(calendar({ "UID:a", "DTSTART:20261224", "STATUS:CANCELLED" }, new)), "12-28..12-28")
  spec.equal(listing(calendar({ "UID:a", "DTSTART:20261224", "RRULE:FREQ=DAILY;COUNT=2" },
    { "UID:a", "SEQUENCE:2", "RECURRENCE-ID:20261225", "DTSTART:20261231" },
    { "UID:a", "SEQUENCE:1", "RECURRENCE-ID:20261225", "DTSTART:20261230" })), "12-24..12-24; 12-31..12-31")
end)

spec.test("what can only mean one thing is accepted", function()
  zone.use("UTC")
  local twice = "RRULE:FREQ=WEEKLY;COUNT=2"
  for lines, found in pairs({
    ["SUBCALENDAR-ID:7"] = "12-24..12-24", ["RRULE:\nEXDATE:\nDTEND:"] = "12-24..12-24",
    [twice .. "\n" .. twice] = "12-24..12-24; 12-31..12-31", [twice .. ";"] = "12-24..12-24; 12-31..12-31",
    ["DURATION:PT1W"] = "12-24..12-30", ["DURATION:P2DT"] = "12-24..12-25",
    ["SUMMARY:F\xC3\n \xAAte"] = "12-24..12-24 Fête",
  }) do
    spec.equal({ listing(calendar({ "DTSTART;VALUE=DATE:20261224", lines })) }, { found }, lines)
  end
end)

spec.test("a zone that the file does not define", function()
  zone.use("Asia/Tokyo")
  local function start_in(name)
    local found = events.read(calendar({ ("DTSTART;TZID=%s:20270701T120000"):format(name), "DURATION:PT1H" }), "a.ics")
    return times.show(found:spans(times.utc("2027-06-30"), times.utc("2027-07-03"))[1].from):sub(-5), found.doubt
  end
  for name, start in pairs({
    ['"(UTC+01:00) Amsterdam, Berlin, Bern, Rome, Stockholm, Vienna"'] = "10:00",
    ['"(GMT-05.00) Eastern Time (US & Canada)"'] = "16:00",
    ['"(UTC-07:00) La Paz, Mazatlan"'] = "19:00",
    ["(UTC) Dublin, Edinburgh, Lisbon, London"] = "11:00",
    ["(UTC) Coordinated Universal Time"] = "12:00",
  }) do
    spec.equal({ start_in(name) }, { start }, name)
  end
  local start, doubt = start_in("Customized Time Zone")
  spec.equal(start, "03:00")
  spec.contains(doubt, '"Customized Time Zone" of line 4', "the site's")
end)

spec.test("a new export of the same events is no change", function()
  local a, b = { "DTSTART:20261224", "SUMMARY:a" }, { "DTSTART:20261231", "DTSTAMP:20260101T000000Z" }
  local first = events.read(calendar(a, b), "")
  spec.truthy(first:is_same(events.read(calendar({ b[1], "DTSTAMP:20260202T000000Z" }, a), "")))
  spec.truthy(not first:is_same(events.read(calendar({ a[1], "SUMMARY:b" }, b), "")))
end)

spec.run()
