local serial_ports = require("projector.host.serial_ports")
local text = require("projector.base.text")

---@type projector.Command
return {
  usage = "",
  summary = "list this machine's serial ports",
  details = ("A port's name under %s stays the same when the adapter moves, so use that one in a site.")
    :format(serial_ports.BY_ID),
  at_most = 0,
  run = function(invocation)
    local ports, rows = serial_ports.all(), {}
    for position, port in ipairs(ports) do rows[position] = { port.path, port.description or "", port.by_id } end
    invocation:result(ports, text.columns(rows))
    if not ports[1] then invocation:remark("no serial port was found; is the adapter plugged in?") end
  end,
}
