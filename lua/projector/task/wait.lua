-- Waiting for the world outside the process. It takes real time, so the virtual clock stands still meanwhile.

local core = require("projector.core")
local tasks = require("projector.task")

local M = {}

---@param seconds number
---@return number deadline on the real clock
function M.deadline(seconds)
  return core.real_now() + seconds
end

---Waits until `probe` returns a true value, which it asks anew whenever the bell rings.
---@generic T
---@param bell projector.core.Bell
---@param deadline number
---@param probe fun(): T
---@return T? nil if the deadline came first
function M.till(bell, deadline, probe)
  while true do
    local found = probe()
    if found then return found end
    local left = deadline - core.real_now()
    if left <= 0 then return nil end
    bell:wait(left)
  end
end

---Bounds how many tasks do something at once. The rest wait their turn.
---@param limit integer
---@return fun(deadline: number): table? enter gives a value for a `<close>` variable, or nil at the deadline
function M.gate(limit)
  local inside, bell = 0, core.bell()
  return function(deadline)
    if not M.till(bell, deadline, function() return inside < limit end) then return nil end
    inside = inside + 1
    return tasks.finally(function()
      inside = inside - 1
      bell:ring()
    end)
  end
end

return M
