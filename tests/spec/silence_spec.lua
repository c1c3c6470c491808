-- What silence and refusals may be taken for, so that "done" stays true.

local core = require("projector.core")
local known = require("projector.device.known")
local peer = require("support.peer")
local rig = require("support.rig")
local spec = require("support.spec")

local function count_frames(p, frame)
  return select(2, rig.heard(p):gsub(frame, ""))
end

rig.test("two answers that are lost while it cools do not let the next step cut its mains", function()
  local p, cut_after, power_then = rig.open("hw50es"), nil, nil
  local began = core.now()
  local mains = { off = function() cut_after, power_then = core.now() - began, p.emulator:power() end }
  projector.sequence("g", { mains, p })
  core.after(5, function() p.emulator:fault("lose_answers=2") end)
  projector.run("g off")
  spec.equal(power_then, "off")
  spec.between(cut_after, 60, 61)
end)

rig.test("no key goes into a cooling that it has told of, however many answers are lost", function()
  for lost = 1, 20 do
    local p = rig.open("hw50es", "power=cooling")
    spec.equal(p:get("power"), "cooling")
    p.emulator:fault("lose_answers=" .. lost)
    p:set("power", "on")
    spec.equal({ p.emulator.presses, p.emulator.counts.lock_out }, { { power_on = 1 }, 0 }, lost)
  end
end)

rig.test("silence after cooling is cooling until cool_down has passed, and then an inferred off", function()
  for seconds, options in pairs({ [150] = {}, [70] = { cool_down = "70s" } }) do
    local p = rig.open("hw50es", "power=on&standby=low_power", options)
    p:set("power", "off", { wait = false })
    projector.sleep(61)
    spec.equal(p:status(), { power = "cooling", inferred = true })
    spec.between(61 + rig.timed(p.set, p, "power", "off"), seconds - 10, seconds + 5)
    spec.equal({ p:status(), known.of(p.line).inferred }, { { power = "off", inferred = true }, true })
    p:set("power", "on")
    spec.equal({ p:status().inferred, known.of(p.line).inferred }, {})
  end
end)

rig.test("a cooling that is told of after a gap may be a new one", function()
  local p = rig.open("hw50es", "power=cooling&standby=low_power")
  spec.equal(p:get("power"), "cooling")
  projector.sleep(50)
  spec.equal(p:get("power"), "cooling")
  spec.between(rig.timed(p.set, p, "power", "off"), 150, 155)
end)

rig.test("a model may say how long it cools", function()
  projector.model({ id = "brisk", extends = "hw50es", power = { cool_down = 80 } })
  local p = rig.open("brisk", "power=on&standby=low_power")
  spec.between(rig.timed(p.set, p, "power", "off"), 80, 85)
end)

rig.test("on waits out a silent cooling, though that is longer than the limit for silence", function()
  local p = rig.open("hw50es", "power=cooling&standby=low_power")
  spec.equal(p:get("power"), "cooling")
  p.emulator:fault("silent")
  core.after(140, function() p.emulator:heal() end)
  p:set("power", "on")
  spec.equal(p.emulator.presses, { power_on = 2 })
end)

rig.test("one that has been heard in standby is unreachable when it falls silent while it cools", function()
  local p = rig.open("hw50es", "power=off", { poll = 5 })
  projector.sleep(70)
  p:set("power", "on")
  p:set("power", "off", { wait = false })
  projector.sleep(5)
  p.emulator:fault("silent")
  rig.log.may_fail = true
  projector.sleep("1d")
  p.emulator:press("power_on")
  spec.equal(known.of(p.line).online, false)
  spec.contains(spec.fails("timeout", p.set, p, "power", "off"), "no answer")
  spec.equal(p.emulator:power(), "on")
end)

rig.test("that is forgotten when on wakes it from a silence, and a silent standby overrides it", function()
  local p = rig.open("hw50es", "power=low_power&fault=light_sleep", { poll = 5 })
  local declared = rig.open("hw50es", "power=low_power&fault=light_sleep", { poll = 5, standby = "silent" })
  projector.sleep(70)
  p.emulator:heal()
  declared.emulator:heal()
  spec.fails("timeout", p.get, p, "power")
  spec.equal(declared:get("power"), "off")
  p:set("power", "on")
  p:set("power", "off")
  spec.equal(p:status(), { power = "off", inferred = true })
end)

rig.test("a PJLink unit that leaves the network when it has cooled is off after cool_down", function()
  for _, leaving in ipairs({ "silent", "drop" }) do
    local p = rig.open("pjlink")
    core.after(59, function() p.emulator:fault(leaving) end)
    spec.between(rig.timed(p.set, p, "power", "off"), 150, 160, leaving)
    spec.equal(p:status(), { power = "off", inferred = true })
  end
end)

rig.test("a connection that another controller holds is no standby, whatever a record says", function()
  local p = rig.open("vw1100es", "power=on&protocol=sdcp")
  p:set("power", "off")
  for _, is_restarted in ipairs({ false, true }) do
    p.emulator:press("power_on")
    projector.sleep(3)
    local tool = p.emulator:connect("sdcp", { write = print, close = print })
    if is_restarted then
      p.line:discard()
      p.line:restart()
    end
    core.after(is_restarted and 25 or 7, function() tool:hangup() end)
    p:set("power", "off")
    spec.equal(p.emulator:power(), "off")
  end
end)

rig.test("a timeout bounds a read where silence may be a standby, and a declared standby needs no more", function()
  local p = rig.open("hw50es", "power=on&standby=low_power")
  p:set("power", "off")
  for _, item in ipairs({ "power", "input" }) do
    spec.between(rig.timed(pcall, p.get, p, item, { timeout = 1 }), 1, 1.1, item)
  end
  p = rig.open("hw50es", "power=low_power", { standby = "silent", timeout = 1 })
  spec.equal(p:get("power"), "off")
end)

rig.test("an off that is accepted and followed by silence begins the cooling; one that is not, nothing", function()
  local p = rig.open("pjlink")
  function p.emulator.unit.on_power_off() core.after(0.1, function() p.emulator:fault("silent") end) end
  spec.between(rig.timed(p.set, p, "power", "off"), 150, 170)
  p = rig.open("pjlink")
  function p.emulator.unit.press() p.emulator:fault("silent") p.emulator:fault("lose_answers") end
  spec.fails("timeout", p.set, p, "power", "off")
  spec.equal(p.emulator:power(), "on")
end)

rig.test("silence is heard twice before it counts, and once when it is known", function()
  local p = rig.open("hw50es", "power=on&fault=silent=1", { standby = "silent" })
  spec.equal(p:get("power"), "on")
  p.emulator:fault("silent")
  spec.between(rig.timed(p.get, p, "power") / p.line.reply_seconds, 2, 2.1)
  spec.between(rig.timed(p.get, p, "power") / p.line.reply_seconds, 1, 1.1)
end)

rig.test("silence after on is warming only if it has just answered from an ordinary standby", function()
  local awake, asleep = rig.open("hw50es", "power=off&fault=silent_boot"), rig.open("hw50es", "power=low_power")
  asleep.emulator:fault("light_sleep")
  for _, p in ipairs({ awake, asleep }) do
    spec.equal(p:get("power"), "off")
    p:ir("power_on")
  end
  asleep.emulator:heal()
  spec.equal(awake:status(), { power = "warming", inferred = true })
  spec.fails("timeout", asleep.get, asleep, "power")
end)

rig.test("no blind on follows a status of warming for a minute", function()
  local p = rig.open("hw50es", "power=warming")
  spec.equal(p:get("power"), "warming")
  p.emulator:fault("lose_answers")
  p:set("power", "on", { wait = false })
  projector.sleep(59)
  spec.equal(p.emulator.presses, {})
  p.emulator:heal()
  p:set("power", "on")
end)

local function expect_on_to_wait_out_cooling(p)
  p:set("power", "on", { wait = false })
  projector.sleep(50)
  spec.equal({ p.emulator.presses, p.emulator.counts.lock_out }, { {}, 0 })
  p.emulator:heal()
  p:set("power", "on")
end

rig.test("a status that comes too late to be taken still holds back a blind on", function()
  local p = rig.open("hw50es", "power=cooling")
  p.emulator:fault("late=" .. 4 * p.line.reply_seconds)
  spec.fails("timeout", p.get, p, "power", { timeout = p.line.reply_seconds })
  p.emulator:fault("lose_answers")
  projector.sleep(4 * p.line.reply_seconds)
  expect_on_to_wait_out_cooling(p)
end)

rig.test("so does one for a call that has been cancelled", function()
  local p = rig.open("hw50es", "power=cooling")
  local asking = projector.spawn(function() p:get("power") end)
  projector.sleep(0.01)
  asking:cancel()
  p.emulator:fault("lose_answers")
  expect_on_to_wait_out_cooling(p)
end)

rig.test("an unasked status that says on keeps silence from passing for off", function()
  local p = rig.open("hw50es", "power=on&standby=low_power")
  p:set("power", "off")
  p.emulator:press("power_on")
  p.emulator:press("power_on")
  projector.sleep(70)
  p.emulator:fault("unsolicited=1") -- It comes before the answer to the fence, which is the last.
  core.after(0.01, function() p.emulator:fault("silent") end)
  spec.fails("timeout", p.set, p, "power", "off")
  spec.equal(p.emulator:power(), "on")
end)

rig.test("a projector that may be asleep gets its on, however short the time", function()
  local p = rig.open("hw50es", "power=low_power")
  pcall(p.set, p, "power", "on", { timeout = 1 })
  spec.equal({ p.emulator.presses, p.emulator.counts.strikes }, { { power_on = 2 }, 1 })
end)

rig.test("a power key for a projector that answers nothing waits for no fence", function()
  local p = rig.open("epson", "power=off&fault=deaf_standby")
  spec.fails("timeout", p.get, p, "power")
  p:ir("power_on")
  spec.equal(p.emulator.counts.strikes, 1)
end)

rig.test("a Mitsubishi that was on a moment ago is not asked for its input to see whether it is warming", function()
  local p = rig.open("hc3800", "power=warming")
  projector.sleep(11)
  spec.equal(p:get("power"), "on")
  local asked = count_frames(p, "30 30 76 49 0D")
  p.emulator:fault("refuse=input")
  spec.equal({ p:get("power"), count_frames(p, "30 30 76 49 0D") }, { "on", asked })
  projector.sleep(11)
  spec.equal(p:get("power"), "warming")
end)

-- Refusals

---A PJLink unit that is on, and answers ERR4 for its power while `unit.is_failing`.
local function failing_unit()
  local unit = { power = "1", errors = "000000", heard = {} }
  local p = peer.open({ port = "pjlink://PLACE" }, function(bytes, send)
    if bytes == "" then return send("PJLINK 0\r") end
    local command, value = bytes:match("^(%%%d%u+) (.*)\r$")
    unit.heard[bytes] = (unit.heard[bytes] or 0) + 1
    if bytes == "%1POWR 0\r" then unit.power = "0" end
    local power = unit.is_failing and "ERR4" or unit.power
    local answers = { ["%1POWR"] = power, ["%1ERST"] = unit.errors, ["%1INPT"] = "31" }
    send(("%s=%s\r"):format(command, value ~= "?" and "OK" or answers[command] or "ERR1"))
  end)
  return p, unit
end

rig.test("a power that is refused for some seconds is asked again", function()
  local p <close>, unit = failing_unit()
  for _, call in ipairs({ function() spec.equal(p:get("power"), "on") end, function() p:set("power", "off") end }) do
    unit.is_failing = true
    core.after(3, function() unit.is_failing = false end)
    spec.between(rig.timed(call), 3, 4)
  end
  spec.equal(unit.heard["%1POWR 0\r"], 1)
end)

rig.test("if the refusal lasts, faults are still read, off is still sent, and no old value passes for fresh", function()
  local p <close>, unit = failing_unit()
  local faults = {}
  p:on("fault", function(event) faults[#faults + 1] = event.value end)
  projector.sleep(6)
  spec.equal(known.of(p.line).values, { power = "on", faults = {}, input = "digital1" })
  unit.is_failing, unit.errors = true, "001000"
  projector.sleep(20)
  local seen = known.of(p.line)
  spec.equal({ seen.values, seen.online }, { { faults = { "temperature_warning" } }, true })
  spec.equal({ faults, p:get("faults") }, { { { "temperature_warning" } }, { "temperature_warning" } })
  spec.contains(seen.trouble, "ERR4")
  spec.fails("rejected", p.set, p, "power", "on")
  spec.contains(spec.fails("rejected", p.set, p, "power", "off"), "power off was sent", "ERR4")
  spec.equal({ unit.heard["%1POWR 0\r"], unit.heard["%1POWR 1\r"] }, { 1 })
  unit.is_failing = false
  projector.sleep(6)
  spec.equal({ known.of(p.line).values.power, known.of(p.line).trouble }, { "off" })
end)

rig.test("a power key that is refused is no press, is taken back, and is tried again after two seconds", function()
  local p, times = rig.open("pjlink"), {}
  local press = p.emulator.unit.press
  function p.emulator.unit.press(...)
    times[#times + 1] = core.now()
    if #times <= 5 then return "not_applicable" end
    return press(...)
  end
  spec.fails("not_applicable", p.ir, p, "power_off")
  p:set("input", "hdmi2")
  p:set("power", "off")
  spec.equal(#times, 6)
  spec.between(times[6] - times[5], 2, 2.2)
end)

---An ADCP unit that refuses its preset until so long after it has come on, or its input has changed.
local function locking_unit(seconds, power)
  local p = rig.open("sony-adcp", "power=" .. power)
  local tell = p.emulator.unit.journal.on_event
  function p.emulator.unit.journal.on_event(event)
    tell(event)
    if event.state ~= "on" and event.item ~= "input" then return end
    p.emulator:fault("refuse=preset")
    core.after(seconds, function() p.emulator:heal() end)
  end
  return p
end

rig.test("a write that is not applicable is repeated while the signal may be locking", function()
  local p = locking_unit(3, "off")
  p:apply({ power = "on", input = "hdmi2", preset = "game" })
  spec.equal(p.emulator:peek("preset"), "game")
  p = locking_unit(10, "off")
  p:apply({ power = "on", preset = "game" })
  p = locking_unit(10, "on")
  p:apply({ input = "hdmi2", preset = "game" })
  spec.equal(p.emulator:peek("preset"), "game")
end)

rig.test("after 15 s it is final", function()
  local p = locking_unit(100, "on")
  p:set("input", "hdmi2")
  spec.between(rig.timed(spec.fails, "not_applicable", p.set, p, "preset", "game"), 12, 16)
  projector.sleep(3)
  spec.between(rig.timed(spec.fails, "not_applicable", p.set, p, "preset", "game"), 0, 0.2)
end)

spec.run()
