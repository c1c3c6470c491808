-- Keeps the broker's retained messages equal to a list. A topic waits its turn once and is sent with its newest
-- payload, so a slow or absent broker costs no memory.

local ledger = require("projector.bridge.ledger")
local names = require("projector.base.names")

local M = {}

local IN_FLIGHT_AT_MOST = 16

---@alias projector.mqtt.Retained { topic: string, payload: string }

---@class projector.mqtt.Mirror
---@field package session projector.mqtt.Session
---@field package log fun(line: string)
---@field package order string[] the topics that are wanted
---@field package payloads table<string, string>
---@field package spares fun(topic: string): boolean
---@field package queue string[] from `first` to `last`
---@field package is_queued table<string, true>
local Mirror = {}
Mirror.__index = Mirror

---@private
---@param topic string
function Mirror:enqueue(topic)
  if self.is_queued[topic] then return end
  self.last = self.last + 1
  self.queue[self.last], self.is_queued[topic] = topic, true
end

---@private
---@param topic string
function Mirror:send(topic)
  local payload = self.payloads[topic]
  local function answer(failure)
    if not failure and not payload and not self.payloads[topic] then ledger.note(topic, false) end
    if not failure or not self.session.is_up or self.has_complained then return end
    self.has_complained = true
    self.log(("cannot publish %s: %s"):format(topic, failure.message))
  end
  if payload then ledger.note(topic, true) end
  local failure = self.session:publish(topic, payload or "", true, answer)
  if failure then answer(failure) end
end

---Sends as much as the broker has room for.
function Mirror:pump()
  while self.first <= self.last and self.session.is_up and self.session.unanswered < IN_FLIGHT_AT_MOST do
    local topic = self.queue[self.first]
    self.queue[self.first], self.is_queued[topic], self.first = nil, nil, self.first + 1
    self:send(topic)
  end
end

---@private
function Mirror:withdraw_unwanted()
  for _, topic in ipairs(names.sorted(ledger.topics())) do
    if not self.payloads[topic] and not self.spares(topic) then self:enqueue(topic) end
  end
end

---Sends everything again, in the order of the list.
function Mirror:resend()
  self.queue, self.is_queued, self.first, self.last, self.has_complained = {}, {}, 1, 0, false
  self:withdraw_unwanted()
  for _, topic in ipairs(self.order) do self:enqueue(topic) end
  self:pump()
end

---@param topic string
---@param payload? string nil withdraws it
function Mirror:set(topic, payload)
  if self.payloads[topic] == payload and (payload or not ledger.topics()[topic]) then return end
  if payload and not self.payloads[topic] then table.insert(self.order, topic) end
  for position = payload and 0 or #self.order, 1, -1 do
    if self.order[position] == topic then table.remove(self.order, position) end
  end
  self.payloads[topic] = payload
  self:enqueue(topic)
  self:pump()
end

---Takes a new list, and sends it. What is not on it is withdrawn.
---@param list projector.mqtt.Retained[]
---@param spares? fun(topic: string): boolean says which of the others are to be left as they are
function Mirror:replace(list, spares)
  self.order, self.payloads, self.spares = {}, {}, spares or function() return false end
  for position, entry in ipairs(list) do
    self.order[position], self.payloads[entry.topic] = entry.topic, entry.payload
  end
  self:resend()
end

---@return boolean whether the broker has answered everything
function Mirror:is_settled()
  return self.session.is_up and self.first > self.last and self.session.unanswered == 0
end

---Call `resend` when the session comes up, and `pump` when it has room.
---@param session projector.mqtt.Session not up yet
---@param log fun(line: string)
---@return projector.mqtt.Mirror
function M.new(session, log)
  local mirror = setmetatable({ session = session, log = log }, Mirror)
  mirror:replace({})
  return mirror
end

return M
