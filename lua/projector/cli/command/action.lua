local targets = require("projector.cli.targets")

---@type projector.Command
return {
  usage = "DEVICE NAME [ARG...]",
  summary = "a step, a password or a reset",
  details = "  projector action hc3800@/dev/ttyUSB0 horizontal_position up",
  options = { { name = "confirm", help = "allow an action that cannot be undone" } },
  at_least = 2,
  is_served = true,
  takes_device = true,
  run = function(invocation, name, ...)
    local words = { ... }
    words[#words + 1] = { confirm = invocation.options.confirm }
    targets.act(invocation, name, function(device) device:action(table.unpack(words)) end)
  end,
}
