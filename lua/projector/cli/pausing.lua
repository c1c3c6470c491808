-- What `pause` and `resume` share. Without a daemon they change the state, for the one that comes.

local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local pause = require("projector.schedule.pause")
local records = require("projector.schedule.records")
local state = require("projector.state")
local waiting = require("projector.task.waiting")

local M = {}

---@param invocation projector.Invocation
---@param seconds? number nil resumes
function M.set(invocation, seconds)
  invocation:site_path()
  invocation:open_state()
  if not invocation:is_in_daemon() then records.open(invocation:state_directory()) end
  -- Only for its time zone: a broken file must not keep anybody from pausing.
  pcall(invocation.site, invocation)
  local was_paused, ends = pause.ends() ~= nil, pause.set(seconds)
  waiting.sleep(0)
  if not state.flush() then
    local problem = "it could not be stored: " .. (state.trouble() or "the disk is slow")
    if not invocation:is_in_daemon() then errors.raise("not_applied", problem) end
    invocation:remark("this holds only until the daemon stops, since " .. problem)
  end
  invocation:result({ paused = ends ~= nil, ["until"] = ends and instant.format(ends) },
    ends and "paused until " .. instant.format(ends) or was_paused and "resumed" or "not paused")
end

return M
