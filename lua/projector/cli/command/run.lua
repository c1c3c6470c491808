local returned = require("projector.api.returned")
local script = require("projector.site.script")
local script_site = require("projector.api.script_site")

---@type projector.Command
return {
  usage = "FILE [ARG...]",
  summary = "run a Lua script",
  details = "The script finds its arguments in `arg`, and the site's projectors and scenes by name.\n\n"
    .. "  projector run scripts/movie_night.lua hw50es@/dev/ttyUSB0",
  at_least = 1,
  passes_options = true,
  is_served = true,
  file_argument = 1,
  run = function(invocation, path, ...)
    local source = invocation:read(path)
    local globals = script_site.enter(invocation, path)
    globals.arg = { [0] = path, ... }
    returned.keep(invocation, script.compile(source, path, globals)(...))
  end,
}
