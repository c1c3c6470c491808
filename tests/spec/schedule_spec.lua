local core = require("projector.core")
local pause = require("projector.schedule.pause")
local running = require("support.running_site")
local spec = require("support.spec")
local state = require("projector.state")
local timetable = require("projector.schedule.timetable")

local SCENES = [[
  for _, name in ipairs({ "on", "off", "tick" }) do
    projector.scene(name, function(args) note(args.text or name) end)
  end
]]
local DAY = SCENES .. [[
  projector.schedule{ at = "08:00", scene = "on" }
  projector.schedule{ at = "18:00", scene = "off", catch_up = "1h" }
]]

spec.test("each run starts once, at its time, with its arguments", function()
  local site <close> = running.at("2027-01-04 07:00", DAY .. [[
    projector.schedule{ at = { "Tue 12:00", "12:00" }, scene = "tick", args = { text = "noon" } }
    projector.schedule{ at = "Mon 08:00", scene = "on" }]])
  site:run_until("2027-01-05 13:00")
  spec.equal(site.notes,
    { "01-04 08:00:00 on", "01-04 12:00:00 noon", "01-04 18:00:00 off", "01-05 08:00:00 on", "01-05 12:00:00 noon" })
  spec.equal(site:skipped(), {})
end)

spec.test("a time that daylight saving skips runs once, when the gap ends", function()
  local site <close> = running.at("2024-03-30 12:00", SCENES .. [[
    projector.site{ timezone = "Europe/Paris" } projector.schedule{ at = "02:30", scene = "on" }]])
  site:run_until("2024-04-01 12:00Z")
  spec.equal(site.notes, { "03-31 01:00:00 on", "04-01 00:30:00 on" })
end)

spec.test("a restart inside the repeated hour repeats nothing, and a frequent schedule keeps its pace", function()
  local site <close> = running.at("2021-10-30 23:50", SCENES .. [[
    projector.site{ timezone = "Europe/Amsterdam" }
    projector.schedule{ at = "02:01", scene = "on", catch_up = "2h" }
    projector.schedule{ at = "*:0/15", scene = "tick" }]])
  site:run_until("2021-10-31 01:00:20Z")
  site:restart_at("2021-10-31 01:00:40Z")
  site:run_until("2021-10-31 01:50Z")
  spec.equal(site.notes, {
    "10-31 00:00:00 tick", "10-31 00:01:00 on", "10-31 00:15:00 tick", "10-31 00:30:00 tick", "10-31 00:45:00 tick",
    "10-31 01:00:00 tick", "10-31 01:15:00 tick", "10-31 01:30:00 tick", "10-31 01:45:00 tick",
  })
end)

spec.test("a run missed while the engine was down happens once if within catch_up, and is explained if not", function()
  local site <close> = running.at("2027-01-04 07:00", DAY)
  site:run_until("2027-01-04 09:00")
  site:restart_at("2027-01-07 18:59")
  site:run_until("2027-01-07 18:59:10")
  site:restart_at("2027-01-07 18:59:30")
  site:run_until("2027-01-07 23:00")
  spec.equal(site.notes, { "01-04 08:00:00 on", "01-07 18:59:00 off" })
  spec.equal(site:skipped(), { "on: the engine was not running, and it was too late to catch up" })
end)

for _, believed in ipairs({ "2027-01-04 07:00", "2098-06-01 07:00", 0 }) do
  spec.test(("a board that boots at %s and is corrected fires no backlog"):format(believed), function()
    local site <close> = running.at(believed, DAY .. [[
      projector.scene("nap", function() projector.sleep(90) note("awake") end)]])
    site:start("nap")
    projector.sleep(30)
    site:set_clock("2027-01-06 22:00")
    site:run_until("2027-01-07 09:00")
    spec.equal(site.notes, { "01-06 22:01:00 awake", "01-07 08:00:00 on" })
    spec.contains(table.concat(site.log), "the clock jumped")
  end)
end

spec.test("nothing is due while the clock says 1970", function()
  local site <close> = running.at(0, DAY)
  site:run_until("1970-01-03")
  spec.equal(site.notes, {})
  spec.equal(#site.log, 1)
end)

spec.test("a clock that jumps over a run catches it up", function()
  local site <close> = running.at("2027-01-04 17:00", DAY)
  projector.sleep(1)
  site:set_clock("2027-01-04 18:30")
  projector.sleep(3600)
  spec.equal(site.notes, { "01-04 18:30:00 off" })
end)

spec.test("a clock set back repeats no run, also across a restart", function()
  local site <close> = running.at("2027-01-04 07:50", SCENES .. 'projector.schedule{ at = "*:0/15", scene = "tick" }')
  site:run_until("2027-01-04 08:40")
  site:set_clock("2027-01-04 07:55")
  site:run_until("2027-01-04 08:10")
  site:restart_at("2027-01-04 08:15:10")
  site:run_until("2027-01-04 08:50")
  spec.equal(site.notes, { "01-04 08:00:00 tick", "01-04 08:15:00 tick", "01-04 08:30:00 tick", "01-04 08:45:00 tick" })
end)

spec.test("a run made under a clock that was days ahead blocks nothing", function()
  local site <close> = running.at("2027-01-07 07:59", SCENES .. 'projector.schedule{ at = "Thu 08:00", scene = "on" }')
  site:run_until("2027-01-07 08:05")
  site:set_clock("2027-01-04 12:00")
  projector.sleep(60)
  site:restart_at("2027-01-07 07:00")
  site:run_until("2027-01-07 09:00")
  spec.equal(site.notes, { "01-07 08:00:00 on", "01-07 08:00:00 on" })
end)

spec.test("a reload neither loses nor doubles a run, and a new schedule owes nothing", function()
  local site <close> = running.at("2027-01-04 07:00", DAY)
  site:run_until("2027-01-04 08:00")
  site:reload()
  projector.sleep(10)
  site:reload(site.source:gsub('"08:00"', '{ "08:00", "09:00" }')
    .. 'projector.schedule{ at = "07:30", scene = "tick", catch_up = "2h" }')
  site:run_until("2027-01-04 17:59:59.999")
  site:reload()
  site:run_until("2027-01-05 07:45")
  spec.equal(site.notes, { "01-04 08:00:00 on", "01-04 09:00:00 on", "01-04 18:00:00 off", "01-05 07:30:00 tick" })
end)

spec.test("a run finishes on its own code across a reload, and its mode holds by name", function()
  local source = 'projector.scene("film", function() projector.sleep(60) note("%s") end)'
  local site <close> = running.at("2027-01-04 07:00", source:format("old"))
  local first = site:start("film")
  projector.sleep(10)
  site:reload(source:format("new"))
  spec.equal(site:start("film").id, first.id)
  projector.sleep(100)
  site:start("film").task:wait()
  spec.equal(site.notes, { "01-04 07:01:00 old", "01-04 07:02:50 new" })
end)

spec.test("a run that an orderly stop cuts short is caught up, and one that a crash does is not repeated", function()
  for is_orderly, starts in pairs({ [true] = 2, [false] = 1 }) do
    local site <close> = running.at("2027-01-04 07:59", [[
      projector.scene("slow", function() note("start") projector.sleep(20) end)
      projector.schedule{ at = "08:00", scene = "slow" }]])
    site:run_until("2027-01-04 08:00:05")
    site:restart_at("2027-01-04 08:00:10", is_orderly)
    site:run_until("2027-01-04 08:00:40")
    site:restart_at("2027-01-04 08:00:45", true)
    projector.sleep(60)
    spec.equal(#site.notes, starts)
  end
end)

spec.test("a run that the database had yet to record is not repeated", function()
  local directory = os.tmpname()
  os.remove(directory)
  assert(core.make_directory(directory))
  local site <close> = running.at("2027-01-04 07:59", DAY, directory)
  site:run_until("2027-01-04 08:00:01")
  site:halt()
  state.open(nil)
  site:boot()
  projector.sleep(30)
  assert(os.remove(directory .. "/unsynced") and os.remove(directory))
  spec.equal(site.notes, { "01-04 08:00:00 on" })
end)

spec.test("the history says why a due run did not start, once for each reason", function()
  local site <close> = running.at("2027-01-04 23:50", [[
    projector.scene("long", function() projector.sleep("25m") end)
    projector.schedule{ at = "*:0/10", scene = "long", except = "2027-01-06" }]])
  site:run_until("2027-01-05 00:16")
  spec.equal(site:skipped(), { ("long: its run %d was still under way"):format(site.entries[1].id) })
  site:run_until("2027-01-05 23:59")
  site.entries = {}
  site:run_until("2027-01-06 12:00")
  spec.equal(site:skipped(), { "long: except 2027-01-06" })
  spec.equal(site:count("long", "running"), 0)
end)

spec.test("a pause skips runs, lasts across a restart, and ends by itself", function()
  local site <close> = running.at("2027-01-04 07:00", DAY)
  pause.set(4 * 3600)
  site:restart_at("2027-01-04 07:30")
  site:run_until("2027-01-04 19:00")
  spec.equal(site.notes, { "01-04 18:00:00 off" })
  spec.equal(site:skipped(), { "on: the schedule was paused" })
  spec.equal(pause.ends(), nil)
end)

spec.test("a clock set back does not lengthen a pause", function()
  local site <close> = running.at("2098-01-04 07:00", DAY)
  pause.set(3600)
  site:set_clock("2027-01-04 06:00")
  site:run_until("2027-01-04 09:00")
  spec.equal(site.notes, { "01-04 08:00:00 on" })
end)

spec.test("a frequent schedule does not strike a failing lamp in a loop", function()
  local site <close> = running.at("2027-01-04 07:59", [[
    projector.open{ name = "p", model = "hw50es", port = "emulator?fault=lamp_fails", poll = "1m" }
    projector.scene("on", { p = { power = "on" } })
    projector.schedule{ at = "*:0/15", scene = "on" }]])
  site:run_until("2027-01-04 13:50")
  spec.equal(site.p.counts.strikes, 3)
  site:run_until("2027-01-04 15:00")
  spec.equal(site.p.counts.strikes, 4)
end)

spec.test("for random schedules, reloads and restarts, what runs is what the timetable said", function()
  math.randomseed(4)
  for _ = 1, 25 do
    local source = SCENES .. 'projector.site{ timezone = "Australia/Lord_Howe" }'
    for _, scene in ipairs({ "on", "off", "tick", "tick" }) do
      local at = ({ "%d:%02d", "Sat,Sun %d:%02d", "%d/5:%02d" })[math.random(3)]
        :format(math.random(0, 4), 15 * math.random(0, 3))
      source = source .. ("projector.schedule{ at = %q, scene = %q, catch_up = 120 }"):format(at, scene)
    end
    local site <close> = running.at("2027-04-02 06:07", source)
    local last, expected = core.wall() + 3 * 86400, {}
    for position, run in ipairs(timetable.coming(site.site, core.wall(), 1000, last)) do
      expected[position] = os.date("!%m-%d %H:%M ", run.time) .. run.scene
    end
    while true do
      local coming = timetable.coming(site.site, core.wall() + 30, 3, last)
      if #coming < 3 then break end
      site:run_until(coming[math.random(3)].time + math.random(-20, 20))
      if math.random(2) == 1 then site:reload() else site:restart_at(core.wall() + math.random(0, 30), true) end
    end
    site:run_until(last)
    for position, note in ipairs(site.notes) do site.notes[position] = note:gsub(":%d%d ", " ") end
    table.sort(site.notes)
    table.sort(expected)
    spec.equal(site.notes, expected, source)
  end
end)

for wrong, told in pairs({
  ['projector.schedule{ at = "08:00", scene = "onn" }'] = "did you mean on?",
  ['projector.schedule{ at = "08:00", scene = "on", catchup = 5 }'] = "did you mean catch_up?",
  ['projector.schedule{ scene = "on" }'] = "needs at",
  ['projector.schedule{ at = "*-02-30 08:00", scene = "on" }'] = "never",
  ['projector.schedule{ at = "sunset", scene = "on" }'] = "latitude",
  ['projector.hours{ from = "9:00", to = "17:00", open = "on", close = "ON" }'] = "two scenes",
  ['projector.hours{ from = "9:00", to = "25:00", open = "on", close = "off" }'] = "25:00",
  ['projector.site{ timezone = "Europe/Berlinn" }'] = "Europe/Berlin?",
  ["projector.site{ latitude = 152 }"] = "-90 to 90",
}) do
  spec.test("a mistake is told with its line: " .. wrong, function()
    local failure = spec.fails("bad_value", running.at, "2027-01-04", SCENES .. wrong)
    spec.contains(failure, (":%d: "):format(select(2, SCENES:gsub("\n", "")) + 1), told)
  end)
end

spec.run()
