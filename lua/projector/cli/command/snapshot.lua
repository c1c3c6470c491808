local json = require("projector.base.json")
local snapshot_file = require("projector.device.snapshot_file")
local targets = require("projector.cli.targets")

---@type projector.Command
return {
  usage = "DEVICE",
  summary = "print the present input and preset with their values",
  details = "  projector snapshot cinema > calibration.lua",
  at_least = 1,
  at_most = 1,
  is_served = true,
  takes_device = true,
  run = function(invocation, name)
    local device = targets.one(invocation, name)
    local snapshot = device:snapshot()
    invocation:result(json.object(snapshot), snapshot_file.format(device, snapshot))
  end,
}
