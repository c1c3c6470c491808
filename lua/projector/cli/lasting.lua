-- What the commands share that change the state. Without a daemon they change it for the one that comes.

local errors = require("projector.base.errors")
local records = require("projector.schedule.records")
local state = require("projector.state")
local waiting = require("projector.task.waiting")

local M = {}

---Call it before the site is loaded.
---@param invocation projector.Invocation
function M.open(invocation)
  invocation:site_path()
  invocation:open_state()
  if not invocation:is_in_daemon() then records.open(invocation:state_directory()) end
end

---Waits until the disk has the change.
---@param invocation projector.Invocation
function M.store(invocation)
  waiting.sleep(0)
  if state.flush() then return end
  local problem = "it could not be stored: " .. (state.trouble() or "the disk is slow")
  if not invocation:is_in_daemon() then errors.raise("not_applied", problem) end
  invocation:remark("this holds only until the daemon stops, since " .. problem)
end

return M
