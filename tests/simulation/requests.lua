-- Watches one queue from both sides: the requests that go in, and the frames that come out.

local core = require("projector.core")
local journal = require("simulation.journal")
local trace = require("projector.device.trace")

local M = {}

local ROUNDING_SECONDS = 1e-6
local IS_ANSWER = { not_applicable = true, later = true, rejected = true, line_error = true }

---@class simulation.Requests
---@field open table<table, true>
---@field silent_at number when a command last went unanswered
---@field was_blind? boolean the last key was asked for with no status since a silence
---@field key_knew_of number when the last status before that key had been asked for
---@field was_crossed? boolean the last answer was a late one, which passed a later command on the wire
---@field sent_at table<string, number> by label
local Requests = {}
Requests.__index = Requests

local fields_of = setmetatable({}, { __mode = "k" })
local watchers = {}

local protocol_methods = getmetatable(core.protocol("sony")).__index
local make_command = protocol_methods.command
function protocol_methods.command(protocol, fields)
  local command, cause, detail = make_command(protocol, fields)
  if command then fields_of[command] = fields end
  return command, cause, detail
end

function trace.for_line(line)
  return function(event, bytes, meaning) watchers[line]:hear(event, bytes, meaning) end
end

---@return integer count of the open requests with this label
---@return table? one of them
function Requests:find(label)
  local count, found = 0, nil
  for request in pairs(self.open) do
    if request.fields.label == label then count, found = count + 1, request end
  end
  return count, found
end

function Requests:hear_sent(label)
  local now = core.now()
  journal.count("exchanges")
  self.cable.leaving, self.sent_at[label] = { label = label, time = now }, now
  if self.is_probe[label] then return end
  local count, request = self:find(label)
  if count == 0 then journal.fail("once", self.name, "%s was sent with nobody waiting for it", label) end
  self.cable.leaving.fields, self.is_optional = request.fields, request.fields.optional
  if request.fields.operation ~= "get" then self.written_at = now end
  if request.fields.operation == "key" then self.was_blind, self.key_knew_of = request.is_blind, request.knows_of end
  if count > 1 then return end
  if request.turn and not request.fields.repeatable then journal.fail("keys", self.name, "%s was sent twice", label) end
  request.turn = request.turn or math.max(request.began, self.moved_at)
end

function Requests:hear(event, bytes, meaning)
  local is_sent = event == "sent"
  journal.note(self.name, is_sent and meaning or event, bytes)
  if is_sent and meaning ~= "greeting" then
    self.is_optional = nil
    self:hear_sent(meaning)
  elseif event == "answered" or event == "refused" then
    self.moved_at, self.was_crossed = core.now(), self.cable.delivered ~= self.cable.leaving
    if bytes == self.cable.report and self.cable.reported_at == self.moved_at then self.misled_at = self.moved_at end
  elseif event == "dropped" and self.line.model.protocol == "adcp" and self.is_probe[self.cable.leaving.label] then
    self.moved_at = core.now() -- An answer that names nothing is not believed, but is a sign of life.
  elseif event == "unanswered" and self.is_optional then
    self.moved_at = core.now()
  elseif event == "unanswered" then
    self.silent_at, self.was_crossed = core.now(), nil
    journal.count("time-outs")
  end
end

local Request = {}

-- Its time counts from its turn, or for as long as nothing is answered.
function Request:__close()
  local watcher = self.watcher
  watcher.open[self] = nil
  local late = core.now() - (self.turn or math.max(self.began, watcher.moved_at)) - self.seconds
  if late > ROUNDING_SECONDS then
    journal.fail("deadline", watcher.name, "%s ended %.3f s late", self.fields.label, late)
  end
end

---Whether an unasked frame has just passed for an answer, so that the true one may still come.
function Requests:may_be_misled()
  return core.now() < self.misled_at + self.line.reply_seconds
end

function Requests:check_answer(request)
  local label = request.fields.label
  local asked_at = self.cable.answered[label] or -1
  if asked_at >= request.began then return end
  if self.is_probe[label] and asked_at >= request.written_at then
    return journal.count("excused: a late reply to the same probe")
  end
  if self:may_be_misled() then return journal.count("excused: an unasked frame passed for an answer") end
  journal.fail("answers", self.name, "%s, asked at %.3f s, was given the answer to another command", label,
    request.began)
end

function Requests:finish(request, data, spent, cause, ...)
  if data or IS_ANSWER[cause] then self:check_answer(request) end
  if data and request.fields.label == self.status then
    self.told_at, self.knows_of = core.now(), self.cable.answered[self.status] or -1
  end
  if cause == "silence" then self.silent_at = core.now() end
  return data, spent, cause, ...
end

function Requests:submit(submit, line, command, seconds, ...)
  local request <close> = setmetatable({
    watcher = self, fields = fields_of[command], began = core.now(), seconds = seconds, written_at = self.written_at,
    is_blind = self.silent_at >= self.told_at, knows_of = self.knows_of,
  }, Request)
  self.open[request] = true
  return self:finish(request, submit(line, command, seconds, ...))
end

---@param device projector.Device whose line has not been used yet
---@param cable simulation.Cable
---@return simulation.Requests
function M.watch(device, cable)
  local line, submit = device.line, device.line.submit
  local self = setmetatable({
    name = device.name, line = line, cable = cable, status = "get " .. device.definition.power.status, open = {},
    is_probe = {}, sent_at = {}, moved_at = 0, silent_at = -1, written_at = 0, told_at = 0, knows_of = -1,
    misled_at = -math.huge,
  }, Requests)
  for _, name in ipairs(device.definition.probes) do self.is_probe["get " .. name] = true end
  function line.submit(...) return self:submit(submit, ...) end
  watchers[line] = self
  return self
end

return M
