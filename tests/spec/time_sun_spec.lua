-- Sunrise and sunset.

local at = require("projector.time.at")
local spec = require("support.spec")
local times = require("support.times")
local zone = require("projector.time.zone")

local utc, DAY = times.utc, times.DAY

local BERLIN = { latitude = 52.52, longitude = 13.40 }
local LONGYEARBYEN = { latitude = 78.216667, longitude = 15.633333 }

-- From the U.S. Naval Observatory's tables of rise and set: the date, the sunrise and the sunset, in UTC unless
-- `hours_west` is given. Fredonia's are as quoted in github.com/skyfielders/python-skyfield, and the others as quoted
-- in github.com/klausbrunner/solarpositioning (usno_reference_testdata.csv and usno_reference_testdata_extreme.csv).
local PUBLISHED = {
  { zone = "America/Anchorage", latitude = 61.216667, longitude = -149.866667,
    "2020-01-05 19:11 00:57", "2020-03-15 16:14 04:01", "2020-06-25 12:22 07:42", "2020-10-15 16:44 02:48" },
  { zone = "Pacific/Auckland", latitude = -36.833333, longitude = 174.8,
    "2020-01-05 17:09 07:44", "2020-04-05 18:39 06:09", "2020-06-25 19:34 05:13", "2020-11-05 17:10 06:58" },
  { zone = "America/Sao_Paulo", latitude = -15.8, longitude = -47.85,
    "2020-02-15 09:07 21:44", "2020-05-15 09:26 20:49", "2020-08-15 09:28 21:03", "2020-12-25 08:40 21:44" },
  { zone = "Asia/Singapore", latitude = 1.283333, longitude = 103.833333,
    "2020-02-15 23:17 11:21", "2020-05-15 22:56 11:06", "2020-07-25 23:06 11:17", "2020-11-05 22:46 10:50" },
  { zone = "Arctic/Longyearbyen", latitude = LONGYEARBYEN.latitude, longitude = LONGYEARBYEN.longitude,
    "2020-02-25 08:11 14:13", "2020-04-15 00:38 21:33", "2020-09-05 02:19 19:26", "2020-10-25 09:50 11:31" },
  { zone = "America/Phoenix", latitude = 36.95, longitude = -112.52, hours_west = 7,
    "2023-01-01 07:43 17:24", "2023-03-20 06:34 18:42", "2023-06-21 05:11 19:53", "2023-09-23 06:19 18:26" },
}

spec.test("sun times are within a minute of the Naval Observatory's", function()
  for _, place in ipairs(PUBLISHED) do
    zone.use(place.zone)
    for _, row in ipairs(place) do
      local date, sunrise, sunset = row:match("(%S+) (%S+) (%S+)")
      for event, time in pairs({ sunrise = sunrise, sunset = sunset }) do
        local published = utc(date .. " " .. time) + (place.hours_west or 0) * times.HOUR
        spec.between(at.new(event, place):next(published - DAY // 2) - published, -60, 60, place.zone .. " " .. row)
      end
    end
  end
end)

spec.test("polar day and night have no sunrise and no sunset", function()
  zone.use("Arctic/Longyearbyen")
  for _, event in ipairs({ "sunrise", "sunset" }) do
    local schedule = at.new(event, LONGYEARBYEN)
    -- The same tables list every tenth day: these are the last without either, and the first with both.
    spec.between(schedule:next(utc("2020-04-25")), utc("2020-08-16"), utc("2020-08-26"), event)
    spec.between(schedule:next(utc("2019-11-05")), utc("2020-02-16"), utc("2020-02-26"), event)
    spec.between(schedule:previous(utc("2020-07-01")), utc("2020-04-15"), utc("2020-04-25"), event)
    spec.contains(spec.fails("bad_value", at.new, "*-06,12-* " .. event, LONGYEARBYEN), "can never happen", "polar")
  end
end)

spec.test("an offset is written before or after, and needs its unit", function()
  zone.use("Europe/Berlin")
  local start = utc("2026-06-01 08:00")
  local sunset = at.new("sunset", BERLIN):next(start)
  for text, offset in pairs({
    ["sunset-30m"] = -1800, ["30m before sunset"] = -1800, ["sunset + 1h30m"] = 5400, ["1.5 hours after sunset"] = 5400,
  }) do
    spec.equal(at.new(text, BERLIN):next(start), sunset + offset, text)
  end
  for text, advice in pairs({
    ["sunset-30"] = "unit", ["sunset+1h30"] = "unit", ["30 before sunset"] = "unit", ["sunset+13h"] = "at most 12h",
    ["sunset UTC"] = "leave UTC out", sunest = "did you mean sunset?",
  }) do
    spec.contains(spec.fails("bad_value", at.new, text, BERLIN), advice)
  end
end)

spec.test("the day is the sun's, also when the time falls on the next", function()
  zone.use("Europe/Berlin")
  spec.equal(os.date("%a %H", at.new("Sat sunset+4h", BERLIN):next(utc("2026-06-20 22:30"))), "Sun 01")
  spec.equal(os.date("%a %H", at.new("Sat sunrise-6h", BERLIN):next(utc("2026-06-18"))), "Fri 22")
  zone.use("Atlantic/Reykjavik")
  local sunset = at.new("Sat sunset", { latitude = 64.15, longitude = -21.94 }):next(utc("2026-06-21"))
  spec.equal(os.date("%a %d %H", sunset), "Sun 21 00")
end)

spec.test("each day has one sunrise, through clock changes and far from the zone's meridian", function()
  for name, place in pairs({
    ["Europe/Berlin"] = BERLIN,
    ["Pacific/Kiritimati"] = { latitude = 1.87, longitude = -157.43 },
    ["Asia/Shanghai"] = { latitude = 39.47, longitude = 75.99 },
  }) do
    zone.use(name)
    local schedule = at.new("sunrise", place)
    local instant = at.new("2026-01-01 sunrise", place):next(0)
    spec.equal(os.date("%F", instant), "2026-01-01", name)
    for _ = 1, 365 do
      spec.between(schedule:next(instant) - instant, DAY - 180, DAY + 180, name)
      instant = schedule:next(instant)
    end
  end
end)

spec.test("a place must be whole, and on earth", function()
  spec.contains(spec.fails("bad_value", at.new, "sunset", {}), "projector.site{ latitude")
  spec.contains(spec.fails("bad_value", at.new, "sunset", { latitude = 52 }), "longitude")
  spec.contains(spec.fails("bad_value", at.new, "sunset", { latitude = 91, longitude = 0 }), "-90 to 90")
  spec.contains(spec.fails("bad_value", at.new, "sunset", { latitude = 0 / 0, longitude = 0 }), "latitude")
end)

spec.run()
