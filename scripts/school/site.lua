-- A school: teachers switch their projectors on, and nothing is left burning after lessons.
--
--     projector status        projector set classrooms power off        projector serve
--
-- The projectors are emulators. For real ones, write their ports: "tcp://192.0.2.31:4001" for a serial gateway.

projector.site{ name = "school", timezone = "America/New_York" }

for _, room in ipairs({ "101", "102", "103", "104" }) do
  projector.open{ name = "room " .. room, model = "hc3800", port = "emulator?speed=10", tags = "classrooms" }
end
projector.open{ name = "hall", model = "fx50", port = "emulator?speed=10" }

local HOLIDAYS = { "2026-12-21..2027-01-01", "2027-02-15..2027-02-19", "2027-06-26..2027-09-07" }

-- A scene can be plain data: the values for each projector or tag.
projector.scene("assembly", { hall = { power = "on", input = "input_a", picture_mute = false } })
projector.scene("end of assembly", { hall = { power = "off" } })
projector.scene("all off", { classrooms = { power = "off" }, hall = { power = "off" } })

projector.scene("lamp report", function()
  local hours = projector.group({ "classrooms", "hall" }):get("lamp_hours")
  local last_month = projector.store.get("lamp hours") or hours
  for _, p in ipairs(projector.group({ "classrooms", "hall" })) do
    local burnt = hours[p.name] - (last_month[p.name] or hours[p.name])
    projector.log(("%s: %.0f hours, %.0f of them in the last month"):format(p.name, hours[p.name], burnt))
  end
  projector.store.set("lamp hours", hours)
end)

projector.hours{ days = "Mon", from = "8:15am", to = "9:00am", open = "assembly", close = "end of assembly",
  except = HOLIDAYS }
projector.schedule{ at = { "weekdays 4:30pm", "daily 10pm" }, scene = "all off", catch_up = "2h" }
projector.schedule{ at = "*-*-01 07:00", scene = "lamp report", catch_up = "7d" }

projector.on("fault", function(event)
  projector.log(event.device .. " needs a technician")
end)
