---@type projector.Command
return {
  usage = "",
  summary = "a Lua prompt, with history and completion",
  details = "The site's projectors and tags are there by name, and Tab completes items, values, keys and scenes.\n"
    .. "Ctrl-C cancels a line, and Ctrl-D ends.\n\n"
    .. '  > cinema:set("input", "hdmi1")\n  > cinema:status()',
  at_most = 0,
  is_served = true,
  relay = function(remote) return require("projector.repl.relay").start(remote) end,
  run = function(invocation) require("projector.repl").run(invocation) end,
}
