local check = require("projector.base.check")

---@type projector.Command
return {
  usage = "",
  summary = "hold the schedule, when an event overruns",
  details = "Scheduled runs are skipped meanwhile. When it ends, `hours` opens or closes as is then due.",
  options = { { name = "for", value = "DURATION", help = "such as 90m; 4h by default" } },
  at_most = 0,
  is_served = true,
  run = function(invocation)
    local duration = invocation.options["for"] or require("projector.schedule.pause").DEFAULT_SECONDS
    require("projector.cli.pausing").set(invocation, check.period(duration, "--for"))
  end,
}
