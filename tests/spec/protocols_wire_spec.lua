-- The bytes of PJLink, ADCP and ESC/VP21, and each one's quirks: the client against a script, and the emulator too.

local bench_top = require("support.bench_top")
local core = require("projector.core")
local peer = require("support.peer")
local spec = require("support.spec")

local test = spec.test

---Takes requests and the answers that they must get, in turn.
local function expect(bench, ...)
  local script = { ... }
  for position = 1, #script, 2 do
    bench.link:receive(script[position])
    spec.equal(bench:wait(0.1), script[position + 1], script[position])
  end
end

test("hash gives the published digests", function()
  spec.equal(projector.hash("md5", "abc"), "900150983cd24fb0d6963f7d28e17f72")
  spec.equal(projector.hash("sha1", "abc"), "a9993e364706816aba3e25717850c26c9cd0d89d")
  spec.equal(projector.hash("SHA-256", ""), "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855")
  spec.equal(projector.hash("sha512", "abc"), "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a"
    .. "2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f")
  spec.equal(projector.hash("md5", "\0"), "93b885adfe0da089cdf634904fd59f71")
  spec.contains(spec.fails("bad_value", projector.hash, "md4", "abc"), "md5")
  spec.lacks(spec.fails("bad_value", projector.hash, "md5", 123456), "123456")
end)

test("random gives so many bytes, and never the same", function()
  for _, count in ipairs({ 0, 1, 256, 257, 1000 }) do spec.equal(#projector.random(count), count) end
  spec.truthy(projector.random(16) ~= projector.random(16))
  spec.fails("bad_value", projector.random, -1)
end)

-- PJLink

test("PJLink: the standard's MD5 example, on the first command only", function()
  local first = "5d8409bc1c3fa39749434aa3a5c38682%1POWR 1\r"
  local p, heard = peer.scripted({ port = "pjlink://PLACE?password=JBMIAProjectorLink" },
    { [""] = "PJLINK 1 498e4a67\r", [first] = "%1POWR=OK\r", ["%1POWR ?\r"] = "%1powr=3\r" })
  spec.equal({ p.model, p:raw("%1POWR 1\r") }, { "pjlink", "%1POWR=OK\r" })
  spec.equal({ p:get("power"), heard }, { "warming", { first, "%1POWR ?\r" } })
end)

test("PJLink: the standard's SHA-256 example", function()
  local ours, random = "c14b279e603d8a5f17e849ba360f2dc5", projector.random
  local first = ours .. "70ab129eac6924d4c129c9c4fcf45be42e1e776325a66db67e5b6eee50f2a692%1POWR ?\r"
  local p, heard = peer.scripted({ port = "pjlink://PLACE?auth=sha256", password = "JBMIAProjectorLink" }, {
    [""] = "PJLINK 1 498e4a67\r", ["PJLINK 2\r"] = "PJLINK 2 3db25e10f69c47a85adb24cf361897e0\r",
    [first] = "%1POWR=1\r" })
  local digest = require("projector.base.digest")
  digest.random = function() return spec.bytes(ours) end
  local _ <close> = setmetatable({}, { __close = function() digest.random = random end })
  spec.equal({ p:get("power"), heard }, { "on", { "PJLINK 2\r", first } })
end)

test("PJLink: a site that asks for SHA-256 never gets MD5", function()
  for _, answer in ipairs({ "PJLINK ERRA\r", "PJLINK 2\r", "ERR1\r" }) do
    local p, heard = peer.scripted({ port = "pjlink://PLACE?auth=sha256&password=sesame" },
      { [""] = "PJLINK 1 498e4a67\r", ["PJLINK 2\r"] = answer })
    spec.contains(spec.fails("denied", p.get, p, "power"), "no SHA-256", "not tried")
    spec.equal(heard, { "PJLINK 2\r" })
  end
end)

test("PJLink: without the password that it asks for, nothing is sent", function()
  local p, heard = peer.scripted({ port = "pjlink://PLACE" }, { [""] = "PJLINK 1 498e4a67\r" })
  spec.contains(spec.fails("denied", p.get, p, "power"), "give password")
  spec.equal(heard, {})
end)

test("PJLink: a digest that comes back is not traced", function()
  local lines = {}
  local _ <close> = require("projector.device.trace").start(function(line) lines[#lines + 1] = line end)
  local p = peer.open({ port = "pjlink://PLACE?password=JBMIAProjectorLink" }, function(bytes, send)
    send(bytes == "" and "PJLINK 1 498e4a67\r" or bytes .. "PJLINK ERRA\r")
  end)
  spec.fails("denied", p.get, p, "power")
  spec.contains(table.concat(lines), "dropped", "wrong PJLink password")
  spec.lacks(table.concat(lines), "5d84")
end)

test("PJLink: answers are understood", function()
  local p = peer.scripted({ port = "pjlink://PLACE" }, {
    [""] = "pjlink 0\r", ["%1POWR ?\r"] = { "%1POWR=OK\r", "%1POWR=1\r" }, ["%1ERST ?\r"] = "%1ERST=201002\r",
    ["%1LAMP ?\r"] = "%1LAMP=120 1 99999 0\r", ["%1NAME ?\r"] = "%1NAME=\r", ["%2INNM ?31\r"] = "%2INNM=OK\r",
    ["%1AVMT ?\r"] = { "%1AVMT=11\r", "%1AVMT=21\r", "%1AVMT=31\r", "%1AVMT=30\r", "%1AVMT=10\r" },
    ["%2FILT ?\r"] = "%2FILT=err1\r", ["%2IRES ?\r"] = "%2IRES=ERR4\r" })
  spec.equal(p:get("power"), "on")
  spec.equal(p:get("faults"), { "other", "temperature_warning", "fan" })
  spec.equal({ projector.parallel(function() return p:get("lamp_hours") end,
    function() return p:get("lamp_2_hours") end) }, { 120, 99999 }, "two parts of one answer")
  spec.equal({ p:get("projector_name"), p:get("digital1_name") }, { "", "OK" })
  for _, muted in ipairs({ true, false, true, false, false }) do spec.equal(p:get("picture_mute"), muted) end
  spec.contains(spec.fails("rejected", p.get, p, "filter_hours"), "ERR1")
  spec.contains(spec.fails("rejected", p.get, p, "resolution"), "ERR4")
end)

test("PJLink: writes are spelt as the standard says", function()
  local p <close> = projector.open("pjlink@emulator?power=on")
  peer.pin_write(p, "picture_mute", true, "%1AVMT 11\r")
  peer.pin_write(p, "sound_mute", false, "%1AVMT 20\r")
  peer.pin_write(p, "freeze", true, "%2FREZ 1\r")
  spec.equal(peer.frames(p, p.action, p, "volume", "down"), { "%2SVOL 0\r" })
  peer.pin_write(p, "input", "video2", "%1INPT 22\r")
  local q <close> = projector.open("pjlink@emulator?power=on&class=2&mute=joint&fault=joint_mute")
  peer.pin_write(q, "picture_mute", true, "%1AVMT 31\r")
  peer.pin_write(q, "input", "internal1", "%2INPT 61\r")
  p.emulator:fault("joint_mute")
  spec.contains(spec.fails("rejected", p.set, p, "picture_mute", false), "mute=joint")
end)

test("PJLink: ERR3 is tried again while the projector is on", function()
  local p <close> = projector.open("pjlink@emulator?power=on")
  p:set("input", "hdmi1", { verify = false })
  spec.equal(p:get("input"), "digital1")
  p:set("input", "hdmi2", { verify = false })
  spec.truthy(#peer.frames(p, p.set, p, "freeze", true, { verify = false }) > 2)
  spec.equal(p.emulator:peek("freeze"), true)
  p.emulator:fault("refuse=freeze")
  local began = core.now()
  spec.contains(spec.fails("not_applicable", p.set, p, "freeze", false), "ERR3")
  spec.between(core.now() - began, 13, 17)
end)

test("PJLink: a unit of class 1 with quirks comes up, and tells what it can", function()
  local p <close> = projector.open("pjlink@emulator?fault=class_1&fault=stray_power&fault=ok_to_query=1")
  p:set("power", "on")
  spec.equal({ p.emulator.counts.strikes, p:get("class"), p:snapshot() }, { 1, 1, { input = "rgb1" } })
  spec.fails("rejected", p.get, p, "freeze")
end)

test("PJLink: the emulator's bytes", function()
  local bench = bench_top.new("pjlink")
  spec.equal(bench:wait(0.1), "PJLINK 0\r")
  expect(bench, "%1powr ?\r", "%1POWR=1\r", "%1AVMT 31\r", "%1AVMT=OK\r", "%1AVMT ?\r", "%1AVMT=31\r",
    "%1AVMT 10\r", "%1AVMT=OK\r", "%1AVMT ?\r", "%1AVMT=21\r", "%1LAMP ?\r", "%1LAMP=1000 1\r",
    "%1INST ?\r", "%1INST=11 12 21 22 31 32 41 42 51 52\r", "%2INNM ?31\r", "%2INNM=HDMI 1\r",
    "%1INPT 61\r", "%1INPT=ERR2\r", "%1POWR 7\r", "%1POWR=ERR2\r", "%2POWR ?\r", "%2POWR=ERR1\r",
    "%1NOPE ?\r", "%1NOPE=ERR1\r", "hello\r", "", "%1POWR 0\r", "%1POWR=OK\r", "%1INPT ?\r", "%1INPT=ERR3\r")
  bench:wait(30)
  spec.equal(bench.closed, true, "an idle connection")
end)

test("PJLink: the emulator tells of a wrong password after 2 s, and obeys nothing", function()
  local bench = bench_top.new("pjlink", { password = "sesame", power = "off" })
  spec.truthy(bench:wait(0.1):find("^PJLINK 1 " .. ("%x"):rep(8) .. "\r$"))
  bench.link:receive(("0"):rep(32) .. "%1POWR 1\r%1POWR 1\r")
  spec.equal({ bench:wait(1.9), bench:wait(0.2), bench.closed, bench.counts.strikes }, { "", "PJLINK ERRA\r", true, 0 })
end)

-- ADCP

test("ADCP: the manual's example of a login", function()
  local digest = "283121d4374034199c6f08f1a68d1639bfc8eae257fc2e0ac661d65c7e9f0607\r\n"
  local p, heard = peer.scripted({ port = "adcp://PLACE", password = "password1234" },
    { [""] = "1a2b3c4d\r\n", [digest] = "OK\r\n", ["power_status ?\r\n"] = '"saving_cooling2"\r\n' })
  spec.equal({ p.model, p:get("power"), heard }, { "sony-adcp", "cooling", { digest, "power_status ?\r\n" } })
end)

test("ADCP: answers are understood", function()
  local p = peer.scripted({ model = "sony-adcp", port = "/PLACE" }, {
    ["power_status ?\r\n"] = { "err_cmd\r\n", '"on"\r\n' }, ["warning ?\r\n"] = '["no_warn"]\r\n',
    ["error ?\r\n"] = '["err_temp", "err_new", "err_fan"]\r\n', ["modelname ?\r\n"] = '"VPL \\"\\u00e9\\""\r\n',
    ["timer ?\r\n"] = '[{"operation":3400},{"prev_light_src":3000},{"light_src":2300}]\r\n',
    ["mac_address ?\r\n"] = '"00-00-5E-00-53-01"\r\n', ["hue ?\r\n"] = '"err_inactive"\r\n',
    ["color ?\r\n"] = "err_cmd\r\n", ["contrast ?\r\n"] = { "err_internal1\r\n", "88\r\n" } })
  spec.equal(p:get("power"), "on")
  spec.equal(p:get("faults"), { "fan", "temperature", "err_new" })
  spec.equal({ p:get("lamp_hours"), p:get("operating_hours"), p:get("contrast") }, { 2300, 3400, 88 })
  spec.equal({ p:get("model_name"), p:get("mac_address") }, { 'VPL "é"', "00:00:5e:00:53:01" })
  spec.contains(spec.fails("not_applicable", p.get, p, "hue"), "err_inactive")
  spec.contains(spec.fails("rejected", p.get, p, "color"), "err_cmd")
end)

test("ADCP: writes are spelt as the manual says", function()
  local p <close> = projector.open("sony-adcp@emulator?power=on")
  peer.pin_write(p, "contrast", 88, "contrast 88\r\n")
  peer.pin_write(p, "preset", "Cinema Film 1", 'picture_mode "cinema_film1"\r\n')
  peer.pin_write(p, "picture_mute", true, 'blank "on"\r\n')
  spec.equal(peer.frames(p, p.ir, p, "menu"), { 'key "menu"\r\n' })
  p:ir("contrast_down", 3)
  spec.equal(p:get("contrast"), 47)
end)

test("ADCP: a low-power standby is woken, whether it is silent or says err_cmd", function()
  for _, options in ipairs({ "", "&fault=light_sleep", "&protocol=adcp", "&protocol=adcp&fault=light_sleep" }) do
    local p <close> = projector.open("sony-adcp@emulator?power=low_power" .. options)
    p:set("power", "on")
    spec.equal({ p.emulator:power(), p.emulator.counts.strikes, p.emulator.violations }, { "on", 1, {} }, options)
    p:set("power", "off")
    spec.equal(p.emulator:power(), "off")
  end
end)

test("ADCP: a snapshot leaves out what this projector lacks", function()
  local p = peer.open({ model = "sony-adcp", port = "/PLACE" }, function(bytes, send)
    if bytes ~= "" then send(({ power_status = '"on"\r\n', hue = "7\r\n" })[bytes:match("%S+")] or "err_cmd\r\n") end
  end)
  spec.equal(p:snapshot(), { hue = 7 })
end)

test("ADCP: the emulator's bytes", function()
  local bench = bench_top.new("sony-adcp", { power = "off" }, "adcp://")
  spec.equal(bench:wait(0.1), "NOKEY\r\n")
  expect(bench, "input ?\r\n", "err_inactive\r\n", 'power "on"\r\n', "ok\r\n")
  bench:wait(9)
  expect(bench, "power_status ?\r\n", '"standby"\r\n')
  bench:wait(21)
  expect(bench, "power_status ?\r\n", '"on"\r\n', "contrast 101\r\n", "err_val\r\n", "contrast 88\r\n", "ok\r\n",
    "contrast --rel -1\r\n", "ok\r\n", "contrast ?\r\n", "87\r\n", "input hdmi1\r\n", "err_option\r\n",
    "contrast ? --range\r\n", '{"min":0,"max":100}\r\n', "blank ? --range\r\n", '["off","on"]\r\n',
    "power ?\r\n", "err_option\r\n", "Input ?\r\n", "err_cmd\r\n", "error ?\r\n", '["no_err"]\r\n',
    ("x"):rep(600) .. "\r\n", "err_cmd\r\n")
end)

-- ESC/VP21

local CONNECT = "ESC/VP.net\x10\x03\0\0\0\0"
local EVENT = "IMEVENT=0001 03 00000002 00000000 T1 F1\r:"

test("Epson: ESC/VP.net is opened, or refuses", function()
  local p, heard = peer.scripted({ port = "escvp://PLACE" },
    { [CONNECT] = "ESC/VP.net\x10\x03\0\0\x20\0", ["PWR?\r"] = "PWR=09\r:" })
  spec.equal({ p.model, p:get("power"), heard }, { "epson", "off", { CONNECT, "PWR?\r" } })
  for status, code in pairs({ [0x41] = "denied", [0x43] = "denied", [0x55] = "rejected" }) do
    p, heard = peer.scripted({ port = "escvp://PLACE" }, { [CONNECT] = ("c14Bx"):pack(CONNECT:sub(1, 14), status) })
    spec.fails(code, p.get, p, "power")
    spec.equal(heard, { CONNECT })
  end
end)

test("Epson: answers are understood, among events", function()
  local p = peer.scripted({ model = "epson", port = "/PLACE" }, {
    ["PWR?\r"] = EVENT .. "PWR=01\r:" .. EVENT, ["LAMP?\r"] = ":LAMP=1234 56\r:", ["CMODE?\r"] = "ERR\r:",
    ["ERR?\r"] = { "ERR=00\r:", "ERR=07\r:", "ERR=18\r:" }, ["SOURCE?\r"] = EVENT:sub(1, -2) .. "SOURCE=A0\r:" })
  spec.equal(p:status(), { power = "on", input = "hdmi2", faults = {}, lamp_hours = 1234 })
  spec.equal({ p:get("faults"), p:get("faults"), p:raw("PWR?\r") }, { { "cover" }, { "18" }, "PWR=01\r:" })
  spec.fails("not_applicable", p.get, p, "preset")
end)

test("Epson: the prompt of an event acknowledges nothing, even when it comes by itself", function()
  local p = peer.open({ model = "epson", port = "/PLACE" }, function(bytes, send)
    if bytes == "PWR?\r" then send("PWR=01\r:") end
    if bytes ~= "MUTE ON\r" then return end
    send(EVENT:sub(1, -2))
    send(":", 0.5)
    send("ERR\r:", 1)
  end)
  spec.fails("not_applicable", p.set, p, "picture_mute", true, { verify = false })
end)

test("Epson: the prompt after PWR ON may take 100 s, and nothing is sent meanwhile", function()
  local p <close> = projector.open("epson@emulator?poll=1")
  require("projector.device.poll").start(p)
  local began, switching = core.now(), projector.spawn(function() p:set("power", "on") end)
  p.emulator.unit.power.phases.warming.seconds = 97
  projector.sleep(90)
  spec.equal({ p:get("power"), require("projector.device.known").of(p.line).online }, { "warming", true })
  spec.equal(p.emulator.log[#p.emulator.log].bytes, "PWR ON\r")
  switching:join()
  spec.between(core.now() - began, 99, 101)
  spec.equal({ p.emulator.presses, p.emulator.counts.dropped }, { { power_on = 1 }, 0 })
end)

test("Epson: ten seconds of quiet follow the prompt after PWR OFF", function()
  local p <close> = projector.open("epson@emulator?power=on")
  p:set("power", "off")
  local log = p.emulator.log
  spec.equal(log[#log - 1].bytes, "PWR OFF\r")
  spec.between(log[#log].time - log[#log - 1].time, 70, 71)
end)

test('Epson: a standby that hears only PWR ON needs standby = "silent"', function()
  local p <close> = projector.open("epson@emulator?fault=deaf_standby")
  spec.fails("timeout", p.get, p, "power")
  local q <close> = projector.open("epson@emulator?fault=deaf_standby&standby=silent")
  q:set("power", "on")
  spec.equal({ q.emulator:power(), q.emulator.counts.strikes }, { "on", 1 })
end)

test("Epson: a volume that snaps to a step has been applied, and one that is lost has not", function()
  local p <close> = projector.open("epson@emulator?power=on")
  for _, case in ipairs({ { 30, 24 }, { 255, 243 }, { 84, 73 } }) do
    spec.equal(peer.frames(p, p.set, p, "volume", case[1])[case[1] == 30 and 2 or 1], "VOL " .. case[1] .. "\r")
    spec.equal(p:get("volume"), case[2])
  end
  p.emulator:fault("lose_writes")
  spec.fails("not_applied", p.set, p, "volume", 86)
end)

test("Epson: an input that is refused while the signal changes is tried again", function()
  local p <close> = projector.open("epson@emulator?power=on")
  peer.pin_write(p, "input", "hdmi1", "SOURCE 30\r")
  spec.truthy(#peer.frames(p, p.set, p, "input", "hdmi2", { verify = false }) > 2)
  spec.equal(p.emulator:peek("input"), "hdmi2")
  spec.equal(peer.frames(p, p.action, p, "recall_memory", 10), { "POPMEM 02 0A\r" })
end)

test("Epson: the emulator's bytes", function()
  local bench = bench_top.new("epson", { power = "off" }, "escvp://")
  expect(bench, CONNECT, "ESC/VP.net\x10\x03\0\0\x20\0", "\r", ":", "PWR?\r", "PWR=04\r:", "SOURCE?\r", "ERR\r:",
    "PWR ON\r", "")
  spec.truthy(bench:wait(30):find("^IMEVENT=0001 02 [^\r]*\r::$"))
  expect(bench, "VOL 20\r", "IMEVENT=0001 03 00000000 00000000 T1 F1\r::", "VOL INC\r", ":", "VOL?\r", "VOL=24\r:",
    "SOURCE FF\r", "ERR\r:", "NOPE?\r", "ERR\r:", "ERR?\r", "ERR=00\r:")
  bench:connect()
  expect(bench, "ESC/VP.net\x20\x03\0\0\0\0", "ESC/VP.net\x10\x03\0\0\x55\0")
  spec.equal(bench.closed, true)
end)

spec.run()
