-- The example sites and that of `init`, each with a projector dead.

local alerts = require("projector.alert")
local core = require("projector.core")
local outside = require("projector.host.outside")
local running = require("support.running_site")
local spec = require("support.spec")

local ROOT = (arg[0]:match("^(.*)/") or ".") .. "/../.."

outside.replace({ emulator = function() return {} end, passes_over_polls = true })

local function count(lines, text)
  local found = 0
  for _, line in ipairs(lines) do found = found + (line:find(text, 1, true) and 1 or 0) end
  return found
end

local function museum(more)
  local file <close> = assert(io.open(ROOT .. "/scripts/museum/site.lua"))
  local source = file:read("a"):gsub("closed%.ics", core.real_path(ROOT) .. "/scripts/museum/%0")
  local site = running.at("2027-01-04T00:00:00+01:00", source .. (more or ""))
  site["panorama left"]:fault("silent")
  return site
end

spec.test("a projector is dead for a week: the museum goes on, and there is one alert", function()
  local site <close> = museum('projector.on("alert", function(event) note(event.kind .. " " .. event.subject) end)')
  for day = 5, 10 do
    site["panorama right"]:poke("input", "component")
    site:run_until(("2027-01-%02dT12:00:00+01:00"):format(day))
    spec.equal({ site["panorama right"]:peek("input"), site.foyer:power() }, { "hdmi1", "on" })
    -- A presenter's choice is left alone.
    site["panorama middle"]:poke("input", "hdmi2")
    site:run_until(("2027-01-%02dT18:00:00+01:00"):format(day))
    spec.equal(site["panorama middle"]:peek("input"), "hdmi2")
    site:run_until(("2027-01-%02dT23:30:00+01:00"):format(day))
    spec.equal(site.foyer:power(), "off")
  end
  spec.equal({ count(site.log, "players start"), site.foyer.counts.strikes, site:count("open", "failed") },
    { 6, 6, 12 })
  spec.equal({ #site.notes, count(site.notes, "offline panorama left") }, { 1, 1 })
end)

spec.test("with a projector dead, players that a schedule starts after closing play on", function()
  local site <close> = museum('projector.schedule{ at = "Tue 19:00", scene = "gallery on" }')
  site:run_until("2027-01-05T19:00:01+01:00")
  local stops = count(site.log, "players stop")
  site:run_until("2027-01-05T22:50:00+01:00")
  spec.equal({ count(site.log, "players stop"), site.foyer:power() }, { stops, "on" })
end)

for name, dead in pairs({ ["scripts/school"] = "room 101", ["lua/templates"] = "lounge" }) do
  spec.test(name .. " puts a forgotten lamp out with a projector dead, and tells of that one", function()
    local file <close> = assert(io.open(("%s/%s/site.lua"):format(ROOT, name)))
    local site <close> = running.at("2027-01-09 12:00", file:read("a"))
    local other = site["room 102"] or site.cinema
    site[dead]:fault("silent")
    site:run_until("2027-01-09 13:00")
    other:press("power_on")
    site:run_until("2027-01-09 15:00")
    spec.equal(other:power(), "on")
    site:run_until("2027-01-09 18:00")
    spec.equal({ other:power(), #alerts.standing(), alerts.standing()[1].subject }, { "off", 1, dead })
  end)
end

spec.test("the home cinema does the rest of its evening with its projector dead, once, and tells of it", function()
  local file <close> = assert(io.open(ROOT .. "/scripts/home_cinema/site.lua"))
  local site <close> = running.at("2027-01-08 12:00", file:read("a"))
  site.cinema:fault("silent")
  site:run_until("2027-01-09 00:00")
  spec.equal({ count(site.log, "screen goes down"), count(site.log, "amplifier goes on") }, { 1, 1 })
  spec.equal({ #alerts.standing(), alerts.standing()[1].kind }, { 1, "offline" })
end)

spec.run()
