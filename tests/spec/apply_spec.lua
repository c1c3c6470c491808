local rig = require("support.rig")
local spec = require("support.spec")

rig.test("the order is power, unlock, input, preset, modes, details, unmute, lock", function()
  local p = rig.open("hw50es", "power=off")
  p.emulator:poke("picture_mute", true)
  p.emulator:poke("settings_lock", "level_a")
  p:apply({
    picture_mute = false, gain_red = 3, color_temp = "custom_1", preset = "game", input = "hdmi2", power = "on",
    simulated_3d_effect = "low", format_3d = "over_under", display_3d = "3d", settings_lock = "off",
  })
  spec.equal(rig.told(p, "set", "item"), { "settings_lock", "input", "preset", "color_temp", "display_3d", "format_3d",
    "simulated_3d_effect", "gain_red", "picture_mute" })
  p.story = {}
  p:apply({ power = "off", settings_lock = "level_b", sharpness = 1 })
  spec.equal(rig.told(p, "set", "item"), { "sharpness", "settings_lock" })
  spec.equal(p.emulator:power(), "off")
end)

rig.test("a lens memory comes before the aspect that it may change", function()
  local p = rig.open("vw1100es")
  p:apply({ aspect = "stretch", picture_position = "2.35:1" })
  spec.equal(rig.told(p, "set", "item"), { "picture_position", "aspect" })
end)

rig.test("all values are checked before any byte", function()
  local p = rig.open("hw50es", "power=off")
  spec.fails("bad_value", p.apply, p, { power = "on", contrast = 1, sharpness = 101 })
  spec.fails("unknown_item", p.apply, p, { power = "on", zoom = 1 })
  spec.fails("read_only", p.apply, p, { power = "on", lamp_hours = 1 })
  spec.contains(spec.fails("bad_value", p.apply, p, { gain_red = 1, ["Gain Red"] = 2 }), "same item")
  spec.fails("bad_value", p.apply, p, "on")
  p:apply({})
  spec.equal(p.emulator.counts.frames, 0)
end)

rig.test("power is asked once, and only what differs is written", function()
  local p = rig.open("hw50es", "power=on&fault=slow=3")
  p:apply({ contrast = 50, brightness = 50, overscan = false, hue = 7 })
  spec.equal(rig.told(p, "set", "item"), { "hue" })
  spec.equal(p.emulator.counts.frames, 1 + 4 + 2)
end)

rig.test("values are compared after the preset has changed", function()
  local p = rig.open("hw50es")
  p:set("contrast", 80)
  p:apply({ preset = "game", contrast = 80 })
  spec.equal({ p.emulator:peek("preset"), p.emulator:peek("contrast") }, { "game", 80 })
end)

rig.test("two applies do not mix their presets", function()
  local p = rig.open("hw50es")
  projector.parallel(function() p:apply({ preset = "game", contrast = 1, hue = 1 }) end,
    function() p:apply({ preset = "tv", contrast = 2, hue = 2 }) end)
  spec.equal(rig.told(p, "set", "value"), { "game", 1, 1, "tv", 2, 2 })
end)

rig.test("a failure ends it, and leaves the picture muted", function()
  local p = rig.open("hw50es", "power=on&fault=refuse=contrast")
  p:set("picture_mute", true)
  spec.equal(spec.fails("not_applicable", p.apply, p, { contrast = 1, picture_mute = false }).item, "contrast")
  spec.equal(p.emulator:peek("picture_mute"), true)
end)

rig.test("values fail on a projector that is off or cooling, even if power off is among them", function()
  for _, state in ipairs({ "off", "cooling" }) do
    local p = rig.open("hw50es", "power=" .. state)
    spec.contains(spec.fails("not_applicable", p.apply, p, { picture_mute = false }), "is " .. state)
    spec.fails("not_applicable", p.apply, p, { contrast = 1, picture_mute = false, power = "off" })
    p:apply({ power = "off" })
    spec.equal({ p.emulator:power(), p.emulator.presses }, { "off", {} })
  end
end)

rig.test("unmuting and switching off can be repeated", function()
  local p = rig.open("hw50es")
  p:set("picture_mute", true)
  p:apply({ picture_mute = false, power = "off" }, { wait = false })
  p:wait("power", "cooling")
  for _ = 1, 2 do p:apply({ picture_mute = false, power = "off" }) end
  spec.equal(rig.told(p, "set", "item"), { "picture_mute", "picture_mute" })
  spec.equal({ p.emulator:power(), p.emulator.presses }, { "off", { power_off = 1 } })
end)

rig.test_wires("movie night from standby", function(open)
  local p = open("power=off")
  local input = p:has("input", "hdmi1") and "hdmi1" or "input_a"
  p:apply({ power = "on", input = input, contrast = 7, brightness = 8 })
  spec.truthy(p.emulator:peek("input"):find("^hdmi") or p.emulator:peek("input") == input)
  spec.equal({ p.emulator:peek("contrast"), p.emulator:peek("brightness") }, { 7, 8 })
end)

spec.run()
