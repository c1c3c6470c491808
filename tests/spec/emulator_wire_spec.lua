-- The emulator's three wires, held to literal bytes.

local bench_top = require("support.bench_top")
local models = require("projector.model")
local spec = require("support.spec")

local ACK = "A9 00 00 03 00 00 03 9A"
local GET_HOURS, HOURS = "A9 01 13 01 00 00 13 9A", "A9 01 13 02 03 E8 FB 9A"
local SDCP = "02 0A 53 4F 4E 59 "

local function sdcp(options)
  return bench_top.new("vw1000es", options, "sdcp")
end

spec.test("sony: the manuals' examples", function()
  local bench = bench_top.new("hw50es")
  bench:expect("A9 00 20 00 00 03 23 9A", ACK, GET_HOURS, HOURS)
  spec.equal(bench.emulator:peek("aspect"), "zoom")
  bench:expect("A9 19 6E 00 00 00 7F 9A", "")
  spec.equal(bench.emulator:peek("aspect"), "v_stretch")
  bench:expect("A9 00 50 00 FF E2 FF 9A", ACK, "A9 00 50 01 00 00 51 9A", "A9 00 50 02 FF E2 FF 9A")
  spec.equal(bench.emulator:peek("gain_red"), -30)
  bench = bench_top.new("vw1000es")
  bench:expect("A9 00 20 00 00 0C 2C 9A", ACK)
  spec.equal(bench.emulator:peek("aspect"), "1.85:1_zoom")
end)

spec.test("sony: each refusal has its NAK", function()
  bench_top.new("vw1000es"):expect(
    "A9 01 30 00 00 01 31 9A", "A9 01 01 03 00 00 03 9A", -- the power item of later Sonys
    "A9 80 01 01 00 00 81 9A", "A9 01 01 03 00 00 03 9A", -- an item of SDCP alone
    "A9 00 10 01 00 01 11 9A", "A9 01 04 03 00 00 07 9A", -- a get with data
    "A9 01 13 00 00 01 13 9A", "A9 01 05 03 00 00 07 9A", -- a set of lamp hours
    "A9 00 10 00 00 65 75 9A", "A9 01 06 03 00 00 07 9A", -- contrast 101
    "A9 01 13 01 00 00 14 9A", "A9 F0 10 03 00 00 F3 9A",
    "A9 01 13 01 00 00 13 00", "A9 F0 20 03 00 00 F3 9A")
  bench_top.new("hw50es", { power = "off" }):expect("A9 00 10 01 00 00 11 9A", "A9 01 0A 03 00 00 0B 9A")
end)

spec.test("sony: frames come in pieces, after junk, and with A9 or 9A inside", function()
  local bench = bench_top.new("fx50")
  bench:expect("00 9A A9 01 13", "", "01 00 00 13 9A", HOURS)
  bench:expect("A9 00 80 00 00 A9 A9 9A", ACK, "A9 00 80 00 00 9A 9A 9A", ACK)
  spec.equal(bench.emulator:peek("gain_red"), 0x9A)
  spec.equal(bench:ask("A9 01 13", 1), "A9 F0 20 03 00 00 F3 9A")
  bench:expect("A9 01 13 01 00 00 14 9A " .. GET_HOURS, "A9 F0 10 03 00 00 F3 9A", GET_HOURS, HOURS)
end)

spec.test("sony: the VW85 answers some keys, as the seed has it", function()
  local function answers(seed)
    local bench, marks = bench_top.new("vw85", { seed = seed }), ""
    for _ = 1, 20 do marks = marks .. (bench:ask("A9 17 29 00 00 00 3F 9A") == ACK and "y" or "n") end
    spec.equal(bench.emulator.presses.menu, 20)
    return marks
  end
  spec.contains(answers(1), "y", "n")
  spec.equal(answers(1), answers(1))
  spec.truthy(answers(1) ~= answers(2))
end)

spec.test("sony: the FX50 reports unasked after a change of power", function()
  local bench = bench_top.new("fx50")
  bench.emulator:press("power_off")
  bench:expect(GET_HOURS, "A9 01 02 02 00 04 07 9A " .. HOURS, GET_HOURS, HOURS)
end)

spec.test("sdcp: the manual's examples", function()
  local bench = sdcp()
  bench.emulator:poke("preset", "tv")
  bench:expect(SDCP .. "00 00 02 02 00 00", SDCP .. "01 00 02 00")
  spec.equal(bench.emulator:peek("preset"), "cinema_film_1")
  bench.emulator:poke("preset", "tv")
  bench:expect(SDCP .. "00 70 00 08 A9 00 02 00 00 00 02 9A", SDCP .. "01 70 00 08 " .. ACK)
  spec.equal(bench.emulator:peek("preset"), "cinema_film_1")
end)

spec.test("sdcp: network items have their own sizes, and answer in standby", function()
  local bench = sdcp({ power = "off" })
  bench:expect(
    SDCP .. "01 80 00 00", SDCP .. "01 80 00 01 0A",
    SDCP .. "01 80 01 00", SDCP .. "01 80 01 0C " .. spec.hex("VPL-VW1000ES"),
    SDCP .. "01 80 02 00", SDCP .. "01 80 02 04 00 0F 42 41",
    SDCP .. "01 90 00 00", SDCP .. "01 90 00 06 00 00 5E 00 53 01",
    SDCP .. "01 90 01 00", SDCP .. "01 90 01 04 C0 00 02 0A",
    SDCP .. "00 80 03 02 41 42", SDCP .. "01 80 03 00",
    SDCP .. "01 80 03 00", SDCP .. "01 80 03 18 41 42" .. (" 00"):rep(22),
    SDCP .. "01 00 10 00", SDCP .. "00 00 10 02 01 80")
end)

spec.test("sdcp: each refusal has its error", function()
  local bench = sdcp()
  for _, case in ipairs({
    { SDCP .. "01 01 30 00", "01 01" }, { SDCP .. "01 17 29 00", "01 02" }, { SDCP .. "00 01 13 02 00 00", "01 02" },
    { SDCP .. "00 00 10 03 00 00 00", "01 03" }, { SDCP .. "00 00 10 81", "01 03" },
    { SDCP .. "00 00 10 02 00 65", "01 04" }, { SDCP .. "00 00 10 02 00", "01 11" },
    { "02 0A 73 6F 6E 79 01 00 10 00", "02 01" }, { "01 0A 53 4F 4E 59 01 00 10 00", "10 01" },
    { SDCP .. "02 00 10 00", "10 03" }, { "02", "10 11" }, { "02 0A 53 4F 4E", "10 12" }, { SDCP, "10 13" },
    { SDCP .. "00 70 00 08 A9 00 02 00 00 00 03 9A", "F0 10" },
  }) do
    local answer = spec.bytes(bench:ask(case[1], 1))
    spec.equal({ answer:byte(7), spec.hex(answer:sub(10)) }, { 0, "02 " .. case[2] }, case[1])
  end
end)

spec.test("sdcp: the community is a setting", function()
  sdcp({ community = "ABCD" }):expect("02 0A 41 42 43 44 01 01 13 00", "02 0A 41 42 43 44 01 01 13 02 03 E8",
    SDCP .. "01 01 13 00", SDCP .. "00 01 13 02 02 01")
end)

spec.test("sdcp: a key of length 0, and zeros after a get, are tolerated", function()
  local bench = sdcp({ faults = { "answer_keys=always" } })
  bench:expect(SDCP .. "00 17 29 00", SDCP .. "01 17 29 00", SDCP .. "00 17 29 02 00 00", SDCP .. "01 17 29 00")
  for _ = 1, 2 do bench:expect(SDCP .. "01 01 13 00 00 00", SDCP .. "01 01 13 02 03 E8") end
  spec.equal({ bench.emulator.presses.menu, bench.counts.frames }, { 2, 4 })
end)

spec.test("sdcp: one client at a time, closed after 30 idle seconds", function()
  local bench = sdcp()
  spec.equal(bench:connect(), false)
  bench:wait(20)
  bench:ask(SDCP .. "01 01 13 00", 29.9)
  spec.equal(bench.closed, false)
  bench:wait(0.2)
  spec.equal({ bench.closed, bench:connect() }, { true, true })
  spec.equal({ bench.counts.connections, bench.counts.refused_connections }, { 2, 1 })
end)

spec.test("mitsubishi: the manual's examples", function()
  local bench = bench_top.new("hc3800")
  bench.emulator:poke("input", "video")
  bench.emulator:poke("tint", 10)
  bench:expect("00vI\r", "00vIv1\r", "00S\r", "00S+10\r", "00vLE\r", "00vLE100000\r")
  for _, command in ipairs({ "00!\r", "00r54\r", "00APON1\r", "00P+10+00-05\r", "00GSU1R+2-02+03+00\r", "00_r1\r" }) do
    bench:expect(command, command)
  end
  bench:expect("00GSU1R\r", "00GSU1R+2-02+03+00\r", "00GSU1G\r", "00GSU1G+0+00+00+00\r", "00vI\r", "00vIr1\r")
  spec.equal(bench.emulator:peek("color_temp_contrast"), { red = 10, green = 0, blue = -5 })
  spec.equal(bench.emulator:peek("gamma_user_1").red, { reference = "cinema", high = -2, mid = 3, low = 0 })
end)

spec.test("mitsubishi: only the password unlocks", function()
  local bench = bench_top.new("hc3800")
  bench:expect("00PSLOCK1123412\r", "00PSLOCK11234121\r", "00PSLOCK04444\r", "00PSLOCK044440\r")
  spec.equal(bench.emulator:peek("password_lock"), "display_input")
  bench:expect("00PSLOCK0123412\r", "00PSLOCK01234121\r")
  spec.equal(bench.emulator:peek("password_lock"), "off")
end)

spec.test("mitsubishi: what is not understood gets nothing", function()
  local bench = bench_top.new("hc3800")
  for _, command in ipairs({ "00S-00", "00S+5", "00S+11", "00XYZ", "vP", "00_", "00vIr1", "00vP1", "00PASS1235", "",
    "00PP" .. ("+"):rep(500) }) do
    bench:expect(command .. "\r", "")
  end
  bench:expect("00v", "", "P\r", "00vP1\r")
end)

local function sony_frame(code, kind, data)
  data = data & 0xFFFF
  local sum = (code | code >> 8 | kind | data | data >> 8) & 0xFF
  return spec.hex(string.pack(">BI2BI2BB", 0xA9, code, kind, data, sum, 0x9A))
end

-- A write, its answer, a read and its answer.
local function round_trip(protocol, item, value)
  if protocol == "sony" then
    return sony_frame(item.code, 0, value), ACK, sony_frame(item.code, 1, 0), sony_frame(item.code, 2, value)
  elseif protocol == "sdcp" then
    local code, data = spec.hex(string.pack(">I2", item.code)), " 02 " .. spec.hex(string.pack(">i2", value))
    return SDCP .. "00 " .. code .. data, SDCP .. "01 " .. code .. " 00",
      SDCP .. "01 " .. code .. " 00", SDCP .. "01 " .. code .. data
  end
  local data = item.format and item.format:format(value):rep(item.kind == "rgb" and 3 or 1) or value
  local write = "00" .. (item.set_code or item.code) .. data .. "\r"
  return write, write, "00" .. item.code .. "\r", "00" .. item.code .. data .. "\r"
end

for _, case in ipairs({ { "hw50es" }, { "vw85" }, { "fx50" }, { "vw1100es" }, { "vw1100es", "sdcp" }, { "hc3800" } }) do
  spec.test(("%s: every value reads back, and every key can be pressed"):format(table.concat(case, " ")), function()
    local bench, model = bench_top.new(case[1], { speed = 100 }, case[2]), models.find(case[1])
    for _, item in ipairs(model.items) do
      bench.emulator:peek(item.name)
      if item.access == "rw" and not item.via and item.kind ~= "gamma_curve" then
        for _, value in ipairs(item.range or item.choices) do
          bench:expect(round_trip(bench.protocol, item, item.range and value or value.wire))
        end
      end
    end
    for _, key in ipairs(model.keys) do
      if not key.name:find("^power") then
        bench:ask((round_trip(bench.protocol, { code = key.wire }, bench.protocol == "mitsubishi" and "" or 0)))
        spec.equal(bench.emulator.presses[key.name], 1, key.name)
      end
    end
    spec.equal({ bench.counts.pacing, bench.counts.lost_writes }, { 0, 0 })
  end)
end

spec.test("no bytes raise an error, or keep a later request from its answer", function()
  local random = require("projector.emulator.random").new(7)
  for _, case in ipairs({ { "hw50es", "sony", GET_HOURS }, { "vw1000es", "sdcp", SDCP .. "01 01 13 00" },
    { "vw1000es", "sdcp", SDCP .. "00 70 00 08 " .. GET_HOURS },
    { "hc3800", "mitsubishi", "00GSU1R+2-02+03+00\r" } }) do
    local bench = bench_top.new(case[1], { faults = { "unsolicited=0.3", "corrupt=0.3" } }, case[2])
    local sound = case[2] == "mitsubishi" and case[3] or spec.bytes(case[3])
    for _ = 1, 500 do
      local cut = random:between(0, #sound)
      bench.link:receive(sound:sub(1, cut) .. random:bytes(2, 0, 255) .. sound:sub(cut + random:between(1, 4)))
      bench:wait(random:fraction())
    end
    bench.link:receive("\r")
    bench:wait(2)
    spec.truthy(bench:ask(case[3]) ~= "", case[2])
  end
end)

spec.run()
