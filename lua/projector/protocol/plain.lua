-- Values as a protocol written in Lua sees them: the model's own wire values, as Lua numbers, strings and lists.

local errors = require("projector.base.errors")
local names = require("projector.base.names")
local parcel = require("projector.protocol.parcel")
local text = require("projector.base.text")
local values = require("projector.model.values")

---@type projector.Codec
local M = {}

---@param item projector.Item
---@param number integer
---@return projector.Wire
local function spell(item, number)
  return item.format and item.format:format(number) or number
end

---@param item projector.Item
---@param answer any
---@return number?
local function number_of(item, answer)
  if type(answer) == "string" then
    local is_hex = (item.format or ""):find("[xX]$")
    answer = is_hex and tonumber(answer, 16) or tonumber(answer:match("^%s*[+-]?[%d.]+%s*$") or "")
  end
  return type(answer) == "number" and answer - answer == 0 and answer or nil
end

---@param item projector.Item
---@param answer any
---@return integer?
local function integer_of(item, answer)
  local number = number_of(item, answer)
  return number and math.tointeger(number)
end

---An answer in the type that the model's table uses, so that "1" finds 1 and 1 finds "1".
---@param item projector.Item
---@param answer any
---@return projector.Wire?
local function wire_of(item, answer)
  if type(item.choices[1].wire) == "number" then return integer_of(item, answer) end
  return type(answer) ~= "table" and answer ~= "" and tostring(answer) or nil
end

---@type table<projector.Kind, fun(item: projector.Item, answer: any): any>
local DECODE = { int = integer_of, hhhhmm = number_of }

function DECODE.enum(item, answer)
  local wire = wire_of(item, answer)
  if wire then return values.from_wire(item, wire) end
end

DECODE.switch = DECODE.enum

function DECODE.flags(item, answer)
  local mask, raised, flags = 0, {}, {}
  for _, part in ipairs(type(answer) == "table" and answer or { answer }) do
    local wire = wire_of(item, part)
    if not wire then return nil end
    if type(wire) == "number" then mask = mask | wire else raised[wire] = true end
  end
  if mask ~= 0 then return values.from_wire(item, mask) end
  for _, flag in ipairs(item.choices) do
    if raised[flag.wire] then flags[#flags + 1], raised[flag.wire] = flag.name, nil end
  end
  for _, wire in ipairs(names.sorted(raised)) do flags[#flags + 1] = text.printable(text.repair(wire)) end
  return flags
end

function DECODE.text(_, answer)
  return type(answer) ~= "table" and text.repair(tostring(answer)) or nil
end

function DECODE.mac(item, answer)
  local address = DECODE.text(item, answer)
  return address and (address:lower():gsub("-", ":"))
end

DECODE.ipv4 = DECODE.text

function DECODE.rgb(item, answer)
  local color = {}
  for position, name in ipairs(values.COLORS) do
    color[name] = type(answer) == "table" and integer_of(item, answer[position])
    if not color[name] then return nil end
  end
  return color
end

function M.code(wire)
  return tostring(wire)
end

function M.reads()
  return { {} }
end

function M.decode(item, answers)
  return DECODE[item.kind](item, (parcel.unpack(answers[1])))
end

function M.show(answer)
  return errors.show((parcel.unpack(answer)))
end

function M.writes(item, value)
  if item.kind == "rgb" then
    return { { spell(item, value.red), spell(item, value.green), spell(item, value.blue) } }
  end
  if item.choices then value = values.to_wire(item, value) end
  return { math.type(value) and spell(item, value) or value }
end

function M.action(_, choice, password)
  return choice and choice.wire, password
end

function M.finish(fields, wire)
  fields.code = parcel.pack({
    operation = fields.operation, name = fields.name, code = wire or "", value = fields.data, password = fields.hint,
  })
  fields.data, fields.hint = nil, fields.code
end

return M
