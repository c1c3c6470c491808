-- Finds the item or key that a script means.

local check = require("projector.base.check")
local common = require("projector.model.common")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local values = require("projector.model.values")

local M = {}

local function choice(name, wire) return { name = name, aliases = {}, wire = wire } end

M.POWER, M.FAULTS = common.POWER, common.FAULTS

M.WANTED_POWER = {
  name = "power", kind = "enum", choices = { choice("on", "on"), choice("off", "off"), choice("toggle", "toggle") },
}

local MADE_UP = { power = M.POWER, faults = M.FAULTS }
local KEY_CATEGORIES = { [0x17] = true, [0x19] = true, [0x1B] = true }

---@param device projector.Device
---@param given any
---@return integer?
local function code_of(device, given)
  if not device.line.protocol.by_code then return nil end
  local code = type(given) == "string" and tonumber(given:match("^0[xX]%x%x?%x?%x?$") or "")
    or type(given) == "number" and math.tointeger(given)
  return code and code >= 0 and code <= 0xFFFF and code or nil
end

---By its code an item is a bare number. An action stays an action, so that its guards hold.
---@param device projector.Device
---@param code integer
---@return projector.Item
local function item_by_code(device, code)
  local item = {
    name = values.unnamed(code), aliases = {}, code = code, kind = "int", access = "rw", group = "service",
    range = { -0x8000, 0xFFFF }, is_by_code = true, is_unsigned = true, standby = code >= 0x8000,
  }
  for _, known in ipairs(device.definition.items) do
    if known.code == code and (known.kind == "action" or known.size) then return known end
    if known.code == code and known.range and known.range[1] < 0 then
      item.range, item.is_unsigned = { -0x8000, 0x7FFF }, nil
    end
  end
  return item
end

---@param device projector.Device
---@param item projector.Item
---@return boolean
function M.is_reachable(device, item)
  return not item.via or item.via == device.line.protocol.name
end

---@param device projector.Device
---@param given any
---@return projector.Item?
function M.match(device, given)
  local folded = type(given) == "string" and names.fold(given)
  local item = MADE_UP[folded] or device.definition.item[folded]
  if item then return item end
  local code = code_of(device, given)
  return code and not KEY_CATEGORIES[code >> 8] and item_by_code(device, code) or nil
end

---@param advice? string|false in the place of the nearest match among `known`
local function refuse(device, noun, given, known, advice)
  local model = device.definition
  advice = advice or names.advice(given, known, ("`projector models %s` lists them"):format(model.id))
  errors.raise("unknown_item", ("the %s has no %s %s; %s"):format(model.name, noun, errors.show(given), advice),
    { device = device.name, item = tostring(given) })
end

---@param device projector.Device
---@param given any
---@param is_action? boolean
local function raise_unknown(device, given, is_action)
  local model, known = device.definition, is_action and {} or { "power", "faults" }
  for _, item in ipairs(model.items) do
    if (item.kind == "action") == (is_action or false) then known[#known + 1] = item.name end
  end
  local is_key = code_of(device, given) or type(given) == "string" and model.key[names.fold(given)]
  refuse(device, is_action and "action" or "item", given, known, is_key and "that is a remote key, which ir presses")
end

---@param device projector.Device
---@param given any
---@param use "r"|"w"|"action"
---@return projector.Item
function M.item(device, given, use)
  local item = M.match(device, given) or raise_unknown(device, given, use == "action")
  local code, problem
  if not M.is_reachable(device, item) then
    code, problem = "not_applicable", ("can only be reached over %s://"):format(item.via)
  elseif (item.kind == "action") ~= (use == "action") then
    code, problem = "unknown_item", use == "action" and "is no action; use get or set" or "is an action; use action"
  elseif use == "w" and item.access == "r" then
    code, problem = "read_only", "can only be read"
  elseif use == "r" and item.access == "w" then
    code, problem = "bad_value", "can only be written"
  end
  if code then errors.raise(code, item.name .. " " .. problem, { device = device.name, item = item.name }) end
  return item
end

---@param device projector.Device
---@param given any
---@return projector.Choice
function M.key(device, given)
  local model, code = device.definition, code_of(device, given)
  for _, key in ipairs(code and model.keys or {}) do
    if key.wire == code then return key end
  end
  if code and KEY_CATEGORIES[code >> 8] then return choice(values.unnamed(code), code) end
  return type(given) == "string" and model.key[names.fold(given)]
    or refuse(device, "key", given, values.names_of(model.keys), code and "a key's code is 0x17xx, 0x19xx or 0x1Bxx")
end

---@param device projector.Device
---@param key projector.Choice
---@return boolean
function M.is_power_key(device, key)
  local rules = device.definition.power
  return key.name == rules.on or key.name == rules.off or key.name == rules.toggle
end

---Runs a check, and names the device and the item in its error.
---@param device projector.Device
---@param item { name: string }
---@param fn function
---@return any
function M.blame(device, item, fn, ...)
  local ok, result = pcall(fn, ...)
  if ok then return result end
  if errors.is(result) then result.device, result.item = device.name, item.name end
  error(result, 0)
end

---The value in the form that a read gives.
---@param device projector.Device
---@param item projector.Item
---@param given any
---@param use "r"|"w"
---@return any
function M.value(device, item, given, use)
  if item == M.FAULTS then
    item = { name = item.name, kind = "flags", choices = {} }
    for _, each in ipairs(device.fault_items) do
      table.move(each.choices, 1, #each.choices, #item.choices + 1, item.choices)
    end
  elseif item == M.POWER then
    local switch = check.to_boolean(given)
    if switch ~= nil then return switch and "on" or "off" end
    if use == "w" then
      item = M.WANTED_POWER
    end
    return M.blame(device, item, values.choice, item, given).name
  end
  local value = M.blame(device, item, values.check, item, given)
  -- A protocol in Lua may turn a value down, which must show before any byte is sent.
  if use == "w" and device.line.protocol.definition then
    M.blame(device, item, require("projector.device.commands").writes, device.line, item, value)
  end
  return value
end

return M
