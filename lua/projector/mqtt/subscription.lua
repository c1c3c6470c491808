-- A script's subscription. Its handler takes the messages one at a time, in order, each in a task.

local core = require("projector.core")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local pool = require("projector.mqtt.pool")
local tasks = require("projector.task")

local M = {}

local BACKLOG_AT_MOST, BACKLOG_BYTES_AT_MOST = 1000, 4 << 20

---@class projector.mqtt.Subscription
---@field is_cancelled? boolean
---@field package filter string
---@field package handler fun(payload: string, topic: string, is_retained: boolean)
---@field package context projector.Context
---@field package where? string
---@field package shared? projector.mqtt.Shared while it listens
---@field package backlog { topic: string, payload: string, is_retained: boolean }[]
---@field package backlog_bytes integer
---@field package is_working? boolean
---@field package has_dropped? boolean since the backlog was last empty
local Subscription = {}
Subscription.__index = Subscription

---@param self projector.mqtt.Subscription
---@return { topic: string, payload: string, is_retained: boolean }
local function take_oldest(self)
  local message = table.remove(self.backlog, 1)
  self.backlog_bytes = self.backlog_bytes - #message.payload - #message.topic
  return message
end

---@param self projector.mqtt.Subscription
local function work(self)
  local message = take_oldest(self)
  tasks.start(self.handler, {
    name = ("the handler of %s at %s"):format(self.filter, self.where),
    context = self.context,
    on_end = function(task)
      self.is_working = false
      if task.cancelled then return self:cancel() end
      if task.failure then output.fail(task.failure, task.context) end
      if self.backlog[1] then work(self) else self.has_dropped = false end
    end,
  }, message.payload, message.topic, message.is_retained)
  self.is_working = true
end

---@param self projector.mqtt.Subscription
---@param message { topic: string, payload: string, is_retained: boolean }
local function deliver(self, message)
  -- A process stays for its handlers, so a steady stream would keep it for ever after its script had ended.
  local invocation = self.context.invocation
  if invocation and invocation.task.has_ended then return end
  table.insert(self.backlog, message)
  self.backlog_bytes = self.backlog_bytes + #message.payload + #message.topic
  while #self.backlog > BACKLOG_AT_MOST or self.backlog_bytes > BACKLOG_BYTES_AT_MOST do
    take_oldest(self)
    if not self.has_dropped then
      output.log(("%s: this handler is too far behind; dropping the oldest messages"):format(self.where), self.context)
    end
    self.has_dropped = true
  end
  if not self.is_working then work(self) end
end

---Never waits.
---@param self projector.mqtt.Subscription
---@param broker projector.mqtt.Options
---@return projector.mqtt.Session, projector.mqtt.Filter
function M.listen(self, broker)
  local shared = pool.take(broker)
  local listeners = shared.listeners[self.filter] or {}
  self.shared, shared.listeners[self.filter], listeners[#listeners + 1] = shared, listeners, self
  return shared.session, shared.session:subscribe(self.filter, function(topic, payload, is_retained)
    local message = { topic = topic, payload = payload, is_retained = is_retained }
    for _, each in ipairs(listeners) do deliver(each, message) end
  end)
end

---A handler that is running goes on to its end.
function Subscription:cancel()
  if getmetatable(self) ~= Subscription then errors.raise("bad_value", "write subscription:cancel(), with a colon") end
  local shared = self.shared
  self.is_cancelled, self.shared, self.backlog, self.backlog_bytes = true, nil, {}, 0
  if not shared then return end
  local listeners = shared.listeners[self.filter]
  for position = #listeners, 1, -1 do
    if listeners[position] == self then table.remove(listeners, position) end
  end
  -- A moment later, so that a reload which declares it again loses no message.
  core.after(0, function()
    if not listeners[1] and shared.listeners[self.filter] == listeners then
      shared.listeners[self.filter] = nil
      shared.session:unsubscribe(self.filter)
    end
    shared:release()
  end)
end

Subscription.__close = Subscription.cancel

---@param filter string
---@param handler function
---@param site projector.Site
---@return projector.mqtt.Subscription subscription that hears nothing until `listen`
function M.new(filter, handler, site)
  local asker = site:is_loading() and {} or tasks.context()
  return setmetatable({
    filter = filter, handler = handler, where = errors.where(), backlog = {}, backlog_bytes = 0,
    context = { site = site, output = asker.output, invocation = site.parent and asker.invocation },
  }, Subscription)
end

return M
