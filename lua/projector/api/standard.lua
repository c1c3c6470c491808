-- Makes a Lua state fit for scripts: gives them `projector` and their limits, and has Lua's own library follow the
-- engine's clock, its signals, and the output of whoever asked.

local core = require("projector.core")
local errors = require("projector.base.errors")
local limits = require("projector.task.limits")
local output = require("projector.task.output")
local script = require("projector.site.script")
local tasks = require("projector.task")

local M = {}

local EINTR = 4
local LAST_32_BIT_SECOND = 0x7FFFFFFF
local SIGNAL_DELIVERY_SECONDS = 0.001

---After a read that a signal has cut short, lets the loop deliver that signal before the script goes on.
local function heed_signal(...)
  local _, _, number = ...
  if ... == nil and number == EINTR then core.wait(SIGNAL_DELIVERY_SECONDS) end
  return ...
end

-- luacheck: globals io.read io.lines io.write
local function install_io()
  local methods, stdin, stdout = getmetatable(io.stdin).__index, io.stdin, io.stdout
  local read, lines, lines_of_path, write = methods.read, methods.lines, io.lines, io.write

  function methods.read(...) return heed_signal(read(...)) end
  function io.read(...) return io.input():read(...) end

  function methods.lines(file, ...)
    if file ~= stdin then return lines(file, ...) end
    local formats = { ... }
    return function() return file:read(table.unpack(formats)) end
  end

  function io.lines(path, ...)
    if path then return lines_of_path(path, ...) end
    return io.input():lines(...)
  end

  function io.write(...)
    if io.output() ~= stdout and io.output() ~= io.stdout then return write(...) end
    local parts = table.pack(...)
    for position = 1, parts.n do
      local kind = type(parts[position])
      if kind ~= "string" and kind ~= "number" then
        error(("bad argument #%d to 'write' (string expected, got %s)"):format(position, kind), 2)
      end
    end
    output.write(table.concat(parts))
    return io.stdout
  end
end

-- luacheck: globals print os.time os.date os.exit
function M.install()
  local time, date = os.time, os.date
  limits.use()
  script.offer(function() return require("projector.api") end)
  tasks.explain_with(function(message) return require("projector.api.explain")(message) end)
  print = output.print
  install_io()

  function os.time(fields)
    if not fields then return math.floor(core.wall()) end
    local ok, result = pcall(time, fields)
    if ok then return result end
    if tostring(result):find("cannot be represented") then return require("projector.time.far").time(fields) end
    error(result, 2)
  end

  function os.date(format, seconds)
    format, seconds = format or "%c", seconds and math.floor(seconds) or os.time()
    if seconds <= LAST_32_BIT_SECOND then return date(format, seconds) end
    date(format, 0) -- It checks the format.
    return require("projector.time.far").date(format, seconds)
  end

  function os.exit(status)
    local invocation = tasks.context().invocation
    if not invocation then errors.raise("bad_value", "os.exit cannot be used here; use return or error") end
    invocation:exit(status)
  end
end

return M
