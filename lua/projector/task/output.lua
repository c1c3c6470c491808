-- Where a task's words go: to whoever asked for it, or else to this process's own output.

local core = require("projector.core")
local secrets = require("projector.base.secrets")
local tasks = require("projector.task")
local text = require("projector.base.text")

local M = {}

---@class projector.Output
---@field out fun(bytes: string) results
---@field err fun(bytes: string) all else
---@field progress? projector.Progress on a terminal
---@field log? fun(line: string) takes the place of `err` for the log
---@field json? boolean `out` is kept for one JSON value
---@field traces? boolean a Lua error comes with its traceback
---@field is_closed? boolean whoever asked has gone
---@field has_failed? boolean something that nobody waited for went wrong
---@field loss? string why something could not be written to `out`
---@field on_broken_pipe? fun() nobody reads `out` any more

local EPIPE, STANDARD_ERROR = 32, 2
local stdout, stderr = io.stdout, io.stderr

---@param ok any
---@param problem? string
---@param number? integer
local function note_write(ok, problem, number)
  if ok or M.process.loss then return end
  M.process.loss = problem
  if number == EPIPE and M.process.on_broken_pipe then M.process.on_broken_pipe() end
end

---@type projector.Output
M.process = {
  out = function(bytes)
    note_write(stdout:write(bytes))
    note_write(stdout:flush())
  end,
  err = function(bytes) stderr:write(bytes) end,
}

---@return integer? nil unless standard error is a terminal on which this process may draw just now
function M.terminal_width()
  local width, is_in_background = core.terminal_width(STANDARD_ERROR)
  return not is_in_background and os.getenv("TERM") ~= "dumb" and width or nil
end

---From now on the process waits for no reader. What one has no room for is lost, which is no failure.
---@return fun(bytes: string): boolean write to standard error; false if it is lost
function M.never_wait()
  core.spool_output(stdout, stderr)
  function M.process.out(bytes) stdout:write(bytes) end
  return function(bytes) return stderr:write(bytes) ~= nil end
end

---@param context? projector.Context the running task's, by default
---@return projector.Output
function M.current(context)
  local output = (context or tasks.context()).output
  return output and not output.is_closed and output or M.process
end

---One line of the log.
---@param line string
---@param context? projector.Context
function M.log(line, context)
  local output = M.current(context)
  line = text.printable(secrets.redact(line))
  if output.log then output.log(line) else output.err(line .. "\n") end
end

---One line of this process's own log, whoever has asked for the running task.
---@param line string
function M.log_own(line)
  M.log(line, {})
end

---@type fun(failure: projector.Error)[]
local failure_watchers = {}

---@param watcher fun(failure: projector.Error) told of each failure that no caller is there to take
function M.watch_failures(watcher)
  failure_watchers[#failure_watchers + 1] = watcher
end

---Reports a failure that no caller is there to take.
---@param failure projector.Error
---@param context projector.Context
function M.fail(failure, context)
  M.current(context).has_failed = true
  for _, watcher in ipairs(failure_watchers) do watcher(failure) end
  M.log(tostring(failure), context)
end

---Says what a step is waiting for just now.
---@param doing string
function M.progress(doing)
  local output = M.current()
  if output.progress then output.progress:tell(doing) end
end

---@param separator string
---@return string
function M.join(separator, ...)
  local parts = table.pack(...)
  for position = 1, parts.n do parts[position] = tostring(parts[position]) end
  return table.concat(parts, separator)
end

---What a script writes to its standard output.
---@param bytes string
function M.write(bytes)
  local output = M.current()
  local write = output.json and output.err or output.out
  write(bytes)
end

---Lua's `print`.
function M.print(...)
  M.write(M.join("\t", ...) .. "\n")
end

return M
