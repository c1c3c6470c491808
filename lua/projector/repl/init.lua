-- The prompt. Each entry runs as a task of its own, and hands the tasks that it has spawned to the session.

local asks = require("projector.task.ask")
local complete = require("projector.repl.complete")
local core = require("projector.core")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local script = require("projector.site.script")
local script_site = require("projector.api.script_site")
local secrets = require("projector.base.secrets")
local show = require("projector.repl.show")
local syntax = require("projector.repl.syntax")
local tasks = require("projector.task")
local text = require("projector.base.text")
local values = require("projector.model.values")

local M = {}

local CHUNK_NAME = "repl"
local PROMPT, CONTINUED_PROMPT = "> ", ">> "

---@class projector.Session
---@field invocation projector.Invocation
---@field globals table
---@field input projector.Input
---@field running? projector.Task the entry
---@field lines integer read so far
---@field failures integer
---@field unjoined projector.Task[] spawned tasks that have failed, and may yet be joined
local Session = {}
Session.__index = Session

---A `local` would end with its entry, so one at the start makes a global instead.
---@param source string
---@return string
local function without_local(source)
  return source:match("^%s*local%s+(function%s.*)$") or source:match("^%s*local%s+([%w_,%s]+=.*)$") or source
end

---@param source string
---@param first integer the number of its first line
---@param is_whole? boolean no more can follow
---@return function? chunk nil if it is not finished
function Session:compile(source, first, is_whole)
  local above = ("\n"):rep(first - 1)
  local expression, expression_problem = load(above .. "return " .. source, "@" .. CHUNK_NAME, "t", self.globals)
  if expression then return expression end
  source = above .. without_local(source)
  local statement, problem = load(source, "@" .. CHUNK_NAME, "t", self.globals)
  if statement then return statement end
  if not is_whole and (problem:find("<eof>$") or expression_problem:find("near <eof>$")) then return nil end
  return script.compile(source, CHUNK_NAME, self.globals)
end

---@param failure projector.Error
function Session:report(failure)
  local copy, context = errors.new(failure.code, failure.message, { device = failure.device }), self.invocation.context
  -- On a terminal, what has just been typed is in sight.
  local is_in_sight = self.input.is_terminal and (failure.where or ""):find("^" .. CHUNK_NAME .. ":")
  copy.where = not is_in_sight and failure.where or nil
  self.failures = self.failures + 1
  output.log(tostring(copy), context)
end

function Session:report_unjoined()
  local failed = self.unjoined
  self.unjoined = {}
  for _, task in ipairs(failed) do
    if task:claim_failure() then self:report(task.failure) end
  end
end

---@param ... any what an entry has returned
function Session:print(...)
  if select("#", ...) > 0 then output.print(secrets.redact(show.values(self.input:width(), ...))) end
  if self.invocation.output.json then require("projector.api.returned").keep(self.invocation, ...) end
end

---@param chunk function
---@param first integer the number of its first line
function Session:run(chunk, first)
  local progress = self.invocation.output.progress
  if progress then progress:hold(false) end
  local task = tasks.start(function() self:print(chunk()) end, {
    name = "the prompt", parent = core.current(), context = tasks.derive({ ask = asks.new() }),
  })
  self.running = task
  task:claim_failure()
  task:wait()
  self.running = nil
  io.stdout:flush()
  if progress then progress:hold(true) end
  if task.failure then
    task.failure.where = task.failure.where or ("%s:%d"):format(CHUNK_NAME, first)
    self:report(task.failure)
  end
  self:report_unjoined()
end

---Reads one entry, and runs it.
---@return boolean false at the end of the input
function Session:step()
  local source, first = nil, self.input.is_terminal and 1 or self.lines + 1
  local line, is_interrupted, is_valid, chunk
  repeat
    line, is_interrupted = self.input:read(source and CONTINUED_PROMPT or PROMPT, source and source .. "\n" or "")
    if is_interrupted then return true end
    if not line and not source then return false end
    source, self.lines = source and source .. (line and "\n" .. line or "") or line, self.lines + 1
    is_valid, chunk = pcall(self.compile, self, source, first, not line)
  until chunk
  if source:find("^%s*exit%s*$") or source:find("^%s*quit%s*$") then return false end
  if is_valid then self:run(chunk, first) else self:report(errors.from(chunk)) end
  -- Afterwards, when the engine knows which passwords it holds.
  self.input:remember(source)
  return true
end

function Session:interrupt()
  if not self.running then return end
  self.invocation.output.err("\n")
  self.running:cancel(errors.new("cancelled", "interrupted"))
end

---@param site projector.Site
function Session:greet(site)
  local known = table.concat(values.names_of(site:all("device")), ", ")
  self.invocation:remark(("projector %s. Tab completes, Ctrl-C cancels, Ctrl-D ends."):format(core.version))
  self.invocation:remark(known ~= "" and "Projectors: " .. known
    or 'No site names a projector. Try p = projector.open("hw50es@emulator?power=on")')
end

---@param site projector.Site
function Session:converse(site)
  local client = self.invocation.client
  local inputs = client and require("projector.repl.far_input") or require("projector.repl.input")
  local input <close> = inputs.open({
    complete = function(source) return complete.at_end(source, self.globals) end,
    interrupt = function() self:interrupt() end,
  }, client)
  self.input = input
  if input.is_terminal then self:greet(site) end
  while self:step() do end
  -- A person who leaves ends what is still running. A pipe waits for it, as a script does.
  if input.is_terminal then core.current():cancel() end
end

---@param invocation projector.Invocation
function M.run(invocation)
  local globals, site = script_site.enter(invocation, CHUNK_NAME)
  setmetatable(globals, { __index = function(_, name) return syntax.target(name, site) end })
  local self = setmetatable({ invocation = invocation, globals = globals, lines = 0, failures = 0, unjoined = {} },
    Session)
  function invocation.task.on_unjoined(task)
    table.insert(self.unjoined, task)
    core.after(0, function() return self.running or self:report_unjoined() end)
  end
  local session = tasks.spawn(self.converse, self, site)
  session:claim_failure()
  session:wait()
  if session.failure and not session.cancelled then error(session.failure, 0) end
  invocation.task.on_unjoined = nil
  if self.input.is_terminal then
    invocation.output.has_failed = nil
  elseif self.failures > 0 then
    -- As a task, so that what the entries have spawned still runs to its end.
    tasks.spawn(errors.raise, "script", text.count(self.failures, "entry", "entries") .. " failed")
  end
end

return M
