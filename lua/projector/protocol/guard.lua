-- Calls a protocol's own functions, and says with file and line what they did wrong.

local errors = require("projector.base.errors")
local secrets = require("projector.base.secrets")
local text = require("projector.base.text")

local M = {}

M.FRAME_BYTES_AT_MOST = 1024

-- The kinds of refusal, and the queue's cause for each.
local CAUSES = {
  not_applicable = "not_applicable", rejected = "rejected", denied = "denied", later = "later", resend = "line_error",
}

---@param definition projector.ProtocolDefinition
---@param part string
---@return string
function M.place(definition, part)
  return type(definition[part]) == "function" and errors.defined_at(definition[part]) or definition.where or "built in"
end

---@param definition projector.ProtocolDefinition
---@param part string
---@param problem string
---@param where? string
function M.blame(definition, part, problem, where)
  error(secrets.redact(("%s: %s of the protocol %s %s")
    :format(where or M.place(definition, part), part, definition.id, problem)), 0)
end

-- Lua's own message cuts a long path, so the place is taken from the stack.
---@param thrown any
---@return { where?: string, message: string }
local function locate(thrown)
  return { where = errors.where(), message = errors.from(thrown).message }
end

---@param definition projector.ProtocolDefinition
---@param part string
---@param ok boolean
local function finish(definition, part, ok, ...)
  if ok then return ... end
  local failure = ...
  M.blame(definition, part, "failed: " .. failure.message, failure.where)
end

---@param definition projector.ProtocolDefinition
---@param part "frame"|"encode"|"decode"|"greet"
---@return any ...
function M.call(definition, part, ...)
  return finish(definition, part, xpcall(definition[part], locate, ...))
end

---@param definition projector.ProtocolDefinition
---@param part "decode"|"greet"
---@param kind any
---@param reason any
---@return nil, string cause, string detail
function M.refusal(definition, part, kind, reason)
  if not CAUSES[kind] then
    M.blame(definition, part, ("refused with the kind %s; allowed: not_applicable, later, rejected, denied, resend")
      :format(errors.show(kind)))
  end
  return nil, CAUSES[kind], text.printable(text.repair(secrets.redact(tostring(reason or "no reason given"))))
end

return M
