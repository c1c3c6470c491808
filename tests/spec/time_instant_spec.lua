-- Time zones, and single instants as text.

local instant = require("projector.time.instant")
local randoms = require("projector.emulator.random")
local spec = require("support.spec")
local times = require("support.times")
local zone = require("projector.time.zone")

local utc = times.utc

spec.test("a zone is in force until the next, for os.date too", function()
  local system = zone.name()
  spec.equal(zone.use("Asia/Kathmandu"), nil)
  spec.equal({ zone.name(), os.date("%H:%M", utc("2026-01-01")) }, { "Asia/Kathmandu", "05:45" })
  spec.equal(zone.use("UTC"), "Asia/Kathmandu")
  spec.equal(os.date("%H:%M", utc("2026-01-01")), "00:00")
  zone.use(nil)
  spec.equal(zone.name(), system)
end)

spec.test("an unknown zone changes nothing, and the message suggests one", function()
  zone.use("Asia/Tokyo")
  for name, advice in pairs({
    ["Europe/Berln"] = "Europe/Berlin?", berlin = "Europe/Berlin?", ["New York"] = "America/New_York?",
    ["W. Europe Standard Time"] = "Europe/Berlin?", ["UTC+1"] = "a region and a city", Europe = "unknown",
    [""] = "unknown", ["../zoneinfo/UTC"] = "unknown", ["Asia/Tokyo\0x"] = "unknown", [("x"):rep(5000)] = "unknown",
  }) do
    spec.contains(spec.fails("bad_value", zone.use, name), advice)
  end
  spec.equal({ zone.name(), instant.format(0) }, { "Asia/Tokyo", "1970-01-01T09:00:00+09:00" })
end)

spec.test("an instant is read as ISO 8601, or relative to today", function()
  zone.use("Europe/Berlin")
  local now = utc("2026-06-30 23:30")
  for text, expected in pairs({
    ["2026-12-24"] = "2026-12-23 23:00", [" 2026-12-24 18:00 "] = "2026-12-24 17:00",
    ["2026-12-24T18:00:30Z"] = "2026-12-24 18:00:30", ["2026-12-24T18:00-0330"] = "2026-12-24 21:30",
    ["2026-12-24 24:00 UTC"] = "2026-12-25 00:00", now = "2026-06-30 23:30", Today = "2026-06-30 22:00",
    ["tomorrow 9:00"] = "2026-07-02 07:00", ["2024-03-31 02:30"] = "2024-03-31 01:00",
    ["2024-10-27 02:30"] = "2024-10-27 00:30", ["2024-10-27T02:30+01:00"] = "2024-10-27 01:30",
  }) do
    spec.equal(times.show(instant.parse(text, now)), expected, text)
  end
  spec.equal(instant.parse("1970-01-01T00:00:01.25Z", now), 1.25)
  for _, text in ipairs({ "", "soon", "2026-02-30", "24.12.2026", "today 25:00", "today 8:00pm", "1969-01-01" }) do
    spec.contains(spec.fails("bad_value", instant.parse, text, now), "write 2026-12-24")
  end
end)

spec.test("an instant is written as libc would, and reads back", function()
  local random = randoms.new(1)
  for _, name in ipairs({ "UTC", "Europe/Berlin", "America/St_Johns", "Australia/Lord_Howe", "America/Santiago" }) do
    zone.use(name)
    for _ = 1, 1000 do
      local time = random:between(times.DAY, utc("2199-12-30"))
      spec.equal(instant.format(time + 0.9), (os.date("%FT%T%z", time):gsub("%d%d$", ":%0")))
      spec.equal(instant.parse(instant.format(time), 0), time)
    end
  end
end)

spec.test("every year begins and ends on the right day", function()
  zone.use("UTC")
  for year = 1970, 2199 do
    for _, date in ipairs({ "-01-01", "-02-28", "-03-01", "-12-31" }) do
      spec.equal(instant.format(utc(year .. date)), year .. date .. "T00:00:00+00:00")
    end
  end
end)

spec.run()
