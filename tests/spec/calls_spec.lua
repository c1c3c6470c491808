-- A projector's calls: the names and values that they take, and what they say to a wrong one.

local rig = require("support.rig")
local spec = require("support.spec")

rig.test("names and values match whatever their case, spaces, hyphens and underscores", function()
  local p = rig.open("VPL-VW1100ES")
  for _, case in ipairs({
    { "Input", "HDMI 2", "input", "hdmi2" },
    { "preset", "Cinema-Film 2", "preset", "cinema_film_2" },
    { "Picture Position", "2.35:1", "picture_position", "2.35:1" },
    { "gamma", 2.2, "gamma", "2.2" },
    { "gamma", 2, "gamma", "2.0" },
    { "gamma", false, "gamma", "off" },
    { "PICTURE-MUTE", "On", "picture_mute", true },
    { "picture_mute", "off", "picture_mute", false },
    { "gain_red", "-5", "gain_red", -5 },
    { "contrast", 80.0, "contrast", 80 },
  }) do
    p:set(case[1], case[2])
    spec.equal(p.emulator:peek(case[3]), case[4])
  end
  p:ir("Contrast Up")
  spec.equal(p:get("contrast"), 81)
end)

rig.test("a wrong name or value fails before any byte, with the nearest match and what is allowed", function()
  local p = rig.open("hw50es")
  local function fails(code, call, arguments, ...)
    local failure = spec.fails(code, p[call], p, table.unpack(arguments))
    spec.contains(failure, ...)
  end
  fails("unknown_item", "get", { "contrst" }, "did you mean contrast")
  fails("unknown_item", "get", { "menu" }, "remote key")
  fails("unknown_item", "get", {}, "no item nothing")
  fails("unknown_item", "ir", { "mneu" }, "did you mean menu")
  fails("unknown_item", "action", { "contrast" }, "no action")
  fails("bad_value", "set", { "input", "hdmi3" }, "did you mean hdmi1", "input_a, component, hdmi1, hdmi2")
  fails("bad_value", "set", { "contrast", 101 }, "0 to 100")
  fails("bad_value", "set", { "contrast", 1.5 }, "whole number")
  fails("bad_value", "set", { "contrast" }, "not nothing")
  fails("bad_value", "set", { "gamma", -2.2 }, "gamma cannot be")
  fails("bad_value", "set", { "overscan", "maybe" }, "on, off")
  fails("bad_value", "set", { "contrast", 1, { verfy = false } }, "did you mean verify")
  fails("bad_value", "ir", { "menu", -1 }, "times")
  fails("bad_value", "wait", { "input", "hdmi3" }, "input cannot be")
  fails("bad_value", "raw", { "" }, "empty")
  fails("read_only", "set", { "lamp_hours", 0 }, "only be read")
  fails("read_only", "set", { "faults", {} }, "only be read")
  spec.contains(spec.fails("bad_value", p.get, "contrast"), "with a colon")
  spec.equal(p.emulator.counts.connections, 0)
end)

rig.test("an error has its fields, and prints as one line with the script's place", function()
  local p = rig.open("hw50es", "power=off", { name = "errand" })
  for code, value in pairs({ bad_value = 101, not_applicable = 7 }) do
    local line = debug.getinfo(1, "l").currentline + 1
    local _, failure = pcall(function() p:set("Contrast", value) end)
    spec.equal({ failure.code, failure.device, failure.item }, { code, "errand", "contrast" })
    spec.equal(tostring(failure), ("%s:%d: errand: %s"):format(arg[0], line, failure.message))
    spec.equal("! " .. failure, "! " .. tostring(failure))
  end
end)

rig.test("an error from a shared wish has its caller's place", function()
  local p = rig.open("fx50", "fault=silent")
  local line = debug.getinfo(1, "l").currentline + 1
  local _, failure = pcall(function() p:set("power", "on") end)
  spec.equal(failure.where, arg[0] .. ":" .. line)
end)

rig.test("a value that the table lacks reads as its code, which set takes back", function()
  local p = rig.open("vw1000es")
  p.emulator:poke("preset", 0x0B)
  spec.equal(p:get("preset"), "0x000B")
  p:set("preset", "0x0004")
  spec.equal(p.emulator:peek("preset"), "tv")
  spec.fails("rejected", p.set, p, "preset", "0x000B")
  spec.contains(rig.heard(p), "A9 00 02 00 00 0B 0B 9A")
end)

rig.test("a Sony's items and keys are reached by their codes", function()
  local p = rig.open("hw50es")
  spec.equal({ p:get(0x0113), p:get("0x0113") }, { 1000, 1000 })
  p:set(0x0050, -30)
  spec.equal(p.emulator:peek("gain_red"), -30)
  p:ir(0x1729)
  spec.equal(p.emulator.presses, { menu = 1 })
  spec.fails("rejected", p.get, p, 0x00EE)
  spec.fails("unknown_item", p.set, p, 0x172E, 0)
  spec.fails("unknown_item", p.ir, p, 0x0010)
  p = rig.open("hc3800")
  spec.fails("unknown_item", p.get, p, 0x0113)
end)

rig.test("colours and curves go by name, in order or as text", function()
  local p = rig.open("hc3800")
  for position, given in ipairs({ { red = 1, green = 2, blue = -3 }, { 2, 2, -3 }, "3,2,-3" }) do
    p:set("color_temp_contrast", given)
    spec.equal(p:get("color_temp_contrast"), { red = position, green = 2, blue = -3 })
  end
  spec.contains(spec.fails("bad_value", p.set, p, "color_temp_contrast", { red = 1 }), "green is missing")
  local curves = p:get("gamma_user_2")
  p:set("gamma_user_2", "blue=cinema,-2,3,0")
  curves.blue = { reference = "cinema", high = -2, mid = 3, low = 0 }
  spec.equal(p:get("gamma_user_2"), curves)
end)

rig.test_wires("status tells what the model can in its state", function(open, wire)
  local faults = wire.model ~= "hc3800" and {} or nil
  local p = open()
  spec.equal(p:status(), { power = "on", input = p.emulator:peek("input"), faults = faults, lamp_hours = 1000 })
  spec.equal(open("power=off"):status(), { power = "off", faults = faults, lamp_hours = 1000 })
end)

rig.test("faults is one list from all error items", function()
  local p = rig.open("vw85")
  p.emulator:poke("errors", { "fan", "power" })
  p.emulator:poke("errors_2", { "lens_shutter" })
  spec.equal(p:get("faults"), { "fan", "power", "lens_shutter" })
end)

rig.test("has, name and model need no I/O", function()
  local p, network = rig.open("vw1100es"), rig.open("vw1100es", "protocol=sdcp", { name = "has" })
  spec.equal({ network.name, network.model }, { "has", "sony-vpl-vw1100es" })
  spec.equal({ p:has("power"), p:has("power", "on"), p:has("Input", "HDMI 1"), p:has("picture_mute", false),
    network:has("location") }, { true, true, true, true, true })
  spec.equal({ p:has("volume"), p:has("input", "video"), p:has("contrast", 101), p:has("location"), p:has() },
    { false, false, false, false, false })
  spec.contains(spec.fails("not_applicable", p.get, p, "location"), "sdcp://")
  spec.equal(p.emulator.counts.connections + network.emulator.counts.connections, 0)
end)

rig.test("network items work in standby", function()
  local p = rig.open("vw1100es", "protocol=sdcp")
  p:set("location", "Hall 2")
  spec.equal(p:get("location"), "Hall 2")
end)

rig.test("a destructive action needs confirm, also by its code", function()
  local p = rig.open("fx50")
  spec.contains(spec.fails("bad_value", p.action, p, "reset_set_memory"), "confirm = true")
  spec.fails("bad_value", p.action, p, 0x0303, { confirm = false })
  spec.fails("unknown_item", p.set, p, 0x0303, 0)
  spec.equal(p.emulator.counts.frames, 0)
end)

rig.test("a password is checked, and never shown", function()
  local p = rig.open("hc3800")
  spec.lacks(spec.fails("bad_value", p.action, p, "password_lock", "menu_access", "5678"), "5678")
  spec.contains(spec.fails("bad_value", p.action, p, "password_lock", "off"), "a password")
  p:action("password_lock", "menu_access", 1234)
  spec.lacks(spec.fails("rejected", p.action, p, "password_lock", "off", "4321"), "4321")
  spec.equal(p.emulator:peek("password_lock"), "menu_access")
end)

rig.test("close releases the link, and the next call opens it again", function()
  local p = rig.open("vw1100es", "power=on&protocol=sdcp")
  do
    local held <close> = p
    held:get("power")
  end
  projector.sleep(0.01)
  spec.truthy(p.emulator:connect("sdcp", { write = print, close = print })):hangup()
  spec.equal(p:get("power"), "on")
end)

rig.test("projector.set, get and ir take a projector, its name or a tag", function()
  local p = rig.open("hw50es", nil, { name = "Big Room", tags = { "rooms" } })
  spec.equal(projector.open("big-room"), p)
  projector.set(p, "contrast", 7)
  projector.ir("big room", "contrast_up")
  spec.equal(projector.get("rooms", "contrast"), { ["Big Room"] = 8 })
  spec.contains(spec.fails("bad_value", projector.open, "rooms"), "is a tag", "projector.group")
  spec.contains(spec.fails("bad_value", projector.open, "big rom"), "did you mean Big Room")
end)

rig.test("open checks its options, also those on the port", function()
  local function fails(code, given, ...) spec.contains(spec.fails(code, projector.open, given), ...) end
  fails("unknown_model", { model = "hw50", port = "emulator" }, "hw50es")
  fails("bad_value", { model = "hw50es" }, "needs a port")
  fails("bad_value", { model = "hw50es", port = "emulator", comunity = "ABCD" }, "did you mean community")
  fails("bad_value", "hw50es@emulator?tiemout=5", "did you mean timeout")
  fails("bad_value", { model = "hw50es", port = "emulator?timeout=5", timeout = 6 }, "twice")
  fails("bad_value", { model = "hw50es", port = "emulator", parity = "mark" }, "none, even, odd")
  fails("bad_value", "hw50es@sdcp://127.0.0.1", "cannot be reached by sdcp://")
  fails("bad_value", "hw50es@tcp://127.0.0.1", "port number")
  spec.lacks(spec.fails("bad_value", projector.open, "vw1100es@emulator?community=secret"), "secret")
  local p = rig.open("vw1100es", "power=on&protocol=sdcp&community=Ab12&verify=off")
  p:set("contrast", 7)
  spec.equal(p.emulator.counts.frames, 2)
  spec.contains(rig.heard(p), spec.hex("Ab12"))
end)

spec.run()
