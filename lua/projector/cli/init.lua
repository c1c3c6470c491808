-- The process: runs one command, sees through what that has begun, frees the ports, and ends.

local arguments = require("projector.cli.arguments")
local commands = require("projector.cli.commands")
local core = require("projector.core")
local errors = require("projector.base.errors")
local invocations = require("projector.cli.invocation")
local output = require("projector.task.output")
local places = require("projector.host.places")
local standard = require("projector.api.standard")
local tasks = require("projector.task")

local M = {}

-- Ctrl-C waits no longer than this for an answer that is on its way.
local LAST_EXCHANGE_SECONDS = 0.5

---@type string?
local signal

---@param parsed projector.Arguments is made into the command that --help and --version stand for
local function follow_help(parsed)
  if parsed.options.version then
    parsed.words, parsed.command = {}, {
      name = "--version",
      run = function(invocation) invocation:result({ version = core.version }, "projector " .. core.version) end,
    }
  elseif parsed.options.help then
    parsed.words, parsed.command = { parsed.command and parsed.command.name }, commands.find("help")
  elseif not parsed.command then
    output.process.err(commands.find("help").overview(commands) .. "\n")
    errors.raise("bad_value", "which command?")
  end
end

---@param options table
---@return integer? width nil if no progress is to be shown
local function progress_width(options)
  return not options.trace and not options.virtual_time and output.terminal_width() or nil
end

---@param options table
local function prepare_output(options)
  output.process.json, output.process.traces = options.json, options.trace
  if options.json then io.stdout = io.stderr end -- luacheck: ignore 122
  if options.virtual_time then core.use_virtual_clock() end
  local width = progress_width(options)
  if width then require("projector.cli.progress").attach(output.process, width, output.terminal_width) end
  if options.trace then require("projector.device.trace").start(function(bytes) output.process.err(bytes) end) end
end

---A result that was lost on its way out, as on a full disk, is a failure.
---@param status integer
---@return integer status
local function check_written(status)
  output.process.out("")
  if not output.process.loss or signal then return status end
  output.process.err(("projector: cannot write to standard output: %s\n"):format(output.process.loss))
  return status == invocations.DONE and invocations.FAILED or status
end

---A socket that we may not even look at is a daemon's all the same.
---@param directory string
---@return boolean
local function may_have_daemon(directory)
  local kind, problem = core.file_kind(directory .. "/socket")
  return kind ~= nil or directory == places.SYSTEM_STATE and problem == "Permission denied"
end

local function free_ports()
  local lines = package.loaded["projector.device.line"]
  if not lines then return end
  local poll = package.loaded["projector.device.poll"]
  tasks.each(lines.in_use(), function(line)
    if poll then poll.stop(line) end
    line:release(LAST_EXCHANGE_SECONDS)
  end)
end

---Each signal is heard once only: a second Ctrl-C ends the process on the spot. And as any program in a pipeline, it
---ends without a word when its reader has; but it cleans up first.
---@param cancel fun(reason: projector.Error, name: string): boolean? true if that is the command's normal end
local function watch_endings(cancel)
  for _, name in ipairs({ "INT", "TERM", "HUP" }) do
    core.watch_signal(name, function()
      local reason = errors.new("cancelled", name == "INT" and "interrupted" or "ended by SIG" .. name)
      if not cancel(reason, name) then signal = name end
    end)
  end
  function output.process.on_broken_pipe()
    if not cancel(errors.new("cancelled", "standard output was closed"), "PIPE") then signal = signal or "PIPE" end
  end
end

---@param parsed projector.Arguments
---@param words string[]
---@return integer? status nil if the command is to run alone
local function forward(parsed, words)
  local directory = parsed.command.is_served and not parsed.options.virtual_time and places.find_state()
  if not (directory and may_have_daemon(directory)) then return nil end
  local remote = require("projector.cli.remote").start(directory, parsed, words, progress_width(parsed.options))
  watch_endings(function(reason, name)
    if name == "PIPE" then remote.on.e = nil end
    remote:cancel(reason.message)
  end)
  local _ <close> = parsed.command.relay and parsed.command.relay(remote)
  local status = remote:wait()
  return status and check_written(status) or signal and invocations.FAILED
end

---@param words string[]
---@return integer status
local function main(words)
  local parsed = arguments.parse(commands, words)
  follow_help(parsed)
  places.choose(parsed.options)
  local served = forward(parsed, words)
  if served then return served end
  parsed.options.virtual_time = parsed.options.virtual_time or parsed.command.is_rehearsed
  prepare_output(parsed.options)
  local invocation = invocations.start(parsed, output.process)
  watch_endings(function(reason, name)
    local is_normal = parsed.command.runs_until_stopped and (name == "PIPE" or not invocation.task.has_ended)
    if not is_normal then tasks.cancel_all(reason) elseif name ~= "PIPE" then invocation.task:cancel(reason) end
    return is_normal
  end)
  invocation.task:wait()
  tasks.drain()
  local status = signal == "PIPE" and invocations.FAILED or check_written(invocation:conclude())
  tasks.cancel_all(errors.new("cancelled", "the process is ending"))
  tasks.drain()
  free_ports()
  if package.loaded["projector.state"] then require("projector.state").close() end
  return status
end

---The runtime calls this, and then runs the loop until it is stopped.
---@param words string[]
function M.start(words)
  standard.install()
  for _, word in ipairs(words) do output.process.json = output.process.json or word == "--json" end
  tasks.start(main, {
    name = "projector",
    is_main = true,
    on_end = function(task)
      core.stop(task.failure and invocations.report(output.process, task.failure) or task.results[1], signal)
    end,
  }, words)
end

return M
