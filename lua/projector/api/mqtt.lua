-- projector.mqtt: publish and subscribe, for scripts.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local json = require("projector.base.json")
local outside = require("projector.host.outside")
local pool = require("projector.mqtt.pool")
local runs = require("projector.scene.runs")
local sites = require("projector.site")
local steps = require("projector.task.steps")
local subscriptions = require("projector.mqtt.subscription")
local tasks = require("projector.task")
local topics = require("projector.mqtt.topics")
local wait = require("projector.task.wait")

local M = {}

local DEFAULT_SECONDS = 10
local PAYLOAD_BYTES_AT_MOST = 256 << 10
local SUBSCRIPTIONS_AT_MOST = 256

---@type table<projector.Site|projector.Run, projector.mqtt.Subscription[]> by what they end with
local owned = setmetatable({}, { __mode = "k" })
---@type table<projector.Site, true> those that have been live
local retired = setmetatable({}, { __mode = "k" })

local is_following = false

---@param owner projector.Site|projector.Run
local function cancel_all(owner)
  for _, subscription in ipairs(owned[owner] or {}) do subscription:cancel() end
  owned[owner] = nil
end

---Has subscriptions begin and end with their owners.
local function follow_owners()
  is_following = true
  events.watch_live(function(site, is_live)
    retired[site] = not is_live or nil
    if not is_live then return cancel_all(site) end
    for _, subscription in ipairs(not outside.is_replaced() and owned[site] or {}) do
      if not subscription.is_cancelled then subscriptions.listen(subscription, site.settings.mqtt) end
    end
  end)
  runs.watch(function(run)
    if run.finished then cancel_all(run) end
  end)
end

---@param site projector.Site
---@return projector.mqtt.Options
local function broker_of(site)
  return site.settings.mqtt
    or errors.raise("bad_value", 'there is no broker; write projector.site{ mqtt = { url = "mqtt://broker.example" } }')
end

---@param value any
---@return string
local function payload_of(value)
  if value == nil then errors.raise("bad_value", 'a message needs a payload; "" is an empty one') end
  local payload = type(value) == "string" and value or json.encode(value)
  if #payload <= PAYLOAD_BYTES_AT_MOST then return payload end
  errors.raise("limit", ("a payload has at most %d bytes, and this one has %d"):format(PAYLOAD_BYTES_AT_MOST, #payload))
end

---Returns when the broker has the message.
---@param topic string
---@param value any text is sent as it is, and all else as JSON
---@param options? { retain?: boolean, timeout?: projector.Duration }
function M.publish(topic, value, options)
  sites.refuse_while_loading("publish")
  topics.check(topic, "a topic")
  options = check.options(options, { retain = check.boolean, timeout = check.period }, "projector.mqtt.publish")
  local payload, broker = payload_of(value), broker_of(sites.current())
  local _ <close> = steps.begin("publish " .. outside.line(topic))
  if outside.recorded("mqtt", ("publish %s %s"):format(topic, payload)) then return end
  local shared <close> = pool.take(broker)
  shared.session:await_publish(topic, payload, options.retain, wait.deadline(options.timeout or DEFAULT_SECONDS))
end

---@param owner projector.Site|projector.Run
---@param subscription projector.mqtt.Subscription
local function adopt(owner, subscription)
  local list = { subscription }
  for _, other in ipairs(owned[owner] or {}) do
    if not other.is_cancelled then table.insert(list, #list, other) end
  end
  if #list > SUBSCRIPTIONS_AT_MOST then
    errors.raise("limit", ("there are %d subscriptions already"):format(SUBSCRIPTIONS_AT_MOST))
  end
  owned[owner] = list
end

---In a site file it only declares. Anywhere else it returns when the broker has the subscription.
---@param filter string
---@param handler fun(payload: string, topic: string, is_retained: boolean)
---@param options? { timeout?: projector.Duration }
---@return projector.mqtt.Subscription
function M.subscribe(filter, handler, options)
  if not is_following then follow_owners() end
  local site = sites.current()
  local owner = tasks.context().run or site
  topics.check_filter(filter, "a topic filter")
  options = check.options(options, { timeout = check.period }, "projector.mqtt.subscribe")
  local subscription = subscriptions.new(filter, check.callable(handler, "a handler"), site)
  site:when_loaded(function() broker_of(site) end)
  adopt(owner, subscription)
  if site:is_loading() or retired[owner] then return subscription end
  if outside.recorded("mqtt", "subscribe " .. filter, false) then return subscription end
  local is_in_place = false
  local _ <close> = tasks.finally(function() return is_in_place or subscription:cancel() end)
  local session, sent = subscriptions.listen(subscription, broker_of(site))
  session:await_filter(sent, wait.deadline(options.timeout or DEFAULT_SECONDS))
  is_in_place = true
  return subscription
end

return M
