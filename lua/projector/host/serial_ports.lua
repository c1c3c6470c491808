-- This machine's serial ports.

local core = require("projector.core")

local M = {}

M.BY_ID = "/dev/serial/by-id/"

---@return {path: string, description?: string, by_id?: string}[] ports by path; `by_id` lasts when the adapter moves
function M.all()
  local lasting, ports = {}, core.serial_ports()
  for _, name in ipairs(core.list_directory(M.BY_ID) or {}) do
    lasting[core.real_path(M.BY_ID .. name) or ""] = M.BY_ID .. name
  end
  for _, port in ipairs(ports) do port.by_id = lasting[port.path] end
  table.sort(ports, function(a, b) return a.path < b.path end)
  return ports
end

return M
