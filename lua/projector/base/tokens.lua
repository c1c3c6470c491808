-- Splits Lua source, whole or unfinished, far enough to tell its names, texts and brackets apart.

local M = {}

---@class projector.Token
---@field kind "name"|"number"|"text"|"comment"|"symbol"
---@field value string of a text: what is between its quotes, as written
---@field first integer its position
---@field is_open? boolean a text or comment that the source ends in

---@param source string
---@param first integer of the opening quote
---@return integer? position of the closing one
local function closing_quote(source, first)
  local stop, position = "[\\" .. source:sub(first, first) .. "]", first - 1
  repeat
    position = source:find(stop, position + 2)
  until not position or source:sub(position, position) ~= "\\"
  return position
end

---@param source string
---@param first integer
---@return string kind, string value, integer? after nil if it is open
local function read(source, first)
  local dashes, level, inside = source:match("^(%-?%-?)%[(=*)%[()", first)
  if level and dashes ~= "-" then
    local close, last = source:find("]" .. level .. "]", inside, true)
    return dashes == "" and "text" or "comment", source:sub(inside, (close or 0) - 1), last and last + 1
  end
  if source:find("^[\"']", first) then
    local close = closing_quote(source, first)
    return "text", source:sub(first + 1, (close or 0) - 1), close and close + 1
  end
  if source:find("^%-%-", first) then return "comment", "", source:find("\n", first, true) end
  local name, number = source:match("^[%a_][%w_]*", first), source:match("^%d[%w.]*", first)
  local value = name or number or source:match("^[=~<>]=", first) or source:match("^%.+", first)
    or source:sub(first, first)
  return name and "name" or number and "number" or "symbol", value, first + #value
end

---@param source string
---@param position? integer where to start
---@return fun(): projector.Token?
function M.each(source, position)
  position = position or 1
  return function()
    local first = source:find("%S", position)
    if not first then return nil end
    local kind, value, after = read(source, first)
    position = after or #source + 1
    return { kind = kind, value = value, first = first, is_open = not after }
  end
end

---@param token? projector.Token
---@return string? nil unless it is a symbol
function M.symbol(token)
  return token and token.kind == "symbol" and token.value or nil
end

M.KEYWORDS = {}
for word in ([[and break do else elseif end false for function goto if in local nil not or repeat return then true
  until while]]):gmatch("%a+") do
  M.KEYWORDS[word] = true
end

---Whether `value` can be written without quotes, as a variable or a field.
---@param value any
---@return boolean
function M.is_name(value)
  return type(value) == "string" and value:find("^[%a_][%w_]*$") ~= nil and not M.KEYWORDS[value]
end

return M
