-- The one shape of every error that the engine raises.

local secrets = require("projector.base.secrets")

local M = {}

---@alias projector.ErrorCode
---| "unknown_model" | "unknown_item" | "bad_value" | "read_only" | "not_applicable" | "rejected" | "not_applied"
---| "timeout" | "unreachable" | "busy" | "denied" | "cancelled" | "superseded" | "limit"
---| "script" # a plain Lua error that the engine had to report

---@class projector.Error
---@field code projector.ErrorCode
---@field message string
---@field device? string
---@field item? string
---@field where? string the script's "file:line"
---@field traceback? string
---@field cause? string what the link or the projector gave as the reason, such as "silence" or "no_port"
---@field fault? boolean the lamp was not struck, because the projector has a fault
---@field errors? table<string|integer, projector.Error> each failure of a group or of `parallel`
---@field results? table what the rest of them returned
local Error = {}

local BUILT_IN = "@<projector>/"
local NAMED_AT_MOST = 10

---@param failure projector.Error
---@return string
function Error.__tostring(failure)
  local line = failure.message
  if failure.device then line = failure.device .. ": " .. line end
  if failure.where then line = failure.where .. ": " .. line end
  return (line:gsub("%s*[\r\n]%s*", " "))
end

function Error.__concat(left, right)
  return tostring(left) .. tostring(right)
end

---Names a function's place, unless the function is the engine's own.
---@param info debuginfo
---@param line integer
---@return string?
local function place(info, line)
  if info.what == "C" or info.source:sub(1, #BUILT_IN) == BUILT_IN then return nil end
  -- short_src cuts long paths, and an editor needs them whole.
  return (info.source:match("^@(.*)") or info.short_src) .. ":" .. line
end

---The innermost line of a script on the call stack.
---@return string?
function M.where()
  for level = 2, 200 do
    local info = debug.getinfo(level, "Sl")
    if not info then return nil end
    local found = place(info, info.currentline)
    if found then return found end
  end
end

---The line on which a script defines `fn`.
---@param fn function
---@return string?
function M.defined_at(fn)
  local info = debug.getinfo(fn, "S")
  return place(info, math.max(info.linedefined, 1))
end

---@param code projector.ErrorCode
---@param message string
---@param fields? table further fields, which the error takes over
---@return projector.Error
function M.new(code, message, fields)
  local failure = fields or {}
  failure.code, failure.message = code, message
  failure.where = failure.where or M.where()
  return setmetatable(failure, Error)
end

---@param code projector.ErrorCode
---@param message string
---@param fields? table
function M.raise(code, message, fields)
  error(M.new(code, message, fields), 0)
end

---@param value any
---@param code? projector.ErrorCode
---@return boolean
function M.is(value, code)
  return getmetatable(value) == Error and (code == nil or value.code == code)
end

---@param failure projector.Error
---@return projector.Error
local function copy(failure)
  local fields = {}
  for key, value in pairs(failure) do fields[key] = value end
  return M.new(failure.code, failure.message, fields)
end

---Raises an error that several callers may share. One that has no line yet gets the caller's.
---@param failure any
function M.raise_copy(failure)
  error(M.is(failure) and copy(failure) or failure, 0)
end

---The failure of a request that was made on an item's behalf, as that item's.
---@param failure projector.Error
---@param item string
---@return projector.Error
function M.about(failure, item)
  local own = copy(failure)
  own.item = item
  return own
end

---Gives whatever a script threw the engine's shape.
---@param value any
---@return projector.Error
function M.from(value)
  if M.is(value) then return value end
  local failure = { code = "script" }
  if type(value) == "table" and type(value.message) == "string" then
    failure.message = value.message
    if type(value.code) == "string" then failure.code = value.code end
  elseif type(value) == "table" and not getmetatable(value) then
    failure.message = "a table with no message was raised as an error"
  else
    local printable, text = pcall(tostring, value)
    failure.message = printable and text or "an error that cannot be printed"
    local where, rest = failure.message:match("^([^\n]-:%d+): (.*)$")
    if where then failure.where, failure.message = where, rest end
  end
  return setmetatable(failure, Error)
end

---One error for several, with the code and place of the first.
---@param failures table<string|integer, projector.Error> not empty
---@param order (string|integer)[] the keys of all that ran
---@param results table
---@return projector.Error
function M.combine(failures, order, results)
  local failed = {}
  for _, key in ipairs(order) do failed[#failed + 1] = failures[key] end
  local first = failed[1]
  local fields = { errors = failures, results = results, where = first.where, traceback = first.traceback }
  if #failed == 1 then
    fields.device, fields.item, fields.cause, fields.fault = first.device, first.item, first.cause, first.fault
    return M.new(first.code, first.message, fields)
  end
  local lines = {}
  for position = 1, math.min(#failed, NAMED_AT_MOST) do lines[position] = tostring(failed[position]) end
  if #failed > NAMED_AT_MOST then lines[#lines + 1] = ("and %d more"):format(#failed - NAMED_AT_MOST) end
  fields.where = nil
  return M.new(first.code, ("%d of %d failed: %s"):format(#failed, #order, table.concat(lines, " | ")), fields)
end

---An error as plain data, for JSON and the history.
---@param failure projector.Error
---@return { code: string, message: string, device?: string, item?: string, where?: string }
function M.export(failure)
  return {
    code = failure.code,
    message = secrets.redact(failure.message),
    device = failure.device,
    item = failure.item,
    where = failure.where,
  }
end

---Shows a value inside a message: short, on one line, and text in quotes.
---@param value any
---@return string
function M.show(value)
  if type(value) == "table" or type(value) == "function" then return "a " .. type(value) end
  if value == nil then return "nothing" end
  if type(value) ~= "string" then return tostring(value) end
  local short = #value > 60 and value:sub(1, 57):gsub("[\xC0-\xFF][\x80-\xBF]*$", "") .. "..." or value
  return '"' .. short:gsub("%c", function(char) return ("\\x%02X"):format(char:byte()) end) .. '"'
end

return M
