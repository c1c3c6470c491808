-- The asking side of the fleet: finds the sites on a broker, and puts one request to each.

local core = require("projector.core")
local errors = require("projector.base.errors")
local json = require("projector.base.json")
local names = require("projector.base.names")
local sessions = require("projector.mqtt.session")
local tasks = require("projector.task")
local token = require("projector.mqtt.token")
local topics = require("projector.mqtt.topics")
local wait = require("projector.task.wait")

local M = {}

local BROKER_SECONDS = 10
-- MQTT does not mark the last of the retained messages.
local QUIET_SECONDS = 0.25
local SITES_AT_MOST = 900
local ASK_AGAIN_SECONDS = 2
-- A site whose scene runs may be away this many times as long, which outlasts a restart of the broker.
local RUNNING_PATIENCE = 6
local IS_FINAL = { done = true, failed = true, cancelled = true, refused = true }

---A site's last reply, or one made up in its absence.
---@class projector.fleet.Outcome
---@field status "online"|"done"|"failed"|"cancelled"|"refused"|"running"|"offline"|"silent"|"unknown"
---@field error? { code: string, message: string, device?: string, where?: string }

---@class projector.fleet.Caller
---@field package session projector.mqtt.Session
---@field package id string
---@field package patience number seconds that a site has to answer
---@field package presence table<string, string> by the site's name
---@field package replies table<string, table> the newest of each
---@field package bells table<string, projector.core.Bell>
local Caller = {}
Caller.__index = Caller

function Caller:__close()
  self.session:close()
end

---@param status string
---@param code projector.ErrorCode
---@param message string
---@return projector.fleet.Outcome
local function absent(status, code, message)
  return { status = status, error = { code = code, message = message } }
end

---@param wanted? string[] as people type them; all by default
---@return string[] sites by their own names, where those are known
function Caller:select(wanted)
  local known, chosen = names.sorted(self.presence), {}
  for _, typed in ipairs(wanted or known) do
    local name = typed
    for _, other in ipairs(self.presence[typed] and {} or known) do
      if names.fold(other) == names.fold(typed) then name = other end
    end
    chosen[name] = true
  end
  chosen = names.sorted(chosen)
  if #chosen <= SITES_AT_MOST then return chosen end
  errors.raise("limit", ("at most %d sites can be asked at once; name some with --sites"):format(SITES_AT_MOST))
end

---@private
---@param site string
---@param message table
---@param seconds number
---@return table? reply the next one
---@return projector.Error? failure if the broker has not taken the request
function Caller:ask(site, message, seconds)
  local failure, bell = nil, self.bells[site] or core.bell()
  message.id, self.bells[site] = self.id, bell
  local function note(why)
    failure = why
    bell:ring()
  end
  note(self.session:publish(topics.of_site(site, "fleet/request"), json.encode(message), false, note))
  wait.till(bell, wait.deadline(seconds), function()
    return self.replies[site] or failure and failure.code ~= "unreachable"
  end)
  local reply = self.replies[site]
  self.replies[site] = nil
  return reply, failure
end

---@private
---@param site string
---@param message table
---@return table reply or what stands for it
function Caller:greet(site, message)
  if not self.presence[site] then
    local nearest = names.nearest(site, names.sorted(self.presence))
    local advice = nearest and ("; did you mean %s?"):format(nearest) or ""
    return absent("unknown", "unreachable", "the broker knows no such site" .. advice)
  end
  if self.presence[site] ~= "online" then return absent("offline", "unreachable", "it has left the broker") end
  local reply, failure = self:ask(site, message, self.patience)
  return reply or failure and absent("silent", failure.code, failure.message)
    or absent("silent", "timeout", ("no answer in %g s"):format(self.patience))
end

---@param site string
---@return projector.fleet.Outcome
function Caller:status(site)
  return self:greet(site, { op = "status" })
end

---The request is sent once. Asking how it stands is safe to repeat, and makes up for a reply that was lost.
---@param site string
---@param scene string
---@param args table
---@param seconds number for the scene to end
---@return projector.fleet.Outcome
function Caller:scene(site, scene, args, seconds)
  local latest = self:greet(site, { op = "prepare", within = self.patience })
  if latest.status ~= "ready" then return latest end
  local message = { op = "scene", ticket = latest.ticket, scene = scene, args = json.object(args) }
  local began = core.real_now()
  local heard_at = began
  while true do
    local asked_at = core.real_now()
    local reply = self:ask(site, message, math.min(ASK_AGAIN_SECONDS, self.patience))
    if reply then latest, heard_at = reply, core.real_now() end
    if IS_FINAL[latest.status] then return latest end
    if reply and reply.status == "ready" and asked_at > began + self.patience then
      return absent("silent", "timeout", "the request was lost on its way, so the scene was not run")
    elseif core.real_now() > heard_at + RUNNING_PATIENCE * self.patience then
      return absent(self.presence[site] == "online" and "silent" or "offline", "timeout",
        "it was lost after the request, so how the scene has ended is unknown")
    elseif latest.status == "running" and core.real_now() >= began + seconds then
      latest.error = { code = "timeout", message = ("not done after %g s; the scene goes on"):format(seconds) }
      return latest
    end
    message = { op = "result" }
    local next_at = asked_at + ASK_AGAIN_SECONDS
    if latest.status == "running" then next_at = math.min(next_at, began + seconds) end
    if reply then wait.till(self.bells[site], next_at, function() return self.replies[site] end) end
  end
end

---Anybody on the broker may have written it.
---@param payload string
---@return table? reply nil if it is none
local function read_reply(payload)
  local ok, reply = pcall(json.decode, payload)
  if not ok or type(reply) ~= "table" or type(reply.status) ~= "string" then return nil end
  reply.id, reply.protocol = nil, nil
  return reply
end

---Returns when the sites are known.
---@param broker projector.mqtt.Options
---@param patience number
---@return projector.fleet.Caller
function M.open(broker, patience)
  local session = sessions.open(broker, {})
  local self = setmetatable({ session = session, id = token.new(), patience = patience, presence = {}, replies = {},
    bells = {} }, Caller)
  local deadline, is_open = wait.deadline(BROKER_SECONDS), false
  local heard_at
  local _ <close> = tasks.finally(function() return is_open or session:close() end)
  session:await_filter(session:subscribe(topics.of_any_site("status"), function(topic, payload, is_retained)
    self.presence[topics.names_in(topic)] = (payload == "online" or payload == "offline") and payload or nil
    if is_retained then heard_at = core.real_now() end
  end), deadline)
  session:await_filter(session:subscribe(topics.of_any_site("fleet/reply/" .. self.id), function(topic, payload)
    local site = topics.names_in(topic)
    if not self.bells[site] or IS_FINAL[(self.replies[site] or {}).status] then return end
    self.replies[site] = read_reply(payload) or self.replies[site]
    self.bells[site]:ring()
  end), deadline)
  heard_at = core.real_now()
  while core.real_now() < math.min(deadline, heard_at + QUIET_SECONDS) do session.bell:wait(QUIET_SECONDS) end
  is_open = true
  return self
end

return M
