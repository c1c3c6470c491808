-- Mistakes that are rare, and the words with which each is refused.

local rig = require("support.rig")
local spec = require("support.spec")
local text = require("projector.base.text")
local topics = require("projector.mqtt.topics")

rig.test("a projector that cannot be opened says why", function()
  for _, case in ipairs({
    { { port = "/dev/ttyUSB0" }, "needs a model" },
    { { model = "pjlink", port = "/dev/ttyUSB0" }, "no serial port; use pjlink://host" },
    { { model = "vw1100es", port = "pjlink://127.0.0.1" }, "or sdcp://host" },
    { { model = "hw50es", port = "/dev/ttyUSB0" }, "cannot be used in virtual time" },
    { { model = "hw50es", port = "emulator", name = "two\nlines" }, "one line" },
    { { model = "hw50es", port = "emulator", verify = "maybe" }, "true or false" },
  }) do
    spec.contains(spec.fails("bad_value", projector.open, case[1]), case[2])
  end
end)

rig.test("the end of an id that fits two models is refused", function()
  projector.model({ id = "left-x9", extends = "hw50es" })
  projector.model({ id = "right-x9", extends = "hw50es" })
  spec.contains(spec.fails("unknown_model", projector.open, "x9@emulator"), "left-x9 or right-x9")
end)

rig.test("a wrong row of a model is refused", function()
  for position, case in ipairs({
    { { code = 0xA1, range = { 5, 1 } }, "lowest, highest" },
    { { code = 0xA1, range = { 0, 1 }, format = "%s" }, "format must be like" },
    { { code = 0xA1, flags = { hot = 1 }, access = "rw" }, 'has access "r"' },
    { { code = 0xA1, values = { low_gain = 0, ["Low Gain"] = 1 } }, "count as the same name" },
  }) do
    local model = { id = "wrong-" .. position, extends = "hw50es", items = { zzz = case[1] } }
    spec.contains(spec.fails("bad_value", projector.model, model), case[2])
  end
end)

rig.test("faults can be waited for by name, and a wrong name is refused", function()
  local p = rig.open("hw50es")
  spec.equal(p:wait("faults", "none"), {})
  spec.fails("timeout", p.wait, p, "faults", { "temperature" }, 1)
  p.emulator:fault("overheat")
  spec.equal(p:wait("faults", { "Temperature" }), { "temperature" })
  spec.contains(spec.fails("bad_value", p.wait, p, "faults", "lmap"), "did you mean lamp")
end)

rig.test("a table that a script raises keeps its code and message", function()
  local failure = spec.fails("jammed", projector.parallel, function() error({ code = "jammed", message = "stuck" }) end)
  spec.equal(failure.message, "stuck")
end)

rig.test("a missing module is named, with the place where it was sought", function()
  spec.contains(spec.fails("bad_value", require, "no.such"), "no/such.lua")
end)

rig.test("other gear is given nothing beyond its bounds", function()
  local huge = ("x"):rep((16 << 20) + 1)
  spec.contains(spec.fails("limit", projector.exec, { "true", input = huge }), "input is larger")
  spec.contains(spec.fails("limit", projector.http, { url = "http://127.0.0.1:9", body = huge }), "body is larger")
end)

spec.test("UTF-16 keeps a character of two units, and marks half of one", function()
  spec.equal(text.decode("\xFF\xFEa\0\x3C\xD8\xAC\xDF\x3C\xD8b\0"), "a\u{1F3AC}\u{FFFD}b")
end)

spec.test("filters match topics by MQTT's rules, for a broker that does not tell which one did", function()
  for _, case in ipairs({
    { "a/+/c", "a/b/c", true }, { "a/+/c", "a//c", true }, { "a/#", "a", true }, { "a/#", "a/b/c", true },
    { "a/+", "a", false }, { "a/+", "a/b/c", false }, { "a/b", "a/B", false }, { "#", "$SYS/load", false },
    { "$SYS/#", "$SYS/load", true },
  }) do
    spec.equal(topics.matches(case[1], case[2]), case[3], case[1] .. " and " .. case[2])
  end
  spec.contains(spec.fails("bad_value", topics.check, "a\nb", "a topic"), "no control characters")
end)

spec.run()
