-- Tells whether a reload has changed a protocol: its functions' code, and all that they use of their file's locals and
-- globals. Comments, layout and the place in the file do not count.

local errors = require("projector.base.errors")
local names = require("projector.base.names")

local M = {}

-- The layout of string.dump in Lua 5.4.
local HEADER_BYTES = #("c4BBc6BBBjnB"):pack("", 0, 0, "", 0, 0, 0, 0, 0, 0)
local INSTRUCTION_BYTES, UPVALUE_BYTES = 4, 3
local NUMBER_BYTES = { [0x03] = ("j"):packsize(), [0x13] = ("n"):packsize() }
local IS_STRING = { [0x04] = true, [0x14] = true }
local DEBUG_LISTS = 4

local VALUES_AT_MOST, DEPTH_AT_MOST = 20000, 50
local oversized = 0

---@class projector.Dump
---@field bytes string
---@field position integer

---@param dump projector.Dump
---@param count integer
---@return string
local function take(dump, count)
  dump.position = dump.position + count
  return dump.bytes:sub(dump.position - count, dump.position - 1)
end

---@param dump projector.Dump
---@return integer
local function take_size(dump)
  local size = 0
  repeat
    local byte = take(dump, 1):byte()
    size = size << 7 | byte & 0x7F
  until byte & 0x80 ~= 0
  return size
end

---Adds a function's code and constants to `parts`, without its lines.
---@param dump projector.Dump
---@param parts string[]
---@param words table<string, true> gets its string constants, among which are the globals that it uses
---@param is_outermost? boolean its upvalues' slots depend on what precedes it in the file
local function take_function(dump, parts, words, is_outermost)
  for _ = 1, 3 do take_size(dump) end -- No source, and two lines.
  parts[#parts + 1] = take(dump, 3) .. take(dump, take_size(dump) * INSTRUCTION_BYTES)
  for _ = 1, take_size(dump) do
    local tag = take(dump, 1):byte()
    local constant = take(dump, IS_STRING[tag] and take_size(dump) - 1 or NUMBER_BYTES[tag] or 0)
    if IS_STRING[tag] then words[constant] = true end
    parts[#parts + 1] = ("Bs4"):pack(tag, constant)
  end
  local upvalues = take(dump, take_size(dump) * UPVALUE_BYTES)
  parts[#parts + 1] = is_outermost and "" or upvalues
  for _ = 1, take_size(dump) do take_function(dump, parts, words) end
  for _ = 1, DEBUG_LISTS do take_size(dump) end
end

---@class projector.Walk
---@field parts string[]
---@field seen table<any, integer|string> what has a name already: the engine's modules, and all that was walked
---@field is_oversized? boolean

local add

---@param walk projector.Walk
---@param fn function
---@param depth integer
local function add_function(walk, fn, depth)
  local words = {}
  take_function({ bytes = string.dump(fn, true), position = HEADER_BYTES + 1 }, walk.parts, words, true)
  for index = 1, debug.getinfo(fn, "u").nups do
    local name, value = debug.getupvalue(fn, index)
    if name == "_ENV" and type(value) == "table" then
      local globals = value
      value = {}
      for word in pairs(words) do value[word] = word ~= "_G" and rawget(globals, word) or nil end
    end
    add(walk, value, depth + 1)
  end
end

---@param walk projector.Walk
---@param value any
---@param depth integer
function add(walk, value, depth)
  local parts, kind = walk.parts, type(value)
  if #parts > VALUES_AT_MOST or depth > DEPTH_AT_MOST then
    walk.is_oversized = true
  elseif walk.seen[value] then
    parts[#parts + 1] = "@" .. walk.seen[value]
  elseif kind == "function" and errors.defined_at(value) then
    walk.seen[value] = #parts
    add_function(walk, value, depth)
  elseif kind == "function" then
    local info = debug.getinfo(value, "S")
    parts[#parts + 1] = info.what == "C" and tostring(value) or info.source .. info.linedefined
  elseif kind == "table" and type(walk.seen[getmetatable(value)]) ~= "string" then
    walk.seen[value], parts[#parts + 1] = #parts, "{"
    for _, key in ipairs(names.sorted(value)) do
      add(walk, key, depth + 1)
      add(walk, rawget(value, key), depth + 1)
    end
    add(walk, getmetatable(value), depth + 1)
  else
    parts[#parts + 1] = (kind == "string" or kind == "number" or kind == "boolean") and ("%q"):format(value) or kind
  end
end

---It is taken once, since a protocol may count or cache in its locals as it runs.
---@param protocol projector.Protocol
---@return string equal for two that do the same; never equal for those too large to compare
function M.of(protocol)
  if protocol.fingerprint then return protocol.fingerprint end
  local walk, fields = { parts = {}, seen = {} }, {}
  for name, value in pairs(protocol.definition) do fields[name] = name ~= "where" and value or nil end
  for name, module in pairs(package.loaded) do
    if type(module) == "table" then walk.seen[module] = name end
  end
  add(walk, fields, 1)
  if walk.is_oversized then oversized = oversized + 1 end
  protocol.fingerprint = walk.is_oversized and "oversized " .. oversized or table.concat(walk.parts, "\0")
  return protocol.fingerprint
end

return M
