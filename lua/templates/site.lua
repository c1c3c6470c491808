-- A site: your projectors, and what they do. Loading this file only declares; it sends nothing.
--
--   projector status
--   projector scene "movie night"
--   projector repl

projector.site{ name = "my site" }

-- Projectors. These two are emulated, and start afresh with each command. For a real one, change its model
-- (`projector models` lists them) and its port:
--
--   port = "/dev/ttyUSB0"             RS-232; `projector ports` lists the serial ports
--   port = "tcp://192.0.2.20:4001"    RS-232 behind a serial gateway
--   port = "sdcp://192.0.2.10"        Sony PJ Talk
--
-- A model of your own goes into a file in models/, beside this one.

local cinema = projector.open{ name = "cinema", model = "vw1100es", port = "emulator?speed=20", tags = { "all" } }
projector.open{ name = "lounge", model = "hw50es", port = "emulator?speed=20&power=on", tags = { "all" } }

-- Scenes. Each call returns when the projector has done it. `projector models vw1100es` lists items and values.

projector.scene("movie night", function()
  projector.log("warming up")
  cinema:set("power", "on")
  cinema:apply{ input = "hdmi1", preset = "Cinema Film 1", picture_position = "2.35:1" }
  projector.log("ready on", cinema:get("input"), "with", cinema:get("lamp_hours"), "hours on the lamp")
end)

-- A scene may be plain data too: values for each projector or tag, set side by side.
projector.scene("all off", { all = { power = "off" } })

-- The hours, which `projector serve` keeps, also after a power cut. What a person lights outside them is switched off
-- after `linger`. `projector next` lists what is coming, and `projector rehearse` plays a week of it in a moment.

projector.hours{ days = "Fri", from = "20:00", to = "01:00", open = "movie night", close = "all off", linger = "4h" }

-- For a scene at set times: projector.schedule{ at = "daily 01:00", scene = "all off", catch_up = "4h" }

-- What needs a person is in the log and `projector alerts`. To be told, add to = "https://ntfy.example/my-site".

projector.alerts{ offline = "10m", lamp_hours = 1900 }
