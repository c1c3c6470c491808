-- A museum: ten projectors that must be on at opening and off at closing, with nobody watching.
--
--     projector next        projector rehearse --for 365d --html year.html        projector serve
--
-- The projectors are emulators. For real ones, write their ports: "/dev/serial/by-id/…" or "sdcp://192.0.2.10".

projector.site{
  name = "museum", timezone = "Europe/Berlin", latitude = 52.52, longitude = 13.40,
  -- Lamps on one circuit never strike closer together than this, whoever asks.
  circuits = { east = { gap = "5s" }, west = { gap = "5s" } },
  -- The panel. For phones and tablets: listen = "0.0.0.0:8080", token = projector.secret("PANEL_TOKEN").
  http = { listen = os.getenv("PANEL_LISTEN") or "127.0.0.1:8080" },
}

local function exhibit(name, model, tag, circuit)
  return projector.open{ name = name, model = model, port = "emulator?speed=10", tags = tag, circuit = circuit }
end

exhibit("panorama left", "vw1100es", "panorama", "east")
exhibit("panorama middle", "vw1100es", "panorama", "east")
exhibit("panorama right", "vw1100es", "panorama", "east")
exhibit("ice age", "hw50es", "cabinets", "west")
exhibit("bronze age", "hw50es", "cabinets", "west")
exhibit("old town", "vw85", "cabinets", "west")
exhibit("railway", "hc3800", "cabinets", "west")
exhibit("foyer", "fx50", "cabinets", "east")
local cinema = exhibit("cinema", "vw1000es", "talks", "east")
local facade = exhibit("facade", "fx50", "outdoors", "west")

-- Real players might be woken with projector.wake("00:00:5e:00:53:01"), and shut down with projector.exec.
local players = {
  on = function() projector.log("the media players start") end,
  off = function() projector.log("the media players stop") end,
}

-- This makes the scenes "gallery on" and, in reverse order, "gallery off". A list goes on together.
projector.sequence("gallery", { players, { "panorama", "cabinets", cinema }, gap = "2s" })

projector.scene("open", function()
  projector.run("gallery on")
  projector.group("panorama"):apply{ input = "hdmi1", preset = "Reference" }
end)

projector.scene("talk", { cinema = { power = "on", input = "hdmi2", preset = "Bright TV" } })

-- Rules that close with the same scene are one room. After a power cut, whichever scene is due runs again. What a
-- person lights while the room is closed is switched off after `linger`.
local CLOSED = { "2026-12-24..2026-12-26", "closed.ics" }
projector.hours{ days = "Tue..Sun", from = "09:45", to = "18:15", open = "open", close = "gallery off",
  except = CLOSED, linger = "4h" }
projector.hours{ days = "Thu", from = "18:00", to = "21:15", open = "open", close = "gallery off", except = CLOSED }

projector.sequence("facade", { facade })
projector.hours{ from = "sunset+20m", to = "23:00", open = "facade on", close = "facade off", linger = "2h" }

-- What needs a person is in the log, the panel and `projector alerts`. To have it sent to somebody as well, add
--     to = { "https://ntfy.example/museum", "mailto:it@example.org" }, report = "Mon 07:00",
--     smtp = projector.secret("SMTP_URL"), from = "museum@example.org",
projector.alerts{ offline = "10m", lamp_hours = 1900 }
