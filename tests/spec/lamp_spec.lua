-- What protects a lamp and its circuit.

local rig = require("support.rig")
local spec = require("support.spec")

local function faults_of(p)
  local list = {}
  projector.on("fault", function(event) list[#list + 1] = event.device == p.name and event or nil end)
  return list
end

rig.test_wires("three failed starts raise fault, and only a person gets more", function(open)
  local p = open("power=off&fault=lamp_fails")
  local faults = faults_of(p)
  local failure = spec.fails("not_applied", p.set, p, "power", "on")
  spec.contains(failure, "failed to start 3 times")
  spec.equal(failure.fault, true)
  projector.sleep(100)
  spec.equal(#faults, 1)
  spec.fails("not_applied", p.set, p, "power", "on")
  spec.fails("not_applied", p.ir, p, "power_on")
  spec.equal(p.emulator.counts.strikes, 3)
  p.emulator:heal()
  rig.as_person(function() p:set("power", "on") end)
  spec.equal(p.emulator:power(), "on")
end)

rig.test("a start that is heard of only by its cooling has failed too", function()
  local p = rig.open("hw50es", "power=low_power&fault=lamp_fails&fault=silent_boot")
  for _ = 1, 6 do pcall(p.set, p, "power", "on") end
  spec.equal({ p.emulator.counts.strikes, spec.fails("not_applied", p.set, p, "power", "on").fault }, { 3, true })
end)

rig.test_wires("two failed starts are forgiven once the lamp has burnt for ten minutes", function(open)
  local p = open("power=off")
  for _ = 1, 2 do
    p.emulator:fault("lamp_fails=2")
    p:set("power", "on")
    spec.equal(p.emulator:power(), "on")
    projector.sleep("10m")
    p:set("power", "off")
  end
  spec.equal(p.emulator.counts.strikes, 6)
end, function(wire) return wire.model == "vw85" or wire.model == "hc3800" end)

rig.test("a lamp that has burnt for less is not forgiven, and a person gets one strike at a time", function()
  local p = rig.open("vw85", "power=off&fault=lamp_fails=2")
  p:set("power", "on")
  projector.sleep("8m")
  p:set("power", "off")
  p.emulator:fault("lamp_fails")
  for strikes = 4, 6 do
    rig.as_person(function() spec.equal(spec.fails("not_applied", p.set, p, "power", "on").fault, true) end)
    spec.equal(p.emulator.counts.strikes, strikes)
  end
end)

---It burns for 20 s, is silent for a minute, and is back in standby. A script keeps it on.
local function keep_on_through_brown_outs(p, pause)
  local ends = projector.now() + 86400
  while projector.now() < ends do
    if pcall(p.set, p, "power", "on") then
      projector.sleep(20)
      p.emulator:set_mains(false)
      projector.sleep(60)
      p.emulator:set_mains(true)
    end
    projector.sleep(pause)
  end
end

rig.test("a lamp that loses power three times within two hours is blocked", function()
  local p = rig.open("hw50es", "power=off", { poll = 5 })
  local faults = faults_of(p)
  keep_on_through_brown_outs(p, 60)
  spec.equal({ p.emulator.counts.strikes, #faults }, { 3, 1 })
  spec.contains(faults[1].error, "lost power 3 times")
  rig.as_person(function() p:set("power", "on") end)
  spec.equal(p.emulator.counts.strikes, 4)
end)

rig.test("the person whose command finds the third loss still gets a strike", function()
  local p = rig.open("hw50es", "power=off")
  for _ = 1, 6 do
    rig.as_person(function() p:set("power", "on") end)
    p.emulator:set_mains(false)
    p.emulator:set_mains(true)
    p.line:restart()
    projector.sleep(1)
  end
  spec.equal({ p.emulator.counts.strikes, spec.fails("not_applied", p.set, p, "power", "on").fault }, { 6, true })
end)

rig.test("losses that are further apart block nothing", function()
  local p = rig.open("hw50es", "power=off", { poll = 30 })
  keep_on_through_brown_outs(p, 3600)
  spec.between(p.emulator.counts.strikes, 23, 24)
end)

rig.test_wires("a lamp error ends the attempts at the first", function(open)
  local p = open("power=off&fault=lamp_error")
  local faults = faults_of(p)
  for attempt = 1, 2 do
    rig.as_person(function()
      for _ = 1, 3 do spec.contains(spec.fails("not_applied", p.set, p, "power", "on"), "lamp error") end
    end)
    projector.sleep(100)
    spec.equal(p.emulator.counts.strikes, attempt)
  end
  spec.equal(faults[1].value, { "lamp" })
end, function(wire) return wire.model ~= "hc3800" end)

rig.test("a script that keeps a projector on does not restart one that shut down hot", function()
  for _, from in ipairs({ "off", "on" }) do
    local p = rig.open("hw50es", "power=" .. from)
    local faults = faults_of(p)
    p:set("power", "on")
    local strikes = p.emulator.counts.strikes
    p.emulator:fault("overheat")
    spec.contains(spec.fails("not_applied", p.set, p, "power", "on"), "temperature")
    projector.sleep(100)
    spec.equal(#faults, 1)
    spec.equal(p.emulator.counts.strikes, strikes)
  end
end)

rig.test("a person may start a projector whose error is older than the command", function()
  local p = rig.open("hw50es", "power=on&fault=overheat")
  p:set("power", "on")
  spec.equal(p.emulator:power(), "on")
end)

rig.test("a warning bars nothing", function()
  local p = rig.open("hw50es", "power=off")
  local faults = faults_of(p)
  p:get("faults")
  p.emulator:poke("errors_2", { "highland_warning" })
  p:set("power", "on")
  spec.equal(faults[1].value, { "highland_warning" })
end)

rig.test("power keys that are pressed while it cools are no failed starts", function()
  local p = rig.open("hw50es", "power=cooling")
  p.excused.lock_out = true
  for _ = 1, 3 do
    p:ir("power_on")
    spec.equal(p:get("power"), "cooling")
  end
  p:set("power", "on")
  spec.equal(p.emulator.counts.strikes, 1)
end)

local function strike_times(devices)
  local times = {}
  for _, p in ipairs(devices) do
    for _, event in ipairs(p.story) do
      if event.state == "warming" then
        times[#times + 1] = event.time
        break
      end
    end
  end
  table.sort(times)
  spec.equal(#times, #devices)
  return times
end

rig.test("lamps on one circuit keep its gap, whoever asks and however", function()
  projector.site{ circuits = { hall = { gap = "7s" }, foyer = {} } }
  local hall = {}
  for position, model in ipairs(rig.MODELS) do
    hall[position] = rig.open(model, model == "vw85" and "power=low_power" or "power=off", { circuit = "Hall" })
  end
  local foyer = rig.open("hw50es", "power=off", { circuit = "foyer" })
  projector.parallel(
    function() projector.group({ hall[2], hall[3], hall[6], foyer }):set("power", "on") end,
    function() hall[1]:ir("power_on") end,
    function() hall[4]:ir("power_toggle") end,
    function() hall[5]:apply({ power = "on" }) end)
  local times = strike_times(hall)
  for position = 2, #times do spec.between(times[position] - times[position - 1], 7, 9) end
  spec.between(strike_times({ foyer })[1] - times[1], -1, 1)
end)

rig.test("a cancelled wish gives up its place on the circuit, and power off takes none", function()
  local function open(state) return rig.open("hw50es", "power=" .. state, { circuit = "stage" }) end
  local first, second, third, lit = open("off"), open("off"), open("off"), open("on")
  first:set("power", "on", { wait = false })
  local cancelled = projector.spawn(second.set, second, "power", "on")
  projector.sleep(1)
  third:set("power", "on", { wait = false })
  spec.between(rig.timed(lit.ir, lit, "power_off"), 0, 0.1)
  cancelled:cancel()
  projector.sleep(20)
  local times = strike_times({ first, third })
  spec.between(times[2] - times[1], 5, 5.5)
  spec.equal(second.emulator.presses, {})
end)

rig.test("the wait for a circuit does not count against a wish", function()
  projector.site{ circuits = { long = { gap = "10m" } } }
  local devices = {}
  for position = 1, 3 do devices[position] = rig.open("fx50", "power=off", { circuit = "long" }) end
  projector.group(devices):set("power", "on")
  spec.equal(devices[3].emulator:power(), "on")
end)

rig.test("after a wait for its circuit, a projector is looked at again before its key", function()
  projector.site{ circuits = { again = { gap = 20 } } }
  local options = { circuit = "again" }
  local first, p = rig.open("fx50", "power=off", options), rig.open("fx50", "power=off", options)
  first:set("power", "on", { wait = false })
  p:set("power", "on", { wait = false })
  projector.sleep(10)
  p.emulator:press("power_on")
  p:set("power", "on")
  spec.equal(p.emulator.presses, {})
end)

rig.test("a misspelt circuit is an error", function()
  projector.site{ circuits = { hall = {} } }
  spec.contains(spec.fails("bad_value", rig.open, "fx50", "", { circuit = "hal" }), "did you mean hall")
end)

spec.run()
