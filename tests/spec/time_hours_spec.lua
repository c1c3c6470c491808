-- Opening hours, by example and against a clock that is watched step by step.

local at = require("projector.time.at")
local except = require("projector.time.except")
local hours = require("projector.time.hours")
local opening = require("projector.time.opening")
local randoms = require("projector.emulator.random")
local spec = require("support.spec")
local times = require("support.times")
local zone = require("projector.time.zone")

local utc, show, DAY = times.utc, times.show, times.DAY

local BERLIN = { latitude = 52.52, longitude = 13.40 }

local function changes(room, after, count)
  local list, instant = {}, utc(after)
  for index = 1, count do
    local open
    instant, open = room:next(instant)
    list[index] = (open and "open " or "close ") .. show(instant):sub(6)
  end
  return list
end

local function closed(entries, ...)
  local text = times.calendar(...)
  return except.new(entries, times.source_of(text))
end

spec.test("a start at any time of day finds what is due, and since when", function()
  zone.use("UTC")
  local room = hours.rule({ from = "09:00", to = "17:00" })
  for time, expected in pairs({
    ["10:30"] = { true, "06 09:00" }, ["19:00"] = { false, "06 17:00" }, ["08:59:59"] = { false, "05 17:00" },
    ["09:00"] = { true, "06 09:00" }, ["17:00"] = { false, "06 17:00" },
  }) do
    spec.equal({ room:state(utc("2026-01-06 " .. time)) }, { expected[1], utc("2026-01-" .. expected[2]) }, time)
  end
  spec.equal(room:state(utc("2026-01-06 09:00") - 0.5), false)
end)

spec.test("a clock that jumps from 1970 or 2098 to Wednesday night finds the room closed until Thursday", function()
  zone.use("UTC")
  local room = hours.rule({ from = "08:00", to = "18:00" })
  for _, wrong in ipairs({ "1970-01-01 12:00", "2098-01-01 12:00" }) do
    spec.equal(room:state(utc(wrong)), true)
    spec.equal(room:state(utc("2026-01-07 22:00")), false)
    spec.equal(changes(room, "2026-01-07 22:00", 1), { "open 01-08 08:00" })
  end
end)

spec.test("hours past midnight belong to the day on which they start", function()
  zone.use("UTC")
  local bar = hours.rule({ days = { "Fri", "Sat" }, from = "10pm", to = "2am", except = closed("2026-01-03") })
  spec.equal(changes(bar, "2026-01-01", 3), { "open 01-02 22:00", "close 01-03 02:00", "open 01-09 22:00" })
  spec.equal(bar:skipped(utc("2026-01-01"), utc("2026-02-01")),
    { { time = utc("2026-01-03 22:00"), reason = "2026-01-03" } })
end)

spec.test("a rule without a day loses the opening that starts on it, and keeps the night before", function()
  zone.use("UTC")
  local rule = opening.new({ from = "10pm", to = "2am" })
  local fewer = rule:without(function(day) return day == times.day(2026, 1, 2) end)
    :without(function(day) return day == times.day(2026, 1, 3) end)
  spec.equal(changes(hours.of({ fewer }), "2026-01-02", 2), { "close 01-02 02:00", "open 01-04 22:00" })
  spec.equal(changes(hours.of({ rule }), "2026-01-02", 2), { "close 01-02 02:00", "open 01-02 22:00" })
end)

spec.test("rules add up, with no change where they touch", function()
  zone.use("UTC")
  local day = hours.rule({ from = "09:00", to = "17:00", except = closed("01-02..01-03") })
  local room = hours.union({ day, hours.rule({ days = "Thu", from = "17:00", to = "21:00" }),
    hours.rule({ days = "Fri", from = "08:00", to = "10:00" }) })
  spec.equal(changes(room, "2026-01-01", 5),
    { "open 01-01 09:00", "close 01-01 21:00", "open 01-02 08:00", "close 01-02 10:00", "open 01-04 09:00" })
  local saturday = utc("2026-01-03 09:00")
  spec.equal(room:skipped(utc("2026-01-01"), saturday), { { time = saturday, reason = "01-02..01-03" } })
  spec.equal(room:skipped(saturday, saturday + 9 * DAY), {})
end)

spec.test("a timed event closes the room while it lasts", function()
  zone.use("UTC")
  local room = hours.rule({ from = "09:00", to = "17:00", except = closed("a.ics",
    { "DTSTART:20260105T120000Z", "DTEND:20260105T130000Z" },
    { "DTSTART:20260106T080000Z", "DTEND:20260106T100000Z", "SUMMARY:Cleaning" }) })
  spec.equal(changes(room, "2026-01-05 10:00", 4),
    { "close 01-05 12:00", "open 01-05 13:00", "close 01-05 17:00", "open 01-06 10:00" })
  spec.equal(room:skipped(utc("2026-01-05"), utc("2026-01-07")),
    { { time = utc("2026-01-06 09:00"), reason = "a.ics: Cleaning" } })
end)

spec.test("hours that never change, and those that change once a year", function()
  zone.use("Europe/Berlin")
  local always, now = hours.rule({ from = "00:00", to = "24:00" }), utc("2026-06-01")
  spec.equal({ always:state(now) }, { true })
  spec.equal(always:next(now), nil)
  local yearly = hours.rule({ days = "12-31", from = "23:00", to = "01:00" })
  spec.equal({ yearly:state(now) }, { false, utc("2026-01-01") })
  spec.equal(changes(yearly, "2026-06-01", 1), { "open 12-31 22:00" })
end)

spec.test("hours follow a change of zone", function()
  local room = hours.rule({ from = "09:00", to = "17:00" })
  zone.use("UTC")
  spec.equal(changes(room, "2026-01-05", 1), { "open 01-05 09:00" })
  zone.use("Europe/Berlin")
  spec.equal(changes(room, "2026-01-05", 1), { "open 01-05 08:00" })
end)

spec.test("hours by the sun span the night, and do not invert in summer", function()
  zone.use("Europe/Berlin")
  local noon = utc("2026-06-21 10:00")
  local night, sunset = hours.rule({ from = "sunset", to = "sunrise" }, BERLIN), at.new("sunset", BERLIN):next(noon)
  spec.equal({ night:next(noon) }, { sunset, true })
  spec.equal({ night:next(sunset) }, { at.new("sunrise", BERLIN):next(noon), false })
  spec.equal(show(hours.rule({ from = "sunset", to = "01:00" }, BERLIN):next(sunset)), "2026-06-21 23:00")
  local evening = hours.rule({ from = "sunset", to = "21:00" }, BERLIN)
  spec.equal(evening:state(noon), false)
  spec.between(evening:next(noon), utc("2026-07-25"), utc("2026-08-05"))
end)

spec.test("a wrong rule is refused, and its field named", function()
  for _, case in ipairs({
    { { from = "09:00" }, "to must be text" },
    { { from = "9am", to = "09:00" }, "the same time" },
    { { from = "Mon 09:00", to = "17:00" }, "from \"Mon 09:00\": expected one local time" },
    { { from = "09:00", to = "*:00" }, "expected one local time" },
    { { from = "09:00", to = "sunset" }, "latitude" },
    { { days = "Tue..Snu", from = "09:00", to = "17:00" }, "did you mean Sun?" },
    { { days = "Tue 09:00", from = "09:00", to = "17:00" }, "days with no time" },
    { { days = {}, from = "09:00", to = "17:00" }, "empty list" },
  }) do
    spec.contains(spec.fails("bad_value", hours.rule, case[1]), case[2])
  end
end)

local STEP = 900

local function random_rule(random, start)
  local days, weekdays = times.weekdays(random)
  local from = random:between(0, random:chance(0.5) and 12 or 95) * STEP
  local length = random:between(1, random:chance(0.5) and 12 or 95) * STEP
  local holiday = start // DAY + random:between(0, 40)
  local cut_from = start + random:between(0, 40 * 96) * STEP
  local cut_to = cut_from + random:between(1, 200) * STEP
  local rule = hours.rule({
    days = days, from = os.date("!%H:%M", from), to = os.date("!%H:%M", from + length),
    except = closed({ os.date("!%F", holiday * DAY), "a.ics" },
      { os.date("!DTSTART:%Y%m%dT%H%M%SZ", cut_from), os.date("!DTEND:%Y%m%dT%H%M%SZ", cut_to) }),
  })
  return rule, function(instant, wall)
    local day = (wall - from) // DAY
    return weekdays[times.weekday(day)] and day ~= holiday and (wall - from) % DAY < length
      and (instant < cut_from or instant >= cut_to)
  end
end

for seed, change in ipairs(times.CHANGES) do
  spec.test(("random hours agree with a watched clock in %s around %s"):format(change[1], change[2]), function()
    zone.use(change[1])
    -- Hours go by the furthest time that the clock has shown, and so never go back with it.
    local random, start, walls = randoms.new(seed), utc(change[2]) - 20 * DAY, {}
    for step = 0, 40 * 96 do walls[step] = math.max(walls[step - 1] or 0, times.wall(start + step * STEP)) end
    for round = 1, 12 do
      local rules, oracles = {}, {}
      for index = 1, round % 3 + 1 do rules[index], oracles[index] = random_rule(random, start) end
      local room, was_open, since = hours.union(rules), nil, nil
      for step = 0, #walls do
        local instant, open = start + step * STEP, false
        for _, oracle in ipairs(oracles) do open = oracle(instant, walls[step]) or open end
        if step > 0 and open ~= was_open then
          spec.equal({ room:next(since or start) }, { instant, open }, "round " .. round)
          since = instant
        end
        if since and step % 16 == 0 then spec.equal({ room:state(instant + 1.5) }, { open, since }, show(instant)) end
        was_open = open
      end
      spec.truthy(since and room:next(since) > start + #walls * STEP)
    end
  end)
end

spec.run()
