-- Values as scripts see them: what is accepted for each kind of item, and how they compare and print.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local names = require("projector.base.names")

local M = {}

M.COLORS = { "red", "green", "blue" }
local CURVE_PARTS = { "reference", "high", "mid", "low" }

---@type table<projector.Item, table<string, projector.Choice>>
local indexes = setmetatable({}, { __mode = "k" })

---@param entries { name: string }[]
---@return string[]
function M.names_of(entries)
  local list = {}
  for position, entry in ipairs(entries) do list[position] = entry.name end
  return list
end

---@param item projector.Item
---@param given any
---@return projector.Choice?
local function match_choice(item, given)
  indexes[item] = indexes[item] or require("projector.model.item").index(item.choices)
  if type(given) == "boolean" then given = given and "on" or "off" end
  local named = type(given) == "string" and not given:find("^%s*%-%s*%d") and indexes[item][names.fold(given)]
  if named then return named end
  local number = type(given) == "number" and given
    or type(given) == "string" and tonumber(given:match("^[%d.]+$") or "")
  for _, choice in ipairs(number and item.choices or {}) do
    if tonumber(choice.name) == number then return choice end
  end
end

---@param item projector.Item
---@param given any
---@return projector.Choice
function M.choice(item, given)
  return match_choice(item, given) or errors.raise("bad_value", ("%s cannot be %s; %s")
    :format(item.name, errors.show(given), names.advice(given, M.names_of(item.choices))))
end

---How a value that the table lacks is shown.
---@param wire projector.Wire
---@return string
function M.unnamed(wire)
  if type(wire) == "number" then return ("0x%04X"):format(wire) end
  return "0x" .. wire:gsub(".", function(char) return ("%02X"):format(char:byte()) end)
end

---The reverse of `unnamed`.
---@param item projector.Item
---@param given any
---@return projector.Wire?
local function wire_of_unnamed(item, given)
  local hex = type(given) == "string" and given:match("^0[xX](%x+)$")
  if not hex then return nil end
  if type(item.choices[1].wire) == "number" then return #hex <= 2 * (item.size or 2) and tonumber(hex, 16) or nil end
  local wire = #hex % 2 == 0 and hex:gsub("..", function(pair) return string.char(tonumber(pair, 16)) end)
  return wire and not wire:find("[^!-~]") and wire or nil
end

---@param item projector.Item an enum, a switch, flags, or a gamma curve for its reference
---@param wire projector.Wire
---@return any
function M.from_wire(item, wire)
  if item.kind == "flags" and type(wire) == "number" then
    local raised = {}
    for _, flag in ipairs(item.choices) do
      if wire & flag.wire ~= 0 then raised[#raised + 1], wire = flag.name, wire & ~flag.wire end
    end
    raised[#raised + 1] = wire ~= 0 and M.unnamed(wire) or nil
    return raised
  end
  for _, choice in ipairs(item.choices) do
    if choice.wire == wire then
      if item.kind == "switch" then return choice.name == "on" end
      return choice.name
    end
  end
  return M.unnamed(wire)
end

---@param item projector.Item
---@param value string|boolean as `check` returns it
---@return projector.Wire
function M.to_wire(item, value)
  local choice = match_choice(item, value)
  return choice and choice.wire or wire_of_unnamed(item, value)
end

---@param hours integer
---@param minutes integer
---@return number to two decimals, and whole if it can be
function M.hours(hours, minutes)
  return minutes == 0 and hours or math.floor((hours + minutes / 60) * 100 + 0.5) / 100
end

---@param item projector.Item
---@param given any
---@param what string
---@return integer
local function number_of(item, given, what)
  local hex = type(given) == "string" and given:match("^0[xX]%x%x?%x?%x?$")
  return check.integer(item.range[1], item.range[2])(hex and tonumber(hex) or given, what)
end

---@param item projector.Item
---@param given any
---@return string
local function name_of(item, given)
  local wire = not match_choice(item, given) and wire_of_unnamed(item, given)
  return wire and M.from_wire(item, wire) or M.choice(item, given).name
end

---Reads parts by name, in order, or from text with commas between them.
---@param given any
---@param parts string[]
---@param what string
---@return table<string, any>
local function record_of(given, parts, what)
  local list, checkers = given, {}
  if type(given) == "string" then
    list = {}
    for part in given:gmatch("[^,%s]+") do
      local name, value = part:match("^(%a+)=(.*)$")
      list[name or #list + 1] = value or part
    end
  end
  local record = {}
  for key, value in pairs(type(list) == "table" and list or {}) do record[parts[key] or key] = value end
  for _, part in ipairs(parts) do checkers[part] = check.any end
  record = check.options(record, checkers, what)
  for _, part in ipairs(parts) do
    if record[part] == nil then
      errors.raise("bad_value", ("%s needs %s, but %s is missing"):format(what, table.concat(parts, ", "), part))
    end
  end
  return record
end

---@type table<projector.Kind, fun(item: projector.Item, given: any): any>
local CHECKS = {}

function CHECKS.int(item, given)
  local number = number_of(item, given, item.name)
  return item.is_unsigned and number & 0xFFFF or number
end

CHECKS.enum = name_of

function CHECKS.switch(item, given)
  local value = check.to_boolean(given)
  if value ~= nil then return value end
  local wire = wire_of_unnamed(item, given)
  if wire then return M.from_wire(item, wire) end
  errors.raise("bad_value", ("%s cannot be %s; allowed: on, off"):format(item.name, errors.show(given)))
end

function CHECKS.flags(item, given)
  local wanted, list = {}, {}
  for _, name in ipairs(given == "none" and {} or check.list_of(check.any)(given, item.name)) do
    wanted[M.choice(item, name)] = true
  end
  for _, flag in ipairs(item.choices) do list[#list + 1] = wanted[flag] and flag.name or nil end
  return list
end

function CHECKS.text(item, given)
  local value = math.type(given) == "integer" and tostring(given) or check.string(given, item.name)
  if #value > (item.size or 128) or value:find("%c") then
    errors.raise("bad_value", ("%s takes at most %d bytes of text, with no control characters")
      :format(item.name, item.size or 128))
  end
  return value
end

function CHECKS.mac(item, given)
  return check.string(given, item.name):lower()
end

CHECKS.ipv4 = CHECKS.mac

function CHECKS.hhhhmm(item, given)
  return tonumber(given) or errors.raise("bad_value", ("%s is a number, not %s"):format(item.name, errors.show(given)))
end

function CHECKS.rgb(item, given)
  local value = record_of(given, M.COLORS, item.name)
  for _, color in ipairs(M.COLORS) do value[color] = number_of(item, value[color], item.name .. " " .. color) end
  return value
end

-- The colours that are left out stay as they are.
function CHECKS.gamma_curve(item, given)
  local curves = given
  if type(given) == "string" then
    curves = {}
    for part in given:gmatch("[^%s;]+") do curves[part:match("^(%a+)=") or part] = part:match("=(.*)") or "" end
  end
  curves = check.options(check.table(curves, item.name), { red = check.any, green = check.any, blue = check.any },
    item.name)
  if not next(curves) then errors.raise("bad_value", item.name .. " needs a colour, as in red=cinema,-2,3,0") end
  for _, color in ipairs(names.sorted(curves)) do
    local curve = record_of(curves[color], CURVE_PARTS, item.name .. " " .. color)
    curve.reference = name_of(item, curve.reference)
    for part = 2, #CURVE_PARTS do
      local name = CURVE_PARTS[part]
      curve[name] = number_of(item, curve[name], ("%s %s %s"):format(item.name, color, name))
    end
    curves[color] = curve
  end
  return curves
end

---Returns the value in the form that a read gives, or raises.
---@param item projector.Item
---@param given any
---@return any
function M.check(item, given)
  return CHECKS[item.kind](item, given)
end

---Whether what was read has all that is wanted.
---@param read any
---@param wanted any
---@return boolean
function M.holds(read, wanted)
  if type(read) ~= "table" or type(wanted) ~= "table" then return read == wanted end
  for key, part in pairs(wanted) do
    if not M.holds(read[key], part) then return false end
  end
  return #read == #wanted
end

---The value as the command line prints it, and takes it back.
---@param value any
---@return string
function M.format(value)
  if type(value) == "boolean" then return value and "on" or "off" end
  if type(value) ~= "table" then return tostring(value) end
  if type(value.red) == "number" then return ("%d,%d,%d"):format(value.red, value.green, value.blue) end
  local parts = {}
  for _, color in ipairs(M.COLORS) do
    local curve = value[color]
    parts[#parts + 1] = curve and ("%s=%s,%d,%d,%d"):format(color, curve.reference, curve.high, curve.mid, curve.low)
  end
  if parts[1] then return table.concat(parts, " ") end
  return value[1] and table.concat(value, ",") or "none"
end

return M
