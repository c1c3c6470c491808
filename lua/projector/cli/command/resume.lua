---@type projector.Command
return {
  usage = "",
  summary = "end a pause",
  at_most = 0,
  is_served = true,
  run = function(invocation) require("projector.cli.pausing").set(invocation, nil) end,
}
