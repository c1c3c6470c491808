-- Power from every state on every model, and wishes that meet each other.

local rig = require("support.rig")
local spec = require("support.spec")

local function has_low_power(wire) return wire.has_low_power end

local KEYS = {
  on = { off = { power_on = 1 }, warming = {}, on = {}, cooling = { power_on = 1 } },
  off = { off = {}, warming = { power_off = 1 }, on = { power_off = 1 }, cooling = {} },
}

for _, wanted in ipairs({ "on", "off" }) do
  for _, from in ipairs({ "off", "warming", "on", "cooling" }) do
    rig.test_wires(("%s from %s"):format(wanted, from), function(open)
      spec.equal(open("power=" .. from):get("power"), from)
      local p = open("power=" .. from)
      local seconds = rig.timed(p.set, p, "power", wanted)
      spec.equal(p.emulator:power(), wanted)
      spec.equal(p.emulator.presses, KEYS[wanted][from])
      spec.equal(p:get("power"), wanted)
      spec.between(seconds, 0, from == wanted and 1 or 125)
    end)
  end
end

rig.test_wires("on returns within two seconds of the lamp", function(open, wire)
  local p = open("power=off")
  local warm_up = wire.model == "hc3800" and 10 or 30
  spec.between(rig.timed(p.set, p, "power", true), warm_up, warm_up + 2.5)
  p:set("power", false)
  spec.equal(p.emulator:power(), "off")
end)

for _, query in ipairs({ "power=low_power", "power=low_power&fault=light_sleep", "power=cooling&standby=low_power" }) do
  rig.test_wires("on from " .. query, function(open)
    local p = open(query)
    p:set("power", "on")
    spec.equal(p.emulator:power(), "on")
    spec.equal(p.emulator.presses, { power_on = 2 })
  end, has_low_power)
end

rig.test_wires("silence that follows cooling is off", function(open)
  local p = open("power=on&standby=low_power")
  p:set("power", "off")
  spec.equal(p.emulator:power(), "off")
  spec.equal(p:status(), { power = "off", inferred = true })
  spec.contains(spec.fails("not_applicable", p.set, p, "contrast", 1), "is off")
  spec.contains(spec.fails("not_applicable", p.get, p, "contrast"), "is off")
  p:set("power", "on")
  spec.equal(p.emulator:power(), "on")
end, has_low_power)

rig.test_wires("other silence is off only where the site says so", function(open)
  local p = open("power=low_power")
  spec.fails("timeout", p.get, p, "power")
  spec.contains(spec.fails("timeout", p.set, p, "power", "off"), 'standby = "silent"')
  p = open("power=low_power", { standby = "silent" })
  spec.equal(p:get("power"), "off")
  p:set("power", "off")
  spec.equal(p.emulator.presses, {})
  p:set("power", "on")
  spec.equal(p.emulator:power(), "on")
end, has_low_power)

rig.test_wires("no poll comes between the two waking keys", function(open)
  for phase = 0, 7 do
    local p = open("power=low_power", { standby = "silent", poll = 1 })
    projector.sleep(20 + phase / 2)
    p:set("power", "on", { wait = false })
    repeat projector.sleep(0.1) until p.emulator.presses.power_on
    projector.sleep(1)
    spec.equal(p.emulator.presses, { power_on = 2 })
    rig.put_away()
  end
end, has_low_power)

rig.test_wires("a read that meets silence between the two waking keys costs neither", function(open)
  local p = open("power=low_power", { standby = "silent" })
  p:set("power", "on", { wait = false })
  repeat projector.sleep(0.01) until p.emulator.presses.power_on
  projector.spawn(pcall, p.get, p, "lamp_hours")
  projector.sleep(8)
  spec.equal(p.emulator.presses, { power_on = 2 })
end, has_low_power)

rig.test_wires("a projector that never answers fails in about 30 s", function(open, wire)
  local p = open("fault=silent")
  spec.between(rig.timed(spec.fails, "timeout", p.set, p, "power", "on"), 30, 37)
  spec.equal(p.emulator.counts.frames > 0, true)
  spec.equal(rig.heard(p):find("17 2E") ~= nil, wire.has_low_power, "a blind key")
end)

rig.test_wires("a power key that is lost is sent again", function(open)
  local p = open("power=off")
  local press = p.emulator.unit.press
  function p.emulator.unit.press(unit) unit.press = press end
  p:set("power", "on")
  spec.equal(p.emulator:power(), "on")
  spec.equal(p.emulator.counts.strikes, 1)
end)

rig.test_wires("a newer wish supersedes an opposite one, at any moment", function(open)
  for _, delay in ipairs({ 0, 0.02, 0.1, 0.5, 1, 2, 8 }) do
    for older, newer in pairs({ on = "off", off = "on" }) do
      local p = open("power=" .. newer)
      local first = projector.spawn(function() return spec.fails("superseded", p.set, p, "power", older) end)
      projector.sleep(delay)
      p:set("power", newer)
      spec.contains(first:join(), "power " .. older, "newer power " .. newer)
      projector.sleep(100)
      spec.equal(p.emulator:power(), newer, delay)
    end
  end
end, function(wire) return not wire.model:find("vw1000") end)

rig.test("equal wishes share one command, and outlive one of their askers", function()
  local p = rig.open("hw50es", "power=cooling")
  local first, second = projector.spawn(p.set, p, "power", "on"), projector.spawn(p.set, p, "power", "on")
  projector.sleep(5)
  first:cancel()
  second:join()
  spec.equal(p.emulator:power(), "on")
  spec.equal(p.emulator.presses, { power_on = 1 })
end)

rig.test("each asker of one wish has its own timeout", function()
  for _, order in ipairs({ { 1, 2 }, { 2, 1 } }) do
    local p = rig.open("hw50es", "power=off")
    local askers = {
      function()
        local seconds, failure = rig.timed(spec.fails, "timeout", p.set, p, "power", "on", { timeout = 5 })
        spec.between(seconds, 5, 5.5)
        spec.contains(failure, "not on after 5 s", "warming")
      end,
      function() p:set("power", "on") end,
    }
    projector.parallel(askers[order[1]], askers[order[2]])
    spec.equal(p.emulator:power(), "on")
  end
end)

rig.test_wires("a wish that runs out of time says what the projector is doing", function(open)
  for tenths = 30, 39 do
    local p = open("power=cooling")
    spec.contains(spec.fails("timeout", p.set, p, "power", "on", { timeout = tenths / 10 }), "still cooling")
  end
end)

rig.test("a cancelled wish strikes no lamp later", function()
  local p = rig.open("hw50es", "power=cooling")
  spec.fails("timeout", projector.timeout, 5, p.set, p, "power", "on")
  projector.sleep(300)
  spec.equal(p.emulator.presses, {})
end)

rig.test_wires("wait = false returns at once, and the engine sees it through", function(open)
  local p = open("power=cooling")
  local asker = projector.spawn(function()
    spec.equal(rig.timed(p.set, p, "power", "on", { wait = false }), 0)
    projector.sleep(100)
  end)
  projector.sleep(1)
  asker:cancel()
  projector.sleep(100)
  spec.equal(p.emulator:power(), "on")
end)

rig.test("a wish that nobody waits for logs its failure, but not its being superseded", function()
  local p = rig.open("fx50", "fault=silent")
  rig.log.may_fail = true
  p:set("power", "off", { wait = false })
  p:set("power", "on", { wait = false })
  projector.sleep(60)
  spec.equal(#rig.log, 1)
  spec.contains(rig.log[1], p.name, "no answer")
end)

rig.test_wires("a write waits for a projector that is coming up", function(open)
  local warming, cooling, keyed = open("power=warming"), open("power=cooling"), open("power=off")
  cooling:set("power", "on", { wait = false })
  keyed:ir("power_on")
  for _, p in ipairs({ keyed, warming, cooling }) do
    p:set("contrast", 7)
    spec.equal(p.emulator:peek("contrast"), 7)
  end
end)

rig.test("a write waits for the lamp no longer than its timeout", function()
  local warming, wished = rig.open("hw50es", "power=warming"), rig.open("hw50es", "power=off")
  wished:set("power", "on", { wait = false })
  for _, p in ipairs({ warming, wished }) do
    local seconds, failure = rig.timed(spec.fails, "timeout", p.set, p, "contrast", 7, { timeout = 3 })
    spec.between(seconds, 3, 3.5)
    spec.contains(failure, "warming")
  end
end)

rig.test_wires("a write fails at once on a projector that is off or cooling", function(open)
  for _, state in ipairs({ "off", "cooling" }) do
    local p = open("power=" .. state)
    local seconds, failure = rig.timed(spec.fails, "not_applicable", p.set, p, "contrast", 7)
    spec.between(seconds, 0, 1)
    spec.contains(failure, "contrast", "is " .. state, "switch it on")
    spec.contains(spec.fails("not_applicable", p.get, p, "contrast"), "is " .. state)
  end
end)

rig.test_wires("a write says so when a person has just switched off", function(open)
  local p = open()
  p:set("contrast", 7)
  p.emulator:press("power_off")
  spec.contains(spec.fails("not_applicable", p.set, p, "contrast", 8), "is cooling")
end)

rig.test("an off key that came to nothing is forgotten after its own lag, whatever keys follow it", function()
  local p = rig.open("hw50es", "power=on&fault=silent=1")
  p:ir("power_off")
  for _ = 1, 3 do
    projector.sleep(8)
    p:ir("power_on")
  end
  p:set("contrast", 61)
  spec.equal(p.emulator:peek("contrast"), 61)
end)

rig.test("power off lets earlier writes finish", function()
  local p = rig.open("hw50es", "power=on&fault=lose_writes=3")
  projector.parallel(function() p:set("contrast", 7) end, function() p:set("power", "off") end)
  spec.equal(p.emulator:peek("contrast"), 7)
end)

rig.test("a projector that ignores power off is not pestered for ever", function()
  local p, presses = rig.open("hw50es"), 0
  function p.emulator.unit.press() presses = presses + 1 end
  spec.contains(spec.fails("not_applied", p.set, p, "power", "off"), "still on")
  spec.equal(presses, 3)
end)

rig.test("nor is one that ignores power on", function()
  local p, presses = rig.open("hw50es", "power=off"), 0
  function p.emulator.unit.press() presses = presses + 1 end
  spec.fails("not_applied", p.set, p, "power", "on")
  spec.equal(presses, 3)
end)

for from, wanted in pairs({ off = "on", warming = "off", on = "off", cooling = "on", low_power = "on" }) do
  rig.test(("toggle from %s is %s"):format(from, wanted), function()
    local p = rig.open("hw50es", "power=" .. from)
    p:set("power", "Toggle")
    spec.equal(p.emulator:power(), wanted)
  end)
end

rig.test("toggle goes against a change that is under way, or a key that the status has yet to follow", function()
  local p, keyed = rig.open("hw50es", "power=cooling"), rig.open("hw50es", "power=off")
  p:set("power", "toggle", { wait = false })
  p:set("power", "toggle")
  keyed:ir("power_on")
  keyed:set("power", "toggle")
  spec.equal({ p.emulator:power(), p.emulator.presses, keyed.emulator:power() }, { "off", {}, "off" })
end)

rig.test("a scene that toggles writes its other values only when it switches on", function()
  local p = rig.open("hw50es", "power=off", { name = "toggled" })
  projector.scene("either", { toggled = { power = "toggle", contrast = 7 } })
  projector.run("either")
  spec.equal({ p.emulator:power(), p.emulator:peek("contrast"), p:has("power", "toggle") }, { "on", 7, true })
  p.emulator:poke("contrast", 8)
  projector.run("either")
  spec.equal({ p.emulator:power(), p.emulator:peek("contrast") }, { "off", 8 })
  spec.fails("bad_value", p.wait, p, "power", "toggle")
end)

rig.test("power takes only on, off and toggle", function()
  local p = rig.open("hw50es")
  spec.contains(spec.fails("bad_value", p.set, p, "power", "warming"), "on, off")
  spec.equal(p.emulator.counts.frames, 0)
end)

spec.run()
