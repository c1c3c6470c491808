-- systemd's notify and watchdog protocol. Without systemd, none of it does anything.

local core = require("projector.core")
local tasks = require("projector.task")

local M = {}

---@param ... string such as "READY=1"
function M.notify(...)
  core.notify(table.concat({ ... }, "\n"))
end

---Pings from the loop itself, so that a loop that hangs is restarted.
---@return table closing it ends the pings
function M.keep_alive()
  local microseconds, pid = tonumber(os.getenv("WATCHDOG_USEC") or ""), tonumber(os.getenv("WATCHDOG_PID") or "")
  local timer
  local function ping()
    M.notify("WATCHDOG=1")
    timer = core.after(microseconds / 2e6, ping)
  end
  if microseconds and microseconds >= 1000 and microseconds < 1e14 and (pid or core.pid()) == core.pid() then ping() end
  return tasks.finally(function() return timer and timer:cancel() end)
end

return M
