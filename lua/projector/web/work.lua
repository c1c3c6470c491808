-- Requests that have to wait. Each gets a task, and only so many may wait at once.

local asks = require("projector.task.ask")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local state = require("projector.state")
local stream = require("projector.web.stream")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local WAITING_AT_MOST = 160
local FOR_ONE_THING_AT_MOST = 64
local STOP_SECONDS, DISK_SECONDS = 0.5, 1

---@type table<projector.Task, true>
local working = {}
local count = 0
---@type table<any, integer>
local count_for = {}
---@type table<integer, projector.Task> by request: those that are of no use once their client has gone
local answer_only = {}

---@param request projector.web.Request
---@param failure projector.Error
local function report(request, failure)
  if not request.is_answered then return request:fail(failure) end
  if failure.code == "superseded" or failure.code == "cancelled" then return end
  output.log_own(tostring(failure))
  stream.tell_of_failure(failure)
end

---@param request projector.web.Request
---@param subject any
---@param fn fun()
---@return projector.Task
local function start(request, subject, fn)
  if count == WAITING_AT_MOST then
    errors.raise("limit", ("%d requests are waiting already"):format(count))
  elseif count_for[subject] == FOR_ONE_THING_AT_MOST then
    errors.raise("limit", ("%d requests are waiting for the same thing already"):format(FOR_ONE_THING_AT_MOST))
  end
  local task = tasks.start(fn, {
    name = "an HTTP request",
    context = { site = request.site, ask = request.method ~= "GET" and asks.new() or nil },
    on_end = function(task)
      working[task], count = nil, count - 1
      count_for[subject] = count_for[subject] > 1 and count_for[subject] - 1 or nil
      if answer_only[request.id] == task then answer_only[request.id] = nil end
      if task.failure then report(request, task.failure) end
    end,
  })
  working[task], count, count_for[subject] = true, count + 1, (count_for[subject] or 0) + 1
  return task
end

---Work that is seen through even if the client leaves, as a phone does when it goes to sleep.
---@param request projector.web.Request
---@param subject any what it waits for, so that one dead projector cannot take every place
---@param fn fun() answers the request, or raises
function M.change(request, subject, fn)
  start(request, subject, fn)
end

---Lets the disk take a change before it is answered, unless the disk is slow.
function M.await_disk()
  waiting.sleep(0)
  state.hurry(DISK_SECONDS)
end

---Work that ends when the client leaves.
---@param request projector.web.Request
---@param subject any
---@param fn fun()
function M.look(request, subject, fn)
  answer_only[request.id] = start(request, subject, fn)
end

---@param id integer of a request whose client has gone
function M.leave(id)
  if answer_only[id] then answer_only[id]:cancel() end
end

---For when their server closes.
function M.forget_clients()
  for _, task in pairs(answer_only) do task:cancel() end
  answer_only = {}
end

---Gives each request its last answer.
function M.stop()
  local reason, stopped = errors.new("busy", "the daemon is stopping"), {}
  for task in pairs(working) do stopped[#stopped + 1] = task end
  for _, task in ipairs(stopped) do task:cancel(reason) end
  for _, task in ipairs(stopped) do
    if not task:wait(STOP_SECONDS) then return end
  end
end

return M
