-- Lua values to and from the bytes that the database holds. Equal values give equal bytes.
-- docs/state.md has the grammar.

local errors = require("projector.base.errors")
local json = require("projector.base.json")

local M = {}

local SIZE_LIMIT = 1024 * 1024
local ENTRY_LIMIT = 10000
local DEPTH_LIMIT = 32

local OBJECT = getmetatable(json.object({}))
local FLOAT_NAMES = { inf = math.huge, ["-inf"] = -math.huge, nan = 0 / 0 }
local CONSTANTS = { T = true, F = false, N = json.null }

---@param value any
---@return string? nil unless it is a boolean, a number, a string or json.null
local function encode_scalar(value)
  local kind = math.type(value) or type(value)
  if kind == "string" then return "s" .. #value .. ":" .. value end
  if kind == "integer" then return "i" .. value .. ";" end
  if kind == "boolean" then return value and "T" or "F" end
  if kind == "float" then return value ~= value and "fnan;" or ("f%.17g;"):format(value):gsub(",", ".") end
  if rawequal(value, json.null) then return "N" end
end

local function refuse(writer, code, problem)
  local place = {}
  for depth, key in ipairs(code == "bad_value" and writer.path or {}) do
    place[depth] = type(key) == "string" and key:find("^[%a_][%w_]*$") and "." .. key or "[" .. errors.show(key) .. "]"
  end
  errors.raise(code, ("%s%s %s"):format(writer.what, table.concat(place), problem))
end

local function emit(writer, text)
  writer.size = writer.size + #text
  if writer.size > SIZE_LIMIT then refuse(writer, "limit", ("is larger than %d bytes"):format(SIZE_LIMIT)) end
  writer[#writer + 1] = text
end

local write

local function write_table(writer, value)
  local class = getmetatable(value)
  if class and class ~= OBJECT and not writer.lenient then
    refuse(writer, "bad_value", "has a metatable, and only plain tables can be stored")
  end
  if writer.open[value] then refuse(writer, "bad_value", "contains itself") end
  if #writer.path >= DEPTH_LIMIT then refuse(writer, "limit", ("is nested more than %d deep"):format(DEPTH_LIMIT)) end
  local order, keys = {}, {}
  for key in next, value do
    writer.entries = writer.entries + 1
    if writer.entries > ENTRY_LIMIT then refuse(writer, "limit", ("has more than %d entries"):format(ENTRY_LIMIT)) end
    local text = type(key) ~= "table" and encode_scalar(key)
    if text then
      order[#order + 1], keys[text] = text, key
    elseif not writer.lenient then
      refuse(writer, "bad_value", ("has a %s as a key, which cannot be stored"):format(type(key)))
    end
  end
  table.sort(order)
  writer.open[value] = true
  emit(writer, class == OBJECT and "(" or "{")
  for _, text in ipairs(order) do
    emit(writer, text)
    table.insert(writer.path, keys[text])
    write(writer, rawget(value, keys[text]))
    table.remove(writer.path)
  end
  emit(writer, "}")
  writer.open[value] = nil
end

function write(writer, value)
  local text = encode_scalar(value)
  if text then return emit(writer, text) end
  if type(value) == "table" then return write_table(writer, value) end
  if not writer.lenient then refuse(writer, "bad_value", ("is a %s, which cannot be stored"):format(type(value))) end
  emit(writer, encode_scalar("a " .. type(value)))
end

---@param value any not nil
---@param what string names the value in errors
---@param lenient? boolean ignore metatables, and put a description in the place of a function
---@return string
function M.encode(value, what, lenient)
  local writer = { what = what, lenient = lenient, size = 0, entries = 0, path = {}, open = {} }
  write(writer, value)
  return table.concat(writer)
end

---@return any value nil if the bytes are none
---@return integer? next
local function read(bytes, at, depth)
  local tag = bytes:sub(at, at)
  if tag == "s" then
    local size, first = bytes:match("^(%d%d?%d?%d?%d?%d?%d?%d?):()", at + 1)
    local after = size and first + tonumber(size)
    if after and after <= #bytes + 1 then return bytes:sub(first, after - 1), after end
  elseif tag == "i" then
    local digits, after = bytes:match("^(%-?%d+);()", at + 1)
    if digits then return math.tointeger(tonumber(digits)), after end
  elseif tag == "f" then
    local digits, after = bytes:match("^([%w.+-]+);()", at + 1)
    if digits then return FLOAT_NAMES[digits] or tonumber(digits:find("[.e]") and digits or digits .. ".0"), after end
  elseif (tag == "{" or tag == "(") and depth < DEPTH_LIMIT then
    local result, key, value = {}
    at = at + 1
    while bytes:sub(at, at) ~= "}" do
      key, at = read(bytes, at, depth + 1)
      if key == nil or key ~= key or type(key) == "table" then return nil end
      value, at = read(bytes, at, depth + 1)
      if value == nil then return nil end
      result[key] = value
    end
    return setmetatable(result, tag == "(" and OBJECT or nil), at + 1
  else
    return CONSTANTS[tag], at + 1
  end
end

---@param bytes any
---@return any value nil if the bytes are damaged
function M.decode(bytes)
  if type(bytes) ~= "string" then return nil end
  local value, after = read(bytes, 1, 0)
  if after == #bytes + 1 then return value end
end

return M
