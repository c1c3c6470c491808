---@type projector.Command
return {
  usage = "DEVICE",
  summary = "put a projector back into service",
  details = "Its rooms then switch it as is due.",
  at_least = 1,
  at_most = 1,
  is_served = true,
  takes_device = true,
  run = function(invocation, name)
    require("projector.cli.servicing").change(invocation, name, require("projector.device.service").enable)
  end,
}
