-- The one seam between scenes and the world outside. A rehearsal sets `recorder`; calls to other gear then check
-- their arguments, describe themselves to it, and pretend to succeed.

local secrets = require("projector.secrets")
local text = require("projector.text")

local M = {}

local LONGEST_DESCRIPTION = 200

---@type fun(kind: "http"|"exec"|"connect"|"wake"|"mqtt", text: string)?
M.recorder = nil

---Makes any bytes fit one line of a log: without secrets, printable and short.
---@param bytes string
---@return string
function M.line(bytes)
  local line = text.printable(secrets.redact(bytes):sub(1, 4 * LONGEST_DESCRIPTION))
  if utf8.len(line) <= LONGEST_DESCRIPTION then return line end
  return line:sub(1, utf8.offset(line, LONGEST_DESCRIPTION - 2) - 1) .. "..."
end

---@param kind "http"|"exec"|"connect"|"wake"|"mqtt"
---@param description string
---@return boolean recorded if so, the caller must do nothing
function M.recorded(kind, description)
  if not M.recorder then return false end
  M.recorder(kind, M.line(description))
  return true
end

return M
