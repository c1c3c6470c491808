-- What a room owes when projectors die, people step in, rooms share, and the site is edited.

local alerts = require("projector.alert")
local asks = require("projector.task.ask")
local running = require("support.running_site")
local service = require("projector.device.service")
local spec = require("support.spec")
local state = require("projector.state")
local tasks = require("projector.task")

local PROJECTORS = [[
  local a = projector.open{ name = "a", model = "hw50es", port = "emulator", poll = 40 }
  local b = projector.open{ name = "b", model = "hc3800", port = "emulator", poll = 40 }
  local players = { on = function() note("players on") end, off = function() note("players off") end }
]]
local HOURS = ' projector.hours{ from = "09:00", to = "18:00", open = "g on", close = "g off" } '
local GALLERY = PROJECTORS .. 'projector.sequence("g", { players, { a, b } })' .. HOURS

local function powers(site)
  return site.a:power() .. " " .. site.b:power()
end

local function opened(source)
  local site = running.at("2027-01-04 10:00", source or GALLERY)
  site:run_until("2027-01-04 10:10")
  return site
end

local function count(lines, text)
  local found = 0
  for _, line in ipairs(lines) do found = found + (line:find(text, 1, true) and 1 or 0) end
  return found
end

local function cut(emulator, seconds)
  emulator:set_mains(false)
  projector.sleep(seconds)
  emulator:set_mains(true)
end

local function command(site, name, way)
  local device = site.site:find("device", name)
  tasks.start(pcall, { name = "a command", context = { site = site.site, ask = asks.new() } }, device.set, device,
    "power", way):keep()
end

spec.test("a lamp that the power's return lights just before closing is switched off", function()
  local site <close> = opened(PROJECTORS .. 'projector.sequence("g", { a, b })' .. HOURS)
  site:run_until("2027-01-04 17:00")
  site:power_cut_until("2027-01-04 17:59:40")
  site:run_until("2027-01-04 18:10")
  spec.equal({ powers(site), site.a.counts.strikes }, { "off off", 2 })
end)

spec.test("what was lit by hand behind a dead link is switched off when the link returns", function()
  local site <close> = running.at("2027-01-04 08:00", GALLERY)
  site:run_until("2027-01-04 08:30")
  site.a:fault("silent")
  site:run_until("2027-01-04 10:00")
  site.a:press("power_on")
  site:run_until("2027-01-04 19:00")
  spec.equal(powers(site), "on off")
  site.a:heal("silent")
  site:run_until("2027-01-04 19:05")
  spec.equal(powers(site), "off off")
end)

spec.test("one that is switched on again while it cools stays on, and only other gear waits for it", function()
  local site <close> = opened(PROJECTORS .. 'projector.sequence("g", { players, a, b })' .. HOURS)
  site:run_until("2027-01-04 18:00:20")
  command(site, "b", "on")
  site:run_until("2027-01-04 20:00")
  spec.equal({ powers(site), count(site.notes, "players off") }, { "off on", 0 })
  site.b:press("power_off")
  site:run_until("2027-01-04 20:05")
  spec.equal({ powers(site), count(site.notes, "players off") }, { "off off", 1 })
end)

spec.test("after a power cut of 5 s the room opens again, also if that has cut the state short", function()
  for _, loses in ipairs({ "nothing", "unit\t", "duty\t", "room\t", "" }) do
    local site <close> = opened()
    site:power_cut_until("2027-01-04 10:10:05", function()
      for _, key in ipairs(state.keys(loses)) do state.note(key, nil) end
    end)
    site:run_until("2027-01-04 10:15")
    spec.equal({ powers(site), count(site.notes, "players on") }, { "on on", 2 }, loses)
  end
end)

spec.test("after a projector's own power cut, the others are spared, and that is told", function()
  local site <close> = opened()
  site.b:press("power_off")
  site:run_until("2027-01-04 11:00")
  cut(site.a, 300)
  site:run_until("2027-01-04 11:15")
  spec.equal({ powers(site), count(site.notes, "players on") }, { "on off", 2 })
  spec.equal(count(site.log, "b: spared, since a person has switched it"), 1)
end)

spec.test("what a person has switched off stays off through a reload that renames the scenes", function()
  local site <close> = opened()
  site.a:press("power_off")
  site:run_until("2027-01-04 11:00")
  site:reload((GALLERY:gsub('"g', '"hall')))
  site:restart_at("2027-01-04 11:30")
  site:run_until("2027-01-04 12:00")
  spec.equal({ powers(site), count(site.notes, "players") }, { "off on", 1 })
end)

spec.test("a late talk keeps its room open", function()
  local site <close> = opened(GALLERY .. [[projector.scene("talk", { a = { power = "on", input = "hdmi2" } })
    projector.hours{ days = "Mon", from = "17:30", to = "21:00", open = "talk", close = "g off" }
    projector.schedule{ at = { "20:59", "21:01" }, scene = "ask" }
    projector.scene("ask", function() note(tostring(projector.is_open("G")) .. tostring(projector.is_open())) end)]])
  site:run_until("2027-01-04 20:59")
  spec.equal({ powers(site), site.a:peek("input") }, { "on on", "hdmi2" })
  site:run_until("2027-01-04 21:05")
  spec.equal({ powers(site), count(site.notes, "20:59:00 truetrue"), count(site.notes, "21:01:00 falsefalse") },
    { "off off", 1, 1 })
end)

spec.test("the last of two rooms to close switches off the projector that they share", function()
  local site <close> = opened(GALLERY .. [[projector.sequence("shop", { a })
    projector.hours{ from = "09:00", to = "13:00", open = "shop on", close = "shop off" }]])
  site:run_until("2027-01-04 17:59")
  spec.equal({ powers(site), count(site.log, "a: spared, since another room has it on") }, { "on on", 1 })
  site:run_until("2027-01-04 18:05")
  spec.equal({ powers(site), site.a.counts.strikes }, { "off off", 1 })
end)

spec.test("a retry repeats no key and no toggle, also across a restart", function()
  local site <close> = opened(PROJECTORS .. [[
    projector.scene("g on", function()
      a:set("power", "toggle")
      a:ir("contrast_up")
      a:ir("contrast_up")
      if os.time() % 86400 < 11 * 3600 then error("the screen is stuck") end
      a:ir("contrast_up")
    end)
    projector.scene("g off", { a = { power = "off" } })]] .. HOURS)
  local contrast = site.a:peek("contrast")
  site:restart_at("2027-01-04 10:30")
  site:run_until("2027-01-04 10:59")
  spec.equal({ site.a:power(), site.a:peek("contrast"), site:count("g on", "failed") > 5 }, { "on", contrast, true })
  site:run_until("2027-01-04 12:00")
  spec.equal({ site.a.counts.strikes, site.a:peek("contrast"), site:count("g on", "done") }, { 1, contrast + 1, 1 })
end)

spec.test("a spare takes over from a disabled projector, whose room ends as done", function()
  local site <close> = running.at("2027-01-04 08:00", PROJECTORS .. [[
    projector.scene("g on", function()
      local ok, failure = pcall(a.set, a, "power", "on")
      if not ok then note(failure.code) b:set("power", "on") end
      a:set("input", "hdmi2")
      note("ready")
    end)
    projector.sequence("all", { a, b })]] .. HOURS:gsub("g off", "all off"))
  site:run_until("2027-01-04 08:30")
  service.disable(site.site.devices[1])
  site:run_until("2027-01-04 12:00")
  spec.equal({ powers(site), site:count("g on", "done"), site:count("g on", "failed") }, { "off on", 1, 0 })
  spec.equal({ count(site.notes, "unreachable"), count(site.notes, "ready"), alerts.standing() }, { 1, 1, {} })
  service.enable(site.site.devices[1])
  site:run_until("2027-01-04 12:05")
  spec.equal({ site.a:power(), site.a:peek("input") }, { "on", "hdmi2" })
end)

spec.test("what a person lights in a closed room lingers, across a restart, and no longer", function()
  local site <close> = running.at("2027-01-04 18:30", (GALLERY:gsub('from = ', 'linger = "2h", %0')))
  site:run_until("2027-01-04 19:00")
  site.a:press("power_on")
  site:run_until("2027-01-04 20:00")
  site:restart_at("2027-01-04 20:10")
  site:run_until("2027-01-04 20:59")
  spec.equal(powers(site), "on off")
  site:run_until("2027-01-04 21:03")
  spec.equal(powers(site), "off off")
end)

spec.test("one that may be asleep is sent on every 15 minutes, with no scene", function()
  local site <close> = running.at("2027-01-04 08:00", (GALLERY:gsub('"emulator"', '"emulator?standby=low_power"', 1)))
  site.a:set_mains(false)
  site:run_until("2027-01-04 12:00")
  local runs = #site.entries
  site:run_until("2027-01-04 14:00")
  spec.equal(#site.entries, runs)
  site.a:set_mains(true)
  site:run_until("2027-01-04 14:18")
  spec.equal({ powers(site), count(site.notes, "players on") }, { "on on", 1 })
end)

spec.test("a reload lights a projector that it adds, and cancels the run of a room that it drops", function()
  local site <close> = opened((GALLERY:gsub("{ a, b }", "a")))
  site:reload(GALLERY)
  site:run_until("2027-01-04 10:15")
  spec.equal({ powers(site), count(site.notes, "players on") }, { "on on", 1 })
  site:run_until("2027-01-04 18:00:10")
  site:reload((GALLERY:gsub("projector.hours.*", "")))
  site:run_until("2027-01-04 18:10")
  spec.equal({ site:count("g off", "cancelled"), count(site.notes, "players off") }, { 1, 0 })
end)

spec.test("running the room's other scene cancels what is owed", function()
  local site <close> = running.at("2027-01-04 08:00", GALLERY)
  site.a:fault("silent")
  site:run_until("2027-01-04 10:00")
  site:start("g off")
  site:run_until("2027-01-04 10:30")
  site.a:heal("silent")
  site:run_until("2027-01-04 12:00")
  spec.equal({ powers(site), site.a.counts.strikes or 0 }, { "off off", 0 })
end)

spec.test("a closing that cannot get past a dead projector still puts out the other lamps, and that is told", function()
  for close, alert in pairs({
    ['if p:get("power") == "on" then p:set("power", "off") end'] = "not_closed",
    ['p:set("power", "off") while p:get("power") ~= "off" do projector.sleep(1) end'] = "not_closed",
    ['projector.timeout("10s", function() p:get("power") end) p:set("power", "off")'] = "not_closed",
    ['projector.timeout("2m", function() p:set("power", "off") end)'] = "offline",
  }) do
    local site <close> = opened(PROJECTORS .. HOURS .. ([[
      projector.scene("g on", { a = { power = "on" }, b = { power = "on" } })
      projector.scene("g off", function() for _, p in ipairs({ a, b }) do %s end end)]]):format(close))
    site:run_until("2027-01-04 17:00")
    site.a:fault("silent")
    if not close:find("while") then site:restart_at("2027-01-04 17:10") end
    site:run_until("2027-01-04 18:30")
    spec.equal({ site.b:power(), alerts.standing()[1].kind }, { "off", alert }, close)
    site.a:heal("silent")
    site:run_until("2027-01-04 18:40")
    spec.equal({ powers(site), alerts.standing() }, { "off off", {} }, close)
  end
end)

spec.test("a closing that leaves a shared projector on is not kept from it, and one that would not is", function()
  local site <close> = opened(GALLERY .. [[
    projector.scene("talk", { a = { power = "on", input = "hdmi2" } })
    projector.scene("normal", function() if a:get("power") == "on" then a:set("input", "hdmi1") end end)
    projector.scene("dark", function() a:set("picture_mute", true) a:ir("power_off") end)
    projector.hours{ from = "12:00", to = "13:00", open = "talk", close = "normal" }
    projector.hours{ from = "11:00", to = "11:30", open = "talk", close = "dark" }]])
  for _, day in ipairs({ "04", "05" }) do
    site:run_until(("2027-01-%s 10:30"):format(day))
    site.a:poke("picture_mute", false)
    site:run_until(("2027-01-%s 12:30"):format(day))
    spec.equal({ site.a:peek("input"), site.a:peek("picture_mute") }, { "hdmi2", false })
    site:run_until(("2027-01-%s 13:01"):format(day))
    spec.equal({ powers(site), site.a:peek("input") }, { "on on", "hdmi1" })
  end
end)

spec.test("a loop that the opening leaves running goes on beside a dead projector, with no alert of its own", function()
  local site <close> = running.at("2027-01-04 08:00", PROJECTORS .. HOURS .. [[
    projector.scene("g on", function()
      projector.group{ a, b }:set("power", "on")
      projector.spawn(function()
        for number = 1, 100 do a:set("contrast", number) projector.sleep("1h") end
      end)
    end)
    projector.scene("g off", { a = { power = "off" }, b = { power = "off" } })]])
  site.b:fault("silent")
  site:run_until("2027-01-04 12:30")
  spec.equal({ site.a:peek("contrast"), #alerts.standing(), alerts.standing()[1].kind }, { 4, 1, "offline" })
  site.b:heal("silent")
  site:run_until("2027-01-04 14:00")
  spec.equal({ powers(site), alerts.standing() }, { "on on", {} })
end)

spec.run()
