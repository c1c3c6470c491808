local core = require("projector.core")

---@type projector.Command
return {
  usage = "DEVICE",
  summary = "take a projector out of service",
  details = "Rooms, sequences, groups and tags then leave it as it is, and it raises no alert.\n"
    .. "A command that names it still reaches it.\n\n"
    .. '  projector disable left --until "tomorrow 09:00"',
  options = {
    { name = "until", value = "TIME", help = 'such as 2026-12-24 or "today 18:00"; until `enable` by default' },
  },
  at_least = 1,
  at_most = 1,
  is_served = true,
  takes_device = true,
  run = function(invocation, name)
    local given = invocation.options["until"]
    require("projector.cli.servicing").change(invocation, name, function(device)
      local ends = given and require("projector.time.instant").parse(given, core.wall())
      require("projector.device.service").disable(device, ends)
    end)
  end,
}
