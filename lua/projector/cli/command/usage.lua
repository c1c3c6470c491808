---@type projector.Command
return {
  usage = "",
  summary = "each projector's lamp hours, starts and time unreachable",
  details = "The daemon counts them by the day. With lamp_hours in projector.alerts{…}, the last column is the date\n"
    .. "on which each lamp will reach that.",
  options = {
    { name = "from", value = "TIME", help = "count from that day on; the last 30 days by default" },
    { name = "csv", help = "print it for a spreadsheet" },
  },
  at_most = 0,
  is_served = true,
  run = function(invocation)
    local summaries = require("projector.usage.summary")
    local site = invocation:named_site()
    invocation:open_state()
    local summary = summaries.of(site, summaries.first_day(invocation.options.from))
    invocation:result(summary, invocation.options.csv and summaries.csv(summary) or summaries.text(summary))
    if not invocation:is_in_daemon() then
      invocation:remark("no daemon is serving the site, so nothing is being counted")
    end
  end,
}
