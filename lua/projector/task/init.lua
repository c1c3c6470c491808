-- Tasks, and who belongs to whom.
--
-- A root (a command, a run, a handler) ends only when all its descendants have. A child that returns hands its own
-- children to its parent. A task that fails or is cancelled cancels its children, and ends after them. A failure that
-- nobody has joined fails the root, so none is lost.

local core = require("projector.core")
local errors = require("projector.base.errors")
local limits = require("projector.task.limits")
local waiting = require("projector.task.waiting")

local M = {}

local UNJOINED_AT_MOST = 100
-- Cancelling many more would hold the loop for seconds.
local CHILDREN_AT_MOST = 20000

---What a task knows of who asked for it. Children inherit it.
---@class projector.Context
---@field site? projector.Site
---@field output? projector.Output
---@field run? projector.Run
---@field ask? projector.Ask
---@field handler? projector.Handler
---@field attempt? projector.Attempt
---@field gear_step? projector.GearStep
---@field invocation? projector.Invocation

---@class projector.Task
---@field name string
---@field context projector.Context
---@field handle projector.core.Task
---@field has_ended? boolean
---@field failure? projector.Error
---@field cancelled? projector.Error
---@field on_unjoined? fun(task: projector.Task) tells a root at once of a failure that nobody has joined; must not wait
---@field package serial integer
---@field package parent? projector.Task
---@field package children table<projector.Task, true>
---@field package ended projector.Condition
---@field package has_returned? boolean its own code is over
---@field package results? table
---@field package thrown? any the failure as the script raised it
---@field package passed_on? { thrown: any, failure: projector.Error } what `join` last raised in it
---@field package was_joined? boolean
---@field package unjoined? projector.Task[] of a root
---@field package on_end? fun(task: projector.Task)
---@field package clean_up_timer? projector.core.Timer
---@field package is_main? boolean
---@field package sharers? integer
---@field package is_kept? boolean it goes on when its sharers have gone
local Task = {}
Task.__index = Task

local serial, live_children = 0, 0
---@type table<projector.Task, boolean> true if the process must stay for it
local roots = {}
local roots_changed = waiting.condition()
local explain = tostring

---@param given fun(message: string): string improves the message of each plain Lua error that ends a task
function M.explain_with(given)
  explain = given
end

---@param set table<projector.Task, any>
---@return projector.Task[] oldest first, so that a seed replays
local function in_order(set)
  local list = {}
  for task in pairs(set) do list[#list + 1] = task end
  table.sort(list, function(a, b) return a.serial < b.serial end)
  return list
end

---@param task projector.Task
local function doom(task)
  task.cancelled = task.cancelled or errors.new("cancelled", "cancelled")
  task.handle:interrupt(errors.new("limit", ("its clean-up took more than %g s"):format(limits.clean_up)), true)
  for _, child in ipairs(in_order(task.children)) do doom(child) end
end

---@param task projector.Task
---@param reason projector.Error
local function interrupt(task, reason)
  if task.has_ended or task.cancelled then return end
  task.cancelled = reason
  task.clean_up_timer = core.after(limits.clean_up, function() doom(task) end)
  for _, child in ipairs(in_order(task.children)) do interrupt(child, reason) end
  if not task.has_returned then task.handle:interrupt(reason) end
end

---@param task projector.Task has failed
local function tell_root(task)
  local root = task
  while root.parent do root = root.parent end
  local unjoined = {}
  for _, earlier in ipairs(root.unjoined or {}) do
    unjoined[#unjoined + 1] = not earlier.was_joined and earlier or nil
  end
  if #unjoined < UNJOINED_AT_MOST then unjoined[#unjoined + 1] = task end
  root.unjoined = unjoined
  if root.on_unjoined then root.on_unjoined(task) end
end

---Ends a task whose own code is over, if its children allow.
---@param task projector.Task
local function settle(task)
  local parent = task.parent
  if parent and not task.failure and not task.cancelled then
    for child in pairs(task.children) do child.parent, parent.children[child] = parent, true end
  elseif next(task.children) then
    return
  end
  for _, other in ipairs(task.unjoined or {}) do
    if not (task.failure or other.was_joined) then task.failure, task.thrown = other.failure, other.thrown end
  end
  task.failure = task.failure or task.cancelled
  task.has_ended, task.unjoined = true, nil
  if task.clean_up_timer then task.clean_up_timer:cancel() end
  task.ended:notify()
  if parent then
    if task.failure and not task.cancelled and not task.was_joined then tell_root(task) end
    parent.children[task], live_children = nil, live_children - 1
    if parent.has_returned then settle(parent) end
  else
    roots[task] = nil
    roots_changed:notify()
  end
  if task.on_end then task.on_end(task) end
end

---@param task projector.Task
---@param fn function
---@param ok boolean
local function finish(task, fn, ok, ...)
  if ok then
    task.results = table.pack(...)
  else
    local failure = ...
    if not errors.is(failure) then -- Lua calls no handler when it runs out of memory or of stack.
      local message = failure == "not enough memory" and limits.describe_memory()
        or "ran out of memory: " .. tostring(failure)
      failure, task.thrown = errors.new("limit", message), nil
    end
    if failure ~= task.cancelled then failure.where = failure.where or errors.defined_at(fn) end
    task.failure = failure
    local reason = errors.new("cancelled", "cancelled, because the task that started it failed")
    for _, child in ipairs(in_order(task.children)) do interrupt(child, reason) end
  end
  task.has_returned = true
  settle(task)
end

---@class projector.TaskOptions
---@field name string for the watchdog
---@field context? projector.Context
---@field parent? projector.Task
---@field background? boolean a root that the process does not stay for
---@field is_main? boolean the root that ends the process, which nothing cancels or waits for
---@field on_end? fun(task: projector.Task) must not wait

---@param fn function
---@param options projector.TaskOptions
---@return projector.Task
function M.start(fn, options, ...)
  serial = serial + 1
  local parent, arguments = options.parent, table.pack(...)
  local task = setmetatable({
    name = options.name,
    context = options.context or {},
    serial = serial,
    parent = parent,
    children = {},
    ended = waiting.condition(),
    on_end = options.on_end,
    is_main = options.is_main,
  }, Task)
  local function shape(thrown)
    task.thrown = thrown
    if errors.is(thrown) then return thrown end
    -- It keeps the line and the traceback of the task in which it began.
    if task.passed_on and rawequal(task.passed_on.thrown, thrown) then return task.passed_on.failure end
    local failure = errors.from(thrown)
    failure.where, failure.traceback = failure.where or errors.where(), debug.traceback(nil, 2)
    failure.message = explain(failure.message)
    return failure
  end
  task.handle = core.start_task(function()
    if task.cancelled then return finish(task, fn, false, task.cancelled) end
    finish(task, fn, core.catch_all(fn, shape, table.unpack(arguments, 1, arguments.n)))
  end, task, task.name)
  if parent then
    parent.children[task], live_children = true, live_children + 1
  else
    roots[task] = not (options.background or options.is_main)
  end
  return task
end

---Starts a child of the running task.
---@param fn function
---@return projector.Task
function M.spawn(fn, ...)
  local parent = core.current()
  if not parent then errors.raise("bad_value", "a task cannot be started from a protocol or a finalizer") end
  if live_children >= CHILDREN_AT_MOST then
    errors.raise("limit", ("%d tasks are under way already; look for a loop that starts them"):format(live_children))
  end
  return M.start(fn, { name = parent.name, context = parent.context, parent = parent }, ...)
end

---@type projector.Context
local NO_CONTEXT = {}

---@return projector.Context
function M.context()
  local task = core.current()
  return task and task.context or NO_CONTEXT
end

---The running task's context, with some fields replaced.
---@param changes projector.Context
---@return projector.Context
function M.derive(changes)
  for field, value in pairs(M.context()) do
    if changes[field] == nil then changes[field] = value end
  end
  return changes
end

---@param self any
---@param call string
local function check_self(self, call)
  if getmetatable(self) ~= Task then errors.raise("bad_value", ("write task:%s(), with a colon"):format(call)) end
end

---Does not wait for the clean-up; `join` does.
---@param reason? projector.Error
function Task:cancel(reason)
  check_self(self, "cancel")
  interrupt(self, errors.is(reason) and reason or errors.new("cancelled", "cancelled"))
end

---Ends the `core.wait` that it is in.
function Task:wake()
  self.handle:wake()
end

---Waits for the end, and raises nothing.
---@param seconds? number
---@return boolean false if the time ran out
function Task:wait(seconds)
  local waiter = core.current()
  while waiter and not self.has_ended do
    if waiter == self then errors.raise("bad_value", "a task cannot wait for itself, or for one that started it") end
    waiter = waiter.parent
  end
  return self.ended:wait(function() return self.has_ended end, seconds)
end

---Waits for the end, and returns what the task returned or raises what it raised.
---@return any ...
function Task:join()
  check_self(self, "join")
  self:wait()
  self.was_joined = true
  if self.failure and self.thrown ~= nil and core.current() then
    core.current().passed_on = { thrown = self.thrown, failure = self.failure }
  end
  if self.failure then errors.raise_copy(self.thrown == nil and self.failure or self.thrown) end
  return table.unpack(self.results, 1, self.results.n)
end

---Takes on reporting its failure, which then does not fail its root.
---@return boolean false if somebody else has
function Task:claim_failure()
  local is_free = not self.was_joined
  self.was_joined = true
  return is_free
end

local Share = {}

function Share:__close()
  local task = self.task
  task.sharers = task.sharers - 1
  if task.sharers > 0 or task.is_kept or task.has_ended then return end
  task:cancel()
  task:wait()
end

---Takes a share in a root that several callers may wait for. It is cancelled when the last share is closed, unless it
---is kept.
---@return table share for a <close> variable
function Task:take_share()
  self.sharers = (self.sharers or 0) + 1
  return setmetatable({ task = self }, Share)
end

---Joins a root, and has a share in it meanwhile.
---@return any ...
function Task:share()
  local _ <close> = self:take_share()
  return self:join()
end

---@return boolean whether somebody will hear of its failure
function Task:is_shared()
  return (self.sharers or 0) > 0
end

---Lets a root go on with nobody waiting for it.
function Task:keep()
  self.is_kept = true
end

---Says whether the process must stay for a root.
---@param needed boolean
function Task:hold_process(needed)
  if roots[self] == nil then return end
  roots[self] = needed
  roots_changed:notify()
end

---Runs `fn` for each key side by side, all to their end.
---@generic K
---@param keys K[]
---@param fn fun(key: K): any
---@return table<K, any> results the first of each
---@return projector.Error? failure if any failed
function M.each(keys, fn)
  local started, results, failures = {}, {}, {}
  for position, key in ipairs(keys) do
    started[position] = M.spawn(fn, key)
    started[position].was_joined = true
  end
  for position, task in ipairs(started) do
    task:wait()
    if task.failure then failures[keys[position]] = task.failure else results[keys[position]] = task.results[1] end
  end
  return results, next(failures) and errors.combine(failures, keys, results) or nil
end

---@param seconds number
---@param fn function
---@return any ... what `fn` returns
function M.timeout(seconds, fn, ...)
  local task = M.spawn(fn, ...)
  task.was_joined = true
  if not task:wait(seconds) then task:cancel(errors.new("timeout", ("not done after %g s"):format(seconds))) end
  return task:join()
end

local Finally = { __close = function(self, failure) self.action(failure) end }

---A value for a `<close>` variable, so that `action` runs however the block ends, also on a cancel.
---@param action fun(failure: any) is given what was raised, if anything was
---@return table
function M.finally(action)
  return setmetatable({ action = action }, Finally)
end

---Waits until no other root needs the process.
---@param seconds? number
---@return boolean false if the time ran out
function M.drain(seconds)
  local self = core.current()
  return roots_changed:wait(function()
    for task, needed in pairs(roots) do
      if needed and task ~= self then return false end
    end
    return true
  end, seconds)
end

---Cancels every root but `spared`. The process then stays for their clean-up.
---@param reason projector.Error
---@param spared? projector.Task
function M.cancel_all(reason, spared)
  for _, task in ipairs(in_order(roots)) do
    if task ~= spared and not task.is_main then
      roots[task] = true
      interrupt(task, reason)
    end
  end
end

return M
