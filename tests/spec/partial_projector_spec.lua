-- A Sony that knows only some of its model's items.

local peer = require("support.peer")
local rig = require("support.rig")
local spec = require("support.spec")

local POWER_STATUS, ERRORS, INPUT, CONTRAST = 0x0102, 0x0101, 0x0001, 0x0010
local GET, REPLY, VERDICT, UNDEFINED = 1, 2, 3, 0x0101

local function frame(item, kind, value)
  return string.pack(">BI2BI2BB", 0xA9, item, kind, value, (item >> 8 | item | kind | value >> 8 | value) & 0xFF, 0x9A)
end

---It refuses an item that `values` lacks, and ignores one that is false there.
local function open(values)
  return peer.open({ model = "hw50es", port = "/dev/PLACE" }, function(bytes, send)
    if bytes == "" then return end
    local item, kind, value = string.unpack(">xI2BI2", bytes)
    if values[item] == nil then return send(frame(UNDEFINED, VERDICT, 0)) end
    if not values[item] then return end
    if kind == GET then return send(frame(item, REPLY, values[item])) end
    values[item] = value
    send(frame(0, VERDICT, 0))
  end)
end

rig.test("one that does not tell its power still takes writes", function()
  local values = { [CONTRAST] = 0, [INPUT] = 4 }
  local p <close> = open(values)
  p:set("contrast", 7)
  p:apply({ input = "hdmi2" })
  spec.equal(values, { [CONTRAST] = 7, [INPUT] = 5 })
  spec.equal(spec.fails("rejected", p.set, p, "hue", 1).item, "hue")
  spec.equal(spec.fails("rejected", p.get, p, "power").item, "power")
end)

rig.test("its status has what it tells", function()
  local p <close> = open({ [POWER_STATUS] = 3, [INPUT] = 4, [ERRORS] = false })
  spec.equal(p:status(), { power = "on", input = "hdmi1" })
end)

rig.test("its snapshot has what it knows, and the log names the rest", function()
  local p <close> = open({ [POWER_STATUS] = 3, [INPUT] = 4, [CONTRAST] = 7 })
  spec.equal(p:snapshot(), { input = "hdmi1", contrast = 7 })
  spec.contains(table.concat(rig.log), "left out of the snapshot: hue: refused")
end)

rig.test("a failed look at the power names the item that was asked for", function()
  local p = rig.open("hc3800", "fault=silent")
  spec.equal(spec.fails("timeout", p.get, p, "power").item, "power")
  spec.equal(spec.fails("timeout", p.set, p, "power", "on").item, "power")
  spec.equal(spec.fails("timeout", p.get, p, "contrast").item, "contrast")
  spec.equal(spec.fails("timeout", p.set, p, "contrast", 1).item, "contrast")
end)

spec.run()
