local returned = require("projector.cli.returned")
local script = require("projector.script")

---@type projector.Command
return {
  usage = "CODE",
  summary = "run a line of Lua, and print its value",
  details = "  projector eval 'projector.open(\"cinema\"):get(\"lamp_hours\")'",
  at_least = 1,
  at_most = 1,
  run = function(invocation, code)
    local globals = script.globals(invocation:script_site(invocation:locate("eval")))
    local chunk = load("return " .. code, "@eval", "t", globals) or script.compile(code, "eval", globals)
    returned.show(invocation, chunk())
  end,
}
