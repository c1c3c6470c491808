local rig = require("support.rig")
local snapshot_file = require("projector.device.snapshot_file")
local spec = require("support.spec")

---Gives every item a value that is not the factory's.
local function calibrate(p)
  local function poke(item)
    local top = item.range and item.range[2]
    local last = item.choices and item.choices[#item.choices].name
    local curve = { reference = last, high = top, mid = 1, low = -1 }
    p.emulator:poke(item.name, ({
      int = top, enum = last, switch = not p.emulator:peek(item.name), text = "here",
      rgb = { top, 1, -1 }, gamma_curve = { red = curve, green = curve, blue = curve },
    })[item.kind])
  end
  if p:has("preset") then poke(p.definition.item.preset) end
  for _, item in ipairs(p.definition.items) do
    if item.access == "rw" then poke(item) end
  end
end

local function restore_file(p, text)
  local path = os.tmpname()
  local _ <close> = rig.on_close(function() os.remove(path) end)
  assert(io.open(path, "wb")):write(text):close()
  p:restore(path)
end

rig.test_wires("a snapshot carries a calibration to another projector, also as a file", function(open)
  local source, by_table, by_file = open(), open(), open()
  calibrate(source)
  local snapshot = source:snapshot()
  by_table:restore(snapshot)
  restore_file(by_file, snapshot_file.format(source, snapshot))
  local left_out = { picture_mute = true, settings_lock = true, location = true }
  for _, item in ipairs(source.definition.items) do
    local name = item.name
    if item.access == "rw" and not left_out[name] then
      local value = source.emulator:peek(name)
      spec.equal({ snapshot[name], by_table.emulator:peek(name), by_file.emulator:peek(name) }, { value, value, value },
        name)
    else
      spec.equal(snapshot[name], nil, name)
    end
  end
  spec.equal(snapshot.power, nil)
  spec.equal(load(snapshot_file.format(source, snapshot))(), snapshot)
end)

rig.test_wires("it leaves out what does not apply, and is never cut short without a word", function(open)
  local p = open("power=on&fault=refuse=hue")
  local seconds, snapshot = rig.timed(p.snapshot, p)
  spec.equal({ snapshot.hue, snapshot.contrast }, { nil, p.emulator:peek("contrast") })
  projector.spawn(function()
    projector.sleep(seconds / 2)
    p.emulator:press("power_off")
  end)
  spec.contains(spec.fails("not_applicable", p.snapshot, p), "is cooling")
end)

rig.test("restore refuses power, mute and lock", function()
  local p = rig.open("hw50es")
  for item, value in pairs({ power = "off", picture_mute = true, settings_lock = "level_a" }) do
    spec.contains(spec.fails("bad_value", p.restore, p, { contrast = 1, [item] = value }), "holds no " .. item)
  end
  spec.equal(p.emulator.counts.frames, 0)
end)

rig.test("a file may be edited by hand, saved by Windows, or be JSON", function()
  local p = rig.open("hw50es")
  for value, text in ipairs({
    "--[[ mine ]] return { -- note\n ['Contrast'] = 1; gamma = 2.2, overscan = true, gain_red = -3, };",
    "\u{FEFF}return {\r\n  contrast = 2,\r\n}\r\n",
    "\xFF\xFE" .. ("{contrast=3}"):gsub(".", "%0\0"),
    '{"contrast": 4, "preset": "cinema_film_1"}',
  }) do
    restore_file(p, text)
    spec.equal(p.emulator:peek("contrast"), value)
  end
end)

rig.test("a file runs no code, and its faults are told with their line", function()
  local p = rig.open("hw50es")
  for _, case in ipairs({
    { "return {\n contrast = os.exit(),\n}", ":2:", "expected a value" },
    { "print('x') return { contrast = 1 }", ":1:", "expected a table" },
    { "return { contrast = 1 }\nprint('x')", ":2:", "end of the file" },
    { "return {\n contrast = 1 + 1 }", ":2:", "a comma" },
    { "return {\n hue = 1,\n\n contrast = 101 }", ":4:", "0 to 100" },
    { "return {\n hue = 1,\n hue = 2 }", ":3:", "hue is given twice" },
    { "return { [true] = 1, [true] = 1 }", "given twice" },
    { "return {\n gamma = \u{201C}2.2\u{201D} }", ":2:", "curly quote" },
    { "return { gamma = '2.2 }", "closing quote" },
    { "return { hue = " .. ("{"):rep(1000), "expected a value" },
    { "return { hue = 1,", "end of the file" },
    { "return {}", "empty" },
    { "", "empty" },
    { "-- projector snapshot, format 2\nreturn { hue = 1 }", "newer release" },
  }) do
    spec.contains(spec.fails("bad_value", restore_file, p, case[1]), table.unpack(case, 2))
  end
  spec.contains(spec.fails("unknown_item", restore_file, p, "return {\n volume = 1 }"), ":2:", "volume")
  spec.equal(p.emulator.counts.frames, 0)
end)

spec.run()
