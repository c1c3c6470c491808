-- Tells the engine's own listeners, and the handlers of live sites, what has happened.

local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local sites = require("projector.site")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local BACKLOG_AT_MOST = 100

M.NAMES = { "start", "stop", "online", "offline", "fault", "change", "scene_failed", "alert" }

---@class projector.Event
---@field name "start"|"stop"|"online"|"offline"|"fault"|"change"|"scene_failed"|"alert"
---@field time number
---@field device? string
---@field item? string
---@field value? any
---@field before? any
---@field scene? string
---@field error? projector.Error
---@field kind? projector.AlertKind
---@field subject? string
---@field text? string
---@field since? number
---@field raised? boolean

---@class projector.Handler takes its events one at a time, in order
---@field name string of the event
---@field line? projector.Line only this projector's
---@field item? string only this item's
---@field call fun(event: projector.Event)
---@field where? string
---@field context projector.Context
---@field backlog projector.Event[] the first is being handled
---@field task? projector.Task that does so

---@type table<projector.Site, projector.Handler[]>
local handlers_of = setmetatable({}, { __mode = "k" })
---@type projector.Site[]
local live = {}
---@type fun(event: projector.Event, line?: projector.Line)[]
local listeners = {}
---@type fun(site: projector.Site, is_live: boolean)[]
local live_watchers = {}
---@type fun()[]
local handler_watchers = {}
local handled = waiting.condition()

---@param handler projector.Handler
local function work(handler)
  handler.task = tasks.start(handler.call, {
    name = ("the handler of %s at %s"):format(handler.name, handler.where),
    context = handler.context,
    on_end = function(task)
      handler.task = nil
      table.remove(handler.backlog, 1)
      if task.cancelled then handler.backlog = {} elseif task.failure then output.fail(task.failure, task.context) end
      if handler.backlog[1] then work(handler) else handled:notify() end
    end,
  }, handler.backlog[1])
end

---@param handler projector.Handler
---@param event projector.Event
local function deliver(handler, event)
  local backlog, copy = handler.backlog, {}
  for field, value in pairs(event) do copy[field] = value end
  if #backlog == BACKLOG_AT_MOST then
    local line = ("%s: this handler is %d events behind; dropping the oldest"):format(handler.where, #backlog)
    output.log(line, handler.context)
    table.remove(backlog, 2)
  end
  backlog[#backlog + 1] = copy
  if #backlog == 1 then work(handler) end
end

---@param handler projector.Handler
---@param name string
---@param line? projector.Line
---@param item? string
---@return boolean
local function matches(handler, name, line, item)
  return handler.name == name and (handler.line or line) == line and (handler.item or item) == item
end

---Never waits.
---@param event projector.Event without its time
---@param line? projector.Line
---@param spared? projector.Handler
function M.emit(event, line, spared)
  event.time = core.wall()
  for _, listener in ipairs(listeners) do listener(event, line) end
  for _, site in ipairs(live) do
    for _, handler in ipairs(handlers_of[site] or {}) do
      if handler ~= spared and matches(handler, event.name, line, event.item) then deliver(handler, event) end
    end
  end
end

---@param name string
---@param line? projector.Line
---@param item? string
---@return boolean whether a live site has a handler for this event
function M.is_heard(name, line, item)
  for _, site in ipairs(live) do
    for _, handler in ipairs(handlers_of[site] or {}) do
      if matches(handler, name, line, item) then return true end
    end
  end
  return false
end

---Waits until a site's handlers of an event have nothing left to do.
---@param site projector.Site
---@param name? string nil is every event
---@param seconds? number at most
function M.wait_for(site, name, seconds)
  handled:wait(function()
    for _, handler in ipairs(handlers_of[site] or {}) do
      if handler.name == (name or handler.name) and handler.backlog[1] then return false end
    end
    return true
  end, seconds)
end

---Cancels whatever a site's handlers are doing, and drops what they have yet to do.
---@param site projector.Site
function M.cancel(site)
  for _, handler in ipairs(handlers_of[site] or {}) do
    if handler.task then handler.task:cancel() end
  end
end

---For the engine's own services.
---@param listener fun(event: projector.Event, line?: projector.Line) must not wait
function M.listen(listener)
  listeners[#listeners + 1] = listener
end

---A site's handlers hear nothing unless it is live: a one-shot command does not set them off.
---@param site projector.Site
---@param is_live boolean
function M.set_live(site, is_live)
  for position = #live, 1, -1 do
    if live[position] == site then table.remove(live, position) end
  end
  if is_live then live[#live + 1] = site end
  for _, watcher in ipairs(live_watchers) do watcher(site, is_live) end
end

---@param watcher fun(site: projector.Site, is_live: boolean) must neither wait nor raise
function M.watch_live(watcher)
  live_watchers[#live_watchers + 1] = watcher
end

---@param site projector.Site
---@return boolean
function M.is_live(site)
  for _, other in ipairs(live) do
    if other == site then return true end
  end
  return false
end

---@param handler { name: string, call: function, line?: projector.Line, item?: string }
function M.add(handler)
  local site = sites.current()
  handler.where, handler.backlog = errors.where(), {}
  handler.context = { site = site, output = site.parent and tasks.context().output, handler = handler }
  handlers_of[site] = handlers_of[site] or {}
  for _, watcher in ipairs(handler_watchers) do watcher() end
  table.insert(handlers_of[site], handler)
end

---@param watcher fun() told just before each new handler; must neither wait nor raise
function M.watch_handlers(watcher)
  handler_watchers[#handler_watchers + 1] = watcher
end

---projector.on
---@param name any
---@param call any
function M.on(name, call)
  M.add({ name = check.one_of(table.unpack(M.NAMES))(name, "an event"), call = check.callable(call, "a handler") })
end

return M
