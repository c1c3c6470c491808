-- Lost writes, late and stray answers, keys that must not be repeated, and callers that share a wire.

local rig = require("support.rig")
local spec = require("support.spec")

local function count_offline()
  local seen = { count = 0 }
  projector.on("offline", function() seen.count = seen.count + 1 end)
  return seen
end

rig.test_wires("a write that is acknowledged and lost is repeated", function(open)
  local p = open("power=on&fault=lose_writes=3")
  p:set("contrast", 7)
  spec.equal(p.emulator:peek("contrast"), 7)
  spec.equal({ p.emulator.counts.lost_writes, p.emulator.counts.writes }, { 3, 1 })
end)

rig.test_wires("a write that never holds is not_applied, whenever the deadline falls", function(open)
  local p, offline = open("power=on&fault=lose_writes"), count_offline()
  local seconds, failure = rig.timed(spec.fails, "not_applied", p.set, p, "contrast", 7)
  spec.between(seconds, 12, 17)
  spec.contains(failure, "contrast 7", "stays at " .. p.emulator:peek("contrast"))
  for tenths = 20, 45 do spec.fails("not_applied", p.set, p, "contrast", 7, { timeout = tenths / 10 }) end
  projector.sleep(1)
  spec.equal(offline.count, 0, "offline events")
end)

rig.test_wires("a write outlasts the unstable signal after a change of input", function(open, wire)
  local p = open()
  p:set("input", wire.model == "fx50" and "input_a" or "hdmi1")
  p:set("contrast", 7)
  spec.equal(p.emulator:peek("contrast"), 7)
  spec.truthy(p.emulator.counts.lost_writes > 0)
end)

rig.test("verify = false trusts the acknowledgement, and a call overrides its projector", function()
  local p = rig.open("hw50es", "power=on&fault=lose_writes")
  p:set("contrast", 7, { verify = false })
  spec.equal(p.emulator.counts.lost_writes, 1)
  p = rig.open("hw50es", "power=on&fault=lose_writes", { verify = false })
  p:set("contrast", 7)
  spec.fails("not_applied", p.set, p, "contrast", 7, { verify = true })
end)

rig.test_wires("a late acknowledgement confirms no other write", function(open)
  for _, lateness in ipairs({ 0.01, 0.2, 1 }) do
    local p = open()
    p:get("power")
    p.emulator:fault("late=" .. p.line.reply_seconds + lateness)
    spec.fails("timeout", projector.timeout, 0.45, p.set, p, "contrast", 7, { verify = false })
    p.emulator:fault("refuse=brightness")
    p.emulator:fault("colon_n")
    spec.fails("not_applicable", p.set, p, "brightness", 8, { verify = false })
  end
end)

for _, fault in ipairs({ "noise", "split", "double", "unsolicited", "corrupt=15%", "lose_answers=20%", "silent=20%",
  "close_after_reply", "drop=20%" }) do
  rig.test_wires("reads and writes come through " .. fault, function(open)
    local p = open("power=on", { timeout = 120 })
    p.emulator:fault(fault)
    for value = 1, 5 do
      p:set("contrast", value)
      p.emulator:poke("brightness", value + 10)
      spec.equal({ p:get("brightness"), p:get("contrast"), p.emulator:peek("contrast") }, { value + 10, value, value })
    end
  end)
end

for _, fault in ipairs({ "lose_answers=1", "corrupt=1", "late=8", "double", "close_after_reply", "mute_connection" }) do
  rig.test_wires("a key is not repeated after " .. fault, function(open)
    local p = open("power=on&fault=answer_keys=always")
    p:get("power")
    p:get("power")
    p.emulator:fault(fault)
    local ok, failure = pcall(p.ir, p, "menu")
    if not ok then spec.contains(failure, "sent once") end
    projector.sleep(30)
    p:get("power", { timeout = 60 })
    spec.equal(p.emulator.presses, { menu = 1 })
  end, function(wire) return fault ~= "mute_connection" or wire.query ~= "" end)
end

rig.test("a step or a power key whose answer is lost is not repeated, and says so", function()
  local p = rig.open("hc3800")
  p:get("power")
  p.emulator:fault("lose_answers=1")
  spec.contains(spec.fails("timeout", p.action, p, "tracking", "up"), "sent once")
  spec.equal(p.emulator:peek("tracking"), 1)
  p:get("power")
  p.emulator:fault("lose_answers=1")
  spec.contains(spec.fails("timeout", p.ir, p, "power_off"), "sent once")
  spec.equal(p.emulator.presses, { power_off = 1 })
end)

rig.test_wires("a key is pressed as often as asked", function(open)
  local p = open()
  p:ir("down", 5)
  p:ir("up", 0)
  spec.equal(p.emulator.presses, { down = 5 })
end)

rig.test("a refusal is final, and gives its reason", function()
  local p = rig.open("hw50es")
  for code, expected in pairs({ ["0101"] = "rejected", ["0106"] = "rejected", ["010A"] = "not_applicable" }) do
    p:get("power")
    p.emulator:fault("nak=" .. code)
    spec.contains(spec.fails(expected, p.set, p, "contrast", 7), "contrast: refused")
  end
  spec.equal(p.emulator.counts.writes, 0)
end)

rig.test_wires("a request to a silent projector fails in time, and is never replayed", function(open)
  local p = open()
  p:get("power")
  p.emulator:fault("silent")
  spec.between(rig.timed(spec.fails, "timeout", p.set, p, "contrast", 7), 15, 15.5)
  spec.between(rig.timed(spec.fails, "timeout", p.get, p, "lamp_hours", { timeout = 2 }), 2, 2.1)
  p.emulator:heal()
  projector.sleep(3600)
  spec.equal(p:get("power"), "on")
  spec.equal(p.emulator.counts.writes, 0)
end)

rig.test("timeout bounds a call, and reply_timeout an exchange", function()
  local p = rig.open("hw50es", "power=on&fault=silent", { timeout = "4s", reply_timeout = "500ms" })
  spec.between(rig.timed(spec.fails, "timeout", p.get, p, "contrast"), 4, 4.1)
  spec.between(p.emulator.counts.frames, 7, 9)
end)

rig.test("equal reads share an exchange, and a read sees the write that was asked before it", function()
  local p = rig.open("hw50es")
  local function get() return p:get("contrast") end
  spec.equal({ projector.parallel(get, get, get) }, { 50, 50, 50 })
  spec.equal(p.emulator.counts.frames, 1)
  spec.equal({ projector.parallel(get, function() p:set("contrast", 7) end, get) }, { 50, nil, 7 })
end)

rig.test("all who share the first read of a protocol in Lua get its answer", function()
  for _, model in ipairs({ "pjlink", "epson", "sony-adcp" }) do
    local p = rig.open(model)
    local function get() return p:get("power") end
    spec.equal({ projector.parallel(get, get) }, { "on", "on" }, model)
  end
end)

rig.test("writes to one item land in the order asked", function()
  local p, writers = rig.open("hw50es", "power=on&fault=lose_writes=2"), {}
  for value = 1, 5 do writers[value] = function() p:set("contrast", value) end end
  projector.parallel(table.unpack(writers))
  spec.equal(rig.told(p, "set", "value"), { 1, 2, 3, 4, 5 })
end)

rig.test("a cancelled write that is still waiting is not sent", function()
  local p = rig.open("hc3800")
  p:get("power")
  spec.fails("timeout", projector.timeout, 0.1, p.set, p, "contrast", 7)
  projector.sleep(10)
  spec.equal(p.emulator.counts.writes, 0)
end)

rig.test_wires("two scenes and a poll never overlap on the wire", function(open)
  local p = open("power=on", { poll = "100ms" })
  for _, item in ipairs({ "contrast", "brightness" }) do
    projector.scene(item, function()
      for value = 1, 10 do
        p:set(item, value)
        p:ir("menu")
      end
    end)
  end
  projector.parallel(function() projector.run("contrast") end, function() projector.run("brightness") end)
  projector.sleep(5)
  spec.equal({ p.emulator.counts.writes, p.emulator.presses.menu, p.emulator.counts.dropped }, { 20, 20, 0 })
  spec.truthy(require("projector.device.known").of(p.line).values.input, "the poll has run")
end)

rig.test("a dead projector does not delay a live one", function()
  local function work(p)
    for value = 1, 20 do p:set("contrast", value) end
  end
  local alone = rig.timed(work, rig.open("hw50es"))
  local dead, live = rig.open("hw50es", "fault=silent", { poll = 1 }), rig.open("hw50es")
  local _, beside = projector.parallel(function() spec.fails("timeout", work, dead) end,
    function() return rig.timed(work, live) end)
  spec.between(beside, alone - 1e-6, alone + 1e-6)
end)

rig.test_wires("wait returns when the value holds, through standby and warm-up", function(open)
  local p = open("power=off")
  projector.spawn(function()
    projector.sleep(10)
    p.emulator:press("power_on")
    projector.sleep(50)
    p.emulator:poke("contrast", 7)
  end)
  local seconds, value = rig.timed(p.wait, p, "contrast", function(found) return found == 7 end)
  spec.between(seconds, 60, 62)
  spec.equal(value, 7)
  spec.equal(p:wait("power", true, 0), "on")
end)

rig.test_wires("a wait that runs out says what it found, whenever that is", function(open)
  local p, offline = open(), count_offline()
  for tenths = 0, 20 do
    local seconds, failure = rig.timed(spec.fails, "timeout", p.wait, p, "contrast", 7, tenths / 10)
    spec.between(seconds, tenths / 10 - 1e-6, tenths / 10 + 1.5)
    spec.contains(failure, "still " .. p.emulator:peek("contrast"))
    spec.contains(spec.fails("timeout", p.wait, p, "power", "off", tenths / 10), "still on")
  end
  spec.equal(offline.count, 0, "offline events")
end)

spec.run()
