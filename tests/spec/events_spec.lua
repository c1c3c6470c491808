-- Events, their handlers, and the polls that find them.

local rig = require("support.rig")
local spec = require("support.spec")

local function record(name)
  local list = {}
  projector.on(name, function(event) list[#list + 1] = event end)
  return list
end

rig.test_wires("a poll sees a person switch on and off", function(open)
  local p, seen = open("power=off"), {}
  p:on("power", function(now, before) seen[#seen + 1] = before .. ">" .. now end)
  for _, key in ipairs({ "power_on", "power_off" }) do
    projector.sleep(11)
    p.emulator:press(key)
    projector.sleep(80)
  end
  spec.equal(seen, { "off>warming", "warming>on", "on>cooling", "cooling>off" })
end)

rig.test("a change is told once, with its fields, and only to its own projector's handlers", function()
  local p, other = rig.open("hw50es", nil, { poll = 1 }), rig.open("hw50es", nil, { poll = 1 })
  local changes, seen = record("change"), {}
  p:on("Contrast", function(now, before) seen[#seen + 1] = { now, before } end)
  other:on("contrast", error)
  p:on("hue", error)
  projector.sleep(2)
  p:set("contrast", 7)
  local time = projector.now()
  projector.sleep(5)
  spec.equal(seen, { { 7, 50 } })
  spec.equal(changes, { { name = "change", time = time, device = p.name, item = "contrast", value = 7, before = 50 } })
end)

rig.test_wires("offline and online are told once each, and one lost answer is neither", function(open)
  local online, offline = record("online"), record("offline")
  local p = open("power=on", { poll = 2 })
  projector.sleep(5)
  p.emulator:fault("silent=1")
  projector.sleep(30)
  spec.equal({ #online, #offline }, { 1, 0 })
  p.emulator:fault("silent")
  projector.sleep(120)
  spec.equal({ #online, #offline, offline[1].error.code }, { 1, 1, "timeout" })
  p.emulator:heal()
  projector.sleep(30)
  spec.equal({ #online, #offline }, { 2, 1 })
end)

rig.test("a poll finds a fault, once", function()
  local p, faults = rig.open("hw50es"), {}
  p:on("fault", function(event) faults[#faults + 1] = event.value end)
  projector.sleep(6)
  p.emulator:fault("overheat")
  projector.sleep(120)
  spec.equal(faults, { { "temperature" } })
end)

rig.test("a handler takes its events in order, and outlives its own error", function()
  local p, seen = rig.open("hw50es", nil, { poll = false }), {}
  rig.log.may_fail = true
  p:on("contrast", function(now)
    projector.sleep(10 - now)
    seen[#seen + 1] = now
    if now == 2 then error("oops") end
  end)
  p:get("contrast")
  for value = 1, 3 do p:set("contrast", value) end
  projector.sleep(60)
  spec.equal({ seen, #rig.log }, { { 1, 2, 3 }, 1 })
  spec.contains(rig.log[1], "events_spec.lua", "oops")
end)

rig.test("a handler that falls behind loses the oldest events, and says so", function()
  local p, last, count = rig.open("fx50", nil, { poll = false }), nil, 0
  p:on("gain_red", function(now)
    projector.sleep(60)
    last, count = now, count + 1
  end)
  for value = 0, 110 do p:set("gain_red", value) end
  projector.sleep("3h")
  spec.equal({ last, count }, { 110, 100 })
  spec.contains(rig.log[1], "behind")
end)

rig.test("a handler of scene_failed is not set off by the scene that it runs", function()
  local calls = 0
  projector.scene("alarm", function() error("no siren") end)
  projector.on("scene_failed", function()
    calls = calls + 1
    pcall(projector.run, "alarm")
    projector.sleep(1)
  end)
  pcall(projector.run, "alarm")
  projector.sleep(10)
  spec.equal(calls, 1)
end)

rig.test("a poll keeps its rhythm, and ends with close", function()
  local p, unpolled = rig.open("hw50es", nil, { poll = "10s" }), rig.open("hw50es", nil, { poll = false })
  unpolled:on("power", error)
  projector.sleep(95)
  spec.equal(select(2, rig.heard(p):gsub("A9 01 02 01", "")), 10)
  spec.equal(select(2, rig.heard(p):gsub("A9 01 13 01", "")), 1, "lamp hours")
  p:close()
  local frames = p.emulator.counts.frames
  projector.sleep(60)
  spec.equal({ p.emulator.counts.frames, unpolled.emulator.counts.frames }, { frames, 0 })
end)

rig.test("a poll delays a user by one exchange at most", function()
  local p = rig.open("hc3800", nil, { poll = "100ms" })
  for tenths = 1, 20 do
    projector.sleep(tenths / 10)
    spec.between(rig.timed(p.get, p, "contrast"), 0, 0.47)
  end
end)

rig.test("an item that was refused is polled again on another input", function()
  local p, seen = rig.open("hw50es", "power=on&fault=refuse=hue", { poll = 1 }), nil
  p:on("hue", function(now) seen = now end)
  projector.sleep(5)
  p.emulator:heal()
  p.emulator:press("hdmi2")
  projector.sleep(5)
  p.emulator:poke("hue", 7)
  projector.sleep(5)
  spec.equal(seen, 7)
end)

rig.test("a wrong event or handler is an error", function()
  local p = rig.open("hw50es")
  spec.contains(spec.fails("bad_value", projector.on, "offlin", print), "did you mean offline")
  spec.fails("bad_value", projector.on, "fault")
  spec.fails("unknown_item", p.on, p, "powr", print)
end)

spec.run()
