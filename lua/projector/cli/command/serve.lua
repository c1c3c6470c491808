local arguments = require("projector.cli.arguments")
local invocations = require("projector.cli.invocation")

---@type projector.Command
return {
  usage = "",
  summary = "run the site: poll its projectors, keep its schedule, and serve the other commands",
  details = "SIGHUP loads the site anew, and SIGTERM stops. The log goes to standard error.",
  options = {
    { name = "fallback", help = "if the site does not load, run the last one that did, and raise an alert" },
  },
  at_most = 0,
  runs_until_stopped = true,
  run = function(invocation)
    require("projector.daemon").serve(invocation:site_path(), invocation:state_directory(), {
      parse = function(words) return arguments.parse(invocation.commands, words) end,
      start = invocations.start,
      report = invocations.report,
      show_progress = function(output, width) require("projector.cli.progress").attach(output, width) end,
    }, invocation.options.fallback)
  end,
}
