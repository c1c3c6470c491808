-- What Tab offers at the prompt, and how values are printed there.

local complete = require("projector.repl.complete")
local show = require("projector.repl.show")
local spec = require("support.spec")

local sony = projector.open{ name = "Left wall", model = "hw50es", port = "emulator", tags = { "hall" } }
projector.open{ name = "lobby", model = "hc3800", port = "emulator", tags = { "hall" } }
projector.scene("movie night", function() end)
projector.scene('say "hi"', function() end)

local globals = { projector = projector, string = string, print = print, p = sony, rooms = { { screen = sony } } }

local function after_tab(source)
  local completion = complete.at_end(source, globals)
  return source:sub(1, #source - #completion.typed) .. complete.common(completion)
end

local function offered(source)
  local labels = {}
  for position, choice in ipairs(complete.at_end(source, globals).choices) do labels[position] = choice.label end
  return table.concat(labels, " ")
end

spec.test("one match is completed", function()
  for typed, rest in pairs({
    ["proj"] = "ector", ["pri"] = "nt(", ["x = Le"] = "ft_wall", ["hal"] = "l", ["whi"] = "le",
    ["projector.sl"] = "eep(", ["string.up"] = "per(", ["p:sn"] = "apshot(", ["p.emulator:pee"] = "k(",
    ["hall:sta"] = "tus(", ['p:get("lamp_h'] = 'ours"', ["p:get'lamp_h"] = "ours'",
    ['left_wall:set("input", "com'] = 'ponent"', ['lobby:set("input", "compu'] = 'ter"',
    ['p:ir("status_of'] = 'f"', ['lobby:action("tracking", "u'] = 'p"', ['p:set("picture_mute", t'] = "rue",
    ['p:set("picture_mute", "of'] = 'f"', ["p:apply{ hue = 1, sharp"] = "ness = ",
    ['p:apply({ hue = f(1, 2), preset = "ga'] = 'me"', ['p:apply{ ["preset"] = "ph'] = 'oto"',
    ['p:set("hue", 1, { ver'] = "ify = ", ['projector.set(p, "preset", "ph'] = 'oto"',
    ['projector.get("lobby", "keys'] = 'tone"', ['projector.run("mov'] = 'ie night"',
    ['projector.run("say'] = ' \\"hi\\""', ['projector.open("lob'] = 'by"', ['projector.group("ha'] = 'll"',
    ['projector.open("lobby"):get("keys'] = 'tone"',
    ['projector.open{ model = "mitsubishi-h'] = 'c3800"', ["projector.open{ reply"] = "_timeout = ",
    ['projector.on("scene_'] = 'failed"', ['rooms[1].screen:get("lamp_h'] = 'ours"',
    ['if x then -- a ( comment\n  print(p:get("lamp_h'] = 'ours"', ['hall:get("keys'] = 'tone"',
    ['p:set("input", pri'] = "nt(",
  }) do
    spec.equal(after_tab(typed), typed .. rest)
  end
end)

spec.test("a name gets its quotes and its own spelling", function()
  spec.equal(after_tab("p:get(lamp_h"), 'p:get("lamp_hours"')
  spec.equal(after_tab('p:get("Lamp H'), 'p:get("lamp_hours"')
  spec.equal(after_tab('p:set("input", "h'), 'p:set("input", "hdmi')
end)

spec.test("only what the call takes is offered", function()
  spec.equal(offered('p:get("lamp'), "lamp_hours lamp_mode")
  spec.equal(offered('p:set("lamp'), "lamp_mode")
  spec.equal(offered('p:set("power", '), "off on toggle")
  spec.equal(offered('p:wait("power", '), "cooling off on warming")
  spec.equal(offered('lobby:action("re'), "reset_all")
  spec.equal(offered('lobby:get("re'), "")
  spec.equal(offered("p."), "emulator model name port tags")
  globals.task = projector.spawn(function() end)
  spec.equal({ offered("task:"), offered("p:l") }, { "cancel join", "" })
  spec.equal(complete.at_end('p:set("contrast", ', globals).hint, "contrast: 0 to 100")
end)

spec.test("nothing is offered in other text, in a comment, or for what is unknown", function()
  for _, source in ipairs({ 'print("pro', "-- pro", "nothing.a", 'nothing:get("l', 'p:set("zzz", "', ")]}.", '"\\' }) do
    spec.equal(offered(source), "", source)
  end
end)

spec.test("completing runs no code, and sends nothing", function()
  local calls = 0
  globals.counted = setmetatable({}, { __index = function() calls = calls + 1 end })
  function globals.count() calls = calls + 1 end
  for _, source in ipairs({ "counted.a.", "count().", 'count("a"):', 'p:get("input").' }) do offered(source) end
  spec.equal({ calls, sony.emulator.counts.frames }, { 0, 0 })
end)

spec.test("values are printed as Lua, and the engine's objects by name", function()
  spec.equal(show.values(80, 1, nil, "2.2", { 1, "a\n", ["end"] = true, b = {} }),
    '1, nil, "2.2", { 1, "a\\n", b = {}, ["end"] = true }')
  spec.equal(show.values(80, "\xA9A", "é\27"), '"\\xA9\\x41", "é\\x1B"')
  spec.equal(show.values(20, { first = { 1, 2 }, second = 22 }), "{\n  first = { 1, 2 },\n  second = 22,\n}")
  spec.equal(show.values(80, sony, projector.group("hall")),
    "<projector Left wall: sony-vpl-hw50es on emulator>, <group: Left wall, lobby>")
  local ring = {}
  ring.next = ring
  spec.equal(show.values(80, ring), "{ next = {...} }")
end)

spec.run()
