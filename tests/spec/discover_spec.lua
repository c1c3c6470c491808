-- What discovery makes of datagrams, with no socket. SEED=12 replays one round of the property tests.

local announcements = require("projector.emulator.wire.announcements")
local beacons = require("projector.discover.beacons")
local check = require("projector.base.check")
local control = require("projector.discover.control")
local describe = require("projector.discover.describe")
local host = require("projector.emulator.host")
local json = require("projector.base.json")
local models = require("projector.model")
local randoms = require("projector.emulator.random")
local rolls = require("projector.discover.roll")
local spec = require("support.spec")

local SEEDS = tonumber(os.getenv("SEEDS")) or 500
local EPSON = "AMXB<-UUID=000048746B33><-SDKClass=VideoProjector><-GUID=EPSON_EMP001><-Revision=1.0.0>"
local ACKNOWLEDGEMENT = "%2ACKN=00:00:48:74:6b:33\r"
local AWKWARD = { '"', "\\", "\n", "\r", "\27[2J", "\xC2\x9B", "]]", "--[[", "%s", "'", "é", "\xFF", "\x7F", " ", "-" }

local function sdap(name, location, community, serial_number)
  return (">c4c4c12I4I2c24"):pack("DA\1\n", community or "SONY", name, serial_number or 7, 3, location or "")
end

local function for_each_seed(fn)
  local only = tonumber(os.getenv("SEED"))
  for seed = only or 1, only or SEEDS do
    local ok, failure = pcall(fn, randoms.new(seed))
    if not ok then error(("seed %d: %s"):format(seed, failure), 0) end
  end
end

local function pick(random, list)
  return list[random:between(1, #list)]
end

local function found_of(...)
  local roll, heard = rolls.new(), nil
  for _, sighting in ipairs({ ... }) do heard = roll:note("192.0.2.10", sighting) or heard end
  local found = rolls.facts(heard)
  control.complete(heard, found)
  found.name = describe.name(found, {})
  found.options = describe.options(found)
  return found
end

local function has_control(line)
  return not utf8.len(line) or line:find("%c") or line:find("\xC2[\x80-\x9F]")
end

---The line is one call of projector.open, with exactly the options.
local function check_stays_text(found)
  for _, line in ipairs({ describe.line(found), describe.lua(found), json.encode(describe.public(found)) }) do
    spec.equal(has_control(line), nil, line)
  end
  local calls = {}
  local world = { projector = { open = function(options) calls[#calls + 1] = options end } }
  assert(load(describe.lua(found) .. "\nprojector.open('next')", "=pasted", "t", world))()
  spec.equal(calls, { found.options, "next" })
  check.plain_name(found.name, "its name")
end

spec.test("an SDAP announcement, byte for byte", function()
  local datagram = spec.bytes("44 41 01 0A 41 62 31 32") .. "VPL-VW1100ES" .. spec.bytes("00 0F 42 41 00 04")
    .. "Hall" .. ("\0"):rep(20)
  spec.equal(beacons.sdap(datagram), { method = "sdap", id = "VPL-VW1100ES 1000001", make = "Sony", location = "Hall",
    product = "VPL-VW1100ES", serial_number = 1000001, power = "cooling", community = "Ab12" })
  spec.equal(beacons.sdap(datagram:sub(1, 24) .. "\xFF\xFF" .. datagram:sub(27)).power, nil)
  spec.equal(beacons.sdap(datagram .. "a later model's fields").location, "Hall")
  spec.equal(beacons.sdap(sdap("A", ("é"):rep(11) .. "x\xC3")).location, ("é"):rep(11) .. "x")
  spec.equal(beacons.sdap(sdap("A", "Caf\xE9")).location, "Café")
end)

spec.test("what is short, long or foreign is no projector", function()
  local good = sdap("VPL-VW1000ES")
  for size = 0, #good - 1 do spec.equal(beacons.sdap(good:sub(1, size)), nil) end
  for _, datagram in ipairs({ good .. ("x"):rep(1000), "DB" .. good:sub(3), "DA\1\v" .. good:sub(5), sdap(""),
    sdap("A", "", 'a"b\n'), EPSON }) do
    spec.equal(beacons.sdap(datagram), nil)
  end
  for _, datagram in ipairs({ "", "AMX\r", "AMXB", "AMXB<", "AMXB<-UUID", "AMXB<><=>", " " .. EPSON, good,
    "AMXB<Device-SDKClass=Receiver><Device-Make=ARCAM>" }) do
    spec.equal(beacons.amx(datagram), nil)
  end
  for _, datagram in ipairs({ "", "%2SRCH\r", "%2POWR=1\r", "%2ACKN=\r", "%2ACKN=00:00:48:74:6b\r",
    "%2ACKN=00:00:48:74:6b:3g\r", ACKNOWLEDGEMENT .. "x", "%1ACKN=00:00:48:74:6b:33\r" }) do
    spec.equal(beacons.pjlink(datagram), nil)
  end
end)

spec.test("an AMX beacon needs no key and no order; PJLink takes any case", function()
  spec.equal(beacons.amx(EPSON),
    { method = "amx", id = "000048746B33", make = "Epson", mac_address = "00:00:48:74:6b:33" })
  spec.equal(beacons.amx("AMXB<Device-Model=EH 460 ><Config-URL=http://x/?a=b><Device-Make=Optoma>\r"),
    { method = "amx", id = "EH 460", make = "Optoma", product = "EH 460" })
  spec.equal(beacons.pjlink("%2lkup=AA:BB:CC:DD:EE:FF\r").mac_address, "aa:bb:cc:dd:ee:ff")
end)

spec.test("the emulator's announcements read back as what it holds", function()
  local emulator = host.new(models.find("vw1000es"), { power = "on", community = "Zz90" })
  for_each_seed(function(random)
    local location, serial_number = random:bytes(24, 0x21, 0x7E), random:between(0, 99999999)
    emulator:poke("location", location)
    emulator:poke("serial_number", serial_number)
    local heard = beacons.sdap(announcements.sdap(emulator.unit))
    spec.equal({ heard.product, heard.location, heard.serial_number, heard.community, heard.power },
      { "VPL-VW1000ES", location, serial_number, "Zz90", "on" })
  end)
  spec.equal(#announcements.sdap(emulator.unit), 50)
  spec.equal(beacons.amx(announcements.amx(emulator.unit)).product, "VPL-VW1000ES")
  spec.equal(beacons.pjlink(announcements.pjlink(emulator.unit, "%2SRCH\r")).mac_address, emulator:peek("mac_address"))
  spec.equal(announcements.pjlink(emulator.unit, ACKNOWLEDGEMENT), nil)
end)

spec.test("a damaged datagram is dropped, or gives short text that stays text", function()
  local samples = { sdap("VPL-VW1100ES", "Hall"), EPSON, "AMXB<-Make=Acme><-Model=One>", ACKNOWLEDGEMENT }
  local accepted, dropped = 0, 0
  for_each_seed(function(random)
    local datagram = pick(random, samples)
    for _ = 1, random:between(1, 3) do
      local at = random:between(0, #datagram)
      local piece = pick(random, { "", random:bytes(4, 0, 255), pick(random, AWKWARD):rep(random:between(1, 300)),
        pick(random, AWKWARD), "<", ">" })
      datagram = datagram:sub(1, at) .. piece .. datagram:sub(at + 1 + pick(random, { 0, #piece, #piece, 9 }))
    end
    local sighting = beacons.sdap(datagram) or beacons.amx(datagram) or beacons.pjlink(datagram)
    accepted, dropped = accepted + (sighting and 1 or 0), dropped + (sighting and 0 or 1)
    for field, value in pairs(sighting or {}) do spec.between(utf8.len(tostring(value)), 0, 64, field) end
    if sighting then check_stays_text(found_of(sighting)) end
  end)
  if not os.getenv("SEED") then spec.between(accepted / (accepted + dropped), 0.2, 0.8) end
end)

spec.test("any name and location stays text", function()
  for_each_seed(function(random)
    local function awkward(size)
      local value = ""
      while #value < size do value = value .. pick(random, AWKWARD) end
      return value:sub(1, size)
    end
    check_stays_text(found_of(beacons.sdap(sdap("V" .. awkward(11), awkward(random:between(1, 24))))))
  end)
  local found = found_of(beacons.pjlink(ACKNOWLEDGEMENT))
  found.options.port = '/dev/a"\\\n\0011\xFF'
  check_stays_text(found)
end)

spec.test("a community of its own shows only in the Lua line and the script's result", function()
  local datagram = sdap("VPL-VW1100", "Hall 1", "Qx7z")
  local found = found_of(beacons.sdap(datagram))
  spec.equal(found.options,
    { name = "hall-1", model = "sony-vpl-vw1100es", port = "sdcp://192.0.2.10", community = "Qx7z" })
  spec.contains(describe.lua(found), 'community = "Qx7z"')
  spec.lacks(describe.line(found) .. json.encode(describe.public(found)), "Qx7z")
  for size = 5, #datagram do spec.lacks(beacons.mask(datagram:sub(1, size)), "Q") end
  spec.lacks(describe.lua(found_of(beacons.sdap(sdap("VPL-VW1100")))), "community")
end)

spec.test("each kind of projector gets its protocol, and a guess says that it is one", function()
  local function way(...)
    local found = found_of(...)
    return { found.model, found.port:match("^%a+"), found.is_guess }
  end
  local pjlink = beacons.pjlink(ACKNOWLEDGEMENT)
  spec.equal(way(pjlink), { "pjlink", "pjlink" })
  spec.equal(way(beacons.amx(EPSON)), { "epson", "escvp", true })
  spec.equal(way(beacons.amx(EPSON), pjlink), { "pjlink", "pjlink" })
  spec.equal(way(pjlink, beacons.sdap(sdap("VPL-VW1000ES"))), { "sony-vpl-vw1000es", "sdcp" })
  spec.equal(way(beacons.sdap(sdap("VPL-XW9000"))), { nil, "sdcp", true })
  spec.equal(way(beacons.sdap(sdap("VPL-HW50ES"))), { nil, "sdcp", true }, "its table offers no SDCP")
end)

spec.test("names do not repeat", function()
  local taken, given = {}, {}
  for position, place in ipairs({ "Hall", "hall", "Hall 2", "!!!" }) do
    given[position] = describe.name({ location = place }, taken)
  end
  spec.equal(given, { "hall", "hall-2", "hall-2-2", "projector" })
end)

spec.test("one address is one projector, unless one method tells of two", function()
  local roll = rolls.new()
  local first = roll:note("192.0.2.1", beacons.amx(EPSON))
  spec.equal(roll:note("192.0.2.1", beacons.sdap(sdap("A", "old", nil, 1))), nil)
  spec.equal(roll:note("192.0.2.1", beacons.sdap(sdap("A", "new", nil, 1))), nil)
  spec.equal(roll:note("192.0.2.1", beacons.pjlink(ACKNOWLEDGEMENT)), nil)
  spec.equal({ rolls.facts(first).methods, rolls.facts(first).location }, { { "sdap", "pjlink", "amx" }, "new" })
  spec.truthy(roll:note("192.0.2.1", beacons.sdap(sdap("A", "", nil, 2))))
  spec.truthy(roll:note("192.0.2.2", beacons.amx(EPSON)))
end)

spec.test("a flood fills the roll only so far, and one address only a part of it", function()
  local roll, kept = rolls.new(), 0
  local function flood(from, to, address_of)
    for count = from, to do
      kept = kept + (roll:note(address_of(count), beacons.sdap(sdap("A", "", nil, count))) and 1 or 0)
    end
    collectgarbage()
    return collectgarbage("count")
  end
  local function anywhere(count) return ("10.0.%d.%d"):format(count >> 8, count & 255) end
  flood(1, 500, function() return "192.0.2.1" end)
  spec.equal(kept, 100)
  local full_kb = flood(1, 2000, anywhere)
  spec.between(flood(2001, 12000, anywhere) - full_kb, -300, 300, "kB; keeping them all would take thousands")
  spec.equal({ kept, roll.is_full }, { 1000, true })
end)

spec.test("projector.discover checks its options, and touches nothing in virtual time", function()
  spec.contains(spec.fails("bad_value", projector.discover, { adress = "127.0.0.1" }), "address")
  spec.fails("bad_value", projector.discover, { duration = "soon", address = "127.0.0.1" })
  spec.fails("bad_value", projector.discover, { network = false })
  local began = projector.now()
  spec.equal({ projector.discover({ address = "127.0.0.1" }), projector.now() }, { {}, began })
end)

spec.run()
