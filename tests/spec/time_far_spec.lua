-- Times that 32 bits do not hold.

local far = require("projector.time.far")
local instant = require("projector.time.instant")
local spec = require("support.spec")
local zone = require("projector.time.zone")

local SUMMER_2040, SUMMER_2026 = 2224751400, 1782901800 -- 1 July, 10:30 UTC

zone.use("Europe/Berlin")

spec.test("summer time goes on after 2038", function()
  spec.equal(instant.format(SUMMER_2040), "2040-07-01T12:30:00+02:00")
  spec.equal(os.date("%F %R %Z", SUMMER_2040), "2040-07-01 12:30 CEST")
  spec.equal(os.date("!%F %R", SUMMER_2040), "2040-07-01 10:30")
  spec.equal(os.time({ year = 2040, month = 7, day = 1, min = 30 }), SUMMER_2040)
end)

spec.test("fields that overflow into 2038 are brought into range", function()
  local date = { year = 2026, month = 7, day = 5115, hour = 12, min = 30 }
  spec.equal(os.time(date), SUMMER_2040)
  spec.equal(date,
    { year = 2040, month = 7, day = 1, hour = 12, min = 30, sec = 0, wday = 1, yday = 183, isdst = true })
end)

spec.test("the answers are those of Lua's own calls", function()
  for seconds = SUMMER_2026, SUMMER_2026 + 400 * 86400, 1234567 do
    for _, format in ipairs({ "*t", "!*t", "%c", "!%a %d %b", "" }) do
      spec.equal(far.date(format, seconds), os.date(format, seconds))
    end
    spec.equal(far.time(os.date("*t", seconds)), seconds)
  end
end)

spec.test("mistakes are still refused", function()
  spec.contains(select(2, pcall(os.date, "%Q", SUMMER_2040)), "invalid conversion")
  spec.contains(select(2, pcall(os.date, "%c", math.maxinteger)), "cannot represent")
  spec.contains(select(2, pcall(os.time, { year = 2040 })), "missing in date table")
end)

spec.run()
