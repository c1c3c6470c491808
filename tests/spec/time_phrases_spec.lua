-- Times as people say them, and texts that are taken for something else.

local at = require("projector.time.at")
local check = require("projector.base.check")
local except = require("projector.time.except")
local spec = require("support.spec")
local times = require("support.times")
local zone = require("projector.time.zone")

local BERLIN = { latitude = 52.52, longitude = 13.40 }

---From the start of 2027, which is a Friday.
local function coming(text, count)
  return table.concat(times.coming(at.new(text, BERLIN), "2026-12-31 23:59", count), ", "):gsub("2027%-", "")
    :gsub(" 00:00", "") .. ""
end

spec.test("phrases mean what they say", function()
  zone.use("UTC")
  for text, runs in pairs({
    ["first Sunday of the month"] = "01-03, 02-07, 03-07",
    ["last Friday"] = "01-29, 02-26, 03-26, 04-30",
    ["every last Friday of each month at 8pm"] = "01-29 20:00, 02-26 20:00",
    ["2nd and 4th Tue"] = "01-12, 01-26, 02-09",
    ["first and last Mon/Wed"] = "01-04, 01-06, 01-25, 01-27, 02-01",
    ["fifth Monday"] = "03-29, 05-31",
    ["every second Tuesday of the month"] = "01-12, 02-09",
    ["last Monday in May"] = "05-31, 2028-05-29",
    ["monthly on the first Monday 9:00"] = "01-04 09:00, 02-01 09:00",
    ["quarterly on the 15th"] = "01-15, 04-15",
    ["1st and 15th of the month"] = "01-01, 01-15, 02-01",
    ["last day of the month"] = "01-31, 02-28",
    ["every other Tuesday from 2027-01-05"] = "01-05, 01-19, 02-02",
    ["every other Tuesday 19:00 from 2027-01-06"] = "01-12 19:00, 01-26 19:00",
    ["every other weekend from Jan 2, 2027"] = "01-02, 01-03, 01-16, 01-17",
    ["every 3 weeks from 2026-12-24"] = "01-14, 02-04",
    ["every other day from 2027-01-30"] = "01-30, 02-01, 02-03",
    ["Mon from 2027-03-01 until 2027-03-08"] = "03-01, 03-08",
    ["Dec 24"] = "12-24, 2028-12-24",
    ["24 December 2027 18:00"] = "12-24 18:00",
    ["Friday, December 24th, 2027, 6pm"] = "12-24 18:00",
    ["24-Dec-27"] = "12-24",
    ["the 1st of May"] = "05-01",
    ["Dec 30..Jan 2"] = "01-01, 01-02, 12-30, 12-31",
    ["24-26 Dec"] = "12-24, 12-25, 12-26, 2028-12-24",
    ["Mar 3 and 5 at 9am"] = "03-03 09:00, 03-05 09:00",
    ["Jul 9:00"] = "07-01 09:00, 07-02 09:00",
    ["Jul 9pm"] = "07-01 21:00",
    ["Jul 4, 9:00"] = "07-04 09:00",
    ["Sat in Jun..Aug"] = "06-05, 06-12",
    ["first Sat of Feb, Apr and Sept"] = "02-06, 04-03, 09-04",
    ["7.30"] = "01-01 07:30",
    ["Mon 7.30pm"] = "01-04 19:30",
    ["12 noon"] = "01-01 12:00",
    ["Sat 12 midnight"] = "01-02",
    ["Mon/Wed/Fri"] = "01-01, 01-04, 01-06",
    ["semi-annually"] = "01-01, 07-01, 2028-01-01",
    ["2027-01-05T08:00:00+01:00"] = "01-05 07:00",
    ["2027-01-05T20:00-05:30"] = "01-06 01:30",
    ["2027-01-05 08:00+0100"] = "01-05 07:00",
  }) do
    spec.equal(coming(text, select(2, runs:gsub(",", "")) + 1), runs, text)
  end
  spec.equal(coming("Mon from 2027-03-01 until 2027-03-08", 5), "03-01, 03-08")
  spec.equal(check.duration("1y", "--for"), 365 * times.DAY)
end)

-- The half-arc of the sun at -6 degrees, from its declination on that day, gives the same to within a minute.
spec.test("dawn and dusk are civil twilight", function()
  zone.use("Europe/Berlin")
  for day, declination in pairs({ ["2027-06-21"] = 23.44, ["2027-12-22"] = -23.44 }) do
    local start, latitude, tilt = times.utc(day), math.rad(BERLIN.latitude), math.rad(declination)
    local dawn, dusk = at.new("dawn", BERLIN):next(start), at.new("dusk", BERLIN):next(start)
    local arc = math.acos((math.sin(math.rad(-6)) - math.sin(latitude) * math.sin(tilt))
      / (math.cos(latitude) * math.cos(tilt)))
    spec.between(dusk - dawn - arc / math.pi * times.DAY, -60, 60)
    spec.equal(at.new("10m after dusk", BERLIN):next(start), dusk + 600)
  end
end)

spec.test("a phrase that could mean two things is refused", function()
  for text, advice in pairs({
    ["every other Tuesday"] = "needs its first day", ["every second Tuesday"] = "can mean two things",
    ["first Monday and last Friday"] = "need a list", ["first Monday and every Friday"] = "need a list",
    ["first weekday of the month"] = "one weekday", ["6th Monday"] = "five times", ["15th Dec 24"] = "expected",
    ["Feb 30"] = "never happen", ["Mon from 9:00"] = "one date each", ["24.12."] = "08:45",
    ["9.00-17.00"] = "projector.hours", ["2027-01-05 08:00-10:00"] = "projector.hours",
    ["Decmber 24"] = "did you mean December?", ["Mon from 2027-03-02 until 2027-03-07"] = "never happen",
  }) do
    spec.contains(spec.fails("bad_value", at.new, text), advice)
  end
end)

spec.test("a doubtful text keeps its meaning, and is told the spelling", function()
  zone.use("UTC")
  for _, case in ipairs({
    { "1-5", "01-05", "write Mon..Fri" },
    { "weekdays 9-17 every 30m", "09-17", "9..17:0/30" },
    { "10-17 hourly", "10-17", "10..17:00" },
    { "1/5-1/7", "01-01", "01-05..01-07" },
    { "28-05-27 18:00", "2028-05-27 18:00", "the year 2028" },
    { "monthly Mon 9:00", "02-01 09:00", "first Monday of the month" },
  }) do
    spec.equal(coming(case[1], 1), case[2])
    spec.contains(at.new(case[1]).doubts[1], case[1], case[3])
  end
  for _, text in ipairs({ "12-24 18:00", "01-05", "*-1-5", "*-1/5-1", "2028-05-27", "Mon *-*-01", "0 9 1-5 * *" }) do
    spec.equal(at.new(text).doubts, {}, text)
  end
end)

spec.test("except takes ranges with times", function()
  zone.use("Europe/Berlin")
  for text, span in pairs({
    ["2027-01-04 12:00..14:00"] = { "2027-01-04 11:00", "2027-01-04 13:00" },
    ["2027-01-04 12:00-14:00"] = { "2027-01-04 11:00", "2027-01-04 13:00" },
    ["Jan 4 2027 2pm to 24:00"] = { "2027-01-04 13:00", "2027-01-04 23:00" },
    ["2027-01-04 22:00..02:00"] = { "2027-01-04 21:00", "2027-01-05 01:00" },
    ["2027-01-04 12:00..2027-07-01 09:00"] = { "2027-01-04 11:00", "2027-07-01 07:00" },
    ["Fri 18:00..Mon 08:00"] = { "2027-03-26 17:00", "2027-03-29 06:00" },
    ["12:00..13:00"] = { "2027-07-01 10:00", "2027-07-01 11:00" },
  }) do
    local closed, from, to = except.new(text), times.utc(span[1]), times.utc(span[2])
    spec.equal({ closed:covers(from - 1), closed:covers(from), closed:covers(to - 1), (closed:covers(to)) },
      { nil, text, text, nil }, text)
  end
end)

spec.run()
