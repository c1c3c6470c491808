-- An emulated projector. It does no I/O and never waits: its host brings the clock, and carries the bytes.
--
--     connection -> line -> wire/* -> unit -> power, memory, remote
--     frames        pacing  codec     the projector's behaviour

local catalog = require("projector.emulator.catalog")
local check = require("projector.base.check")
local connection = require("projector.emulator.connection")
local errors = require("projector.base.errors")
local faults = require("projector.emulator.faults")
local line = require("projector.emulator.line")
local memory = require("projector.emulator.memory")
local names = require("projector.base.names")
local unit = require("projector.emulator.unit")

local M = {}

local SLOWEST_SPEED, FASTEST_SPEED = 0.001, 1000000
local DROP_AFTER_OFF_SECONDS = 2

---The protocols that have a front-end in wire/, which is loaded when a client first speaks it.
local FRONT_ENDS = { adcp = true, escvp = true, mitsubishi = true, pjlink = true, sdcp = true, sony = true }
-- It stands in for any protocol of a site's own.
local STAND_IN = "stand-in"

---@alias projector.emulator.Timer { cancel: fun(self: table) } never cancelled twice, or after it has fired

---@class projector.emulator.Clock
---@field now fun(): number monotonic seconds
---@field after fun(seconds: number, action: fun()): projector.emulator.Timer

---@class projector.emulator.Options
---@field clock projector.emulator.Clock
---@field speed? number divides the projector's own waits; 1 by default
---@field seed? integer
---@field power? "off"|"low_power"|"warming"|"on"|"cooling" the state that it starts in
---@field standby? "normal"|"low_power" where it goes after cooling
---@field community? string
---@field password? string that PJLink and ADCP ask for
---@field faults? string[]
---@field tolerance? number seconds by which a command may seem early, because reading the last one was delayed
---@field on_event? fun(event: projector.emulator.Event)

local OPTIONS = {
  clock = check.table,
  speed = function(value, what)
    local speed = tonumber(value)
    if speed and speed >= SLOWEST_SPEED and speed <= FASTEST_SPEED then return speed end
    errors.raise("bad_value", ("%s must be a number from %s to %s, not %s")
      :format(what, SLOWEST_SPEED, FASTEST_SPEED, errors.show(value)))
  end,
  seed = check.integer(math.mininteger, math.maxinteger),
  power = check.one_of("off", "low_power", "warming", "on", "cooling"),
  standby = check.one_of("normal", "low_power"),
  community = function(value, what)
    if check.string(value, what):find("^%w%w%w%w$") then return value end
    errors.raise("bad_value", what .. " must be four letters or digits")
  end,
  password = check.string,
  faults = check.list_of(check.string),
  tolerance = check.duration,
  on_event = check.callable,
}
local DEFAULTS = { speed = 1, seed = 1, power = "off", standby = "normal", community = "SONY", tolerance = 0 }

---@class projector.Emulator
---@field model projector.Model
---@field counts projector.emulator.Counts
---@field violations { time: number, rule: projector.emulator.Rule, text: string }[] the latest
---@field log { time: number, bytes: string }[] the latest frames heard, executed or not
---@field presses table<string, integer> how often each key has come over a wire
---@field private unit projector.emulator.Unit
---@field private lines table<string, projector.emulator.Line> by protocol
---@field private mute_next? boolean
---@field private drop_timer? projector.emulator.Timer
local Emulator = {}
Emulator.__index = Emulator

---@private
---@return projector.emulator.Connection[]
function Emulator:connections()
  local open = {}
  for _, protocol in ipairs(names.sorted(self.lines)) do
    local list = self.lines[protocol].connections
    table.move(list, 1, #list, #open + 1, open)
  end
  return open
end

---@private
function Emulator:disconnect()
  for _, open in ipairs(self:connections()) do open:close() end
end

---@private
---@param seconds? number nil only calls off a drop that is due
function Emulator:drop_after(seconds)
  if self.drop_timer then self.drop_timer:cancel() end
  self.drop_timer = seconds and self.unit.options.clock.after(seconds, function()
    self.drop_timer = nil
    self:disconnect()
  end)
end

---@private
---@param way string
---@return projector.emulator.Line
function Emulator:line(way)
  local protocol = way:gsub("://$", "")
  if protocol ~= STAND_IN then
    check.one_of(self.model.protocol, table.unpack(self.model.network))(protocol, "the protocol of " .. self.model.name)
    if not FRONT_ENDS[protocol] then
      errors.raise("bad_value", ("no emulator speaks %s; %s")
        :format(errors.show(protocol), names.advice(protocol, names.sorted(FRONT_ENDS))))
    end
  end
  local wire = require("projector.emulator.wire." .. (FRONT_ENDS[protocol] and protocol or "stand_in"))
  if not wire.direct then way = protocol end
  self.lines[way] = self.lines[way] or line.new(self.unit, way == protocol and wire or wire.direct)
  return self.lines[way]
end

---@param protocol string
---@return boolean whether it admits one client at a time, and has one
function Emulator:is_taken(protocol)
  local chosen = self:line(protocol)
  return chosen.wire.exclusive and chosen.connections[1] ~= nil or false
end

---@param protocol string the model's own, for its serial port, or one of its network protocols; one that it speaks on
---both has "://" at its end for the network
---@param peer projector.emulator.Peer
---@return projector.emulator.Connection? nil if the projector admits no further client
function Emulator:connect(protocol, peer)
  local chosen = self:line(protocol)
  if self:is_taken(protocol) then
    self.unit.journal:count("refused_connections")
    return nil
  end
  self.unit.journal:count("connections")
  local opened = connection.new(chosen, peer)
  opened.mute, self.mute_next = self.mute_next, nil
  return opened
end

---@param spec string "name" or "name=argument", from `faults.list`
function Emulator:fault(spec)
  local name = self.unit.faults:add(spec)
  self.unit.journal:tell("fault", "fault " .. spec)
  self.unit:note_change()
  if name == "overheat" then
    self.unit:flag("temperature", true)
    self.unit.power:trip()
  elseif name == "mute_connection" then
    local open = self:connections()
    for _, each in ipairs(open) do each.mute = true end
    self.mute_next = #open == 0
  end
end

---Ends a fault, and undoes what it left behind: a hang, a mute connection, an error flag.
---@param name? string all of them, if nil
function Emulator:heal(name)
  name = self.unit.faults:remove(name)
  self.unit:note_change()
  local function heals(fault) return name == nil or name == fault end
  if heals("hang_if_hurried") then self.unit.hung = false end
  if heals("lamp_error") then self.unit:flag("lamp", false) end
  if heals("overheat") then self.unit:flag("temperature", false) end
  if heals("drop_after_off") then self:drop_after(nil) end
  if heals("mute_connection") then
    for _, open in ipairs(self:connections()) do open.mute = nil end
    self.mute_next = nil
  end
end

---The truth, whatever the status says.
---@return projector.emulator.State
function Emulator:power()
  return self.unit.power.phase.state
end

---A person presses a key on the remote control.
---@param key string
function Emulator:press(key)
  self.unit:press(catalog.require(self.model.keys, key, "key").name, true)
end

---Without mains power it hears nothing. It comes back in standby.
---@param is_present boolean
function Emulator:set_mains(is_present)
  self.unit.hung = not is_present
  self.unit:note_change()
  if is_present then return end
  self.unit.power:cut()
  self:disconnect()
end

---An item's value in the present preset, as `get` returns it. A step action gives its net steps, a lock its mode.
---@param name string
---@return any
function Emulator:peek(name)
  local item = catalog.require(self.model.items, name, "item")
  return memory.export(item, self.unit:value(item))
end

---Changes an item's value in the present preset, in any state and with no side effect.
---@param name string
---@param value any
function Emulator:poke(name, value)
  local item = catalog.require(self.model.items, name, "item")
  if self.unit:derives(item) then errors.raise("bad_value", item.name .. " follows the power; press a key instead") end
  self.unit:plant(item, memory.import(item, value))
end

---With `seconds_to_change`, this tells a rehearsal which polls would find nothing new.
---@param watcher fun(name?: string) told when a read of this item, or of any, may give something else
function Emulator:watch(watcher)
  self.unit.on_change = watcher
end

---How long a read of an item gives the same, unless the watcher is told otherwise.
---@param name string
---@return number? nil for ever
function Emulator:seconds_to_change(name)
  return self.unit:seconds_to_change(name)
end

---How long the lamp has burnt since the emulator was made.
---@return number
function Emulator:lamp_seconds()
  return self.unit.power:lamp_seconds()
end

---Closes every connection and cancels every timer.
function Emulator:close()
  self:drop_after(nil)
  self.unit.power:stop()
  for _, each in pairs(self.lines) do each:reset() end
  self:disconnect()
end

---@param model projector.Model
---@param given projector.emulator.Options
---@return projector.Emulator
function M.new(model, given)
  local options = check.options(given, OPTIONS, "an emulator")
  check.table(options.clock, "clock")
  if options.power == "low_power" then options.standby = "low_power" end
  for option, default in pairs(DEFAULTS) do options[option] = options[option] or default end
  if options.standby == "low_power" and not model.power.low_power then
    errors.raise("bad_value", model.name .. " has no low-power standby")
  end
  -- A wrong fault must raise before any timer runs.
  for _, spec in ipairs(options.faults or {}) do faults.parse(spec, model) end

  local emulator = setmetatable({ model = model, unit = unit.new(model, options), lines = {} }, Emulator)
  local journal = emulator.unit.journal
  emulator.counts, emulator.violations = journal.counts, journal.violations
  emulator.log, emulator.presses = journal.log, journal.presses
  function emulator.unit.on_power_off()
    local seconds = emulator.unit.faults:strikes("drop_after_off")
    if seconds then emulator:drop_after(seconds == true and DROP_AFTER_OFF_SECONDS or seconds) end
  end
  for _, spec in ipairs(options.faults or {}) do emulator:fault(spec) end
  return emulator
end

return M
