-- Finds the line on which a file writes one field of a table, so that an error points at the row and not at the call.

local names = require("projector.names")
local text = require("projector.text")

local M = {}

---@param source string
---@param position integer
---@return string? token nil at the end; empty for a comment
---@return integer? after
local function next_token(source, position)
  position = source:find("%S", position)
  if not position then return nil end
  local dashes, level, inside = source:match("^(%-?%-?)%[(=*)%[()", position)
  if level and dashes ~= "-" then
    local _, last = source:find("]" .. level .. "]", inside, true)
    return "", (last or #source) + 1
  end
  local quote = source:match("^[\"']", position)
  if quote then
    local last = position
    repeat
      last = source:find("[\\" .. quote .. "]", last + 1) or #source
      local is_escape = source:sub(last, last) == "\\"
      if is_escape then last = last + 1 end
    until not is_escape
    return source:sub(position, last), last + 1
  end
  local after = source:match("^%-%-[^\n]*()", position)
  if after then return "", after end
  after = source:match("^[%w_]+()", position) or position + 1
  return source:sub(position, after - 1), after
end

---@param key any
---@return string the same for a name with and without its quotes and aliases
local function identity(key)
  return names.fold(tostring(key):match("^[\"']?([^|\"']*)"))
end

---@param source string
---@param position integer somewhere before the table's opening brace
---@param path any[]
---@return integer? position of the deepest key of the path that is there
local function search(source, position, path)
  local depth, matched, found, name = 0, 0, nil, nil
  while matched < #path do
    local token, after = next_token(source, position)
    if not token then break end
    if token == "{" then
      depth = depth + 1
    elseif token == "}" or token == "," and depth == matched then
      depth = depth - 1
      if depth <= matched then break end
    elseif token == "=" and depth == matched + 1 and identity(name) == identity(path[depth]) then
      matched, found = depth, after - 1
    elseif token ~= "]" and token ~= "" then
      name = token
    end
    position = after
  end
  return found
end

---@param where string "file:line" of a call with a table
---@param path any[] keys, from the outside in
---@return string where of the field, or as near to it as can be told
function M.row(where, path)
  local file, line = where:match("^(.*):(%d+)$")
  if not file or require("projector.core").file_kind(file) ~= "file" then return where end
  local is_readable, source = pcall(text.read, file)
  if not is_readable then return where end
  local start = 1
  for _ = 2, tonumber(line) do start = (source:find("\n", start, true) or #source) + 1 end
  local found = search(source, start, path)
  return found and ("%s:%d"):format(file, select(2, source:sub(1, found):gsub("\n", "")) + 1) or where
end

return M
