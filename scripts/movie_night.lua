-- Movie night on any projector: power up, wait for the lamp, set the picture, and prove that it holds.
--
--     projector run scripts/movie_night.lua hw50es@/dev/ttyUSB0
--     projector run scripts/movie_night.lua "vw1100es@emulator?speed=10"

if not arg[1] then
  projector.log("usage: projector run movie_night.lua MODEL@PORT")
  os.exit(2)
end

local cinema = projector.open(arg[1])

-- For each item, the values that would do, best first. A model gets the first that it has.
local WISHES = {
  { "input", "hdmi1", "input_a" },
  { "preset", "cinema_film_1", "cinema_1" },
  { "picture_position", "2.35:1" },
  { "aspect", "normal", "16:9" },
  { "lamp_mode", "low" },
  { "color_temp", "d65", "low_1", "warm", "low" },
  { "gamma", "2.4", "cinema" },
  { "picture_mute", "off" },
}

local function choose_picture()
  local picture = {}
  for _, wish in ipairs(WISHES) do
    local item = wish[1]
    for choice = #wish, 2, -1 do
      if cinema:has(item, wish[choice]) then picture[item] = wish[choice] end
    end
  end
  return picture
end

projector.scene("movie night", function()
  projector.log("Switching on " .. cinema.name)
  cinema:set("power", "on")                   -- returns when the lamp is up

  projector.log("Setting the picture")
  local picture = choose_picture()            -- by now, one opened with no model has told its name
  cinema:apply(picture)                       -- in a safe order, and each value is read back

  for _, wish in ipairs(WISHES) do
    local item = wish[1]
    if picture[item] then
      cinema:wait(item, picture[item], "5s")  -- once more, now that all of them are in
      projector.log(("  %-17s %s"):format(item, picture[item]))
    end
  end
  projector.log(("Enjoy the film. The lamp has burnt for %.0f hours."):format(cinema:get("lamp_hours")))
end)

projector.run("movie night")
