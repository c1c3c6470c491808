-- Every item, value, action and key of every model, through the queue, against the emulator's own memory.

local rig = require("support.rig")
local spec = require("support.spec")

local function numbers(item)
  local low, high = item.range[1], item.range[2]
  local list = {}
  for number = high, low, -1 do list[#list + 1] = number end
  return list
end

local function samples(item)
  if item.kind == "int" then return numbers(item) end
  if item.kind == "switch" then return { true, false } end
  if item.kind == "text" then return { ("x"):rep(item.size), "Hall 2", "" } end
  local list = {}
  if item.kind == "rgb" then
    for position, number in ipairs(numbers(item)) do list[position] = { red = number, green = 0, blue = -number } end
  end
  for position, choice in ipairs(item.choices or {}) do
    local function curve(high) return { reference = choice.name, high = high, mid = 0, low = -high } end
    list[position] = item.kind == "enum" and choice.name
      or { red = curve(item.range[1]), green = curve(position), blue = curve(item.range[2]) }
  end
  return list
end

local function each_item(p, access, fn)
  local count = 0
  for _, item in ipairs(p.definition.items) do
    if item.access == access and p:has(item.name) then
      fn(item)
      count = count + 1
    end
  end
  return count
end

rig.test_wires("every value of every item is written and read", function(open)
  local p = open()
  local count = each_item(p, "rw", function(item)
    for _, value in ipairs(samples(item)) do
      p:set(item.name, value)
      spec.equal(p.emulator:peek(item.name), value, item.name)
    end
    local value = samples(item)[1]
    p.emulator:poke(item.name, value)
    spec.equal(p:get(item.name), value, item.name)
  end)
  spec.between(count, 20, 60)
end)

rig.test_wires("every alias finds its item or value", function(open)
  local p = open()
  local count = 0
  each_item(p, "rw", function(item)
    for _, alias in ipairs(item.aliases) do spec.equal(p:get(alias), p.emulator:peek(item.name)) end
    for _, choice in ipairs(item.choices or {}) do
      for _, alias in ipairs(choice.aliases) do
        p:set(item.name, alias)
        spec.equal(p.emulator:peek(item.name), choice.name)
        count = count + 1
      end
    end
  end)
  spec.truthy(count > 0)
end)

rig.test_wires("every read-only item and flag is read, and none is written", function(open)
  local p = open()
  local count = each_item(p, "r", function(item)
    spec.equal(p:get(item.name), p.emulator:peek(item.name), item.name)
    spec.fails("read_only", p.set, p, item.name, 1)
    for _, flag in ipairs(item.kind == "flags" and item.choices or {}) do
      p.emulator:poke(item.name, { flag.name })
      spec.equal(p:get(item.name), { flag.name })
      spec.equal(p:get("faults"), { flag.name })
      p.emulator:poke(item.name, {})
    end
  end)
  spec.truthy(count >= 4)
  spec.equal(p:get("faults"), {})
end)

rig.test_wires("every key arrives once", function(open)
  local p, expected = open(), {}
  local function press(name)
    p:ir(name)
    expected[name] = 1
  end
  for _, key in ipairs(p.definition.keys) do
    if not key.name:find("^power_") then press(key.name) end
  end
  press("power_off")
  projector.sleep(61)
  press("power_on")
  projector.sleep(61)
  if p.definition.power.toggle then press("power_toggle") end
  spec.equal(p.emulator.presses, expected)
  spec.equal(p.emulator:power(), p.definition.power.toggle and "cooling" or "on")
end)

rig.test_wires("every action arrives once", function(open)
  local p, expected = open(), {}
  each_item(p, "w", function(item)
    for _, choice in ipairs(item.choices or { {} }) do
      local arguments = { choice.name }
      arguments[#arguments + 1] = item.password and "1234" or nil
      arguments[#arguments + 1] = { confirm = true }
      p:action(item.name, table.unpack(arguments))
      expected[#expected + 1] = "action " .. item.name .. (choice.name and " " .. choice.name or "")
    end
  end)
  spec.truthy(#expected >= 6)
  spec.equal(rig.told(p, "action", "text"), expected)
end, function(wire) return wire.model == "fx50" or wire.model == "hc3800" end)

local function sends(p, expected, call, ...)
  p[call](p, ...)
  spec.contains("," .. rig.heard(p), "," .. expected .. ",")
end

rig.test("the manuals' Sony frames come out exactly", function()
  local p = rig.open("hw50es")
  sends(p, "A9 00 20 00 00 03 23 9A", "set", "aspect", "zoom")
  sends(p, "A9 19 6E 00 00 00 7F 9A", "ir", "aspect")
  sends(p, "A9 01 13 01 00 00 13 9A", "get", "lamp_hours")
  sends(p, "A9 00 50 00 FF E2 FF 9A", "set", "gain_red", -30)
  spec.equal(spec.hex(p:raw(spec.bytes("A9 01 13 01 00 00 13 9A"))), "A9 01 13 02 03 E8 FB 9A")
  spec.equal(spec.hex(p:raw(spec.bytes("A9 00 20 00 00 03 23 9A"))), "A9 00 00 03 00 00 03 9A")
  sends(rig.open("vw1000es"), "A9 00 20 00 00 0C 2C 9A", "set", "aspect", "1.85:1 zoom")
end)

rig.test("the manual's SDCP frames come out exactly", function()
  local p = rig.open("vw1000es", "power=on&protocol=sdcp")
  sends(p, "02 0A 53 4F 4E 59 00 00 02 02 00 00", "set", "preset", "cinema_film_1")
  p:set("preset", "tv")
  local wrapped = "02 0A 53 4F 4E 59 00 70 00 08 A9 00 02 00 00 00 02 9A"
  sends(p, wrapped, "raw", spec.bytes(wrapped))
  spec.equal(p.emulator:peek("preset"), "cinema_film_1")
end)

rig.test("the manual's Mitsubishi lines come out exactly", function()
  local p = rig.open("hc3800", "power=off")
  local function says(line, ...) sends(p, spec.hex(line .. "\r"), ...) end
  says("00!", "set", "power", "on")
  says("00_r1", "set", "input", "computer")
  says("00r54", "ir", "menu")
  says("00vI", "get", "input")
  says("00S", "get", "tint")
  says("00APON1", "set", "auto_power_on", true)
  says("00P+10+00-05", "set", "color_temp_contrast", { 10, 0, -5 })
  says("00GSU1R+2-02+03+00", "set", "gamma_user_1", { red = { reference = "cinema", high = -2, mid = 3, low = 0 } })
  says("00PSLOCK1123412", "action", "password_lock", "display_input", "123412")
end)

spec.run()
