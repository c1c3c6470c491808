-- projector.protocol: the interface, its failures, reloads, fences and the stand-in.

local core = require("projector.core")
local peer = require("support.peer")
local random = require("projector.emulator.random")
local script = require("projector.site.script")
local sites = require("projector.site")
local spec = require("support.spec")
local tasks = require("projector.task")

local test = spec.test
local declared = 0

local function items()
  return {
    power_status = { code = "P", access = "r", standby = true, kind = "switch" },
    a = { code = "A", range = { 0, 999 } },
    b = { code = "B", range = { 0, 999 } },
  }
end

---Declares a protocol whose answers name nothing, with some fields replaced, and a model of the same id.
local function declare(fields, model)
  declared = declared + 1
  local definition = {
    id = "test" .. declared,
    frame = "\n",
    encode = function(request) return request.code .. (request.value or "") .. "\n" end,
    decode = function(line) return line end,
  }
  for name, value in pairs(fields or {}) do definition[name] = value end
  model = model or {}
  model.id, model.protocol = definition.id, projector.protocol(definition)
  model.items, model.keys = model.items or items(), model.keys or { power_on = "P1", power_off = "P0" }
  return projector.model(model)
end

local function open(fields, answers, port)
  return peer.scripted({ model = declare(fields), port = port or "/PLACE?baud=9600" },
    answers or { ["A\n"] = "1\n", ["P\n"] = "1\n" })
end

---The place of the line that calls this.
local function here()
  local info = debug.getinfo(2, "Sl")
  return info.source:sub(2) .. ":" .. info.currentline .. ":"
end

test("a wrong definition says what is wrong", function()
  for advice, fields in pairs({
    ["did you mean decode?"] = { decod = print }, ["a terminator"] = { frame = "" }, ["small letters"] = { id = "A b" },
    ["the id tcp is the engine's"] = { id = "tcp" }, ["needs a port"] = { model = "pjlink" },
    ["baud is the engine's"] = { options = { baud = 1 } }, ["unit = 1"] = { options = { "unit" } },
    ["needs a default"] = { options = { unit = print } }, ["must be a function"] = { greet = "hello" },
  }) do
    spec.contains(spec.fails("bad_value", declare, fields), advice)
  end
  spec.contains(spec.fails("bad_value", projector.protocol, { id = "bare" }), "needs frame")
end)

test("a binary protocol cuts its own frames, and gets numbers", function()
  local requests = {}
  local id = declare({
    port = 4000,
    model = "test" .. declared + 1,
    options = { unit = 1, loud = false, dialect = { "old", "new" } },
    frame = function(bytes)
      if bytes:byte() ~= 0xAA then return 1, "noise" end
      return bytes:byte(2) and 2 + bytes:byte(2)
    end,
    encode = function(request)
      requests[#requests + 1] = request
      return string.char(request.options.unit, request.code, request.value or 0xFF)
    end,
    decode = function(frame, request) return frame:byte(3) == request.code and (frame:byte(4) or true) or nil end,
  }, { keys = { power_on = 0x11, power_off = 0x10 }, items = {
    power_status = { code = 1, access = "r", kind = "switch" },
    errors = { code = 2, faults = true, flags = { fan = 1, lamp = 4 } },
    input = { code = 3, values = { hdmi = 0, vga = 10 } },
  } })
  local p, heard = peer.scripted({ port = id .. "://PLACE?unit=7&dialect=NEW" }, {
    ["\7\1\xFF"] = "\0\0\xAA\2\2\0\xAA\2\1\1", ["\7\2\xFF"] = "\xAA\2\2\5", ["\7\3\10"] = "\xAA\1\3",
    ["\7\3\xFF"] = "\xAA\2\3\10" })
  p:set("input", "vga")
  spec.equal(heard, { "\7\1\xFF", "\7\3\10", "\7\3\xFF" })
  spec.equal(requests[1], { operation = "set", name = "input", code = 3, value = 10,
    options = { unit = 7, loud = false, dialect = "new" } })
  spec.equal(p:get("faults"), { "fan", "lamp" })
  spec.contains(spec.fails("bad_value", projector.open, id .. "://host?unit=x"), "whole number")
  spec.contains(spec.fails("bad_value", projector.open, id .. "://host?dialekt=old"), "did you mean dialect?")
end)

test("each kind of refusal has its code, and only some are tried again", function()
  for kind, expected in pairs({ not_applicable = { "not_applicable", 1 }, rejected = { "rejected", 1 },
    denied = { "denied", 1 }, resend = { "rejected", 3 }, later = { "not_applicable", 9 } }) do
    local p, heard = open({ decode = function(line, request)
      if request.code == "A" then return nil, kind, "no \27way" end
      return line
    end })
    spec.contains(spec.fails(expected[1], p.get, p, "a"), "no \\x1Bway")
    spec.equal(select(2, table.concat(heard):gsub("A", "")), expected[2], kind)
  end
end)

test("a greeting reads by frame, terminator and size, whatever the pieces", function()
  local heard = {}
  local p = peer.open({ port = declare({ port = 1, model = "test" .. declared + 1, greet = function(link)
    link:write(link:read("> ") .. link.options.password)
    link:prefix(link:read(3) .. link:read() .. tostring(link.direct))
  end }) .. "://PLACE?password=pw" }, function(bytes, send)
    heard[#heard + 1] = bytes
    local answer = ({ [""] = "who> ", whopw = "\0\n\0abc\n" })[bytes] or "5\n"
    for position = 1, #answer do send(answer:sub(position, position), position / 100) end
  end)
  spec.equal({ p:get("a"), p:get("a"), heard }, { 5, 5, { "", "whopw", "\0\n\0abctrueA\n", "A\n" } })
end)

for _, part in ipairs({ "frame", "encode", "decode", "greet" }) do
  for name, case in pairs({
    throws = { here(), "boom", function() error("boom") end },
    loops = { here(), "endless loop", function() while true do pcall(function() while true do end end) end end },
    waits = { here(), "cannot wait", function() projector.sleep(0.5) end },
  }) do
    test(("a protocol whose %s %s fails that request, with file and line"):format(part, name), function()
      local other <close> = projector.open("pjlink@emulator")
      local p, began = open({ [part] = case[3] }), core.now()
      spec.contains(spec.fails("script", p.get, p, "a"), case[1], case[2])
      spec.between(core.now() - began, 0, 0.1)
      spec.contains(spec.fails("script", p.set, p, "power", "off"), case[1], case[2])
      spec.equal(other:get("power"), "off")
    end)
  end
end

test("so does one that returns nonsense", function()
  for _, case in ipairs({
    { here(), "a size", frame = function() return 0 end },
    { here(), "a size", frame = function(bytes) return bytes end },
    { here(), "bytes to send", encode = function() return 5 end },
    { here(), "a list of them", decode = function() return true end },
    { here(), "too long", decode = function() return ("x"):rep(2000) end },
    { here(), 'the kind "no"', decode = function() return nil, "no" end },
    { here(), "with a colon", greet = function(link) link.read() end },
    { here(), "at most 1024", greet = function(link) link:write(("x"):rep(2000)) end },
  }) do
    local place, problem = table.remove(case, 1), table.remove(case, 1)
    local p = open(case)
    spec.contains(spec.fails("script", p.get, p, "a"), place, problem)
  end
end)

test("so does one that makes nothing of what comes", function()
  for _, case in ipairs({
    { here(), "found no frame", frame = function() end },
    { here(), "found no frame", frame = function(bytes) return #bytes, "noise" end },
    { here(), "took no frame", decode = function() end },
    { here(), "waited in vain", greet = function(link) link:read() end },
  }) do
    local place, problem = table.remove(case, 1), table.remove(case, 1)
    local p = open(case, { ["A\n"] = ("1"):rep(1500) .. "\n", ["P\n"] = "1\n" })
    spec.contains(spec.fails("timeout", p.get, p, "a"), place, problem)
  end
end)

test("after a throw, the next request works", function()
  local p = open({ decode = function(line) return assert(tonumber(line)) end },
    { ["A\n"] = { "x\n", "7\n" }, ["P\n"] = "1\n" })
  spec.fails("script", p.get, p, "a")
  spec.equal(p:get("a"), 7)
end)

test("a protocol's error does not repeat the password", function()
  local p = open({ greet = function(link) error("tried " .. link.options.password) end }, {},
    "tcp://PLACE:1?password=swordfish")
  spec.contains(spec.fails("script", p.get, p, "a").message, "tried ****")
end)

test("a value that encode turns down is a bad value", function()
  local p, heard = open({ encode = function(request)
    if request.value then return nil, "it is odd" end
    return request.code .. "\n"
  end })
  spec.contains(spec.fails("bad_value", p.set, p, "a", 1), "it is odd")
  spec.equal(heard, {})
end)

---A projector that answers in order. Now and then it loses an answer, or takes many time-outs over one.
local function unsteady(options, answers, seed)
  local chance, free_at, steady_until = random.new(seed), 0, 0
  return peer.open(options, function(bytes, send)
    local answer, now = answers[bytes], core.now()
    if not answer or chance:chance(0.05) then return end
    local is_late = now > steady_until and chance:chance(0.2)
    free_at = math.max(free_at, now) + (is_late and 3 + 9 * chance:fraction() or 0.01 + chance:fraction())
    if is_late then steady_until = free_at + 20 end
    send(answer, free_at - now)
  end)
end

local function never_mistaken(p, expected, refused)
  local answered = 0
  for round = 1, 60 do
    local item = expected[round % #expected + 1]
    local ok, value = pcall(p.get, p, item[1])
    spec.equal(ok and value or not ok and value.code ~= "timeout" and tostring(value), ok and item[2], item[1])
    answered = answered + (ok and 1 or 0)
    if round % 5 == 0 then
      spec.equal(pcall(p.set, p, refused[1], refused[2], { verify = false }), false, "a refused write")
    end
  end
  spec.between(answered, 50, 60)
end

test("a late answer that names nothing is never credited to another request", function()
  local id = declare({ decode = function(line)
    if line == "no" then return nil, "rejected", "no" end
    return line
  end })
  for seed = 1, 8 do
    local p = unsteady({ model = id, port = "/PLACE?baud=9600" },
      { ["P\n"] = "1\n", ["A\n"] = "0\n", ["B\n"] = "22\n", ["A5\n"] = "no\n" }, seed)
    never_mistaken(p, { { "a", 0 }, { "b", 22 }, { "power", "on" } }, { "a", 5 })
  end
end)

test("nor is a late one of ADCP, or Epson's prompt", function()
  -- With 14, a fence ends on an old answer while that to a read of the power status is still to come.
  for _, seed in ipairs({ 1, 2, 3, 14 }) do
    never_mistaken(unsteady({ model = "sony-adcp", port = "/PLACE" }, {
      ["power_status ?\r\n"] = '"on"\r\n', ["blank ?\r\n"] = '"on"\r\n', ["hue ?\r\n"] = "3\r\n",
      ["color ?\r\n"] = "4\r\n", ["error ?\r\n"] = '["no_err"]\r\n', ["timer ?\r\n"] = '[{"light_src":5}]\r\n',
      ["input ?\r\n"] = '"hdmi1"\r\n', ["hue 1\r\n"] = "err_val\r\n" }, seed),
      { { "picture_mute", true }, { "input", "hdmi1" }, { "hue", 3 }, { "color", 4 } }, { "hue", 1 })
    local p = unsteady({ model = "epson", port = "/PLACE?reply_timeout=2" },
      { ["PWR?\r"] = "PWR=01\r:", ["ERR?\r"] = "ERR=00\r:", ["MUTE ON\r"] = ":", ["FREEZE ON\r"] = "ERR\r:" }, seed)
    for _ = 1, 20 do
      pcall(p.set, p, "picture_mute", true, { verify = false })
      spec.equal(pcall(p.set, p, "freeze", true, { verify = false }), false, "a refused write")
    end
  end
end)

test("an answer that names its request costs no wait after a loss", function()
  for seconds, decode in pairs({
    [0] = function(line, request) return line:match(request.code .. "=(.*)") end,
    [2.5] = function(line) return line:match("=(.*)") end,
  }) do
    local p = open({ decode = decode }, { ["A\n"] = { "", "A=1\n" }, ["B\n"] = "B=2\n", ["P\n"] = "P=1\n" })
    p:get("a")
    local began = core.now()
    spec.equal(p:get("b"), 2)
    spec.between(core.now() - began, seconds, seconds + 0.1)
  end
end)

local SITE = [[
local ENDING = "\n"
function spell(request) return request.code .. ENDING end
projector.protocol{ id = "own", frame = ENDING, encode = function(request) return spell(request) end,
  decode = function(line) return assert(tonumber(line), "no number") end }
projector.model{ id = "own", protocol = "own", keys = { power_on = "1", power_off = "0" },
  items = { power_status = { code = "P", access = "r", kind = "switch" } } }
return open{ model = "own", port = "tcp://reloaded:1" }
]]

local function load_site(source)
  local site = sites.new()
  script.globals(site).open = function(options)
    return peer.open(options, function(bytes, send) return bytes ~= "" and send("x\n") end)
  end
  site.files["site.lua"] = source
  return tasks.start(script.compile(source, "site.lua", site.globals),
    { name = "a site", context = tasks.derive({ site = site }) }):share()
end

test("a reload keeps the line unless a file of the site has changed", function()
  local first = load_site(SITE)
  local moved = load_site("-- A comment.\nlocal unused = 1\n" .. SITE:gsub("return spell", "return   spell"))
  spec.truthy(moved.line ~= first.line)
  spec.contains(spec.fails("script", moved.get, moved, "power"), "site.lua:6:")
  for old, new in pairs({ ["no number"] = "nonsense", ["code %.%. ENDING"] = "name .. ENDING", ["\\n"] = "\\r" }) do
    spec.truthy(load_site((SITE:gsub(old, new))).line ~= first.line, new)
  end
  spec.truthy(load_site(SITE).line == first.line)
end)

test("a protocol belongs to its site", function()
  load_site(SITE)
  pcall(load_site, SITE:gsub('id = "own", frame', 'id = "pjlink", frame'):gsub("projector.model.*", "error()"))
  spec.equal(require("projector.protocol").match("own"), nil)
  local p <close> = projector.open("pjlink@emulator")
  spec.equal(peer.frames(p, p.get, p, "power"), { "%1POWR ?\r" })
end)

test("on the port emulator, a stand-in carries every kind of item", function()
  local rows = items()
  rows.input = { code = 5, values = { ["hdmi 1"] = 0x10, vga = 0x20 }, format = "%02X" }
  rows.level = { code = "L", range = { -20, 200 }, format = "%+03d" }
  rows.label = { code = "T", kind = "text" }
  rows["white point"] = { code = "W", kind = "rgb", range = { -9, 9 } }
  rows.errors = { code = "E", standby = true, faults = true, flags = { lamp = "L", fan = "F" } }
  rows.lock = { code = "K", kind = "action", password = true, verdict = true, values = { off = "0", menu = "1" } }
  local id = declare({ port = 1, options = { unit = 1 }, encode = function() return "x" end }, { items = rows })
  local p <close> = projector.open(id .. "@emulator?unit=2")
  local wanted = { input = "vga", level = -5, label = "5% = a", ["white point"] = { red = -1, green = 0, blue = 9 } }
  p:set("power", "on")
  p:apply(wanted)
  for name, value in pairs(wanted) do spec.equal({ p:get(name), p.emulator:peek(name) }, { value, value }, name) end
  p:action("lock", "menu", "1234")
  spec.fails("rejected", p.action, p, "lock", "off", "4321")
  spec.truthy(p:raw("\0\n"))
  p.emulator:fault("overheat")
  p.emulator:poke("errors", { "lamp", "fan" })
  spec.equal(p:status(), { power = "off", faults = { "fan", "lamp" } })
end)

test("the stand-in still runs the site's encode", function()
  local place, p = here(), projector.open(declare({ encode = function() error("boom") end }) .. "@emulator")
  spec.contains(spec.fails("script", p.get, p, "power"), place, "boom")
end)

spec.run()
