-- Calendars that drive a running site: bookings, open days, and files that change under it.

local alerts = require("projector.alert")
local core = require("projector.core")
local running = require("support.running_site")
local spec = require("support.spec")
local timetable = require("projector.schedule.timetable")
local times = require("support.times")
local warnings = require("projector.schedule.warnings")

local SCENES = 'projector.scene("on", function() note("on") end) projector.scene("off", function() note("off") end)\n'

local File = { __close = function(self) os.remove(self.path) end }
File.__index = File

function File:write(text)
  assert(assert(io.open(self.path, "wb")):write(text)):close()
  return self
end

local function file_of(text)
  return setmetatable({ path = os.tmpname() }, File):write(text)
end

local function site_with(fields, file, time)
  return running.at(time or "2027-01-04 06:00",
    SCENES .. ('projector.hours{ open = "on", close = "off", %s }')
      :format(fields):gsub("FILE", ('"%s"'):format(file.path)))
end

---The runs to come, up to 10 January.
local function runs_of(fields, text)
  local file <close> = file_of(text)
  local site <close> = site_with(fields, file)
  local list = {}
  for run in timetable.runs(site.site, core.wall(), times.utc("2027-01-10")) do
    list[#list + 1] = os.date("!%d %H:%M ", run.time) .. run.scene
  end
  return table.concat(list, ", ")
end

local function booking(from, to, title)
  return { "DTSTART:202701" .. from .. "00", "DTEND:202701" .. to .. "00", "SUMMARY:" .. title }
end

local BOOKINGS = times.calendar(booking("04T1000", "04T1100", "Film: one"), booking("04T1130", "04T1200", "FILM two"),
  booking("04T1231", "04T1300", "a film"), booking("05T2300", "06T0100", "Łódź talk"))

spec.test("a room opens for each booking, and through short breaks", function()
  spec.equal(runs_of('calendar = FILE, matching = "film", before = "10m", after = "5m", bridge = "15m"', BOOKINGS),
    "04 09:50 on, 04 12:05 off, 04 12:21 on, 04 13:05 off")
  spec.equal(runs_of('calendar = FILE, matching = "łÓDŹ"', BOOKINGS), "05 23:00 on, 06 01:00 off")
  spec.equal(runs_of('calendar = FILE, matching = "łO\u{301}dz\u{301}"', BOOKINGS), "05 23:00 on, 06 01:00 off")
  spec.equal(runs_of('calendar = FILE, matching = "f.lm"', BOOKINGS), "")
  spec.equal(runs_of("calendar = FILE", "Date;From;To\n05.01.2027;18:00;20:00"), "05 18:00 on, 05 20:00 off")
end)

spec.test("days, from, to and except limit bookings", function()
  spec.equal(runs_of('calendar = FILE, days = "Tue"', BOOKINGS), "05 23:00 on, 06 01:00 off")
  spec.equal(runs_of('calendar = FILE, bridge = "1h", except = { "2027-01-05", "2027-01-04 11:00..12:00" }', BOOKINGS),
    "04 10:00 on, 04 11:00 off, 04 12:00 on, 04 13:00 off")
  spec.equal(runs_of('calendar = FILE, except = "01-06"', "2027-01-05 09:00..2027-01-07 17:00"),
    "05 09:00 on, 06 00:00 off, 07 00:00 on, 07 17:00 off")
  spec.equal(runs_of("calendar = FILE", "2027-01-05..2027-01-06"), "05 00:00 on, 07 00:00 off")
  spec.equal(runs_of('calendar = FILE, from = "08:00", to = "18:00"', "2027-01-05\n2027-01-06 17:00..19:00"),
    "05 08:00 on, 05 18:00 off, 06 17:00 on, 06 18:00 off")
end)

spec.test("a calendar of open days", function()
  local rule = 'days = { FILE, "Sat" }, from = "10:00", to = "17:00"'
  spec.equal(runs_of(rule .. ', matching = "talk"', BOOKINGS), "05 10:00 on, 05 17:00 off, 09 10:00 on, 09 17:00 off")
  spec.equal(runs_of(rule, "2027-01-06 20:00..2027-01-07 12:00"),
    "06 10:00 on, 06 17:00 off, 07 10:00 on, 07 17:00 off, 09 10:00 on, 09 17:00 off")
end)

spec.test("bookings agree with a walk through the minutes, across the ends of blocks", function()
  local random, start, lines, booked = require("projector.emulator.random").new(7), times.utc("2027-01-05"), {}, {}
  local steps = 70 * 24 * 4
  for position = 1, 300 do
    local first = random:between(8, steps - 120)
    local last = first + random:between(1, random:chance(0.05) and 90 or 12)
    lines[position] = os.date("!%F %R..", start + first * 900) .. os.date("!%F %R", start + last * 900)
    for step = first - 2, last do booked[step] = true end
  end
  local file <close> = file_of(table.concat(lines, "\n"))
  local site <close> = site_with('calendar = FILE, before = "30m", after = "15m", bridge = "30m"', file)
  for step = 0, steps do
    local is_bridged = booked[step - 1] and (booked[step + 1] or booked[step + 2])
      or booked[step - 2] and booked[step + 1]
    spec.equal(site.site.rooms[1].hours:is_open(start + step * 900), booked[step] or is_bridged or false, step)
  end
end)

spec.test("options that cannot work are refused", function()
  for fields, advice in pairs({
    ['from = "9:00", to = "17:00", before = "5m"'] = "before goes with calendar",
    ['from = "9:00", to = "17:00", matching = "film"'] = "matching chooses",
    ['calendar = FILE, from = "9:00"'] = "needs to", ['calendar = FILE, bridge = "2d"'] = "a day at most",
    ['calendar = "ftp://127.0.0.1/private"'] = "must start with webcal://",
  }) do
    local failure = spec.fails("bad_value", site_with, fields, { path = "a.ics" })
    spec.contains(failure, advice)
    spec.truthy(not tostring(failure):find("private"))
  end
end)

local HOURS = 'from = "09:00", to = "18:00", except = FILE'

spec.test("an except file that is changed counts within a minute", function()
  local file <close> = file_of("2027-12-24")
  local site <close> = site_with(HOURS, file)
  site:run_until("2027-01-04 10:00")
  file:write("2027-01-04 10:00..11:00 Cleaning\n2027-01-05\n2027-12-24")
  site:run_until("2027-01-04 10:01")
  spec.contains(site.notes[#site.notes], "01-04 10:00:", "off")
  site:run_until("2027-01-04 11:01")
  spec.equal(site.notes[#site.notes], "01-04 11:00:00 on")
  spec.equal(timetable.coming(site.site, core.wall(), 2)[2].time, times.utc("2027-01-06 09:00"))
end)

spec.test("a file that breaks, goes, runs out and is mended has one alert at a time", function()
  local file <close> = file_of("2027-01-04\n2027-12-24")
  local site <close> = site_with(HOURS, file, "2027-01-04 08:55")
  local function alert_after(seconds)
    site:run_until(core.wall() + seconds)
    spec.truthy(not alerts.standing()[2])
    return (alerts.standing()[1] or {}).text
  end
  spec.equal(alert_after(60), nil)
  file:write("<html>Sign in</html>")
  spec.contains(alert_after(60), file.path, "sign-in page", "last good copy stays")
  os.remove(file.path)
  spec.contains(alert_after(600), "No such file", "last good copy stays")
  spec.equal(site:count("on", "done"), 0)
  file:write("2027-01-04")
  spec.equal(alert_after(60), nil)
  site:set_clock("2027-01-05 00:00")
  spec.contains(alert_after(60), "has run out")
  site:reload(SCENES)
  spec.equal(alert_after(1), nil)
end)

local function warnings_of(source, time)
  local site <close> = running.at(time or "2027-01-04 06:00", source .. "\n" .. SCENES)
  return table.concat(warnings.of(site.site, core.wall()), "\n")
end

local function hours(fields)
  return ('projector.hours{ open = "on", close = "off", %s }\n'):format(fields)
end

local function place(name, latitude, longitude)
  return ('projector.site{ timezone = "%s", latitude = %s, longitude = %s } '):format(name, latitude, longitude)
end

local AT_SUNSET = 'projector.schedule{ at = "sunset", scene = "on" }'

spec.test("what is most likely a mistake gets a warning, with its line and the spelling", function()
  for source, fragments in pairs({
    [hours('from = "9am", to = "5:30"')] = { ":1: ", "20.5 hours", '"5:30pm"' },
    [hours('from = "1:00", to = "5pm"')] = { '"1:00pm"' },
    [hours('days = "1-5", from = "9:00", to = "17:00"')] = { 'days "1-5"', "Mon..Fri" },
    [hours('from = "9:00", to = "17:00", except = "1/5-1/7"')] = { 'except "1/5-1/7"', "steps" },
    ['projector.schedule{ at = "monthly Mon 9:00", scene = "on" }'] = { "first Monday" },
    [place("America/New_York", 40.7, 74.0) .. AT_SUNSET] = { "longitude = -74" },
    [place("Etc/GMT+5", 40.7, 74.0) .. AT_SUNSET] = { "longitude = -74" },
    [place("Australia/Sydney", 33.9, 151.2) .. AT_SUNSET] = { "latitude = -33.9" },
    [place("Europe/Berlin", 52.52, 13.40) .. hours('from = "sunset", to = "21:30"')] = { "2027-06-13", "only 5 s" },
    [hours('from = "9:00", to = "18:00"') .. hours('days = "Fri", from = "9:00", to = "14:00"')] =
      { ":2: these hours change nothing", "except" },
  }) do
    spec.contains(warnings_of(source), table.unpack(fragments))
  end
  local file <close> = file_of("2027-01-09 Birthday")
  spec.contains(warnings_of(hours(('calendar = "%s"'):format(file.path))), '"Birthday" of 2027-01-09', "from and to")
end)

spec.test("what is meant gets none", function()
  for _, source in ipairs({
    hours('from = "20:00", to = "2:00"'), hours('from = "9am", to = "05:30"'), hours('from = "9am", to = "5:30am"'),
    place("America/New_York", 25.8, -80.2) .. AT_SUNSET, place("Asia/Shanghai", 39.5, 76.0) .. AT_SUNSET,
    place("Europe/Madrid", 39.9, 4.3) .. AT_SUNSET, place("UTC", 40.7, -74.0) .. AT_SUNSET,
    place("Europe/Berlin", 52.52, 13.40) .. hours('from = "dusk", to = "23:30"'),
    hours('from = "9:00", to = "18:00"') .. hours('days = "Thu", from = "17:00", to = "21:00"'),
    hours('from = "9:00", to = "18:00", except = "Fri"') .. hours('days = "Fri", from = "9:00", to = "14:00"'),
  }) do
    spec.equal(warnings_of(source), "", source)
  end
end)

spec.run()
