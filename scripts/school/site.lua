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
projector.scene("hall off", { hall = { power = "off" } })
projector.scene("classrooms off", { classrooms = { power = "off" } })

-- The hall is open for the assembly. At other times, what a teacher lights there is switched off after three hours.
projector.hours{ days = "Mon", from = "8:15am", to = "9:00am", open = "assembly", close = "hall off",
  except = HOLIDAYS, linger = "3h" }

-- In lessons the classrooms are the teachers', so their opening switches nothing. Their closing puts out every lamp.
projector.scene("lessons", function() projector.log("lessons begin") end)
projector.hours{ days = "weekdays", from = "7:30am", to = "4:30pm", open = "lessons", close = "classrooms off",
  except = HOLIDAYS, linger = "3h" }

-- What needs a person is in the log and `projector alerts`, and `projector usage` has each lamp's hours. For mail, add
--     to = "mailto:it@example.org", report = "*-*-01 07:00",
--     smtp = projector.secret("SMTP_URL"), from = "projectors@example.org",
projector.alerts{ lamp_hours = 2500 }
