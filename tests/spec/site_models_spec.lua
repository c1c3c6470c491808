-- A site's own models.

local core = require("projector.core")
local models = require("projector.model")
local site_file = require("projector.site.file")
local spec = require("support.spec")

---Loads a site from these files, by their paths.
local function load_site(files)
  local folder = os.tmpname()
  os.remove(folder)
  assert(core.make_directory(folder) and core.make_directory(folder .. "/models"))
  local _ <close> = setmetatable({}, {
    __close = function()
      for name in pairs(files) do os.remove(folder .. "/" .. name) end
      os.remove(folder .. "/models")
      os.remove(folder)
    end,
  })
  files["site.lua"] = files["site.lua"] or ""
  for name, source in pairs(files) do assert(io.open(folder .. "/" .. name, "w")):write(source):close() end
  return site_file.load(folder .. "/site.lua")
end

spec.test("extends adds, changes and removes, and leaves the parent as it was", function()
  projector.model{ id = "acme-a1", extends = "hw50es", keys = { my_key = 0x1B7F, apa = false }, items = {
    lens_cover = { code = 0x00A1, values = { open = 0, shut = 1 } }, contrast = { range = { 0, 80 } }, hue = false,
  } }
  local p, parent = projector.open("a1@emulator"), projector.open("hw50es@emulator")
  p:apply{ power = "on", lens_cover = "shut", contrast = 80 }
  p:ir("my_key")
  spec.equal({ p.emulator:peek("lens_cover"), p:get(0x0010), p.emulator.presses.my_key }, { "shut", 80, 1 })
  spec.equal({ p:has("contrast", 81), p:has("hue"), p:has("color") }, { false, false, true })
  spec.fails("unknown_item", p.ir, p, "apa")
  spec.equal({ parent:has("contrast", 81), parent:has("hue"), parent:has("lens_cover") }, { true, true, false })
end)

spec.test("a row is found by an alias, and keeps its names when it is changed", function()
  projector.model{ id = "acme-b1", extends = "hc3800", items = { tint = { range = { -5, 5 } } } }
  local p = projector.open("b1@emulator")
  spec.equal({ p:has("hue", 5), p:has("tint", 5), p:has("hue", 6) }, { true, true, false })
end)

spec.test("each built-in model passes the checks that a site's must", function()
  for position, id in ipairs(models.ids()) do
    local copy = projector.model{ id = "copy-" .. position, extends = id }
    spec.equal(#models.find(copy).items, #models.find(id).items, id)
  end
end)

spec.test("a site's model does not change what a built-in name means, unless it takes the id", function()
  projector.model{ id = "my-vw85", extends = "vw85" }
  spec.equal(projector.open("vw85@emulator").model, "sony-vpl-vw85")
  local site = load_site{ ["site.lua"] = [[
    projector.model{ id = "sony-vpl-vw85", extends = "vw85", items = { hue = false } }
    projector.open{ name = "patched", model = "vw85", port = "emulator" }]] }
  spec.equal({ site.devices[1]:has("hue"), projector.open("vw85@emulator"):has("hue") }, { false, true })
end)

spec.test("the files of models/ load in any order, share globals, and belong to their site", function()
  local site = load_site{
    ["models/a.lua"] = 'CODE = 0xA2 projector.model{ id = "x-child", extends = "x-base" }',
    ["models/b.lua"] = [[projector.model{ id = "x-base", abstract = true, extends = "fx50",
      items = { shade = { code = CODE, kind = "switch" } } }]],
    ["models/.#a.lua"] = "not Lua", ["models/notes.txt"] = "not Lua",
    ["site.lua"] = 'projector.open{ name = "child", model = "child", port = "emulator?power=on" }',
  }
  spec.equal(site.devices[1]:get("shade"), false)
  spec.fails("unknown_model", projector.open, "x-child@emulator")
end)

spec.test("a reload keeps the line of an unchanged model, follows a changed one, and if broken changes nothing",
  function()
    local function load(code, rest)
      return load_site{ ["site.lua"] = ([[
        projector.model{ id = "r1", extends = "hw50es", items = { shade = { code = %d, kind = "switch" } } }
        projector.open{ name = "reloaded", model = "r1", port = "emulator?power=on" } %s]]):format(code, rest or "") }
        .devices[1]
    end
    local function code_sent_by(p)
      p:get("shade")
      return p.emulator.log[#p.emulator.log].bytes:byte(3)
    end
    local first = load(0xA1)
    spec.truthy(load(0xA1).line == first.line)
    spec.fails("script", load, 0xA2, "error('broken')")
    spec.equal(code_sent_by(first), 0xA1)
    spec.equal(code_sent_by(load(0xA2)), 0xA2)
  end)

spec.test("a model that fails is not declared, and a table may be used again", function()
  local model = { id = "again-1", extends = "hw50es", items = { shade = { code = 0xA1, kind = "switch" } } }
  projector.model(model)
  model.items.shade.code = 0x10
  spec.fails("bad_value", projector.model, model)
  spec.equal(models.find("again-1").item.shade.code, 0xA1)
end)

local function row(fields) return "items = {\n -- x = {\n x = " .. fields .. " }" end

-- What it extends; the rest of the table, from line 2 on; the line at fault; what the message says.
for _, case in ipairs({
  { "hw50es", row('{ code = 0xA1, vaules = {} }'), 4, "item x: ", "did you mean values?" },
  { "hw50es", row('{ code = 0xA1, kind = "swich" }'), 4, "item x: ", "did you mean switch?" },
  { "hw50es", row("{ code = 0xA1 }"), 4, "item x: it needs values" },
  { "hw50es", row("0xA1"), 4, "item x: the row must be a table" },
  { "hw50es", row('{ code = 0x10, kind = "switch" }'), 4, "item x: contrast has the code 0x0010 too" },
  { "hw50es", row('{ code = "0xA1", kind = "switch" }'), 4, "item x: ", "cannot carry the code", "without quotes" },
  { "hw50es", row('{ code = 0x10000, kind = "switch" }'), 4, "cannot carry the code 0x10000" },
  { "hw50es", row('{ code = 0x1799, kind = "switch" }'), 4, "the code of a remote key" },
  { "hw50es", row('{ code = 0xA1, kind = "rgb", range = { 0, 1 } }'), 4, "cannot carry the kind rgb" },
  { "hw50es", row("{ code = 0xA1, range = { -1, 40000 } }"), 4, "does not fit in 2 bytes" },
  { "hw50es", row("{ code = 0xA1, range = { 0, 1 }, size = 4 }"), 4, "carries 2 bytes" },
  { "hw50es", row('{ code = 0xA1, values = { a = "1" } }'), 4, "a must be a number" },
  { "hw50es", row("{ code = 0xA1, values = { a = 1, b = 1 } }"), 4, "a and b have the same value" },
  { "hw50es", row('{ code = 0xA1, values = { "a", "b" } }'), 4, "is no name" },
  { "hw50es", row('{ code = 0xA1, kind = "switch", after = "x" }'), 4, "item x: after goes in a circle" },
  { "hw50es", row('{ code = 0xA1, kind = "switch", after = "gama" }'), 4, "did you mean gamma?" },
  { "hw50es", row('{ code = 0xA1, kind = "switch", via = "sdpc" }'), 4, 'via cannot be "sdpc"' },
  { "hw50es", row('{ code = 0xA1, kind = "switch", faults = true }'), 4, "faults needs flags" },
  { "hw50es", row("{ code = 0xA1, flags = { a = 0 } }"), 4, "the flag a" },
  { "hc3800", row('{ code = 5, kind = "switch" }'), 4, "cannot carry the code 0x0005" },
  { "hc3800", row('{ code = "00X", kind = "switch" }'), 4, "without the leading 00" },
  { "hc3800", row('{ code = "X", values = { a = 1 } }'), 4, "in quotes" },
  { "hc3800", row('{ code = "X", range = { 0, 10 } }'), 4, "it needs a format" },
  { "hw50es", 'name = "}",\nitmes = {}', 3, "did you mean items?" },
  { "hw50es", "items = {\ncontrst = false }", 3, "there is no contrst to remove", "did you mean contrast?" },
  { "hw50es", "items = {\ncontrst = { range = { 0, 1 } } }", 3, "needs a code", "did you mean contrast?" },
  { "hw50es", 'items = {\n["power"] = { code = 0xA1, kind = "switch" } }', 3, "the engine provides this item" },
  { "hw50es", "items = { power_status = false }", 1, "power: there is no item power_status" },
  { "hw50es", "keys = {\na = 0x1B7E,\nb = 0x0001 }", 4, "key b: a key's code is" },
  { "hw50es", "keys = {\nb = 0x1729 }", 3, "key b: menu has the code 0x1729 too" },
  { "hw50es", "keys = {\nb = true }", 3, "b must be a whole number" },
  { "hw50es", 'timing = { gap = "soon" }', 2, "gap must be a duration" },
  { "hw50es", 'power = { on = "power_no" }', 2, "did you mean power_on?" },
  { "hw50es", 'protocol = "snoy"', 2, "did you mean sony?" },
  { "hw50es", 'network = { "sony" }', 2, "no network protocol" },
  { "hw50es", "probes = {}", 2, "probes" },
  { "hw50es", 'probes = { "contrast", "power_status" }, items = { contrast = { access = "w" } }', 2, "cannot be read" },
  { "hw5oes", "", 1, 'unknown model "hw5oes"', "did you mean hw50es?" },
  { "bad-1", "", 1, 'unknown model "bad-1"' },
}) do
  spec.test("a mistake is reported with its line: " .. case[2]:gsub("%s+", " ") .. " " .. case[#case], function()
    local source = ('projector.model{ id = "bad-1", extends = "%s",\n%s }'):format(case[1], case[2])
    local _, failure = pcall(load_site, { ["models/bad.lua"] = source })
    spec.contains(failure, ("/models/bad.lua:%d: model bad-1: "):format(case[3]), table.unpack(case, 4))
  end)
end

spec.test("mistakes between files name the file at fault", function()
  local function failure_of(a, b)
    return select(2, pcall(load_site, { ["models/a.lua"] = a, ["models/b.lua"] = b }))
  end
  local child = 'projector.model{ id = "one", extends = "two" }'
  spec.contains(failure_of(child, 'projector.model{ id = "two", extends = "one" }'), "b.lua:1: model two: ", "circle")
  spec.contains(failure_of(child, 'projector.model{ id = "two" }'), "b.lua:1: model two: it needs a protocol")
  spec.contains(failure_of(child, 'projector.model{ id = "ONE" }'), "b.lua:1: ", "already, at ", "a.lua:1")
  spec.contains(failure_of("", 'return { id = "two" }'), "b.lua: it returns a table")
  spec.contains(failure_of("", 'projector.model{ extends = "fx50" }'), "b.lua:1: ", "it needs an id")
  spec.contains(failure_of("", 'projector.model{ id = "a@b" }'), "b.lua:1: ", "letters, digits and hyphens")
end)

spec.run()
