-- The UDP side of discovery: three sockets, each of which may fail without the others.

local beacons = require("projector.discover.beacons")
local datagrams = require("projector.core.datagram")
local trace = require("projector.device.trace")
local waiting = require("projector.task.waiting")

local M = {}

local SDAP_PORT, AMX_PORT, PJLINK_PORT = 53862, 9131, 4352
local AMX_GROUP = "239.255.250.250"
local ANY_ADDRESS, ANY_PORT, ANY_INTERFACE = "0.0.0.0", 0, 0
local SEARCH = "%2SRCH\r"
-- A datagram may be lost, and an answer may take this long.
local SEARCH_EVERY_SECONDS = 10

---@class projector.Listening
---@field interfaces projector.Interface[]
---@field is_confined boolean to the first of them
---@field on_sighting fun(address: string, sighting: projector.Sighting) must not wait
---@field on_problem fun(message: string)
---@field on_ready fun(is_listening: boolean)

---@param method string
---@return fun(event: string, bytes: string, meaning: string)
local function tracer_of(method)
  return trace.for_line({ name = method, protocol = { mask = beacons.mask } }) or function() end
end

---@param listening projector.Listening
---@param method "sdap"|"amx"|"pjlink"
---@param port integer
---@return projector.core.Datagram? socket
---@return string? problem
local function open(listening, method, port)
  local note = tracer_of(method)
  local index = listening.is_confined and listening.interfaces[1].index or ANY_INTERFACE
  return datagrams.open(ANY_ADDRESS, port, index, function(datagram, address)
    local sighting = address ~= ANY_ADDRESS and beacons[method](datagram)
    note("heard", datagram, (sighting and "a projector at " or "ignored, from ") .. address)
    if sighting then listening.on_sighting(address, sighting) end
  end)
end

---@param listening projector.Listening
---@param method "sdap"|"amx"|"pjlink"
---@param port integer
---@param loss string
---@return projector.core.Datagram?
local function open_or_tell(listening, method, port, loss)
  local socket, problem = open(listening, method, port)
  if not socket then listening.on_problem(("cannot listen on UDP port %d (%s), so %s"):format(port, problem, loss)) end
  return socket
end

---@param listening projector.Listening
---@param socket projector.core.Datagram
local function join_amx(listening, socket)
  for _, interface in ipairs(listening.interfaces) do
    local joined, problem = socket:join(AMX_GROUP, interface.index)
    if not joined then listening.on_problem(("cannot hear AMX beacons on %s (%s)"):format(interface.name, problem)) end
  end
end

---@param listening projector.Listening
---@param socket projector.core.Datagram
---@param is_first boolean
local function search(listening, socket, is_first)
  for _, interface in ipairs(listening.interfaces) do
    if interface.broadcast then
      tracer_of("pjlink")("sent", SEARCH, "a search, to " .. interface.broadcast)
      local sent, problem = socket:send(SEARCH, interface.broadcast, PJLINK_PORT, interface.address, interface.index)
      if not sent and is_first then
        listening.on_problem(("cannot send a PJLink search on %s (%s)"):format(interface.name, problem))
      end
    end
  end
end

---Listens until its task is cancelled. Returns at once if there is nothing to listen with.
---@param listening projector.Listening
function M.run(listening)
  local sdap <close> = open_or_tell(listening, "sdap", SDAP_PORT, "Sony's announcements go unheard")
  local amx <close> = open_or_tell(listening, "amx", AMX_PORT, "AMX beacons go unheard")
  -- A projector answers either to PJLink's own port or to the one that asked, so that one serves best.
  local pjlink <close> = open_or_tell(listening, "pjlink", PJLINK_PORT, "some answers to the search may go unheard")
    or open(listening, "pjlink", ANY_PORT)
  if amx then join_amx(listening, amx) end
  local is_listening, is_first = (sdap or amx or pjlink) ~= nil, true
  listening.on_ready(is_listening)
  while is_listening do
    if pjlink then search(listening, pjlink, is_first) end
    is_first = false
    waiting.sleep(SEARCH_EVERY_SECONDS)
  end
end

return M
