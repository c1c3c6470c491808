-- When each alert is raised and cleared, and what is counted as usage.

local alerts = require("projector.alert")
local pause = require("projector.schedule.pause")
local running = require("support.running_site")
local service = require("projector.device.service")
local spec = require("support.spec")
local summaries = require("projector.usage.summary")

local HEARING = [[
  projector.on("alert", function(event)
    note(("%s%s %s"):format(event.raised and "+" or "-", event.kind, event.subject))
  end)
]]

spec.test("an alert is raised once and cleared once, and one from before the site runs is heard", function()
  local site <close> = running.at("2027-01-04 08:00", HEARING)
  site:halt()
  alerts.raise("state", "a\nb", "first")
  site:boot()
  site:run_until("2027-01-04 08:01")
  alerts.raise("state", "a\nb", "second")
  spec.equal(alerts.standing()[1].text, "second")
  site:restart_at("2027-01-04 08:02")
  alerts.clear("state", "a\nb")
  alerts.clear("state", "a\nb")
  site:run_until("2027-01-04 08:03")
  spec.equal(site.notes, { "01-04 08:00:00 +state a b", "01-04 08:02:00 -state a b" })
end)

local function room(more, rule)
  return HEARING .. [[
    local p = projector.open{ name = "p", model = "hw50es", port = "emulator", poll = 30 }
    projector.sequence("g", { p, { on = function() assert(not STUCK, "stuck") end, off = function() end } })
    projector.hours{ from = "09:00", to = "17:00", open = "g on", close = "g off", ]] .. (rule or "") .. "}"
    .. (more or "")
end

---Each to the minute.
local function heard(site)
  local list = {}
  for position, note in ipairs(site.notes) do list[position] = note:gsub("^01%-(%d+ %d+:%d+):%d+", "%1") end
  return list
end

spec.test("offline stands from its tenth minute until the projector answers, across nights and restarts", function()
  local site <close> = running.at("2027-01-04 10:00", room())
  site:run_until("2027-01-04 11:00")
  site.p:fault("silent")
  site:run_until("2027-01-04 11:09")
  site.p:heal("silent")
  site:run_until("2027-01-04 12:00")
  site.p:fault("silent")
  site:run_until("2027-01-04 20:00")
  site:restart_at("2027-01-04 20:30")
  site:run_until("2027-01-05 20:00")
  site.p:heal("silent")
  site:run_until("2027-01-05 21:00")
  spec.equal(heard(site), { "04 12:10 +offline p", "05 20:00 -offline p" })
end)

spec.test("one that was last seen off is missed only when it is wanted on, and never while it is disabled", function()
  local site <close> = running.at("2027-01-04 18:00", room())
  site:run_until("2027-01-04 19:00")
  site.p:set_mains(false)
  site:restart_at("2027-01-04 23:00")
  site:run_until("2027-01-05 10:00")
  service.disable(site.site.devices[1])
  site:run_until("2027-01-06 12:00")
  spec.equal(heard(site), { "05 09:10 +offline p", "05 10:00 -offline p" })
end)

spec.test("fault stands until the lamp burns again, and the room gets no alert of its own for it", function()
  local site <close> = running.at("2027-01-04 10:00", room())
  site:run_until("2027-01-04 11:00")
  site.p:fault("overheat")
  site:restart_at("2027-01-04 11:05")
  site:run_until("2027-01-04 13:00")
  site:restart_at("2027-01-04 13:05")
  site:run_until("2027-01-04 16:00")
  spec.equal({ #site.notes, alerts.standing()[1].kind }, { 1, "fault" })
  site.p:heal("overheat")
  site:run_until("2027-01-05 10:00")
  spec.equal({ #site.notes, site.p:power(), alerts.standing() }, { 2, "on", {} })
end)

spec.test("not_opened comes after 15 minutes of a failing scene, but not during a pause", function()
  local site <close> = running.at("2027-01-04 08:00", room("STUCK = true"))
  site:run_until("2027-01-04 10:00")
  spec.contains(alerts.standing()[1].text, "g has not opened", "stuck")
  site:reload(room())
  site:run_until("2027-01-04 16:00")
  spec.equal({ #site.notes, heard(site)[1], alerts.standing() }, { 2, "04 09:15 +not_opened g", {} })
  pause.set(3 * 3600)
  site:run_until("2027-01-04 20:00")
  spec.equal({ #site.notes, site.p:power() }, { 2, "off" })
end)

spec.test("not_closed tells of a closing that keeps failing", function()
  local site <close> = running.at("2027-01-04 10:00", room('projector.scene("x", function() error("jammed") end)')
    :gsub('close = "g off"', 'close = "x"') .. "")
  site:run_until("2027-01-04 18:00")
  spec.equal(heard(site), { "04 17:15 +not_closed x" })
end)

spec.test("left_on stands for a lamp that burns on in a closed room, unless linger puts it out", function()
  for rule, expected in pairs({
    [""] = { "04 23:00 +left_on p", "05 09:00 -left_on p" }, ['linger = "4h"'] = {},
    ['linger = "6h"'] = { "04 23:00 +left_on p", "05 01:00 -left_on p" },
  }) do
    local site <close> = running.at("2027-01-04 18:00", room("", rule))
    site:run_until("2027-01-04 19:00")
    site.p:press("power_on")
    site:run_until("2027-01-04 21:00")
    site:restart_at("2027-01-04 21:10")
    site:run_until("2027-01-05 10:00")
    spec.equal(heard(site), expected, rule)
  end
end)

spec.test("lamp_hours stands until the lamp is changed", function()
  local site <close> = running.at("2027-01-04 09:00", room("projector.alerts{ lamp_hours = 1003 }"))
  site:run_until("2027-01-04 11:55")
  spec.equal(site.notes, {})
  site:run_until("2027-01-04 13:00")
  site:restart_at("2027-01-04 13:30")
  site.p:poke("lamp_hours", 0)
  site:run_until("2027-01-04 15:00")
  spec.equal({ #site.notes, site.notes[1]:sub(16), alerts.standing() }, { 2, "+lamp_hours p", {} })
end)

spec.test("usage has the emulator's own hours and starts, across restarts, and foretells the lamp's end", function()
  local site <close> = running.at("2027-01-04 08:00", room("projector.alerts{ lamp_hours = 1800 }"))
  site:run_until("2027-01-05 12:30")
  site:restart_at("2027-01-05 12:30:01", true)
  site:run_until("2027-01-06 20:00")
  site.p:fault("silent")
  site:run_until("2027-01-06 22:00")
  site.p:heal("silent")
  site:run_until("2027-01-08 08:00")
  local row = summaries.of(site.site, summaries.first_day()).projectors[1]
  spec.between(row.hours_lit - site.p:lamp_seconds() / 3600, -0.05, 0.05)
  spec.between(row.hours_unreachable, 1.97, 2.03)
  spec.equal({ row.starts, site.p.counts.strikes }, { 4, 4 })
  -- 768 or 769 hours are left, at 8 a day.
  spec.truthy(row.lamp_due == "2027-04-14" or row.lamp_due == "2027-04-15", row.lamp_due)
  spec.equal(summaries.of(site.site, summaries.first_day("2027-01-07")).projectors[1].starts, 1)
  spec.fails("bad_value", summaries.first_day, "tomorrow")
end)

spec.run()
