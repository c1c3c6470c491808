-- Finds the line on which a file writes one field of a table, so that an error points at the row and not at the call.

local core = require("projector.core")
local names = require("projector.base.names")
local text = require("projector.base.text")
local tokens = require("projector.base.tokens")

local M = {}

---@param key any
---@return string the same for a name with and without its aliases
local function identity(key)
  return names.fold(tostring(key):match("^[^|]*"))
end

---@param source string
---@param position integer somewhere before the table's opening brace
---@param path any[]
---@return integer? position of the deepest key of the path that is there
local function search(source, position, path)
  local depth, matched, found, name = 0, 0, nil, nil
  for token in tokens.each(source, position) do
    local symbol = tokens.symbol(token)
    if symbol == "{" then
      depth = depth + 1
    elseif symbol == "}" or symbol == "," and depth == matched then
      depth = depth - 1
      if depth <= matched then break end
    elseif symbol == "=" and depth == matched + 1 and identity(name) == identity(path[depth]) then
      matched, found = depth, token.first
    elseif not symbol and token.kind ~= "comment" then
      name = token.value
    end
    if matched == #path then break end
  end
  return found
end

---@param where string "file:line" of a call with a table
---@param path any[] keys, from the outside in
---@return string where of the field, or as near to it as can be told
function M.row(where, path)
  local file, line = where:match("^(.*):(%d+)$")
  if not file or core.file_kind(file) ~= "file" then return where end
  local is_readable, source = pcall(text.read, file)
  if not is_readable then return where end
  local start = 1
  for _ = 2, tonumber(line) do start = (source:find("\n", start, true) or #source) + 1 end
  local found = search(source, start, path)
  return found and ("%s:%d"):format(file, select(2, source:sub(1, found):gsub("\n", "")) + 1) or where
end

return M
