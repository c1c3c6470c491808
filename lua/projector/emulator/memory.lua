-- The values that a projector holds: one set of picture values for each preset, and one set of all the others.
--
-- An enum, a switch or a set of flags is held as its wire value. All else is held as `get` returns it.

local catalog = require("projector.emulator.catalog")
local check = require("projector.base.check")
local errors = require("projector.base.errors")

local M = {}

local COLORS = { "red", "green", "blue" }
local LEVELS = { "high", "mid", "low" }

-- The addresses are from the ranges set aside for documentation.
local FACTORY = {
  category = 0x0A,
  serial_number = 1000001,
  mac_address = "00:00:5e:00:53:01",
  ip_address = "192.0.2.10",
  subnet_mask = "255.255.255.0",
  gateway = "192.0.2.1",
  splash_screen = "on",
}
local BLANK = { text = "", mac = "00:00:00:00:00:00", ipv4 = "0.0.0.0", flags = 0, hhhhmm = 0, action = 0 }

---A fresh table with `make(name, position)` under each name.
---@param fields string[]
---@param make fun(name: string, position: integer): any
---@return table
local function record(fields, make)
  local result = {}
  for position, name in ipairs(fields) do result[name] = make(name, position) end
  return result
end

---@param item projector.Item
---@param model projector.Model
---@return any held
local function factory_value(item, model)
  local kind, preferred = item.kind, FACTORY[item.name]
  if kind == "enum" or kind == "switch" then
    return (catalog.find(item.choices, preferred or kind == "switch" and "off") or item.choices[1]).wire
  end
  if item.name == "model_name" then return model.name:match("(%S+)%s*$"):sub(1, item.size) end
  if item.verdict and item.choices then return item.choices[1].wire end
  if kind == "text" and preferred then return tostring(preferred) end
  if preferred or BLANK[kind] then return preferred or BLANK[kind] end
  local middle = (item.range[1] + item.range[2]) // 2
  if kind == "int" then return middle end
  return record(COLORS, function()
    return kind == "rgb" and middle or { reference = item.choices[1].name, high = middle, mid = middle, low = middle }
  end)
end

---@param value any
---@return any
local function copy(value)
  if type(value) ~= "table" then return value end
  local result = {}
  for key, field in pairs(value) do result[key] = copy(field) end
  return result
end

---A held value in the form that scripts use.
---@param item projector.Item
---@param held any
---@return any
function M.export(item, held)
  if item.kind == "flags" then
    local raised = {}
    for _, flag in ipairs(item.choices) do
      if held & catalog.bit(item, flag) ~= 0 then raised[#raised + 1] = flag.name end
    end
    return raised
  end
  if item.kind == "switch" then return held == catalog.find(item.choices, "on").wire end
  local choice = (item.kind == "enum" or item.verdict) and item.choices and catalog.choice(item, held)
  if choice then return choice.name end
  return item.kind == "enum" and math.type(held) == "integer" and ("0x%04X"):format(held) or copy(held)
end

---Each turns a script's value into a held one. Ranges are not checked, so that a test can plant what no client could.
---@type table<projector.Kind, fun(item: projector.Item, value: any): any>
local IMPORT = {}
local any_integer = check.integer(-(1 << 31), (1 << 32) - 1)

function IMPORT.int(item, value)
  return any_integer(value, item.name)
end

function IMPORT.hhhhmm(item, value)
  return math.type(value) and value or any_integer(value, item.name)
end

function IMPORT.enum(item, value)
  local wire = type(value) == "string" and value:find("^0[xX]%x+$") and tonumber(value) or value
  local by_wire = math.type(wire) == "integer" and math.type(item.code) == "integer"
  return by_wire and wire or catalog.require(item.choices, value, item.name).wire
end

function IMPORT.mac(item, value)
  if check.string(value, item.name):find("^" .. ("%x%x"):rep(6, ":") .. "$") then return value end
  errors.raise("bad_value", ("%s must be like %s, not %s"):format(item.name, FACTORY.mac_address, errors.show(value)))
end

function IMPORT.ipv4(item, value)
  if check.string(value, item.name):find("^" .. ("%d%d?%d?"):rep(4, "%.") .. "$") then return value end
  errors.raise("bad_value", ("%s must be like %s, not %s"):format(item.name, FACTORY.ip_address, errors.show(value)))
end

function IMPORT.switch(item, value)
  return catalog.find(item.choices, check.boolean(value, item.name) and "on" or "off").wire
end

function IMPORT.flags(item, value)
  if math.type(value) == "integer" then return value end
  local bits = 0
  for _, name in ipairs(check.table(value, item.name)) do
    bits = bits | catalog.bit(item, catalog.require(item.choices, name, "flag"))
  end
  return bits
end

function IMPORT.rgb(item, value)
  check.table(value, item.name)
  return record(COLORS, function(color, position) return any_integer(value[color] or value[position], color) end)
end

function IMPORT.gamma_curve(item, value)
  check.table(value, item.name)
  return record(COLORS, function(color)
    local given = check.table(value[color], color)
    local curve = record(LEVELS, function(level) return any_integer(given[level], level) end)
    curve.reference = catalog.require(item.choices, given.reference, "reference").name
    return curve
  end)
end

function IMPORT.action(item)
  errors.raise("bad_value", item.name .. " is an action, and takes no value")
end

---@param item projector.Item
---@param value any in the form that scripts use; on a binary protocol an enum or flags may be a wire value too
---@return any held
function M.import(item, value)
  if IMPORT[item.kind] then return IMPORT[item.kind](item, value) end
  return check.string(value, item.name)
end

---@class projector.emulator.Memory
---@field bank any names the set of picture values in use, on a model that has no preset item
---@field private model projector.Model
---@field private common table<projector.Item, any>
---@field private banks table<any, table<projector.Item, any>>
local Memory = {}
Memory.__index = Memory

---@private
---@param item projector.Item
---@return table<projector.Item, any>
function Memory:shelf(item)
  local preset = self.model.item.preset
  if item.group ~= "picture" or item == preset then return self.common end
  local bank = preset and self:get(preset) or self.bank
  self.banks[bank] = self.banks[bank] or {}
  return self.banks[bank]
end

---@param item projector.Item
---@return any held
function Memory:get(item)
  local shelf = self:shelf(item)
  shelf[item] = shelf[item] or factory_value(item, self.model)
  return shelf[item]
end

---@param item projector.Item
---@param held any nil stands for the factory's value
function Memory:set(item, held)
  self:shelf(item)[item] = held
end

---Gives every menu item the factory's value. The input and the network settings stay.
function Memory:reset()
  self.banks = {}
  for item in pairs(self.common) do
    if item.access == "rw" and not item.via and item.name ~= "input" then self.common[item] = nil end
  end
end

---@param model projector.Model
---@return projector.emulator.Memory
function M.new(model)
  return setmetatable({ model = model, common = {}, banks = {}, bank = 1 }, Memory)
end

return M
