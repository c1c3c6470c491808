-- A line is all that belongs to one port: its queue, and what is known of the projector at its end. Every device that
-- is opened with the same port and settings shares it, also across a reload.

local commands = require("projector.device.commands")
local core = require("projector.core")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local outside = require("projector.host.outside")
local ports = require("projector.base.port")
local tasks = require("projector.task")
local trace = require("projector.device.trace")
local waiting = require("projector.task.waiting")

local M = {}

-- Other controllers can have a projector's one connection this soon after we have used it.
local SESSION_IDLE_SECONDS = 2
-- With so many ports, the usual limit of 1024 descriptors is in sight.
local MANY_QUEUES = 500
local HAND_OVER_SECONDS = 15
local STAND_IN_FOR_NO_MODEL = "sony-vpl-vw1100es"
-- An exchange may take the model's longest answer, and this much more.
local MARGIN_FACTOR, MARGIN_SECONDS, NETWORK_MARGIN_SECONDS = 1.1, 0.3, 0.3

---@class projector.Socket what lines with different settings take turns on
---@field lock projector.Lock
---@field holder? projector.Line

---@class projector.Line
---@field name string of the device that used it last
---@field model projector.Model
---@field protocol projector.Protocol
---@field port projector.Port
---@field serial? { baud: integer, parity: string }
---@field reply_seconds number
---@field commands projector.CommandCache
---@field engine projector.core.Protocol
---@field queue? projector.core.Queue
---@field lock projector.Lock writes take turns on it
---@field known table<string, any> the last value of each item
---@field known_at table<string, number> by the monotonic clock
---@field power projector.PowerState
---@field emulator? projector.Emulator
---@field news? projector.Condition notified when the emulator of a rehearsal changes
---@field changes? integer how often it has
---@field seen_changes? integer as the last look began
---@field package socket projector.Socket
---@field package link table
---@field address string
local Line = {}
Line.__index = Line

---@type table<string, projector.Line> for as long as a device has it, or it is in use
local lines = setmetatable({}, { __mode = "v" })
---@type table<projector.Line, true> those that have a queue
local used = {}
---@type table<string, projector.Socket>
local sockets = setmetatable({}, { __mode = "v" })
local nameless_emulators, queues_made = 0, 0

---@return boolean whether the other end is the projector itself, over a network
function Line:is_session()
  if not self.protocol.port then return false end
  return self.protocol.name == (self.port.options.protocol or self.port.scheme)
    or not self.model.serial and not self.port.path
end

---After a reload, the line takes the site's equal protocol from it, so that errors name the present lines of its file.
---@param protocol projector.Protocol
function Line:adopt(protocol)
  if protocol.where and self.protocol.where then self.protocol = protocol end
end

---@param model projector.Model
---@param options projector.DeviceOptions
function Line:use_model(model, options)
  local usual = model.timing.answer * MARGIN_FACTOR + MARGIN_SECONDS + (self.port.host and NETWORK_MARGIN_SECONDS or 0)
  self.model, self.reply_seconds = model, options.reply_timeout or usual
  self.commands = commands.cache_for(self, options.community)
end

---@private
function Line:make_queue()
  local serial = self.link.kind ~= "memory" and self.serial
  local trace_frame, trace_request = trace.for_line(self)
  self.queue = core.queue({
    link = self.link,
    protocol = self.engine,
    carrier = self:is_session() and "session" or self.port.scheme == "tcp" and "gateway" or "serial",
    byte_time = serial and (serial.parity == "none" and 10 or 11) / serial.baud or 0,
    idle = SESSION_IDLE_SECONDS,
    probes = commands.probes(self),
    trace = trace_frame,
    trace_request = trace_request,
  })
  used[self], queues_made = true, queues_made + 1
  if queues_made == MANY_QUEUES then core.raise_descriptor_limit() end
end

---@private
function Line:claim()
  local socket = self.socket
  local before = socket.holder
  socket.holder = nil
  if before ~= self then
    local _ <close> = tasks.finally(function() socket.holder = before end)
    -- In the background, so that its polls leave first too.
    if before and before.queue then before.queue:submit(nil, HAND_OVER_SECONDS, false, true) end
  end
  if not self.queue then self:make_queue() end
  socket.holder = self
end

---@param command projector.core.Command
---@param seconds number
---@param once? boolean
---@param background? boolean
---@param receipt? { was_sent: boolean }
---@return string? data, number spent, string? cause, string? detail, boolean? was_sent
function Line:submit(command, seconds, once, background, receipt)
  if self.socket.holder ~= self or not self.queue then self.socket.lock:hold(self.claim, self) end
  return self.queue:submit(command, seconds, once, background, receipt)
end

---Closes the link once the last gap has passed. The next request opens it again.
---@param seconds? number how long an exchange in flight may still take
function Line:release(seconds)
  if self.queue then self.queue:submit(nil, seconds or HAND_OVER_SECONDS) end
end

---Ends a round of polls. A connection that would be closed before the next round is closed now.
---@param seconds number until the next
function Line:rest(seconds)
  if self.queue and seconds > SESSION_IDLE_SECONDS then self.queue:rest() end
end

---Releases the link, and frees the queue unless it is wanted again meanwhile.
function Line:discard()
  self:release()
  if not self.queue or not self.queue:free_if_unused() then return end
  self.queue, used[self] = nil, nil
  if self.socket.holder == self then self.socket.holder = nil end
end

---Forgets all that is known of the projector.
function Line:forget()
  self.known, self.known_at, self.power = {}, {}, { presses = 0, failed_starts = 0 }
  self.is_online, self.trouble, self.offline_since = nil, nil, nil
end

---Waits between two looks at the projector. A rehearsal looks again only when its emulator has changed.
---@param seconds number
---@param at_most? number for a rehearsal
function Line:pause(seconds, at_most)
  if not self.news then return waiting.sleep(seconds) end
  local seen = self.seen_changes
  self.news:wait(function() return self.changes ~= seen end, at_most and math.max(seconds, at_most))
end

-- The loop holds on to a listener, and that to its emulator.
local MemoryLink = { __gc = function(link) link.listener:close() end }

---@param line projector.Line
---@param given projector.DeviceOptions
local function emulate(line, given)
  local options = outside.emulator_for(line, given.emulator) or given.emulator
  if outside.is_replaced() then
    options.community = given.community
    local on_event, state = options.on_event, nil
    line.news, line.changes = waiting.condition(), 0
    function options.on_event(event)
      if event.kind == "fault" or event.kind == "power" and (event.state ~= state or not event.is_locked) then
        line.changes, state = line.changes + 1, event.state or state
        line.news:notify()
      end
      if on_event then on_event(event) end
    end
  end
  options.password = given.password
  local host = require("projector.emulator.host")
  local model = given.model and line.model or require("projector.model").find(STAND_IN_FOR_NO_MODEL)
  line.emulator = host.new(model, options)
  if line.protocol.where then line.protocol = require("projector.protocol.stand_in").replace(line.protocol) end
  local way = line.protocol.front_end or line.protocol.name .. (line:is_session() and "://" or "")
  line.link = setmetatable({ kind = "memory", listener = host.listen(line.emulator, way) }, MemoryLink)
end

---@param port projector.Port
---@param protocol projector.Protocol
---@param name? string
---@return string
local function address_of(port, protocol, name)
  if port.host then return ports.join_address(port.host:lower(), port.number or protocol.port) end
  if port.path then return port.path end
  if name then return "emulator " .. name end
  nameless_emulators = nameless_emulators + 1
  return "emulator #" .. nameless_emulators
end

---Equal for two lines that would do the same. A model whose table has changed gets a new line.
---@param line projector.Line
---@param options projector.DeviceOptions
---@return string
local function identity(line, options)
  local serial, model = line.serial or {}, line.model
  local code = line.protocol.where and require("projector.protocol.fingerprint").of(line.protocol)
  local spoken = options.spoken and require("projector.protocol.parcel").pack(options.spoken)
  return output.join("\0", line.address, line.protocol.name, model.id, model.edition, not options.model,
    code, spoken, line:is_session(),
    line.reply_seconds, serial.baud, serial.parity, options.community, options.password,
    line.port.scheme == "emulator" and line.port.query)
end

---Does no I/O.
---@param model projector.Model
---@param protocol projector.Protocol
---@param port projector.Port
---@param options projector.DeviceOptions
---@return projector.Line
function M.get(model, protocol, port, options)
  local line = setmetatable({ model = model, protocol = protocol, port = port }, Line)
  local serial = not line:is_session() and (model.serial or options.baud and {})
  if serial then
    line.serial = { baud = options.baud or serial.baud, parity = options.parity or serial.parity or "none" }
  end
  line:use_model(model, options)
  line.address = address_of(port, protocol, options.name)
  local key = identity(line, options)
  if lines[key] then return lines[key] end

  line.name, line.engine, line.lock = options.name or port.text, protocol.open(options, line), waiting.lock()
  line:forget()
  if outside.is_replaced() or port.scheme == "emulator" then
    emulate(line, options)
  elseif core.is_virtual() then
    errors.raise("bad_value", port.text .. " cannot be used in virtual time, which keeps no gap; use emulator")
  elseif port.path then
    line.link = { kind = "serial", path = port.path, baud = line.serial.baud, parity = line.serial.parity }
  else
    line.link = { kind = "tcp", host = port.host, port = port.number or protocol.port }
  end
  line.socket = sockets[line.address] or { lock = waiting.lock() }
  lines[key], sockets[line.address] = line, line.socket
  return line
end

---@return projector.Line[] those that have been used
function M.in_use()
  local list = {}
  for line in pairs(used) do list[#list + 1] = line end
  table.sort(list, function(a, b) return a.address < b.address end)
  return list
end

return M
