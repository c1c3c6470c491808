-- What a script, a line or a scene has returned, as a command's result.

local json = require("projector.base.json")
local names = require("projector.base.names")
local text = require("projector.base.text")

local M = {}

local DEPTH_AT_MOST = 4

---A value as Lua would write it. Text at the top stands bare.
---@param value any
---@param depth? integer
---@return string
function M.describe(value, depth)
  local class = getmetatable(value)
  if type(value) == "string" and depth then return text.printable((("%q"):format(value):gsub("\\\n", "\\n"))) end
  if type(value) ~= "table" or type(class) == "table" and class.__tostring then return tostring(value) end
  if depth == DEPTH_AT_MOST then return "{...}" end
  local parts = {}
  for position, key in ipairs(names.sorted(value)) do
    local label = key == position and "" or type(key) == "string" and key:find("^[%a_][%w_]*$") and key .. " = "
      or ("[%s] = "):format(M.describe(key, DEPTH_AT_MOST))
    parts[position] = label .. M.describe(value[key], (depth or 0) + 1)
  end
  return parts[1] and "{ " .. table.concat(parts, ", ") .. " }" or "{}"
end

---@param ... any
---@return any data for --json: the one value, or a list of several
local function data_of(...)
  if select("#", ...) <= 1 then return (...) end
  local list = table.pack(...)
  for position = 1, list.n do
    if list[position] == nil then list[position] = json.null end
  end
  list.n = nil
  return list
end

---Only --json prints it.
---@param invocation projector.Invocation
function M.keep(invocation, ...)
  invocation:result(data_of(...))
end

---@param invocation projector.Invocation
function M.show(invocation, ...)
  local parts = table.pack(...)
  for position = 1, parts.n do parts[position] = M.describe(parts[position]) end
  invocation:result(data_of(...), table.concat(parts, "\t"))
end

return M
