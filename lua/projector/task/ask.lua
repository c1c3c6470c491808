-- A person's command, or an opening that is due: what may strike a blocked lamp, once. An ask counts only against a
-- block that is older than itself, so a script that loops gets one strike and no more.

local core = require("projector.core")

local M = {}

---@alias projector.Ask integer nanoseconds of the monotonic clock

---@param patience? number seconds that a block must have lasted
---@return projector.Ask
function M.new(patience)
  return core.now_ns() - math.floor((patience or 0) * 1e9)
end

return M
