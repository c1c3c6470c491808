-- A connection to a broker that comes back by itself, with its subscriptions. Only the `await_` calls wait.

local core = require("projector.core")
local errors = require("projector.base.errors")
local native = require("projector.core.mqtt")
local token = require("projector.mqtt.token")
local topics = require("projector.mqtt.topics")
local wait = require("projector.task.wait")

local M = {}

local FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 0.25, 15
-- A connection that ends sooner does not reset the back-off: two sites of one name throw each other out.
local STEADY_SECONDS = 10
local UNANSWERED_AT_MOST, UNANSWERED_BYTES_AT_MOST = 1000, 4 << 20
local CODES = { denied = "denied", rejected = "rejected" }

---@alias projector.mqtt.Answer fun(failure?: projector.Error)
---@alias projector.mqtt.Receiver fun(topic: string, payload: string, is_retained: boolean)

---@class projector.mqtt.Owner none of its functions may wait
---@field client_id? string a new one by default
---@field will? { topic: string, payload: string }
---@field on_up? fun() the subscriptions have been sent
---@field on_room? fun() something has been answered
---@field log? fun(line: string) told of each new kind of trouble, and of each connection

---@class projector.mqtt.Filter
---@field text string
---@field tag integer
---@field receive projector.mqtt.Receiver
---@field keeps_retain? boolean
---@field is_answered? boolean on the present connection
---@field failure? projector.Error

---@class projector.mqtt.Session
---@field options projector.mqtt.Options
---@field is_up boolean
---@field unanswered integer
---@field bell projector.core.Bell rings at every event
---@field package owner projector.mqtt.Owner
---@field package client? projector.core.MqttClient
---@field package filters table<string, projector.mqtt.Filter>
---@field package pending table<integer, { answer?: projector.mqtt.Answer, size: integer }>
---@field package trouble? projector.Error why the last connection has ended
---@field package retry? projector.core.Timer
local Session = {}
Session.__index = Session

---@param problem string
---@param cause? string
---@return projector.Error
function Session:failure(problem, cause)
  return errors.new(CODES[cause] or "unreachable", ("the broker %s: %s"):format(self.options.url, problem))
end

---@private
---@param line string
function Session:log(line)
  if self.owner.log and line ~= self.logged then self.owner.log(line) end
  self.logged = line
end

---@package
function Session:dial()
  local will = self.owner.will or {}
  local settings = { client_id = self.client_id, will_topic = will.topic, will_payload = will.payload }
  for field, value in pairs(self.options) do settings[field] = value end
  local client, problem, cause = native.open(settings, self)
  self.client, self.retry, self.dialled_at = client, nil, core.now()
  if not client then self:on_closed(problem, cause) end
end

---@private
---@param seconds number
function Session:dial_in(seconds)
  if self.retry then self.retry:cancel() end
  self.retry = core.after(seconds, function() self:dial() end)
end

---@private
---@param answer? projector.mqtt.Answer
---@param size integer
---@param id? integer
---@param problem? string
---@return projector.Error?
function Session:expect(answer, size, id, problem)
  if not id then return self:failure(problem, "rejected") end
  self.pending[id] = { answer = answer, size = size }
  self.unanswered, self.unanswered_bytes = self.unanswered + 1, self.unanswered_bytes + size
end

---@private
---@param filter projector.mqtt.Filter
function Session:send_filter(filter)
  local function answer(failure)
    if not self.is_up then return end
    filter.is_answered, filter.failure = true, failure
    if failure then self:log(("cannot subscribe to %s: %s"):format(filter.text, failure.message)) end
  end
  filter.is_answered = false
  local failure = self:expect(answer, 0, self.client:subscribe(filter.text, filter.tag, filter.keeps_retain))
  if failure then answer(failure) end
end

---@package
function Session:on_connected()
  self.is_up, self.up_at = true, core.now()
  self:log("connected to " .. self.options.url)
  for _, filter in pairs(self.filters) do self:send_filter(filter) end
  if self.owner.on_up then self.owner.on_up() end
  self.bell:ring()
end

---@package
function Session:on_answered(id, problem, cause)
  local entry = self.pending[id]
  if not entry then return end
  self.pending[id] = nil
  self.unanswered, self.unanswered_bytes = self.unanswered - 1, self.unanswered_bytes - entry.size
  if entry.answer then entry.answer(problem and self:failure(problem, cause)) end
  if self.owner.on_room then self.owner.on_room() end
  self.bell:ring()
end

---A broker may send a message once for each filter that matches. Its tags say which this copy is for.
---@package
function Session:on_message(topic, payload, is_retained, tags)
  local receivers = {}
  for _, filter in pairs(self.filters) do
    if tags[filter.tag] or not next(tags) and topics.matches(filter.text, topic) then
      receivers[#receivers + 1] = filter.receive
    end
  end
  for _, receive in ipairs(receivers) do receive(topic, payload, is_retained) end
  self.bell:ring()
end

---@private
---@param failure projector.Error for all that is unanswered
---@param leaves_will? boolean
function Session:drop(failure, leaves_will)
  local pending = self.pending
  if self.client then self.client:close(leaves_will) end
  self.client, self.is_up, self.trouble = nil, false, failure
  self.pending, self.unanswered, self.unanswered_bytes = {}, 0, 0
  for _, entry in pairs(pending) do
    if entry.answer then entry.answer(failure) end
  end
  self.bell:ring()
end

---@package
function Session:on_closed(problem, cause)
  if self.is_up and core.now() - self.up_at >= STEADY_SECONDS then self.back_off = FIRST_RETRY_SECONDS end
  self:drop(self:failure(problem, cause))
  self:log(self.trouble.message .. "; trying again")
  -- The clock's last digits keep the sites of a fleet from all coming back at once.
  self:dial_in(self.back_off * (1 - core.real_now() * 1000 % 1 / 4))
  self.back_off = math.min(self.back_off * 2, LAST_RETRY_SECONDS)
end

---Nothing is kept for a later connection.
---@param topic string
---@param payload string
---@param retain? boolean
---@param answer? projector.mqtt.Answer called later, unless a failure is returned
---@return projector.Error? failure
function Session:publish(topic, payload, retain, answer)
  if not self.is_up then return self.trouble or self:failure("not connected yet") end
  if self.unanswered >= UNANSWERED_AT_MOST or self.unanswered_bytes + #payload > UNANSWERED_BYTES_AT_MOST then
    return errors.new("limit", ("the broker %s has yet to take %d messages"):format(self.options.url, self.unanswered))
  end
  return self:expect(answer, #payload, self.client:publish(topic, payload, retain))
end

---Takes the place of any subscription to the same filter.
---@param text string
---@param receive projector.mqtt.Receiver must not wait
---@param keeps_retain? boolean a message counts as retained also if it was published just now
---@return projector.mqtt.Filter
function Session:subscribe(text, receive, keeps_retain)
  self.last_tag = self.last_tag + 1
  local filter = self.filters[text] or { text = text, tag = self.last_tag }
  self.filters[text], filter.receive, filter.keeps_retain = filter, receive, keeps_retain
  if self.is_up then self:send_filter(filter) end
  return filter
end

---@param text string
function Session:unsubscribe(text)
  if self.filters[text] and self.is_up then self.client:unsubscribe(text) end
  self.filters[text] = nil
end

---@private
---@param deadline number
---@param probe fun(): any
function Session:await(deadline, probe)
  local trouble = self.trouble
  if not wait.till(self.bell, deadline, function() return probe() or self.trouble ~= trouble end) then
    errors.raise("timeout", ("the broker %s has not answered in time"):format(self.options.url))
  end
  if not probe() then errors.raise_copy(self.trouble) end
end

---Cuts the back-off short, and raises as soon as one attempt has failed.
---@param deadline number on the real clock
function Session:await_up(deadline)
  if self.retry and core.now() >= self.dialled_at + FIRST_RETRY_SECONDS then
    self.retry:cancel()
    self:dial()
  end
  if not self.client then errors.raise_copy(self.trouble) end
  self:await(deadline, function() return self.is_up end)
end

---@param filter projector.mqtt.Filter
---@param deadline number
function Session:await_filter(filter, deadline)
  self:await_up(deadline)
  self:await(deadline, function() return filter.is_answered end)
  if filter.failure then errors.raise_copy(filter.failure) end
end

---Returns when the broker has the message.
---@param topic string
---@param payload string
---@param retain? boolean
---@param deadline number
function Session:await_publish(topic, payload, retain, deadline)
  self:await_up(deadline)
  local is_answered, refusal = false, nil
  local failure = self:publish(topic, payload, retain, function(why) is_answered, refusal = true, why end)
  if not failure then self:await(deadline, function() return is_answered end) end
  if failure or refusal then errors.raise_copy(failure or refusal) end
end

---@param leaves_will? boolean the broker is to publish it
function Session:close(leaves_will)
  if self.retry then self.retry:cancel() end
  self.retry = nil
  self:drop(self:failure("the connection has been closed"), leaves_will)
end

function Session:__close()
  self:close()
end

---Starts to connect. The owner hears nothing before this has returned, but for its `log`.
---@param options projector.mqtt.Options
---@param owner projector.mqtt.Owner
---@return projector.mqtt.Session
function M.open(options, owner)
  local session = setmetatable({
    options = options, owner = owner, client_id = owner.client_id or token.new(), bell = core.bell(),
    is_up = false, back_off = FIRST_RETRY_SECONDS, filters = {}, last_tag = 0,
    pending = {}, unanswered = 0, unanswered_bytes = 0,
  }, Session)
  session:dial()
  return session
end

return M
