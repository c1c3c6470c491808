-- The emulator's power, memory and pacing, and the counters by which other tests judge a client.

local bench_top = require("support.bench_top")
local spec = require("support.spec")

local ACK = "A9 00 00 03 00 00 03 9A"
local ON, OFF, MENU = "A9 17 2E 00 00 00 3F 9A", "A9 17 2F 00 00 00 3F 9A", "A9 17 29 00 00 00 3F 9A"
local GET_STATUS, GET_HOURS, HOURS = "A9 01 02 01 00 00 03 9A", "A9 01 13 01 00 00 13 9A", "A9 01 13 02 03 E8 FB 9A"
local SET_HDMI1, SET_CONTRAST_80 = "A9 00 01 00 00 04 05 9A", "A9 00 10 00 00 50 50 9A"

-- What a Sony's status reads at each of these times.
local function statuses(bench, ...)
  local read = {}
  for position, time in ipairs({ ... }) do
    bench:wait(time - bench.now)
    read[position] = spec.bytes(bench:ask(GET_STATUS, 0.05)):byte(6) or "silent"
  end
  return read
end

spec.test("a Sony warms up behind a lagging status, and cools down", function()
  local bench = bench_top.new("hw50es", { power = "off" })
  bench:expect(ON, "")
  spec.equal(bench.emulator:power(), "warming")
  spec.equal(statuses(bench, 2.9, 3.1, 29.9, 30.1), { 0, 1, 2, 3 })
  bench:wait(100 - bench.now)
  bench:expect(OFF, "")
  spec.equal(statuses(bench, 101, 159.9, 160.1), { 4, 5, 0 })
  spec.between(bench.emulator:lamp_seconds(), 99.999, 100.001)
  spec.equal({ bench.counts.strikes, bench.counts.lock_out, bench.counts.pacing }, { 1, 0, 0 })
end)

spec.test("low-power standby is silent, needs the key twice, and follows cooling", function()
  local bench = bench_top.new("hw50es", { power = "low_power" })
  bench:expect(GET_STATUS, "", ON, "")
  spec.equal(bench.emulator:power(), "off")
  bench:expect(ON, "")
  spec.equal(statuses(bench, 40), { 3 })
  bench:expect(OFF, "")
  spec.equal(statuses(bench, 41, 99, 101), { 6, 7, "silent" })
  bench.emulator:press("power_toggle")
  spec.equal(bench.emulator:power(), "warming")
end)

spec.test("speed shortens the projector's waits", function()
  local bench = bench_top.new("vw85", { power = "warming", speed = 10 })
  spec.equal(statuses(bench, 2.6, 2.8), { 2, 3 })
  spec.equal(bench:ask(GET_HOURS, 0.0031), HOURS)
end)

spec.test("lock_out counts a Sony's power keys during warm-up and cool-down", function()
  local bench = bench_top.new("hw50es", { power = "cooling" })
  bench:expect(ON, "")
  spec.equal({ bench.emulator:power(), bench.counts.lock_out, bench.counts.strikes }, { "cooling", 1, 0 })
  spec.contains(bench.emulator.violations[1].text, "power_on came during cool-down")
  bench.emulator:press("power_on")
  bench:wait(60)
  bench:expect(ON, "", ON, "")
  spec.equal(bench.counts.lock_out, 1, "a person is not blamed, nor a client that cannot know yet")
  bench:expect(OFF, "")
  spec.equal(statuses(bench, 65), { 1 })
  bench:expect(ON, "")
  spec.equal({ bench.emulator:power(), bench.counts.lock_out, bench.counts.strikes }, { "warming", 3, 1 })
end)

spec.test("a Mitsubishi boots for ten seconds, and locks its power for a minute each way", function()
  local bench = bench_top.new("hc3800", { power = "off" })
  bench:expect("00vP\r", "00vP0\r", "00PP\r", "", "00PP+10\r", "00PP+10\r", "00!\r", "00vP1\r00!\r")
  bench:expect("00vP\r", "00vP1\r", "00vPK\r", "00vPK0\r", "00PP+10\r", "")
  spec.equal({ bench.emulator:power(), bench.emulator:peek("contrast") }, { "warming", 0 })
  bench:wait(61 - bench.now)
  bench:ask('00"\r')
  spec.equal({ bench.emulator:power(), bench.counts.lock_out }, { "on", 1 })
  bench:expect("00vPK\r", "00vPK1\r", '00"\r', '00vP0\r00"\r', "00vPK\r", "00vPK0\r", "00!\r", "00!\r")
  spec.equal({ bench.emulator:power(), bench.counts.lock_out }, { "cooling", 2 })
  bench:wait(60)
  spec.equal({ bench.emulator:power(), bench.emulator:peek("power_switchable") }, { "off", true })
end)

spec.test("an input command only dismisses the splash screen", function()
  local bench = bench_top.new("hc3800", { power = "warming" })
  bench:wait(11)
  bench:ask("00_d1\r")
  spec.equal({ bench.emulator:peek("input"), bench.counts.lost_writes }, { "component", 1 })
  bench:expect("00_d1\r", "00_d1\r", "00vSM\r", "00vSM0\r")
  spec.equal(bench.emulator:peek("input"), "hdmi")
end)

spec.test("a write is lost while the signal settles", function()
  local bench = bench_top.new("hw50es")
  bench:expect(SET_HDMI1, ACK, SET_CONTRAST_80, ACK)
  spec.equal({ bench.emulator:peek("contrast"), bench.counts.writes, bench.counts.lost_writes }, { 50, 1, 1 })
  bench:wait(2)
  bench:expect(SET_CONTRAST_80, ACK)
  spec.equal(bench.emulator:peek("contrast"), 80)
end)

spec.test("pacing counts a command that comes before the last answer", function()
  local bench = bench_top.new("hw50es")
  bench:expect(GET_HOURS .. SET_CONTRAST_80, HOURS)
  spec.equal({ bench.counts.pacing, bench.counts.dropped, bench.emulator:peek("contrast") }, { 1, 1, 50 })
  spec.equal({ bench:ask(GET_HOURS, 0.03), bench:ask(GET_HOURS), bench.counts.pacing }, { HOURS, HOURS, 1 })
end)

spec.test("pacing counts the 45 ms after a key and the 400 ms after an answer, to the millisecond", function()
  for _, case in ipairs({ { "hw50es", MENU, 0.045 }, { "vw85", MENU, 0.045 }, { "hc3800", "00vP\r", 0.43 } }) do
    local id, request, gap = table.unpack(case)
    for _, trial in ipairs({ { gap, 0, 0 }, { gap - 0.001, 0, 1 }, { gap - 0.001, 0.002, 0 } }) do
      local bench = bench_top.new(id, { tolerance = trial[2] })
      bench:wait(365 * 86400)
      bench:ask(request, trial[1])
      bench:ask(request)
      spec.equal({ bench.counts.pacing, bench.counts.dropped }, { trial[3], trial[3] }, id .. " " .. trial[1])
    end
  end
end)

spec.test("pacing holds after no answer, and from one serial client to the next", function()
  local bench = bench_top.new("hc3800")
  bench:ask("00XYZ\r", 0.3)
  bench.link:hangup()
  bench:connect()
  bench:expect("00vP\r", "")
  spec.equal({ bench.counts.pacing, bench.emulator.violations[1].rule }, { 1, "pacing" })
end)

spec.test("a client that has waited the longest answer out is not blamed", function()
  local bench = bench_top.new("hw50es", { faults = { "late=5" } })
  bench:ask(GET_HOURS, 3.2)
  spec.equal(bench:ask(GET_STATUS, 2), HOURS)
  spec.equal({ bench.counts.pacing, bench.counts.dropped }, { 0, 1 })
end)

spec.test("picture values belong to a preset, or to a Mitsubishi's AV memory", function()
  local away_and_back = { hw50es = { "preset_tv", "preset_cinema_film_1" }, hc3800 = { "av_memory_2", "av_memory_1" } }
  for id, keys in pairs(away_and_back) do
    local emulator = bench_top.new(id).emulator
    local factory = emulator:peek("contrast")
    emulator:poke("contrast", 7)
    emulator:poke("input", "hdmi1")
    local input = emulator:peek("input")
    emulator:press(keys[1])
    spec.equal({ emulator:peek("contrast"), emulator:peek("input") }, { factory, input })
    emulator:press(keys[2])
    spec.equal(emulator:peek("contrast"), 7)
  end
end)

spec.test("keys select, step and cycle", function()
  local emulator = bench_top.new("vw1000es").emulator
  emulator:poke("contrast", 99)
  for _, case in ipairs({
    { "hdmi2", "input", "hdmi2" }, { "input_select", "input", "input_a" }, { "picture_mute", "picture_mute", true },
    { "contrast_up", "contrast", 100 }, { "contrast_up", "contrast", 100 }, { "depth_3d_down", "depth_3d", -1 },
    { "brightness_3d_low", "brightness_3d", "standard" }, { "aspect_2.35:1_zoom", "aspect", "2.35:1_zoom" },
  }) do
    emulator:press(case[1])
    spec.equal(emulator:peek(case[2]), case[3], case[1])
  end
end)

spec.test("actions step and reset", function()
  local bench = bench_top.new("hc3800")
  for _, command in ipairs({ "00HP+\r", "00HP+\r", "00PP+10\r", "00LG1\r", "00RSTALL\r" }) do
    bench:expect(command, command)
  end
  spec.equal(bench.emulator:peek("horizontal_position"), 2)
  spec.equal({ bench.emulator:peek("contrast"), bench.emulator:peek("language") }, { 0, "japanese" })
end)

spec.test("lamp hours run on from what was planted", function()
  local sony, mitsubishi = bench_top.new("hw50es"), bench_top.new("hc3800")
  for _, bench in ipairs({ sony, mitsubishi }) do
    bench:wait(1000)
    bench.emulator:poke("lamp_hours", 1900)
    bench:wait(5400)
  end
  spec.equal(sony.emulator:peek("lamp_hours"), 1901)
  mitsubishi:expect("00vLE\r", "00vLE190130\r")
end)

spec.test("peek and poke speak as get does, even of values that the table lacks", function()
  local bench = bench_top.new("vw1000es")
  local emulator = bench.emulator
  for name, value in pairs({ errors = { "lamp", "cover" }, gamma = "2.2", xv_color = true, aspect = "0x0042" }) do
    emulator:poke(name, value)
    spec.equal(emulator:peek(name), value)
  end
  bench:expect("A9 00 20 01 00 00 21 9A", "A9 00 20 02 00 42 62 9A")
  emulator:poke("aspect", 0x43)
  spec.equal(emulator:peek("aspect"), "0x0043")
end)

spec.test("wrong names, values and options raise", function()
  local emulator = bench_top.new("vw1000es").emulator
  spec.contains(spec.fails("bad_value", emulator.peek, emulator, "contrst"), "did you mean contrast?")
  spec.fails("bad_value", emulator.press, emulator, "eject")
  spec.fails("bad_value", emulator.connect, emulator, "mitsubishi", {})
  for name, value in pairs({ power_status = "power_on", contrast = "high", ip_address = "beef", mac_address = "1" }) do
    spec.fails("bad_value", emulator.poke, emulator, name, value)
  end
  for _, options in ipairs({ { speed = 0 }, { power = "up" }, { community = "ABC" }, { standby = "low_power" },
    { sped = 2 } }) do
    spec.fails("bad_value", bench_top.new, "fx50", options)
  end
end)

spec.test("events tell what happened, and never a password", function()
  local texts = {}
  local bench = bench_top.new("hc3800", { on_event = function(event) texts[#texts + 1] = event.text end })
  for _, command in ipairs({ "00P+10+00-05\r", "00PSLOCK1123412\r", "00PASS4444\r", '00"\r' }) do bench:ask(command) end
  spec.equal(texts, { "color_temp_contrast = 10, 0, -5", "action password_lock display_input",
    "action password: wrong password", "key power_off", "power cooling (status off)" })
end)

spec.test("the log is bounded, and keeps the latest frames", function()
  local bench = bench_top.new("hw50es")
  for _ = 1, 2500 do bench:ask(GET_HOURS) end
  bench:ask(MENU)
  local log = bench.emulator.log
  spec.between(#log, 1000, 2000)
  spec.equal({ spec.hex(log[#log].bytes), bench.counts.frames }, { MENU, 2501 })
end)

spec.test("close ends the connections, the timers and the lamp's time", function()
  local bench = bench_top.new("vw1000es", { power = "warming" }, "sdcp")
  bench:wait(5)
  bench:ask("02 0A 53 4F 4E 59 01 01 13 00 02", 0)
  bench.emulator:close()
  spec.equal({ bench.closed, #bench.timers }, { true, 0 })
  bench:wait(100)
  spec.equal(bench.emulator:lamp_seconds(), 5)
end)

spec.run()
