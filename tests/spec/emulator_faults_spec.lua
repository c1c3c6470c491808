-- Each fault does what its help says, and ends when it is spent or healed.

local bench_top = require("support.bench_top")
local faults = require("projector.emulator.faults")
local spec = require("support.spec")

local ACK = "A9 00 00 03 00 00 03 9A"
local ON, MENU = "A9 17 2E 00 00 00 3F 9A", "A9 17 29 00 00 00 3F 9A"
local GET_STATUS, GET_HOURS, HOURS = "A9 01 02 01 00 00 03 9A", "A9 01 13 01 00 00 13 9A", "A9 01 13 02 03 E8 FB 9A"
local SET_CONTRAST_80, NOT_APPLICABLE = "A9 00 10 00 00 50 50 9A", "A9 01 0A 03 00 00 0B 9A"
local SDCP = "02 0A 53 4F 4E 59 "

local SONY = { id = "hw50es", read = GET_HOURS, answer = HOURS }
local PJ_TALK = { id = "vw1000es", protocol = "sdcp", read = SDCP .. "01 01 13 00",
  answer = SDCP .. "01 01 13 02 03 E8" }
local MITSUBISHI = { id = "hc3800", read = "00S\r", answer = "00S+00\r" }
local EVERY_WIRE = { SONY, PJ_TALK, MITSUBISHI }

local tested = {}

-- Runs `body` on each wire, with a projector that has this fault from the start.
local function fault(given, wires, body, power)
  tested[given:match("^[^=]*")] = true
  for _, wire in ipairs(wires) do
    spec.test(("%s on %s"):format(given, wire.id), function()
      body(bench_top.new(wire.id, { faults = { given }, power = power }, wire.protocol), wire)
    end)
  end
end

fault("slow=5", EVERY_WIRE, function(bench, wire)
  for _ = 1, 2 do spec.equal({ bench:ask(wire.read, 4.99), bench:ask("") }, { "", wire.answer }) end
  bench.emulator:heal("slow")
  bench:expect(wire.read, wire.answer)
end)

fault("late=1500ms", EVERY_WIRE, function(bench, wire)
  spec.equal({ bench:ask(wire.read, 1.49), bench:ask("") }, { "", wire.answer })
  bench:expect(wire.read, wire.answer)
end)

fault("silent=2", { SONY }, function(bench)
  bench:expect(SET_CONTRAST_80, "", GET_HOURS, "", GET_HOURS, HOURS)
  spec.equal(bench.emulator:peek("contrast"), 50)
end)

fault("lose_answers=1", { SONY }, function(bench)
  bench:expect(SET_CONTRAST_80, "", GET_HOURS, HOURS)
  spec.equal(bench.emulator:peek("contrast"), 80)
end)

fault("noise", EVERY_WIRE, function(bench, wire)
  local heard = bench:ask(wire.read)
  spec.truthy(#heard > #wire.answer)
  spec.equal(heard:sub(-#wire.answer), wire.answer)
end)

fault("split", EVERY_WIRE, function(bench, wire)
  bench:expect(wire.read, wire.answer)
  spec.between(#bench.pieces, 3, 12)
end)

fault("corrupt=1", EVERY_WIRE, function(bench, wire)
  local damaged = { [SONY] = "A9 01 13 02 03 E8 BB 9A", [PJ_TALK] = "82" .. wire.answer:sub(3),
    [MITSUBISHI] = "00\xD3+00\r" }
  bench:expect(wire.read, damaged[wire], wire.read, wire.answer)
end)

fault("double", EVERY_WIRE, function(bench, wire)
  bench:expect(wire.read, wire.answer .. (wire == MITSUBISHI and "" or " ") .. wire.answer)
end)

fault("unsolicited", EVERY_WIRE, function(bench, wire)
  local report = { [SONY] = "A9 01 02 02 00 03 03 9A ", [PJ_TALK] = SDCP .. "01 01 02 02 00 03 ",
    [MITSUBISHI] = "00SS1\r" }
  bench:expect(wire.read, report[wire] .. wire.answer)
end)

fault("drop=3", EVERY_WIRE, function(bench, wire)
  for _ = 1, 3 do spec.equal({ bench:ask(wire.read), bench.closed, bench:connect() }, { "", true, true }) end
  bench:expect(wire.read, wire.answer)
end)

fault("close_after_reply", EVERY_WIRE, function(bench, wire)
  spec.equal({ bench:ask(wire.read), bench.closed }, { wire.answer, true })
end)

fault("mute_connection", EVERY_WIRE, function(bench, wire)
  spec.equal({ bench:ask(wire.read), bench.closed }, { "", false })
  bench.link:hangup()
  bench:connect()
  bench:expect(wire.read, wire.answer)
  bench.emulator:fault("mute_connection")
  bench:expect(wire.read, "")
  bench.emulator:heal()
  bench:expect(wire.read, wire.answer)
end)

fault("drop_after_off", { MITSUBISHI }, function(bench)
  spec.contains(bench:ask('00"\r', 1.9), '00"\r')
  spec.equal(bench.closed, false)
  bench:wait(0.2)
  spec.equal({ bench.closed, bench:connect(), bench:ask("00vP\r") }, { true, true, "00vP0\r" })
end)

fault("lose_writes=1", { SONY }, function(bench)
  for _, contrast in ipairs({ 50, 80 }) do
    spec.equal({ bench:ask(SET_CONTRAST_80), bench.emulator:peek("contrast") }, { ACK, contrast })
  end
end)

fault("refuse=contrast", { SONY }, function(bench)
  bench:expect(GET_HOURS, HOURS)
  bench.emulator:fault("refuse=Lamp Hours")
  bench:expect(SET_CONTRAST_80, NOT_APPLICABLE, GET_HOURS, NOT_APPLICABLE)
end)

fault("nak=F030", EVERY_WIRE, function(bench, wire)
  local refusal = { [SONY] = "A9 F0 30 03 00 00 F3 9A", [PJ_TALK] = SDCP .. "00 01 13 02 F0 30",
    [MITSUBISHI] = "00S:N\r" }
  bench:expect(wire.read, refusal[wire], wire.read, wire.answer)
end)

fault("answer_keys=always", { SONY }, function(bench) bench:expect(MENU, ACK) end)
fault("answer_keys=never", { MITSUBISHI }, function(bench) bench:expect("00r54\r", "") end)

fault("silent_boot", { MITSUBISHI }, function(bench)
  bench:expect("00vP\r", "")
  bench:wait(10)
  spec.contains(bench:ask("00vP\r"), "00vP1\r")
end, "warming")

fault("hang_if_hurried", { MITSUBISHI }, function(bench, wire)
  bench:expect(wire.read, wire.answer)
  bench:ask(wire.read, 0.39)
  bench:ask(wire.read, 100)
  bench:expect(wire.read, "")
  bench.emulator:heal("hang_if_hurried")
  bench:expect(wire.read, wire.answer)
end)

for name, flags in pairs({ lamp_fails = {}, lamp_error = { "lamp" } }) do
  fault(name .. "=1", { SONY }, function(bench)
    bench:ask(ON, 31)
    spec.equal({ bench.emulator:power(), bench.emulator:peek("errors") }, { "cooling", flags })
    bench:wait(60)
    bench:ask(ON, 31)
    spec.equal({ bench.emulator:power(), bench.emulator:peek("errors"), bench.counts.strikes }, { "on", {}, 2 })
  end, "off")
end

fault("overheat", { SONY }, function(bench)
  spec.equal(bench.emulator:power(), "cooling")
  bench:wait(61)
  bench:expect("A9 01 01 01 00 00 01 9A", "A9 01 01 02 00 08 0B 9A")
  bench.emulator:heal("overheat")
  spec.equal(bench.emulator:peek("errors"), {})
end)

fault("light_sleep", { SONY }, function(bench)
  bench:expect(ON, "", GET_STATUS, "A9 01 02 02 00 08 0B 9A", ON, "")
  spec.equal(bench.emulator:power(), "warming")
end, "low_power")

fault("wide_hours", { PJ_TALK }, function(bench, wire) bench:expect(wire.read, SDCP .. "01 01 13 04 00 00 03 E8") end)

fault("short_name", { PJ_TALK }, function(bench)
  bench:expect(SDCP .. "01 80 01 00", SDCP .. "01 80 01 0C " .. spec.hex("VPL-VW1000\0\0"))
end)

fault("colon_n", { MITSUBISHI }, function(bench)
  bench:expect("00PP+10\r", "00PP+10:N\r", "00XYZ\r", "00XYZ:N\r", "00vP\r", "00vP0\r")
end, "off")

fault("muted", { MITSUBISHI }, function(bench)
  bench:expect("00PP+10\r", "00PP+10\r", "00PP\r", "00PP+00\r", "00PSLOCK11234\r", "00PSLOCK112340\r")
  spec.equal(bench.counts.lost_writes, 1)
  bench:expect("00_d1\r", "00_d1\r", "00vI\r", "00vId1\r")
end)

local PJLINK, ADCP = { id = "pjlink" }, { id = "sony-adcp", protocol = "adcp://" }

fault("wrong_password", { PJLINK, ADCP }, function(bench, wire)
  spec.truthy(bench:wait(1):find(("%x"):rep(8) .. "\r"))
  spec.equal({ bench:ask(("0"):rep(64) .. "\r\n", 3), bench.closed },
    { wire == ADCP and "err_auth\r\n" or "PJLINK ERRA\r", true })
end)

for name, exchanges in pairs({
  class_1 = { "%1CLSS ?\r", "%1CLSS=1\r", "%2FREZ ?\r", "%2FREZ=ERR1\r" },
  joint_mute = { "%1AVMT 11\r", "%1AVMT=ERR2\r", "%1AVMT 31\r", "%1AVMT=OK\r" },
  ["ok_to_query=1"] = { "%1POWR ?\r", "%1POWR=OK\r", "%1POWR ?\r", "%1POWR=1\r" },
  stray_power = { "%1POWR 1\r", "%1POWR=OK\r%1powr=0\r" },
}) do
  fault(name, { PJLINK }, function(bench) bench:expect("", "PJLINK 0\r", table.unpack(exchanges)) end)
end

fault("deaf_standby", { { id = "epson" } }, function(bench)
  bench:expect("PWR?\r", "", "PWR ON\r", "")
  spec.equal(bench.counts.strikes, 1)
end, "off")

spec.test("every fault has a test", function()
  for _, kind in ipairs(faults.list) do spec.truthy(tested[kind.name], kind.name) end
end)

spec.test("TIMES is a count, or with a point or a percent sign a probability", function()
  local out_of_200 = { ["1"] = { 1, 1 }, ["1.0"] = { 200, 200 }, ["0.25"] = { 30, 70 }, ["25%"] = { 30, 70 } }
  for times, range in pairs(out_of_200) do
    local bench, unanswered = bench_top.new("hw50es", { faults = { "silent=" .. times } }), 0
    for _ = 1, 200 do unanswered = unanswered + (bench:ask(GET_HOURS) == "" and 1 or 0) end
    spec.between(unanswered, range[1], range[2], times)
  end
end)

spec.test("a wrong fault raises, and says what would do", function()
  local emulator = bench_top.new("hw50es").emulator
  for given, advice in pairs({
    nois = "did you mean noise?", slow = "slow=SECONDS", ["slow=soon"] = "a duration", ["noise=0"] = "a count",
    ["noise=150%"] = "a probability", ["overheat=1"] = "no argument", ["nak=xyz"] = "hex", ["refuse=tint"] = "no item",
  }) do
    spec.contains(spec.fails("bad_value", emulator.fault, emulator, given), advice)
  end
  spec.fails("bad_value", emulator.heal, emulator, "nois")
end)

spec.run()
