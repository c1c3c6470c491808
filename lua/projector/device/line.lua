-- A line is one way to talk to one address: its device in C, and what that has heard. Every projector that is opened
-- with the same port and settings shares it, also across a reload. Lines with different settings share a place.

local advice = require("projector.device.advice")
local commands = require("projector.device.commands")
local core = require("projector.core")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local known = require("projector.device.known")
local limits = require("projector.task.limits")
local output = require("projector.task.output")
local outside = require("projector.host.outside")
local ports = require("projector.base.port")
local records = require("projector.device.records")
local slots = require("projector.device.slots")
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

---What belongs to one address.
---@class projector.Place
---@field projector projector.core.Projector its power and its lamp
---@field key? string of its record
---@field goal? projector.Goal until its task has ended
---@field user? projector.Line the one that was used last

---@class projector.Line
---@field name string of the device that used it last
---@field model projector.Model
---@field protocol projector.Protocol
---@field port projector.Port
---@field address string
---@field place projector.Place
---@field serial? { baud: integer, parity: string }
---@field reply_seconds number
---@field commands projector.CommandCache
---@field engine projector.core.Protocol
---@field core? projector.core.Device from its first use
---@field slots table<string, projector.Slot> by the item's name
---@field slot_at projector.Slot[]
---@field has_all_roles? boolean
---@field lock projector.Lock writes take turns on it
---@field knowledge projector.Knowledge
---@field owner? projector.Device the live site's device for it
---@field emulator? projector.Emulator
---@field name_item? projector.Item of a projector with no model: the generic model's, since the next may have none
---@field told_name? string "" if it has none to tell
---@field on_name? fun(line: projector.Line)
---@field package profile projector.core.Profile the last that it was connected with
---@field package trace_frame? function
---@field package trace_request? function
---@field package link table
local Line = {}
Line.__index = Line

---@type table<string, projector.Line> for as long as a device has it, or it is in use
local lines = setmetatable({}, { __mode = "v" })
---@type table<projector.Line, true> those that have a device
local used = {}
---@type table<string, projector.Place>
local places = setmetatable({}, { __mode = "v" })
local nameless_emulators, queues_made = 0, 0
local awaits_ports = false

---From now on, a port or host that is missing is waited for, since a boot may be late with either.
function M.await_ports()
  awaits_ports = true
end

---The hours change all the time. A handler would notice that a poll has left them out, and an alert only at its limit.
---@param line projector.Line
---@return number? seconds for which they are not worth reading; nil for ever
local function forecast_hours(line)
  local seconds, alerts = line.emulator:seconds_to_change("lamp_hours"), line.owner and line.owner.site.settings.alerts
  if not seconds or events.is_heard("change", line, "lamp_hours") then return seconds end
  local left = alerts and alerts.lamp_hours and alerts.lamp_hours - line.emulator:peek("lamp_hours")
  return left and left > 0 and math.max(seconds, (left - 1) * 3600) or nil
end

---@type projector.core.DeviceEvents
local EVENTS = {
  decode = slots.decode, status_in = slots.status_in, faults = slots.hear_faults, power = known.note_power,
}

function EVENTS.presence(line, trouble)
  if not trouble then return known.note_contact(line) end
  known.note_absence(line, advice.of_outcome(line, known.name_of(line), trouble))
end

function EVENTS.refusal(line, outcome)
  known.note_refusal(line, advice.of_outcome(line, known.name_of(line), outcome, "power"))
end

function EVENTS.nameless(line) line:hear_name("") end
function EVENTS.record(line) records.save(line.place) end
function EVENTS.forecast(line, index)
  local name = line.slot_at[index].item.name
  if name == "lamp_hours" then return forecast_hours(line) end
  return line.emulator:seconds_to_change(name)
end

function EVENTS.trace(line, ...) line.trace_frame(...) end
function EVENTS.trace_request(line, ...) line.trace_request(...) end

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

---@private
function Line:teach_model()
  self.core:use_model({ reply = self.reply_seconds, gap = self.model.timing.gap,
    refuses_silently = self.protocol.refuses_silently })
  slots.give_roles(self)
end

---@param model projector.Model
---@param options projector.DeviceOptions
function Line:use_model(model, options)
  local usual = model.timing.answer * MARGIN_FACTOR + MARGIN_SECONDS + (self.port.host and NETWORK_MARGIN_SECONDS or 0)
  self.model, self.reply_seconds = model, options.reply_timeout or usual
  self.commands = commands.cache_for(self, options.community)
  if not self.core then return end
  self:teach_model()
  self.core:forget_told()
end

---Has the projector asked for its name before its power, and again when it has been away.
---@param on_name fun(line: projector.Line) must not wait
function Line:ask_for_name(on_name)
  self.name_item, self.on_name = self.name_item or self.model.item.modelname, on_name
end

---@param name string
function Line:hear_name(name)
  if name == self.told_name then return end
  self.told_name = name
  self.on_name(self)
end

---@private
function Line:make_device()
  local serial = self.link.kind ~= "memory" and self.serial
  core.set_device_limits(limits.request, limits.power, limits.silence)
  self.trace_frame, self.trace_request = trace.for_line(self)
  self.slots, self.slot_at = {}, {}
  self.core = core.device({
    line = self,
    events = EVENTS,
    projector = self.place.projector,
    link = self.link,
    protocol = self.engine,
    carrier = self:is_session() and "session" or self.port.scheme == "tcp" and "gateway" or "serial",
    byte_time = serial and (serial.parity == "none" and 10 or 11) / serial.baud or 0,
    idle = SESSION_IDLE_SECONDS,
    awaits_port = awaits_ports,
    probes = commands.probes(self),
    is_rehearsed = self.emulator ~= nil and outside.passes_over_polls(),
    traces_frames = self.trace_frame ~= nil,
    traces_requests = self.trace_request ~= nil,
  })
  used[self], queues_made = true, queues_made + 1
  if queues_made == MANY_QUEUES then core.raise_descriptor_limit() end
end

---Makes it ready for calls. Does no I/O, and never waits.
---@param profile projector.core.Profile
function Line:connect(profile)
  local place = self.place
  self.profile = profile
  if not self.core then self:make_device() end
  if not self.slots[self.model.power.status] then self:teach_model() end
  if not place.user then
    records.recall(place, profile)
  elseif place.user ~= self then
    self.core:forget_told() -- The other line may have changed anything.
  end
  place.user = self
end

---Closes the link once the last gap has passed. The next request opens it again.
---@param seconds? number how long an exchange in flight may still take
function Line:release(seconds)
  if not self.core then return end
  local call <close> = self.core:call(self.profile, seconds or HAND_OVER_SECONDS)
  call:release()
end

---Releases the link, and frees the device unless it is wanted again meanwhile.
function Line:discard()
  self:release()
  if self.core and self.core:free_if_unused() then self.core, used[self] = nil, nil end
end

---Forgets all that an engine does when it is killed. It must have no call under way.
function Line:restart()
  local projector = self.place.projector
  self.knowledge = known.new()
  projector:recall(self.profile, projector:export())
  if self.core then self.core:forget_told() end
end

-- The loop holds on to a listener, and that to its emulator.
local MemoryLink = { __gc = function(link) link.listener:close() end }

---@param line projector.Line
---@param given projector.DeviceOptions
local function emulate(line, given)
  local options = outside.emulator_for(line, given.emulator) or given.emulator
  if outside.is_replaced() then options.community = given.community end
  options.password = given.password
  local host = require("projector.emulator.host")
  local model = given.model and line.model or require("projector.model").find(STAND_IN_FOR_NO_MODEL)
  line.emulator = host.new(model, options)
  if outside.passes_over_polls() then
    local function note_news(name)
      local slot = line.core and line.slots[name]
      if slot or line.core and not name then line.core:note_news(slot and slot.index) end
    end
    line.emulator:watch(note_news)
    events.watch_handlers(function()
      local values = line.knowledge.values
      if not values.lamp_hours or events.is_heard("change", line, "lamp_hours") then return end
      values.lamp_hours = line.emulator:peek("lamp_hours") -- As the polls that were left out would have found.
      note_news("lamp_hours")
    end)
  end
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

---Equal for two lines that would do the same. A model whose table has changed gets a new line, and so does a site's
---protocol when any of the site's files has.
---@param line projector.Line
---@param options projector.DeviceOptions
---@return string
local function identity(line, options)
  local serial, model = line.serial or {}, line.model
  line.protocol.digest = line.protocol.digest or line.protocol.site and line.protocol.site:digest()
  local spoken = options.spoken and require("projector.protocol.parcel").pack(options.spoken)
  return output.join("\0", line.address, line.protocol.name, model.id, model.edition, not options.model,
    line.protocol.digest, spoken, line:is_session(),
    line.reply_seconds, serial.baud, serial.parity, options.community, options.password,
    line.port.scheme == "emulator" and line.port.query)
end

---An emulator is a projector of its own, whatever its address. One with no name has no record.
---@param line projector.Line
---@param options projector.DeviceOptions
---@return projector.Place
local function place_for(line, options)
  local place = not line.emulator and places[line.address] or { projector = core.projector() }
  if not line.emulator then places[line.address] = place end
  place.key = (line.port.scheme ~= "emulator" or options.name) and records.key("lamp", line.address) or nil
  return place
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
  if outside.is_replaced() or port.scheme == "emulator" then
    emulate(line, options)
  elseif core.is_virtual() then
    errors.raise("bad_value", port.text .. " cannot be used in virtual time, which keeps no gap; use emulator")
  elseif port.path then
    line.link = { kind = "serial", path = port.path, baud = line.serial.baud, parity = line.serial.parity }
  else
    line.link = { kind = "tcp", host = port.host, port = port.number or protocol.port }
  end
  line.place = place_for(line, options)
  local earlier = line.place.user
  line.knowledge = known.new(earlier and earlier.model.id == model.id and earlier.knowledge or nil)
  lines[key] = line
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
