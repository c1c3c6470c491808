-- Lets an emulator be found: it sends SDAP and AMX announcements, and answers a PJLink search, as far as its model
-- would.

local announcements = require("projector.emulator.wire.announcements")
local core = require("projector.core")
local datagrams = require("projector.core.datagram")
local errors = require("projector.base.errors")
local interfaces = require("projector.host.interfaces")

local M = {}

local SDAP_PORT, AMX_PORT, PJLINK_PORT = 53862, 9131, 4352
local AMX_GROUP, EVERYBODY = "239.255.250.250", "255.255.255.255"
local SDAP_EVERY_SECONDS, AMX_EVERY_SECONDS, ANSWER_SECONDS_AT_MOST = 30, 40, 10
local EVERY_SECONDS_AT_LEAST = 0.05

---By network protocol. Assumed: all but those of SDCP and PJLink.
local METHODS = {
  sdcp = { sdap = true, amx = true },
  adcp = { sdap = true },
  escvp = { amx = true },
  pjlink = { pjlink = true },
}

---@class projector.emulator.Announcer closing it ends the announcements
---@field private unit projector.emulator.Unit
---@field private interface projector.Interface
---@field private sockets projector.core.Datagram[] the first one sends
---@field private timers table<string, projector.core.Timer> by method
local Announcer = {}
Announcer.__index = Announcer

function Announcer:__close()
  for _, timer in pairs(self.timers) do timer:cancel() end
  for _, socket in ipairs(self.sockets) do socket:close() end
end

---@private
---@param address string
---@param port integer
---@param on_datagram fun(datagram: string, address: string, port: integer)
function Announcer:open(address, port, on_datagram)
  local socket, problem = datagrams.open(address, port, self.interface.index, on_datagram)
  if not socket then errors.raise("unreachable", ("cannot announce on %s:%d: %s"):format(address, port, problem)) end
  table.insert(self.sockets, socket)
end

---@private
---@param datagram string
---@param address string
---@param port integer
function Announcer:send(datagram, address, port)
  if self.unit:is_mute() then return end
  self.sockets[1]:send(datagram, address, port, self.interface.address, self.interface.index)
end

---@private
---@param method "sdap"|"amx"
---@param seconds number
---@param address string
---@param port integer
function Announcer:repeat_every(method, seconds, address, port)
  self:send(announcements[method](self.unit), address, port)
  self.timers[method] = core.after(math.max(EVERY_SECONDS_AT_LEAST, seconds / self.unit.options.speed), function()
    self:repeat_every(method, seconds, address, port)
  end)
end

---It listens only to broadcasts, so that it takes no answer away from a searcher on the same machine.
---@private
function Announcer:answer_searches()
  local function on_datagram(datagram, address, port)
    local answer = announcements.pjlink(self.unit, datagram)
    if not answer or self.timers.pjlink then return end
    local seconds = self.unit.random:fraction() * ANSWER_SECONDS_AT_MOST / self.unit.options.speed
    self.timers.pjlink = core.after(seconds, function()
      self.timers.pjlink = nil
      self:send(answer, address, port)
    end)
  end
  self:open(EVERYBODY, PJLINK_PORT, on_datagram)
  if self.interface.broadcast then self:open(self.interface.broadcast, PJLINK_PORT, on_datagram) end
end

---@param emulator projector.Emulator
---@param address string of this machine; it becomes the projector's
---@return projector.emulator.Announcer
function M.start(emulator, address)
  local methods = {}
  for _, protocol in ipairs(emulator.model.network) do
    for method in pairs(METHODS[protocol] or {}) do methods[method] = true end
  end
  if not next(methods) then
    errors.raise("bad_value", ("the %s has no network protocol that announces itself"):format(emulator.model.name))
  end
  local interface = interfaces.find(address)
  local self = setmetatable({ unit = emulator.unit, interface = interface, sockets = {}, timers = {} }, Announcer)
  self:open(interface.address, 0, function() end)
  if methods.pjlink then self:answer_searches() end
  if methods.sdap then self:repeat_every("sdap", SDAP_EVERY_SECONDS, interface.broadcast or EVERYBODY, SDAP_PORT) end
  if methods.amx then self:repeat_every("amx", AMX_EVERY_SECONDS, AMX_GROUP, AMX_PORT) end
  return self
end

return M
