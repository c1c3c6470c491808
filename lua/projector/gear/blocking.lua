-- Lua's own calls that would stop the loop, or the process. In a daemon they wait as tasks do, or fail with advice.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local tasks = require("projector.task")

local M = {}

local is_installed = false

local function refuse_input()
  errors.raise("not_applicable", "a site has no standard input; take the scene's arguments, or use projector.store.get")
end

local function shell(command, shares_output)
  if check.string(command, "the command"):find("\0", 1, true) then
    errors.raise("bad_value", "the command holds a zero byte")
  end
  return require("projector.gear.exec")
    .run({ "/bin/sh", "-c", command }, { check = false, shares_output = shares_output }, command)
end

local function execute(command)
  if command == nil then return true end -- "Is there a shell?"
  local current = output.current()
  local result = shell(command, current == output.process)
  if current ~= output.process then
    output.write(result.stdout)
    current.err(result.stderr)
  end
  return result.status == 0 or nil, result.signal and "signal" or "exit", result.signal or result.status
end

---The command runs to its end first, and the file then holds its output.
local function popen(command, mode)
  if mode ~= nil and mode ~= "r" then
    errors.raise("not_applicable", 'io.popen can only read here; use projector.exec{ "program", input = text }')
  end
  local result = shell(command, false)
  if result.truncated then
    errors.raise("limit", "the command wrote more than io.popen can hold; send its output to a file")
  end
  output.current().err(result.stderr)
  return require("projector.core.child").output_file(result.stdout, result.status, result.signal or 0)
end

local end_script = os.exit

local function exit(status)
  -- A script that the daemon runs for the command line ends only itself.
  local context = tasks.context()
  if context.invocation and context.invocation.live_site and not context.run then return end_script(status) end
  errors.raise("not_applicable", "os.exit would stop every schedule; use return to end a scene, or error() to fail it")
end

local function guard_input()
  local real, input, read, lines = io.stdin, io.input, io.read, io.lines
  local stand_in = setmetatable({}, { __index = function() return refuse_input end })
  local guards = { stdin = stand_in }
  function guards.input(file)
    local current = input(file == stand_in and real or file)
    return current == real and stand_in or current
  end
  function guards.read(...)
    if input() == real then refuse_input() end
    return read(...)
  end
  function guards.lines(path, ...)
    if path == nil and input() == real then refuse_input() end
    return lines(path, ...)
  end
  for name, guard in pairs(guards) do rawset(io, name, guard) end
end

---Changes `os` and `io` for the whole process, and for good.
function M.install()
  if is_installed then return end
  is_installed = true
  rawset(os, "execute", execute)
  rawset(os, "exit", exit)
  rawset(io, "popen", popen)
  guard_input()
end

return M
