-- A home cinema: one projector, a screen and an amplifier.
--
--     projector scene "movie night"        projector rehearse        projector serve
--
-- The projector is an emulator. For a real one, write its port: "/dev/serial/by-id/…" or "sdcp://192.0.2.10".

projector.site{ name = "home", timezone = "Europe/London", latitude = 51.51, longitude = -0.13 }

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
  if cinema:get("lamp_hours") > 1900 then projector.log("order a new lamp") end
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

projector.schedule{ at = "Fri sunset+30m", scene = "movie night", catch_up = "30m" }

-- For whoever falls asleep on the sofa.
projector.schedule{ at = "daily 02:00", scene = "cinema off", catch_up = "4h" }
