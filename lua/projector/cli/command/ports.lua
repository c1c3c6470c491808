local core = require("projector.core")
local text = require("projector.text")

local BY_ID = "/dev/serial/by-id/"

---@type projector.Command
return {
  usage = "",
  summary = "list this machine's serial ports",
  details = "A port's name under " .. BY_ID .. " stays the same when the adapter moves, so use that one in a site.",
  at_most = 0,
  run = function(invocation)
    local lasting, ports, rows = {}, core.serial_ports(), {}
    for _, name in ipairs(core.list_directory(BY_ID) or {}) do
      lasting[core.real_path(BY_ID .. name) or ""] = BY_ID .. name
    end
    table.sort(ports, function(a, b) return a.path < b.path end)
    for position, port in ipairs(ports) do
      port.by_id = lasting[port.path]
      rows[position] = { port.path, port.description or "", port.by_id }
    end
    invocation:result(ports, text.columns(rows))
    if not ports[1] then invocation:remark("no serial port was found; is the adapter plugged in?") end
  end,
}
