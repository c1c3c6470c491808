-- The queue carries only bytes. A parcel takes a request or a value of a Lua protocol through it unchanged.

local names = require("projector.base.names")

local M = {}

local FORMATS = { s = "s4", i = "j", f = "n" }

---@param value string|number|boolean|table a table holds such values under such keys
---@return string equal for equal values
function M.pack(value)
  if type(value) == "boolean" then return value and "T" or "F" end
  if type(value) ~= "table" then
    local tag = (math.type(value) or "string"):sub(1, 1)
    return tag .. FORMATS[tag]:pack(value)
  end
  local parts = {}
  for position, key in ipairs(names.sorted(value)) do parts[position] = M.pack(key) .. M.pack(value[key]) end
  return "{" .. table.concat(parts) .. "}"
end

---@param bytes string
---@param position? integer
---@return any value
---@return integer position after it
function M.unpack(bytes, position)
  position = position or 1
  local tag = bytes:sub(position, position)
  if FORMATS[tag] then return FORMATS[tag]:unpack(bytes, position + 1) end
  if tag ~= "{" then return tag == "T", position + 1 end
  local map = {}
  position = position + 1
  while bytes:sub(position, position) ~= "}" do
    local key, after_key = M.unpack(bytes, position)
    map[key], position = M.unpack(bytes, after_key)
  end
  return map, position + 1
end

return M
