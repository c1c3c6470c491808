-- The limits in force, which a site may change with projector.site{ limits = … }.

local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")

---@class projector.Limits in seconds, but for the memory
---@field request number a read or a write, from its turn
---@field power number a power change
---@field silence number a power change, if the projector never answers
---@field compute number computing without waiting
---@field clean_up number after a cancel
---@field memory_mb integer
local DEFAULTS = { request = 15, power = 300, silence = 30, compute = 5, clean_up = 10, memory_mb = 256 }

---@class projector.LimitsInForce: projector.Limits
local M = {}
for name, default in pairs(DEFAULTS) do M[name] = default end

M.check = check.record({
  request = check.period,
  power = check.period,
  silence = check.period,
  compute = check.period,
  clean_up = check.period,
  memory_mb = check.integer(8, 65536),
})

---@return string what a task has done that is stopped for its memory
function M.describe_memory()
  if core.lacks_memory() then return "the system has no memory left" end
  return ("used more than %d MB of memory, or too much of it in one piece"):format(M.memory_mb)
end

---@param kind "memory"|"compute"|"callback"
---@return projector.Error
local function exceeded(kind)
  local message = kind == "memory" and M.describe_memory()
    or kind == "compute" and ("computed for %g s without waiting; look for an endless loop"):format(M.compute)
    or "computed for too long; look for an endless loop"
  return errors.new("limit", message, { traceback = debug.traceback(nil, 2) })
end

---@param changed? table<string, number> the rest return to their defaults
function M.use(changed)
  for name, default in pairs(DEFAULTS) do M[name] = changed and changed[name] or default end
  core.set_limits(M.compute, M.memory_mb << 20, exceeded)
  core.set_device_limits(M.request, M.power, M.silence)
end

return M
