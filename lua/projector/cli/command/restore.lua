local snapshot_file = require("projector.device.snapshot_file")
local targets = require("projector.cli.targets")

---@type projector.Command
return {
  usage = "DEVICE FILE",
  summary = "write a snapshot back",
  details = "The file is only read, never run. - is standard input.",
  at_least = 2,
  at_most = 2,
  is_served = true,
  takes_device = true,
  file_argument = 2,
  run = function(invocation, name, path)
    local source = invocation:read(path)
    if path == "-" then path = "stdin" end
    targets.act(invocation, name, function(device)
      device:learn("restore", "w")
      device:restore(snapshot_file.read(device, source, path))
    end)
  end,
}
