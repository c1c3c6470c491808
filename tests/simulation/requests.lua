-- Watches one queue through its trace: the requests that go in, and the frames that come out.

local core = require("projector.core")
local journal = require("simulation.journal")
local trace = require("projector.device.trace")

local M = {}

local ROUNDING_SECONDS = 1e-6
local IS_ANSWER = { answered = true, not_applicable = true, later = true, rejected = true, line_error = true }

---@class simulation.Requests
---@field open table<integer, table> by the queue's number for each
---@field serving table[] those that the next command is for
---@field was_crossed? boolean the last answer was a late one, which passed a later command on the wire
local Requests = {}
Requests.__index = Requests

local watchers = {}

function M.start()
  trace.observe({
    frame = function(line, ...) watchers[line]:hear_frame(...) end,
    request = function(line, ...) watchers[line]:hear_request(...) end,
  })
end

---@return boolean whether a request with this label is waiting
function Requests:has_open(label)
  for _, request in pairs(self.open) do
    if request.label == label then return true end
  end
  return false
end

function Requests:hear_sent(label)
  local serving = self.serving
  journal.count("exchanges")
  self.serving, self.is_optional = {}, serving[1] and serving[1].is_optional
  self.cable.leaving = { label = label, time = core.now(), is_optional = self.is_optional }
  if not serving[1] and not self.is_probe[label] then
    journal.fail("once", self.name, "%s was sent with nobody waiting for it", label)
  end
  for _, request in ipairs(serving) do
    if request.label ~= label then journal.fail("once", self.name, "%s was sent for %s", label, request.label) end
    local is_repeatable = label:find("^get ") or label:find("^set ")
    if request.turn and not is_repeatable then journal.fail("keys", self.name, "%s was sent twice", label) end
    request.turn = request.turn or math.max(request.began, self.moved_at)
  end
  self.hearsay:note_sent(label)
end

function Requests:hear_frame(event, bytes, meaning)
  local is_sent, cable = event == "sent", self.cable
  journal.note(self.name, is_sent and meaning or event, bytes)
  if is_sent and meaning ~= "greeting" then
    self:hear_sent(meaning)
  elseif event == "answered" or event == "refused" then
    self.moved_at, self.was_crossed = core.now(), cable.recent[1] ~= cable.leaving
    if bytes == cable.report and cable.reported_at == self.moved_at then self.misled_at = self.moved_at end
    self.hearsay:note_answer(cable:cause_of(bytes), event == "refused")
  elseif event == "dropped" then
    if bytes ~= "" then self.hearsay:note_dropped(cable:status_in(bytes, self.hearsay.status)) end
    -- An answer that names nothing is not believed, but is a sign of life.
    if self.line.model.protocol == "adcp" and self.is_probe[cable.leaving.label] then self.moved_at = core.now() end
  elseif event == "unanswered" and self.is_optional then
    self.moved_at = core.now()
  elseif event == "unanswered" then
    self.was_crossed = nil
    journal.count("time-outs")
  end
end

---Whether an unasked frame has just passed for an answer, so that the true one may still come.
function Requests:may_be_misled()
  return core.now() < self.misled_at + self.line.reply_seconds
end

function Requests:check_answer(request)
  if (self.cable.answered[request.label] or -1) >= request.began then return end
  if self:may_be_misled() then return journal.excuse("an unasked frame passed for an answer") end
  journal.fail("answers", self.name, "%s, asked at %.3f s, was given the answer to another command", request.label,
    request.began)
end

function Requests:hear_request(event, number, label, seconds, is_optional, result)
  if event == "asked" then
    self.open[number] = { label = label, began = core.now(), seconds = seconds, is_optional = is_optional }
    return
  end
  local request = self.open[number]
  if not request then return journal.fail("once", self.name, "%s is %s after its end", label, event) end
  if event == "served" then return table.insert(self.serving, request) end
  self.open[number] = nil
  -- Its time counts from its turn, or for as long as nothing is answered.
  local late = core.now() - (request.turn or math.max(request.began, self.moved_at)) - seconds
  if late > ROUNDING_SECONDS then journal.fail("deadline", self.name, "%s ended %.3f s late", label, late) end
  if event == "cancelled" then return end
  if IS_ANSWER[result] and request.turn then self:check_answer(request) end
  self.hearsay:note_end(label, result, self.cable.last_answered[label])
end

---@param device projector.Device whose line has not been used yet
---@param cable simulation.Cable
---@param hearsay simulation.Hearsay
---@return simulation.Requests
function M.watch(device, cable, hearsay)
  local self = setmetatable({
    name = device.name, line = device.line, cable = cable, hearsay = hearsay, open = {}, serving = {}, is_probe = {},
    moved_at = 0, misled_at = -math.huge,
  }, Requests)
  for _, name in ipairs(device.definition.probes) do self.is_probe["get " .. name] = true end
  watchers[device.line] = self
  return self
end

return M
