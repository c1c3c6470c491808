-- The properties that several targets share.

local errors = require("projector.base.errors")

local M = {}

---Calls a parser, which may raise only one of the engine's errors.
---@param fn function
---@return any result nil if it refused
---@return projector.Error? failure
function M.result_or_refusal(fn, ...)
  local ok, result = xpcall(fn, function(thrown)
    return errors.is(thrown) and thrown or debug.traceback(tostring(thrown), 2)
  end, ...)
  if ok then return result end
  if not errors.is(result) then error("a raw Lua error: " .. result, 0) end
  assert(result.code ~= "script" and result.message:find("%S"), "an error has a code and says something")
  return nil, result
end

---Deep equality, in which NaN equals itself and 1 differs from 1.0.
---@return boolean
function M.is_same(a, b)
  if a == b or a ~= a and b ~= b then return math.type(a) == math.type(b) end
  if type(a) ~= "table" or type(b) ~= "table" then return false end
  for key, value in pairs(a) do
    if not M.is_same(value, b[key]) then return false end
  end
  for key in pairs(b) do
    if a[key] == nil then return false end
  end
  return getmetatable(a) == getmetatable(b)
end

---@param text string
---@return boolean whether it is UTF-8 that cannot steer a terminal
function M.is_printable(text)
  return utf8.len(text) ~= nil and not text:find("%c") and not text:find("\xC2[\x80-\x9F]")
end

return M
