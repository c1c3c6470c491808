-- SDCP from a script's side: the model found by asking, the network items, and projectors that treat a connection
-- badly.

local core = require("projector.core")
local events = require("projector.site.events")
local host = require("projector.emulator.host")
local known = require("projector.device.known")
local models = require("projector.model")
local output = require("projector.task.output")
local outside = require("projector.host.outside")
local poll = require("projector.device.poll")
local spec = require("support.spec")

local NAME_QUESTION = spec.bytes("02 0A 53 4F 4E 59 01 80 01 00")
local hosts = 0

---Opens sdcp://HOST with no model. The rig is the network between it and an emulator.
local function plug(model, emulator_options, options)
  hosts, options = hosts + 1, options or {}
  options.port = "sdcp://host-" .. hosts
  outside.replace({ emulator = function() return {} end })
  local device = projector.open(options)
  outside.replace(nil)
  local rig = { is_up = true, open = 0 }
  function rig.install(id, given)
    if rig.emulator then rig.emulator:close() end
    rig.emulator = host.new(models.find(id), given or { power = "on" })
  end
  rig.install(model, emulator_options)
  device.line.link.listener = core.listen(function(stream)
    local function close()
      rig.open = rig.open - 1
      stream:close()
    end
    local peer = { write = function(bytes) stream:write(bytes) end, close = close }
    local connection = rig.is_up and rig.emulator:connect("sdcp", peer)
    if not connection then return stream:close() end
    rig.open = rig.open + 1
    stream:start({
      received = function(bytes) connection:receive(bytes) end,
      closed = function()
        connection:hangup()
        rig.open = rig.open - 1
      end,
    })
  end)
  return device, rig
end

local function questions(rig)
  local count = 0
  for _, frame in ipairs(rig.emulator.log) do count = count + (frame.bytes == NAME_QUESTION and 1 or 0) end
  return count
end

local function named(name, model)
  local device, rig = plug(model or "vw1100es")
  rig.emulator:poke("model_name", name)
  return device, rig
end

local function polling(device)
  poll.start(device)
  return setmetatable({}, { __close = function() poll.stop(device.line) end })
end

-- The model, by asking

spec.test("opening asks nothing; the first call asks once, and goes on with that table", function()
  local p, rig = plug("vw1100es")
  projector.sleep(10)
  spec.equal({ rig.emulator.counts.connections, p.model, p:has("preset") }, { 0, "sony-generic", false })
  p:set("picture_position", "2.35:1")
  spec.equal(rig.emulator.log[1].bytes, NAME_QUESTION)
  spec.equal({ p.model, p:has("preset"), p:get("picture_position") }, { "sony-vpl-vw1100es", true, "2.35:1" })
  spec.equal(p:status().power, "on")
  spec.equal(questions(rig), 1)
end)

spec.test("every call can be the first", function()
  local calls = {
    function(p) spec.equal(p:get("power"), "on") end,
    function(p) spec.equal(p:get("preset"), "cinema_film_1") end,
    function(p) spec.equal(p:status().lamp_hours, 1000) end,
    function(p) p:set("power", "on") end,
    function(p) p:apply({ power = "on", preset = "game" }) end,
    function(p) p:ir("lens_zoom") end,
    function(p) p:wait("preset", "cinema film 1", 5) end,
    function(p) spec.equal(p:snapshot().preset, "cinema_film_1") end,
    function(p) p:restore({ preset = "tv" }) end,
    function(p) spec.contains(spec.fails("unknown_item", p.action, p, "nothing"), "VW1000ES") end,
  }
  for position, call in ipairs(calls) do
    local p = plug("vw1000es")
    call(p)
    spec.equal(p.model, "sony-vpl-vw1000es", "call " .. position)
  end
end)

spec.test("a name may lack its ES or its VPL, or be padded; any other gets the generic model", function()
  for name, id in pairs({
    ["VPL-VW1100"] = "sony-vpl-vw1100es", ["VW1000ES"] = "sony-vpl-vw1000es", ["VPL-VW1000  "] = "sony-vpl-vw1000es",
    ["VPL-VW110"] = "sony-generic", ["HC3800"] = "sony-generic", ["projector"] = "sony-generic",
    ["3d"] = "sony-generic", ["ES"] = "sony-generic", [""] = "sony-generic", ["%s[\xFF"] = "sony-generic",
  }) do
    local p = named(name)
    p:status()
    spec.equal(p.model, id, name)
  end
end)

spec.test("a name finds the site's own model, by its id or its name, also from the poller", function()
  projector.model({ id = "sony-vpl-vw520es", extends = "vw1100es",
    items = { extra = { code = 0x0010, range = { 0, 100 } }, contrast = false } })
  projector.model({ id = "attic", name = "Sony VPL-VW999ES", extends = "vw1100es", timing = { answer = 9 } })
  spec.equal(named("VPL-VW520"):get("extra"), 50)
  local p, rig = named("VPL-VW999ES")
  do
    local _ <close> = polling(p)
    projector.sleep(1)
  end
  spec.equal(p.model, "attic")
  rig.emulator:fault("late=8")
  local before = rig.emulator.counts.frames
  p:get("hue")
  spec.equal(rig.emulator.counts.frames, before + 1, "it waits as long as that model may take")
end)

spec.test("the generic model has power, input, status and codes by number", function()
  local p, rig = plug("vw1100es", { power = "off" })
  rig.emulator:poke("model_name", "VPL-XW9000")
  p:apply({ power = "on", input = "hdmi2", [0x0002] = 6 })
  spec.equal({ p.model, rig.emulator:peek("preset"), p:get(0x0002) }, { "sony-generic", "game", 6 })
  spec.equal(p:status(), { power = "on", input = "hdmi2", faults = {}, lamp_hours = 1000 })
  p:ir(0x1962)
  spec.equal(rig.emulator.presses.lens_zoom, 1)
  spec.fails("unknown_item", p.get, p, "preset")
  p:set("power", "off")
  spec.equal(rig.emulator:power(), "off")
end)

spec.test("a projector that has no name item is generic, and is not asked again", function()
  local p, rig = plug("vw1100es", { power = "on", faults = { "nak=0101" } })
  spec.equal({ p:get("lamp_hours"), p:status().power, p.model, questions(rig) }, { 1000, "on", "sony-generic", 1 })
end)

spec.test("a projector that tells its name only when on is asked again then", function()
  local p, rig = plug("vw1100es", { power = "off", faults = { "refuse=model_name" } })
  spec.equal(p:get("lamp_hours"), 1000)
  spec.contains(spec.fails("not_applicable", p.set, p, "preset", "game"), "switch it on first")
  p:set("power", "on", { wait = false })
  projector.sleep(10)
  rig.emulator:heal()
  p:set("preset", "game")
  spec.equal(rig.emulator:peek("preset"), "game")
end)

spec.test("a wrong community is denied after one question", function()
  local p, rig = plug("vw1100es", { community = "Abcd" })
  spec.fails("denied", p.apply, p, { power = "on", preset = "tv" })
  spec.equal(rig.emulator.counts.frames, 1)
end)

spec.test("an unreachable projector fails in the call's time, and is asked when it has come", function()
  local p, rig = plug("vw1100es")
  rig.is_up = false
  local began = core.now()
  spec.fails("unreachable", p.get, p, "preset", { timeout = 3 })
  spec.between(core.now() - began, 2.9, 3.1)
  projector.spawn(function()
    projector.sleep(40)
    rig.is_up = true
  end)
  spec.equal(p:wait("preset", "cinema_film_1", 60), "cinema_film_1")
end)

spec.test("a projector asleep in low-power standby is woken before it is asked", function()
  local ways = {
    function(p) p:set("power", "on") p:set("preset", "game") end,
    function(p) p:set("power", "on", { wait = false }) p:set("preset", "game") end,
    function(p) p:apply({ power = "on", preset = "game" }) end,
    function(p) p:ir("power_on", 2) p:wait("power", "on") p:set("preset", "game") end,
    function(p)
      projector.scene("wake", { [p.name] = { Power = true, preset = "game" } })
      projector.run("wake")
    end,
  }
  for position, way in ipairs(ways) do
    local p, rig = plug("vw1100es", { power = "low_power" }, { name = "sleeper" })
    way(p)
    spec.equal({ rig.emulator:peek("preset"), rig.emulator.counts.strikes }, { "game", 1 }, "way " .. position)
  end
end)

spec.test("asleep is not off, unless the site says so", function()
  local p = plug("vw1100es", { power = "low_power" })
  spec.contains(spec.fails("timeout", p.get, p, "preset"), "low-power standby")
  p = plug("vw1100es", { power = "low_power" }, { standby = "silent" })
  spec.equal(p:status(), { power = "off", inferred = true })
  spec.contains(spec.fails("not_applicable", p.set, p, "preset", "tv"), "is off")
end)

spec.test("a projector that answers has all its values checked before its lamp is struck", function()
  local p, rig = plug("vw1100es", { power = "off" })
  spec.fails("bad_value", p.apply, p, { power = "on", preset = "gaem" })
  spec.equal(rig.emulator.counts.strikes, 0)
end)

spec.test("twenty tasks share one question and one connection", function()
  local p, rig = plug("vw1100es")
  local calls = {}
  for position = 1, 20 do
    calls[position] = position % 2 == 0 and function() return p:status() end or function() p:set("gamma", "2.2") end
  end
  projector.parallel(table.unpack(calls))
  local counts = rig.emulator.counts
  spec.equal({ questions(rig), counts.connections, counts.refused_connections, counts.pacing }, { 1, 1, 0, 0 })
end)

spec.test("a group and a scene give each projector its own table", function()
  local old = plug("vw1000es", nil, { name = "old", tags = { "pair" } })
  local new, rig = plug("vw1100es", nil, { name = "new", tags = { "pair" } })
  projector.scene("late", { pair = { preset = "reference" }, new = { Preset = "game" } })
  projector.scene("wrong", { pair = { reality_creation_database = "normal" } })
  spec.equal(rig.emulator.counts.frames, 0)
  projector.run("late")
  spec.equal(projector.group("pair"):get("preset"), { old = "ref", new = "game" })
  local failure = spec.fails("unknown_item", projector.run, "wrong")
  spec.contains(failure, "sony_ethernet_spec.lua:", old.name .. ": ")
  spec.equal(new:get("reality_creation_database"), "normal")
end)

spec.test("the poller asks a projector that comes late, and handlers get their items then", function()
  local p, rig = plug("vw1100es")
  local seen, logged, log = {}, {}, output.log
  output.log = function(line) logged[#logged + 1] = line end
  local _ <close> = setmetatable({}, { __close = function()
    output.log = log
    poll.stop(p.line)
  end })
  rig.is_up = false
  p:on("Color Temp", function(now, before) seen[#seen + 1] = before .. " to " .. now end)
  p:on("colour_tmp", function() end)
  projector.sleep(30)
  spec.equal({ known.of(p.line).online, logged }, { false, {} })
  rig.is_up = true
  projector.sleep(15)
  rig.emulator:poke("color_temp", "d65")
  projector.sleep(15)
  spec.equal({ p.model, seen, #logged }, { "sony-vpl-vw1100es", { "d93 to d65" }, 1 })
  spec.contains(logged[1], "sony_ethernet_spec.lua:", "colour_tmp")
end)

spec.test("a projector that has been away is asked again, since it may be another", function()
  local p, rig = plug("vw1000es")
  local _ <close> = polling(p)
  local went_offline = false
  events.listen(function(event, line) went_offline = went_offline or line == p.line and event.name == "offline" end)
  projector.sleep(20)
  spec.equal({ p.model, questions(rig) }, { "sony-vpl-vw1000es", 1 })
  rig.is_up = false
  rig.install("vw1100es")
  projector.sleep(30)
  rig.is_up = true
  projector.sleep(15)
  spec.equal({ went_offline, p.model }, { true, "sony-vpl-vw1100es" })
end)

local function open_again(p)
  outside.replace({ emulator = function() return {} end })
  local again = projector.open({ port = p.port })
  outside.replace(nil)
  spec.truthy(again.line == p.line)
  return again
end

spec.test("one that is opened again, as by a reload, is polled with the table that its line has found", function()
  local p, rig = plug("vw1100es")
  p:get("power")
  local again, seen = open_again(p), {}
  local _ <close> = setmetatable({}, { __close = function() poll.stop(p.line) end })
  again:on("preset", function(now) seen[#seen + 1] = now end)
  projector.sleep(10)
  rig.emulator:poke("preset", "game")
  projector.sleep(10)
  spec.equal({ again.model, seen }, { "sony-vpl-vw1100es", { "game" } })
end)

spec.test("and its errors are still read before a strike", function()
  local p, rig = plug("vw1100es", { power = "off" })
  p:get("power")
  p:get("power")
  local again = open_again(p)
  again:get("power")
  again:set("power", "on")
  spec.truthy(known.of(p.line).values.faults and rig.emulator.counts.strikes == 1)
end)

-- Items

spec.test("the identity and network items can be read in standby", function()
  local p, rig = plug("vw1100es", { power = "off" })
  local planted = { serial_number = 99999999, mac_address = "00:00:5e:00:53:af", ip_address = "192.0.2.200",
    subnet_mask = "255.255.255.128", gateway = "192.0.2.129", dhcp = true, location = ("x"):rep(24) }
  for item, value in pairs(planted) do
    rig.emulator:poke(item, value)
    spec.equal(p:get(item), value, item)
  end
  spec.equal({ p:get("category"), p:get("model_name") }, { 0x0A, "VPL-VW1100ES" })
  spec.fails("read_only", p.set, p, "ip_address", "192.0.2.1")
end)

spec.test("the location is written padded, in standby too, and no longer than it holds", function()
  local p, rig = plug("vw1100es", { power = "off" })
  for _, place in ipairs({ ("y"):rep(24), 'Saal "Süd"', "" }) do
    p:set("location", place)
    spec.equal({ p:get("location"), rig.emulator:peek("location") }, { place, place })
  end
  p:set("location", "Hall", { verify = false })
  local log = rig.emulator.log
  spec.equal(log[#log].bytes, spec.bytes("02 0A 53 4F 4E 59 00 80 03 18") .. "Hall" .. ("\0"):rep(20))
  spec.fails("bad_value", p.set, p, "location", ("z"):rep(25))
end)

spec.test("raw wraps a serial frame in 7000, and a key in 7001", function()
  local p, rig = plug("vw1100es")
  local log = rig.emulator.log
  spec.equal(spec.hex(p:raw(spec.bytes("A9 01 13 01 00 00 13 9A"))), "A9 01 13 02 03 E8 FB 9A")
  spec.equal(spec.hex(p:raw(spec.bytes("A9 00 02 00 00 00 02 9A"))), "A9 00 00 03 00 00 03 9A")
  spec.equal(spec.hex(log[#log].bytes), "02 0A 53 4F 4E 59 00 70 00 08 A9 00 02 00 00 00 02 9A")
  spec.fails("rejected", p.raw, p, spec.bytes("A9 00 10 00 00 FF FF 9A"))
  for _, habit in ipairs({ "always", "never" }) do
    rig.emulator:fault("answer_keys=" .. habit)
    p:raw(spec.bytes("A9 19 6E 00 00 00 7F 9A"))
    spec.equal(spec.hex(log[#log].bytes), "02 0A 53 4F 4E 59 00 70 01 08 A9 19 6E 00 00 00 7F 9A")
  end
  spec.equal({ rig.emulator.presses.aspect, p:get("lamp_hours"), rig.emulator.counts.pacing }, { 2, 1000, 0 })
  spec.equal(p:raw(NAME_QUESTION), spec.bytes("02 0A 53 4F 4E 59 01 80 01 0C") .. "VPL-VW1100ES")
end)

-- Connections

local function work(p, rig, round)
  local before = rig.emulator.presses.menu or 0
  p:set("contrast", round)
  p:ir("menu", 2)
  spec.equal({ p:get("contrast"), p:get("lamp_hours"), rig.emulator.presses.menu - before }, { round, 1000, 2 })
end

spec.test("it works when the projector closes after every reply, or replies in pieces", function()
  for _, faults in ipairs({ { "close_after_reply" }, { "split" }, { "split", "close_after_reply", "wide_hours" } }) do
    for seed = 1, 5 do
      local p, rig = plug("vw1100es", { power = "on", faults = faults, seed = seed })
      for round = 1, 8 do work(p, rig, round) end
      spec.equal(rig.emulator.counts.pacing, 0)
    end
  end
end)

spec.test("it works when the projector closes a connection between two calls", function()
  local p, rig = plug("vw1100es")
  for round, pause in ipairs({ 0.001, 0.5, 1.9, 2, 31 }) do
    work(p, rig, round)
    rig.emulator:disconnect()
    projector.sleep(pause)
  end
end)

spec.test("a call outlasts a reboot, also one that cuts its exchange", function()
  local p, rig = plug("vw1100es")
  work(p, rig, 1)
  local call = projector.spawn(function() return p:get("power") end)
  projector.sleep(0.01)
  rig.is_up = false
  rig.install("vw1100es", { power = "off" })
  projector.sleep(8)
  rig.is_up = true
  spec.equal(call:join(), "off")
end)

spec.test("it waits while another controller holds the one connection, and lets go when idle", function()
  local p, rig = plug("vw1100es")
  local function intrude() return rig.emulator:connect("sdcp", { write = function() end, close = function() end }) end
  local other = intrude()
  local call = projector.spawn(work, p, rig, 1)
  projector.sleep(10)
  spec.between(rig.emulator.counts.refused_connections, 2, 12, "it backs off")
  other:hangup()
  call:join()
  spec.equal({ rig.open, intrude() }, { 1 })
  projector.sleep(2.1)
  spec.equal(rig.open, 0)
  spec.truthy(intrude())
end)

spec.test("the poller leaves the connection free for over half the time", function()
  local p, rig = plug("vw1100es")
  local _ <close> = polling(p)
  local free = 0
  for _ = 1, 600 do
    projector.sleep(0.1)
    free = free + 1 - rig.open
  end
  spec.between(free, 300, 590)
end)

spec.run()
