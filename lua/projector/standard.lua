-- Makes Lua's own library follow the engine: its clock, and the output of whoever asked.

local core = require("projector.core")
local errors = require("projector.errors")
local output = require("projector.output")
local tasks = require("projector.tasks")

local M = {}

-- luacheck: globals print os.time os.date os.exit
function M.install()
  local time, date = os.time, os.date
  print = output.print

  function os.time(fields)
    return fields and time(fields) or math.floor(core.wall())
  end

  function os.date(format, seconds)
    return date(format or "%c", seconds and math.floor(seconds) or os.time())
  end

  function os.exit(status)
    local invocation = tasks.context().invocation
    if not invocation then errors.raise("bad_value", "os.exit cannot be used here; use return or error") end
    invocation:exit(status)
  end
end

return M
