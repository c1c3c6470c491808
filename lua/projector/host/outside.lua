-- The one seam between the engine and the world. Once a rehearsal has replaced the world, every port is an emulator,
-- every secret is a stand-in, and calls to other gear check their arguments, describe themselves, and pretend
-- to succeed. They also pretend where a room leaves other gear out of its run.

local core = require("projector.core")
local secrets = require("projector.base.secrets")
local text = require("projector.base.text")

local M = {}

local LONGEST_DESCRIPTION = 200

---@class projector.StandIns
---@field record fun(kind: string, text: string) told of each call to other gear
---@field emulator fun(line: projector.Line, written: table): table a port's options; `written` are those on the port
---@field passes_over_polls? boolean those of which an emulator says that they would find nothing new

---@type projector.StandIns?
local stand_ins
local hides_secrets = false

---@param given? projector.StandIns nil brings the world back
function M.replace(given)
  stand_ins = given
end

---@return boolean
function M.is_replaced()
  return stand_ins ~= nil
end

---@return boolean
function M.passes_over_polls()
  return stand_ins ~= nil and stand_ins.passes_over_polls == true
end

---For a command that loads the site only for its declarations.
function M.hide_secrets()
  hides_secrets = true
end

---@return boolean whether secrets are stand-ins
function M.hides_secrets()
  return hides_secrets or stand_ins ~= nil
end

---@param line projector.Line
---@param written table
---@return table? options of the emulator that takes its projector's place
function M.emulator_for(line, written)
  return stand_ins and stand_ins.emulator(line, written)
end

---Makes any bytes fit one line of a log: without secrets, printable and short.
---@param bytes string
---@return string
function M.line(bytes)
  local line = text.printable(secrets.redact(bytes):sub(1, 4 * LONGEST_DESCRIPTION))
  if utf8.len(line) <= LONGEST_DESCRIPTION then return line end
  return line:sub(1, utf8.offset(line, LONGEST_DESCRIPTION - 2) - 1) .. "..."
end

---@param kind "http"|"exec"|"connect"|"wake"|"mqtt"|"mail"
---@param description string
---@param is_command? false for what only listens
---@return boolean recorded if so, the caller must do nothing
function M.recorded(kind, description, is_command)
  local task = is_command ~= false and core.current()
  local attempt = task and task.context and task.context.attempt
  if attempt and attempt:leaves_out_gear() then return true end
  if not stand_ins then return false end
  stand_ins.record(kind, M.line(description))
  return true
end

return M
