-- A person's command, or an opening that is due: what may strike a lamp again after a fault.
-- An ask lifts only a bar that is older than itself, so a script that loops gets one chance and no more.

local core = require("projector.core")

local M = { last_serial = 0 }

---@class projector.Ask
---@field serial integer
---@field before number it lifts only a bar from before this time

---@param patience? number seconds that a bar must have lasted
---@return projector.Ask
function M.new(patience)
  M.last_serial = M.last_serial + 1
  return { serial = M.last_serial, before = core.now() - (patience or 0) }
end

return M
