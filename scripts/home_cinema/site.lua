-- A home cinema: one projector, a screen and an amplifier.
--
--     projector scene "movie night"        projector rehearse        projector serve
--
-- The projector is an emulator. For a real one, write its port: "/dev/serial/by-id/…" or "sdcp://192.0.2.10".

projector.site{ name = "home", timezone = "Europe/London" }

local cinema = projector.open{ name = "cinema", model = "vw1100es", port = "emulator?speed=10" }

-- Other gear goes through projector.http, projector.connect or projector.exec. A screen on a relay might be
--     on = function() projector.http{ url = "http://192.0.2.20/relay/0?turn=on" } end
local screen = {
  on = function() projector.log("the screen goes down") end,
  off = function() projector.log("the screen goes up") end,
}
local amplifier = {
  on = function() projector.log("the amplifier goes on") end,
  off = function() projector.log("the amplifier goes off") end,
}

-- This makes the scenes "cinema on" and, in reverse order, "cinema off".
projector.sequence("cinema", { screen, cinema, amplifier, gap = "1s" })

projector.scene("movie night", function(args)
  projector.run("cinema on")
  cinema:apply{ input = args.input or "hdmi1", preset = "Cinema Film 1", picture_position = "2.35:1" }
end)

projector.scene("game", function()
  projector.run("cinema on")
  cinema:apply{ input = "hdmi2", preset = "Game", picture_position = "1.85:1" }
end)

projector.scene("interval", function()
  cinema:set("picture_mute", true)
  -- The picture comes back however the scene ends, also when it is cancelled.
  local _ <close> = setmetatable({}, { __close = function() cinema:set("picture_mute", false) end })
  projector.sleep("10m")
end, { mode = "restart" })

-- Friday is film night. At any other time, what is left on goes off after five hours, for whoever sleeps on the sofa.
projector.hours{ days = "Fri", from = "20:00", to = "00:30", open = "movie night", close = "cinema off", linger = "5h" }

-- What needs a person is in the log and `projector alerts`. For your phone, add to = "https://ntfy.example/cinema".
projector.alerts{ lamp_hours = 1900, left_on = "6h" }
