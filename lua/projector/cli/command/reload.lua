---@type projector.Command
return {
  usage = "",
  summary = "have the daemon load the site anew",
  details = "If anything is wrong with the file, the old site goes on. Runs under way finish on their own code.",
  at_most = 0,
  is_served = true,
  run = function(invocation)
    invocation:require_daemon()
    invocation:remark("reloaded: " .. require("projector.daemon").reload())
  end,
}
