-- Values as the prompt prints them: as Lua that could be typed back, on one line if that fits.

local names = require("projector.base.names")
local text = require("projector.base.text")
local tokens = require("projector.base.tokens")

local M = {}

local DEPTH_AT_MOST, ENTRIES_AT_MOST = 4, 200
local INDENT = "  "
local ESCAPES = { ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t", ['"'] = '\\"', ["\\"] = "\\\\" }

---@param bytes string
---@return string
local function in_hex(bytes)
  return (bytes:gsub(".", function(char) return ("\\x%02X"):format(char:byte()) end))
end

---@param value string
---@return string
local function quote(value)
  if not utf8.len(value) then return '"' .. in_hex(value) .. '"' end
  return '"' .. value:gsub('[%c"\\]', function(char) return ESCAPES[char] or in_hex(char) end)
    :gsub("\xC2[\x80-\x9F]", in_hex) .. '"'
end

---The engine's objects are not shown from the inside.
---@param value table
---@return string?
local function label(value)
  local class = getmetatable(value)
  if type(class) ~= "table" then return nil end
  if class == require("projector.device") then
    return ("<projector %s: %s on %s>"):format(value.name, value.model, value.port)
  elseif require("projector.device.group").is_target(value) then
    return ("<group: %s>"):format(table.concat(require("projector.model.values").names_of(value), ", "))
  elseif class == getmetatable(require("projector.core").current()) then
    return ("<task: %s>"):format(value.failure and value.failure.code or value.has_ended and "done" or "running")
  end
  return class.__tostring and tostring(value)
end

---@param parts string[]
---@param width integer
---@param is_list boolean several entries may share a line
---@return string
local function enclose(parts, width, is_list)
  local line = parts[1] and "{ " .. table.concat(parts, ", ") .. " }" or "{}"
  if #line <= width and not line:find("\n") then return line end
  local lines = {}
  for _, part in ipairs(parts) do
    local joined = is_list and lines[1] and ("%s %s,"):format(lines[#lines], part)
    if joined and #joined <= width and not joined:find("\n") then
      lines[#lines] = joined
    else
      lines[#lines + 1] = INDENT .. part:gsub("\n", "\n" .. INDENT) .. ","
    end
  end
  return "{\n" .. table.concat(lines, "\n") .. "\n}"
end

---@param value any
---@param width integer
---@param outer table<table, true> the tables that it is inside
---@param depth integer
---@return string
local function show(value, width, outer, depth)
  if type(value) == "string" then return quote(value) end
  if type(value) == "function" then return "<function>" end
  local plain = type(value) ~= "table" and tostring(value) or label(value)
  if plain then return text.printable(plain) end
  if outer[value] or depth == DEPTH_AT_MOST then return "{...}" end
  outer[value] = true
  local keys, parts, listed = names.sorted(value), {}, 0
  for position = 1, math.min(#keys, ENTRIES_AT_MOST) do
    local key, prefix = keys[position], ""
    if key == listed + 1 then
      listed = key
    else
      prefix = (tokens.is_name(key) and key or "[" .. show(key, width, outer, DEPTH_AT_MOST) .. "]") .. " = "
    end
    parts[position] = prefix .. show(value[key], width - #INDENT - #prefix - 1, outer, depth + 1)
  end
  parts[#parts + 1] = #keys > ENTRIES_AT_MOST and ("--[[ and %d more ]]"):format(#keys - ENTRIES_AT_MOST) or nil
  outer[value] = nil
  return enclose(parts, width, listed > 0)
end

---@param width integer of the terminal
---@param ... any
---@return string
function M.values(width, ...)
  local parts = table.pack(...)
  for position = 1, parts.n do parts[position] = show(parts[position], width - 1, {}, 0) end
  return table.concat(parts, ", ")
end

return M
