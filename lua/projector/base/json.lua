-- JSON. Keys come out sorted, and text that is not UTF-8 is repaired.

local errors = require("projector.base.errors")
local names = require("projector.base.names")
local text = require("projector.base.text")

local M = {}

local DEPTH_AT_MOST = 64
local DECODED_BYTES_AT_MOST = 512 << 10 -- Decoding holds the loop.
local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }

---Stands for null where nil cannot.
M.null = setmetatable({}, { __tostring = function() return "null" end })

local Object = {}

---An empty table is written as a list, unless it has passed through here.
---@generic T: table
---@param map T
---@return T
function M.object(map)
  return setmetatable(map, Object)
end

---@param char string
---@return string
local function escape(char)
  return ESCAPES[char] or ("\\u%04x"):format(char:byte(-1))
end

---@param value string
---@return string
local function quote(value)
  if value:find('[%c"\\\x80-\xFF]') then
    value = text.repair(value):gsub('[%c"\\]', escape):gsub("\xC2[\x80-\x9F]", escape)
  end
  return '"' .. value .. '"'
end

---@param value number
---@return string
local function spell(value)
  if math.type(value) == "integer" then return tostring(value) end
  if value ~= value or math.abs(value) == math.huge then return "null" end
  local short = ("%.15g"):format(value)
  return tonumber(short) == value and short or ("%.17g"):format(value)
end

---@param value table
---@return boolean
local function is_list(value)
  local count = 0
  for _ in pairs(value) do
    count = count + 1
    if value[count] == nil then return false end
  end
  return getmetatable(value) ~= Object
end

---@param value any
---@param depth integer
---@return string
local function encode(value, depth)
  local kind = type(value)
  if kind == "string" then return quote(value) end
  if kind == "number" then return spell(value) end
  if kind == "boolean" then return tostring(value) end
  if value == nil or value == M.null then return "null" end
  if errors.is(value) then return encode(errors.export(value), depth) end
  local class = getmetatable(value)
  if type(class) == "table" and class.__tostring then return quote(tostring(value)) end
  if kind ~= "table" then errors.raise("bad_value", ("a %s cannot be written as JSON"):format(kind)) end
  if depth == DEPTH_AT_MOST then errors.raise("bad_value", "a table holds itself, or is nested too deeply for JSON") end
  local parts = {}
  if is_list(value) then
    for position, entry in ipairs(value) do parts[position] = encode(entry, depth + 1) end
    return "[" .. table.concat(parts, ",") .. "]"
  end
  for position, key in ipairs(names.sorted(value)) do
    parts[position] = quote(tostring(key)) .. ":" .. encode(value[key], depth + 1)
  end
  return "{" .. table.concat(parts, ",") .. "}"
end

---@param value any
---@return string
function M.encode(value)
  return encode(value, 0)
end

---Null becomes `null`, and an empty object is marked as `object` does, so that `encode` writes the same again.
---@param source string
---@return any
function M.decode(source)
  if type(source) ~= "string" then errors.raise("bad_value", "JSON is text, not " .. errors.show(source)) end
  if #source > DECODED_BYTES_AT_MOST then
    errors.raise("limit", ("cannot read this JSON: it is larger than %d bytes"):format(DECODED_BYTES_AT_MOST))
  end
  local decode = require("projector.core.json").decode
  local value, code, problem = decode(source:gsub("^\u{FEFF}", ""), M.null, Object, DEPTH_AT_MOST)
  if value == nil then errors.raise(code, "cannot read this JSON: " .. problem) end
  return value
end

return M
