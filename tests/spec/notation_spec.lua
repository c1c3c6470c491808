-- Durations, ports, names and JSON.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local json = require("projector.base.json")
local names = require("projector.base.names")
local ports = require("projector.base.port")
local spec = require("support.spec")

spec.test("a duration is seconds or text", function()
  for given, seconds in pairs({ [0] = 0, [1.5] = 1.5, ["2"] = 2, ["500ms"] = 0.5, ["90s"] = 90, ["1h30m"] = 5400,
    ["7d"] = 604800, ["1.5h"] = 5400, [" 2 Minutes 5 s "] = 125 }) do
    spec.equal(check.duration(given, "it"), seconds, given)
  end
  for _, given in ipairs({ -1, 0 / 0, math.huge, "", "s", "-5s", "1h30", "5 parsecs", "1e3", "0x10", "99999999d", true,
    {} }) do
    spec.contains(spec.fails("bad_value", check.duration, given, "the gap"), "the gap", '"1h30m"')
  end
end)

spec.test("a port is a path, an address or the emulator", function()
  for given, expected in pairs({
    ["/dev/serial/by-id/usb-FTDI-if00"] = { "serial", "/dev/serial/by-id/usb-FTDI-if00" },
    ["/dev/serial/by-path/pci-0:1.0"] = { "serial", "/dev/serial/by-path/pci-0:1.0" },
    [" Emulator "] = { "emulator" },
    ["tcp://gateway.example:4001"] = { "tcp", "gateway.example", 4001 },
    ["SDCP://192.0.2.10/"] = { "sdcp", "192.0.2.10" },
    ["sdcp://[2001:db8::1]:53484"] = { "sdcp", "2001:db8::1", 53484 },
    ["sdcp://2001:db8::1"] = { "sdcp", "2001:db8::1" },
  }) do
    local port = ports.parse(given)
    spec.equal({ port.scheme, port.path or port.host, port.number }, expected, given)
  end
  for _, given in ipairs({ "", 5, "192.0.2.10", "host:4001", "tcp://", "tcp://host:0", "tcp://host:65536",
    "tcp://a b", "emulator?power" }) do
    spec.fails("bad_value", ports.parse, given)
  end
end)

spec.test("options ride on a port, and are no part of its text", function()
  local port = ports.parse("sdcp://host?Reply-Timeout=2s&password=a%26b&fault=x&fault=y=1")
  spec.equal({ port.text, port.options },
    { "sdcp://host", { reply_timeout = "2s", password = "a&b", fault = { "x", "y=1" } } })
  spec.lacks(spec.fails("bad_value", ports.parse, "sdcp://admin:secret@host"), "secret")
end)

spec.test("names fold, also beyond ASCII", function()
  spec.equal(names.fold("Cinema_Film - 1"), "cinemafilm1")
  spec.equal(names.fold("SAAL\u{A0}SÜD"), names.fold("saal süd"))
  spec.equal(names.fold("ЗАЛ"), "зал")
  spec.equal(names.fold("A\xC3"), "a\xC3")
end)

spec.test("the nearest name is offered only if it is near", function()
  local known = { "contrast", "color", "color_temp", "hue" }
  for typed, nearest in pairs({ cotnrast = "contrast", colour = "color", temp = "color_temp", volume = false }) do
    spec.equal(names.nearest(typed, known) or false, nearest, typed)
  end
  spec.equal(names.advice("x", { "on", "off" }), "allowed: on, off")
end)

spec.test("JSON has sorted keys, and tells an empty list from an empty object", function()
  spec.equal(json.encode({ b = { 1, 2.5, false, json.null }, a = {}, c = json.object({}), d = { [2] = 0 / 0 } }),
    '{"a":[],"b":[1,2.5,false,null],"c":{},"d":{"2":null}}')
  spec.equal(tonumber(json.encode(0.1 + 0.2)), 0.1 + 0.2)
  spec.equal(json.encode(errors.new("busy", "m", { device = "d", where = "f:1" })),
    '{"code":"busy","device":"d","message":"m","where":"f:1"}')
end)

spec.test("JSON text is escaped, and is always UTF-8", function()
  spec.equal(json.encode('"\\\n\0\27ü'), '"\\"\\\\\\n\\u0000\\u001bü"')
  spec.equal(json.encode("caf\xE9"), '"café"')
end)

spec.test("JSON refuses functions and cycles", function()
  local cycle = {}
  cycle[1] = cycle
  spec.fails("bad_value", json.encode, cycle)
  spec.fails("bad_value", json.encode, { print })
end)

spec.run()
