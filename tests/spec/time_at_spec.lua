-- When a schedule is due: the ways to write it, daylight saving, and a minute-by-minute oracle.

local at = require("projector.time.at")
local errors = require("projector.base.errors")
local randoms = require("projector.emulator.random")
local spec = require("support.spec")
local times = require("support.times")
local zone = require("projector.time.zone")

local utc, show, DAY = times.utc, times.show, times.DAY

local function coming(text, after, count)
  return times.coming(at.new(text), after, count)
end

-- From noon on Friday 2 January 2026.
local FORMS = {
  { "Mon..Fri 08:45", "01-05 08:45", "01-06 08:45" },
  { "weekdays 8:45am", "01-05 08:45", "01-06 08:45" },
  { "Mon-Fri 8:45", "01-05 08:45", "01-06 08:45" },
  { "8:45\u{202F}AM on Monday \u{2013} Friday", "01-05 08:45", "01-06 08:45" },
  { "45 8 * * 1-5", "01-05 08:45", "01-06 08:45" },
  { "45 8 ? jan MON-FRI", "01-05 08:45", "01-06 08:45" },
  { "every Tuesday and Thursday at 6 p.m.", "01-06 18:00", "01-08 18:00" },
  { "Sun..Mon noon", "01-04 12:00", "01-05 12:00", "01-11 12:00" },
  { "weekends 12am", "01-03 00:00", "01-04 00:00", "01-10 00:00" },
  { "12:30pm", "01-02 12:30", "01-03 12:30" },
  { "daily 23:00", "01-02 23:00", "01-03 23:00" },
  { "*-*-01 06:00", "02-01 06:00", "03-01 06:00" },
  { "*-*~1 06:00:30", "01-31 06:00:30", "02-28 06:00:30" },
  { "Mon *-*-1..7 9:00", "01-05 09:00", "02-02 09:00" },
  { "12-31..01-03 13:00", "01-02 13:00", "01-03 13:00", "12-31 13:00" },
  { "2026-03-04T05:06", "03-04 05:06" },
  { "*:0/15", "01-02 12:15", "01-02 12:30" },
  { "*/20 * * * *", "01-02 12:20", "01-02 12:40" },
  { "every 2h", "01-02 14:00", "01-02 16:00" },
  { "every 30 seconds", "01-02 12:00:30", "01-02 12:01" },
  { "0 0 13 * 5", "01-09 00:00", "01-13 00:00", "01-16 00:00" }, -- In cron, either day will do.
  { "0 0 * * 7", "01-04 00:00" },
  { "weekly", "01-05 00:00" },
  { "@weekly", "01-04 00:00" },
  { "quarterly", "04-01 00:00", "07-01 00:00" },
  { "@1767400000", "01-03 00:26:40" },
}

spec.test("each way to write a time means what it says", function()
  zone.use("UTC")
  for _, form in ipairs(FORMS) do
    local expected = {}
    for index = 2, #form do expected[index - 1] = "2026-" .. form[index] end
    spec.equal(coming(form[1], "2026-01-02 12:00", #expected), expected, form[1])
  end
end)

spec.test("a list is due whenever one of its entries is, and once where they meet", function()
  zone.use("UTC")
  local list = at.new({ "Sat 10:00", "daily 10:00", "18:00" })
  spec.equal(list.text, "Sat 10:00; daily 10:00; 18:00")
  spec.equal(times.coming(list, "2026-01-02 12:00", 3), { "2026-01-02 18:00", "2026-01-03 10:00", "2026-01-03 18:00" })
  spec.equal(show(list:previous(utc("2026-01-03 17:00"))), "2026-01-03 10:00")
end)

spec.test("next is strict, previous is inclusive, and both take fractions", function()
  zone.use("UTC")
  local daily, eight = at.new("08:00"), utc("2026-01-02 08:00")
  spec.equal({ daily:next(eight - 0.5), daily:next(eight), daily:next(eight + 0.5) },
    { eight, eight + DAY, eight + DAY })
  spec.equal({ daily:previous(eight - 0.5), daily:previous(eight, eight) }, { eight - DAY, eight })
  spec.equal(daily:previous(eight + 60, eight + 0.5), nil)
end)

spec.test("a date that has passed, and the ends of the calendar, give nothing", function()
  zone.use("UTC")
  spec.equal(coming("2020-01-01 08:00", "2026-01-01", 1), {})
  spec.equal(coming("02-29", "2096-03-01", 1), { "2104-02-29 00:00" })
  spec.equal(at.new("08:00"):next(-math.huge), 8 * 3600)
  spec.equal(at.new("*:*"):next(math.huge), nil)
  spec.equal(at.new("08:00"):previous(0), nil)
  spec.equal(show(at.new("08:00"):previous(math.maxinteger)), "2199-12-31 08:00")
end)

spec.test("UTC at the end overrides the zone", function()
  zone.use("Europe/Berlin")
  spec.equal(coming({ "08:00", "08:00 UTC" }, "2026-07-01", 2), { "2026-07-01 06:00", "2026-07-01 08:00" })
end)

spec.test("what can never happen is an error", function()
  for _, text in ipairs({ "*-02-30 08:00", "*-04,06-31", "0 0 31 11 *", "2026-02-29", "Mon 2026-12-24 10:00", {} }) do
    spec.contains(spec.fails("bad_value", at.new, text), "can never happen")
  end
  spec.contains(spec.fails("bad_value", at.new, "Mon 2026-12-24"), "2026-12-24 is a Thursday")
end)

spec.test("a mistake is refused with its remedy", function()
  for _, case in ipairs({
    { "", "Mon..Fri 08:45" }, { "Wendesday 8:00", "did you mean Wednesday?" }, { "24:00", "midnight is 00:00" },
    { "8:60", "from 0 to 59" }, { "13pm", "from 1 to 12" }, { "8", "08:45" }, { "8.4", "08:45" },
    { "9:00,14:00", "need a list" }, { "9:00-17:00", "projector.hours" }, { "9am 5pm", "need a list" },
    { "22..2:00", "22..23,0..2" }, { "every 7m", "must divide" }, { "*:0/0", "step" }, { "30m", "every 30m" },
    { "2026-24-12", "year-month-day" }, { "0 45 8 * * 1", "five fields" }, { "0 0 L * *", "*-*~1" },
    { "@reboot", "projector.on" }, { "08:00 Europe/Berlin", "timezone" }, { "\u{201C}08:00\u{201D}", "curly quote" },
    { "08:00:00.5", "whole seconds" }, { "08:00\0", "special character" }, { ("Mon,"):rep(300), "longer than" },
    { "sunset", "latitude" }, { 845, "must be text" },
  }) do
    spec.contains(spec.fails("bad_value", at.new, case[1]), case[2])
  end
end)

spec.test("Paris, daily at 02:30, runs once on the night that has no 02:30", function()
  zone.use("Europe/Paris")
  spec.equal(coming("02:30", "2024-03-30 12:00", 2), { "2024-03-31 01:00", "2024-04-01 00:30" })
end)

spec.test("Amsterdam's repeated hour: a daily rule runs once, and a quarter-hourly one keeps its pace", function()
  zone.use("Europe/Amsterdam")
  spec.equal(coming("02:01", "2021-10-30 12:00", 2), { "2021-10-31 00:01", "2021-11-01 01:01" })
  local quarters, instant = at.new("*:0/15"), utc("2021-10-30 23:00")
  for _ = 1, 16 do
    spec.equal(quarters:next(instant), instant + 900)
    instant = instant + 900
  end
  -- A restart in the second pass, just before the clock shows 02:01 again.
  spec.equal(coming("02:01", "2021-10-31 01:00:30", 1), { "2021-11-01 01:01" })
  spec.equal(show(at.new("02:01"):previous(utc("2021-10-31 01:01:30"))), "2021-10-31 00:01")
end)

spec.test("a clock that jumps to Wednesday night finds nothing to catch up, and Thursday next", function()
  zone.use("UTC")
  local on, now = at.new("08:00"), utc("2026-01-07 22:00")
  spec.equal(on:previous(now, now - 60), nil)
  spec.equal(show(on:next(now)), "2026-01-08 08:00")
end)

spec.test("a skipped time runs when the gap ends, and a repeated one the first time", function()
  for _, case in ipairs({
    { "Europe/Berlin", "02:30", "2024-03-30 12:00", "2024-03-31 01:00", "2024-04-01 00:30" },
    { "Europe/Berlin", "02:0/10", "2024-03-30 12:00", "2024-03-31 01:00", "2024-04-01 00:00" },
    { "Europe/Berlin", "02:30", "2024-10-26 12:00", "2024-10-27 00:30", "2024-10-28 01:30" },
    { "America/New_York", "02:30", "2024-03-09 12:00", "2024-03-10 07:00", "2024-03-11 06:30" },
    { "America/New_York", "01:30", "2024-11-02 12:00", "2024-11-03 05:30", "2024-11-04 06:30" },
    { "Australia/Lord_Howe", "02:15", "2024-10-05 00:00", "2024-10-05 15:30", "2024-10-06 15:15" },
    { "Australia/Lord_Howe", "01:45", "2024-04-06 00:00", "2024-04-06 14:45", "2024-04-07 15:15" },
    { "America/Santiago", "daily", "2024-09-07 12:00", "2024-09-08 04:00", "2024-09-09 03:00" },
    { "America/Santiago", "23:30", "2024-04-06 12:00", "2024-04-07 02:30", "2024-04-08 03:30" },
    { "Pacific/Apia", "08:00", "2011-12-29 20:00", "2011-12-30 10:00", "2011-12-30 18:00" }, -- It skipped a day.
  }) do
    zone.use(case[1])
    spec.equal(coming(case[2], case[3], 2), { case[4], case[5] }, case[1] .. " " .. case[2])
  end
end)

---Watches the clock minute by minute. `walls[n]` is what it shows n minutes after `start`.
local function oracle(start, walls, weekdays, hours, minutes)
  local function matches(wall)
    return minutes[wall // 60 % 60] and hours[wall // 3600 % 24] and weekdays[times.weekday(wall // DAY)]
  end
  local every_hour = true
  for hour = 0, 23 do every_hour = every_hour and hours[hour] end
  local due, furthest = {}, walls[0]
  for minute, wall in ipairs(walls) do
    local is_due = false
    for passed = every_hour and wall or furthest + 60, wall, 60 do is_due = is_due or matches(passed) end
    if is_due then due[#due + 1] = start + minute * 60 end
    furthest = math.max(furthest, wall)
  end
  return due
end

for seed, change in ipairs(times.CHANGES) do
  spec.test(("random schedules agree with a watched clock in %s around %s"):format(change[1], change[2]), function()
    zone.use(change[1])
    local random, start, walls = randoms.new(seed), utc(change[2]) - DAY, {}
    local finish = start + 2 * DAY
    for minute = 0, 2 * 1440 do walls[minute] = times.wall(start + minute * 60) end
    spec.truthy(walls[#walls] - walls[0] ~= finish - start, "the clocks change")
    for round = 1, 40 do
      local is_cron = round % 4 == 0
      local days_text, weekdays = times.weekdays(random)
      local hours_text, hours = times.field(random, 0, 23, is_cron and "-" or "..")
      local minutes_text, minutes = times.field(random, 0, 59, is_cron and "-" or "..")
      hours_text, hours[0], hours[2] = hours_text .. ",0,2", true, true
      local text = is_cron and ("%s %s * * %s"):format(minutes_text, hours_text, (days_text:gsub("%.%.", "-")))
        or ("%s %s:%s"):format(days_text, hours_text, minutes_text)
      local schedule, before = at.new(text), start
      for index, due in ipairs(oracle(start, walls, weekdays, hours, minutes)) do
        local between = random:between(before, due - 1)
        spec.equal(schedule:next(between), due, text)
        if index % 7 == 2 then spec.equal(schedule:previous(between, start), before, text) end
        before = due
      end
      spec.truthy(schedule:next(before) > finish, text)
    end
  end)
end

spec.test("mangled expressions are refused, or else occur", function()
  zone.use("Europe/Berlin")
  local random, place, refused = randoms.new(1), { latitude = 52.5, longitude = 13.4 }, 0
  for round = 1, 3000 do
    local text = times.mangle(random, round % 9 == 0 and "Sat 1.5h before sunset" or times.pick(random, FORMS)[1])
    local ok, result = pcall(at.new, text, place)
    spec.truthy(ok and result:next(-DAY) or errors.is(result, "bad_value"), errors.show(text))
    if not ok then refused = refused + 1 end
  end
  spec.between(refused, 1500, 2900)
end)

spec.run()
