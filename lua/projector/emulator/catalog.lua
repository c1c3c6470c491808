-- Finds a model's items, keys and values: by what is on the wire, or by the name that a person gives.

local errors = require("projector.base.errors")
local names = require("projector.base.names")

local M = {}

---@class projector.emulator.Codes
---@field item table<projector.Wire, projector.Item> by its code, and by its set_code
---@field key table<projector.Wire, projector.Choice>

---@type table<projector.Model, projector.emulator.Codes>
local codes_of = setmetatable({}, { __mode = "k" })

---@param model projector.Model
---@return projector.emulator.Codes
function M.codes(model)
  if not codes_of[model] then
    local codes = { item = {}, key = {} }
    for _, item in ipairs(model.items) do
      codes.item[item.code], codes.item[item.set_code or item.code] = item, item
    end
    for _, key in ipairs(model.keys) do codes.key[key.wire] = key end
    codes_of[model] = codes
  end
  return codes_of[model]
end

---@param item projector.Item
---@param wire projector.Wire
---@return projector.Choice?
---@return integer? position
function M.choice(item, wire)
  for position, choice in ipairs(item.choices) do
    if choice.wire == wire then return choice, position end
  end
end

---The bit by which a flag is held: its wire value, or else its place in the list.
---@param item projector.Item
---@param flag projector.Choice
---@return integer
function M.bit(item, flag)
  return math.type(flag.wire) and flag.wire or 1 << select(2, M.choice(item, flag.wire)) - 1
end

---@generic T: { name: string, aliases: string[] }
---@param entries T[]
---@param name any
---@return T?
function M.find(entries, name)
  local folded = names.fold(tostring(name))
  for _, entry in ipairs(entries) do
    for position = 0, #entry.aliases do
      if names.fold(entry.aliases[position] or entry.name) == folded then return entry end
    end
  end
end

---Like `find`, but raises on a miss.
---@generic T: { name: string, aliases: string[] }
---@param entries T[]
---@param name any
---@param what string names the kind of entry in the error
---@return T
function M.require(entries, name, what)
  local found = M.find(entries, name)
  if found then return found end
  local known = {}
  for position, entry in ipairs(entries) do known[position] = entry.name end
  errors.raise("bad_value", ("there is no %s %s; %s"):format(what, errors.show(name), names.advice(name, known)))
end

return M
