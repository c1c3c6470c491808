-- Nothing interrupts the built-in library, so a long piece of its work must give way to the loop by itself.

local core = require("projector.core")
local waiting = require("projector.task.waiting")

local M = {}

-- On the virtual clock giving way reorders tasks, so it is only done to keep within the budget for computing.
local SLICE_SECONDS, VIRTUAL_SLICE_SECONDS = 0.01, 1
-- A wait of no time would not renew that budget.
local REST_SECONDS = 0.001

---@return fun() pace call it between the steps of the work. It waits for a moment whenever a slice of time is used up
function M.new()
  local slice = core.is_virtual() and VIRTUAL_SLICE_SECONDS or SLICE_SECONDS
  local ends = core.real_now() + slice
  return function()
    if core.real_now() < ends then return end
    waiting.sleep(REST_SECONDS)
    ends = core.real_now() + slice
  end
end

return M
