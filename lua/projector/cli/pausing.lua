-- What `pause` and `resume` share.

local instant = require("projector.time.instant")
local lasting = require("projector.cli.lasting")
local pause = require("projector.schedule.pause")

local M = {}

---@param invocation projector.Invocation
---@param seconds? number nil resumes
function M.set(invocation, seconds)
  lasting.open(invocation)
  -- Only for its time zone: a broken file must not keep anybody from pausing.
  pcall(invocation.site, invocation)
  local was_paused, ends = pause.ends() ~= nil, pause.set(seconds)
  lasting.store(invocation)
  invocation:result({ paused = ends ~= nil, ["until"] = ends and instant.format(ends) },
    ends and "paused until " .. instant.format(ends) or was_paused and "resumed" or "not paused")
end

return M
