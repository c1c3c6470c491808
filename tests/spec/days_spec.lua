-- Single days that staff have changed, under the scheduler.

local day_records = require("projector.schedule.day_records")
local day_words = require("projector.schedule.day_words")
local days = require("projector.schedule.days")
local json = require("projector.base.json")
local overview = require("projector.schedule.overview")
local running = require("support.running_site")
local service = require("projector.device.service")
local spec = require("support.spec")
local state = require("projector.state")
local timetable = require("projector.schedule.timetable")

local function hall(rules, name)
  return (([[
    local p = projector.open{ name = "p", model = "hw50es", port = "emulator", poll = 1200 }
    projector.scene("NAME on", function() note("on") p:set("power", "on") end)
    projector.scene("talk", function() note("talk") p:set("power", "on") end)
    projector.scene("NAME off", function() note("off") p:set("power", "off") end)
    projector.hours{ days = "Mon..Fri", from = "09:00", to = "18:00", except = "2027-01-06", linger = "2h",
      open = "NAME on", close = "NAME off" }
  ]] .. (rules or "")):gsub("NAME", name or "hall"))
end
local TALK = 'projector.hours{ days = "Thu", from = "17:30", to = "21:00", open = "talk", close = "NAME off" }'

-- 2027-01-04 is a Monday. The closing of the first start is not among the notes.
local function begin(source)
  local site = running.at("2027-01-04 08:00", source or hall())
  site:run_until("2027-01-04 08:05")
  site.notes = {}
  return site
end

local function change(site, typed, from, to)
  local day = day_words.day_to_change(typed)
  days.change(site.site, site.site.rooms, day,
    to and day_words.hours(site.site, day, from, to) or from == "closed" and {} or nil)
end

local function coming(site, from, to)
  local list = {}
  for run in timetable.runs(site.site, day_words.day(from) * 86400, day_words.day(to) * 86400) do
    list[#list + 1] = os.date("!%a %H:%M ", run.time) .. run.scene
  end
  return list
end

spec.test("a closed day, other hours, a holiday and a weekend hold through a restart", function()
  local site <close> = begin()
  change(site, "today", "closed")
  change(site, "tomorrow", "10:00", "02:00")
  change(site, "Wed", "12:00", "13:00")
  change(site, "thursday", "closed")
  change(site, "2027-01-07", "usual")
  change(site, "2027-01-08", "closed")
  change(site, "sat", "00:00", "24:00")
  site:restart_at("2027-01-04 08:10")
  site:run_until("2027-01-11 10:00")
  spec.equal(site.notes, { "01-05 10:00:00 on", "01-06 02:00:00 off", "01-06 12:00:00 on", "01-06 13:00:00 off",
    "01-07 09:00:00 on", "01-07 18:00:00 off", "01-09 00:00:00 on", "01-10 00:00:00 off", "01-11 09:00:00 on" })
  spec.equal(site:skipped(), { "hall on: except 2027-01-04, which staff have closed",
    "hall on: except 2027-01-08, which staff have closed" })
end)

spec.test("a change of today acts at once, and runs nothing in a room that stays open", function()
  local site <close> = begin()
  site:run_until("2027-01-04 17:00")
  change(site, "today", "10:00", "22:00")
  site:run_until("2027-01-04 19:00")
  change(site, "today", "usual")
  site:run_until("2027-01-04 20:00")
  change(site, "today", "09:00", "23:00")
  site:run_until("2027-01-04 21:00")
  change(site, "today", "closed")
  site:run_until("2027-01-05 08:00")
  spec.equal(site.notes, { "01-04 09:00:00 on", "01-04 19:00:00 off", "01-04 20:00:00 on", "01-04 21:00:00 off" })
  spec.equal(site.p:power(), "off")
end)

spec.test("a longer day leaves alone what a person has switched off", function()
  local site <close> = begin((hall():gsub("1200", "40")))
  site:run_until("2027-01-04 12:00")
  site.p:press("power_off")
  site:run_until("2027-01-04 17:00")
  change(site, "today", "08:00", "22:00")
  site:run_until("2027-01-04 21:00")
  spec.equal({ site.p:power(), site.p.counts.strikes }, { "off", 1 })
  spec.equal(overview.manual(site.site.devices[1]), { ["until"] = "2027-01-04T22:00:00+00:00", lingers = false })
end)

spec.test("an opening that has lasted past midnight is made longer", function()
  local site <close> = begin()
  change(site, "today", "20:00", "01:00")
  site:run_until("2027-01-05 00:30")
  change(site, "yesterday", "20:00", "03:00")
  site:run_until("2027-01-05 08:00")
  spec.equal(site.notes, { "01-04 20:00:00 on", "01-05 03:00:00 off" })
end)

spec.test("of several opening scenes, the first within the new hours opens, and the others keep their times", function()
  local site <close> = begin(hall(TALK))
  for _, case in ipairs({
    { "10:00", "23:00", { "Thu 10:00 hall on", "Thu 17:30 talk", "Thu 23:00 hall off" } },
    { "10:00", "12:00", { "Thu 10:00 hall on", "Thu 12:00 hall off" } },
    { "10:00", "19:00", { "Thu 10:00 hall on", "Thu 17:30 talk", "Thu 19:00 hall off" } },
    { "19:00", "23:00", { "Thu 19:00 talk", "Thu 23:00 hall off" } },
    { "06:00", "07:00", { "Thu 06:00 hall on", "Thu 07:00 hall off" } },
    { "closed", nil, {} },
  }) do
    change(site, "thu", case[1], case[2])
    spec.equal(coming(site, "thu", "fri"), case[3], case[1])
  end
end)

spec.test("hours are by the local clock on the day that it changes", function()
  local site <close> = running.at("2027-03-22 08:00", 'projector.site{ timezone = "Europe/Berlin" }' .. hall())
  change(site, "sun", "01:00", "10:00")
  spec.equal(overview.room(site.site.rooms[1]).changes,
    { { day = "2027-03-28", spans = { { from = "2027-03-28T01:00:00+01:00", to = "2027-03-28T10:00:00+02:00" } } } })
  spec.contains(spec.fails("bad_value", change, site, "sun", "02:10", "02:40"), "no time at all")
end)

spec.test("a change follows its room through renames, and is not taken by another", function()
  local site <close> = begin()
  change(site, "tue", "closed")
  site:reload(hall(nil, "saal") .. [[
    local q = projector.open{ name = "q", model = "hc3800", port = "emulator", poll = false }
    projector.sequence("foyer", { q })
    projector.hours{ from = "11:00", to = "12:00", open = "foyer on", close = "foyer off" }]])
  spec.equal(coming(site, "tue", "wed"), { "Tue 11:00 foyer on", "Tue 12:00 foyer off" })
  change(site, "tue", "usual")
  spec.equal(#coming(site, "tue", "wed"), 4)
  site:run_until("2027-01-04 08:10")
  spec.equal(state.keys(day_records.PREFIX), {})
end)

spec.test("the days are bounded, those that are long past make room, and a damaged record changes nothing", function()
  local site <close> = begin()
  local first = day_words.day("today")
  for day = first, first + 199 do change(site, days.date(day), "10:00", "23:59") end
  spec.contains(spec.fails("limit", change, site, days.date(first + 200), "closed"), "200 days")
  change(site, "today", "closed")
  site:restart_at("2027-01-13 08:00")
  change(site, days.date(first + 200), "closed")
  site:restart_at("2027-01-13 08:10")
  spec.equal(#day_words.changed_days(site.site.rooms[1]), 192)
  local key = state.keys(day_records.PREFIX)[1]
  for _, stored in ipairs({ "text", { [first + 10] = { from = 5 }, [first + 11] = 7, soon = {} } }) do
    site:halt()
    state.note(key, { close = "halloff", days = stored })
    site:boot()
    spec.equal(site.site.rooms[1].changes, {})
  end
end)

spec.test("the overview tells what is owed, and until when a lamp lingers", function()
  local site <close> = begin()
  local room, p = site.site.rooms[1], site.site.devices[1]
  site.p:fault("silent")
  site:run_until("2027-01-04 09:30")
  spec.equal(overview.room(room).owes,
    { what = "opening", since = "2027-01-04T09:00:00+00:00", projectors = { "p" }, reason = json.null })
  service.disable(p)
  site:run_until("2027-01-04 09:31")
  spec.equal(overview.room(room).owes, json.null)
  site.p:heal("silent")
  service.enable(p)
  site:run_until("2027-01-04 10:00")
  spec.equal(site.p:power(), "on")
  site:run_until("2027-01-04 20:00")
  p:set("power", "on")
  local shown = overview.room(room)
  spec.equal({ shown.open, shown["until"], shown.linger, shown.projectors },
    { false, "2027-01-05T09:00:00+00:00", 7200, { "p" } })
  spec.equal(shown.manual, { { device = "p", ["until"] = "2027-01-04T22:00:00+00:00", lingers = true } })
end)

spec.run()
