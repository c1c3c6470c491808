-- A device's circuit. engine/device/turns.c keeps its gap within the process; this keeps it among processes, and across
-- restarts.

local core = require("projector.core")
local errors = require("projector.base.errors")
local limits = require("projector.task.limits")
local names = require("projector.base.names")
local places = require("projector.host.places")
local records = require("projector.device.records")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local DEFAULT_GAP_SECONDS = 5
local CLAIM_EVERY_SECONDS = 0.05
-- A strike is stored before it is made, as if it came so much later: after the disk, and the second of two keys.
local STRIKE_DUE_SECONDS = 2

---@class projector.Circuit
---@field name string folded
---@field turns projector.core.Circuit
---@field stored? number the time of the strike that this process has stored last

---@type table<string, projector.Circuit> by folded name, so that they outlast a reload
local circuits = {}

---In a site that lists its circuits, any other name is a typing mistake.
---@param device projector.Device
function M.check(device)
  local listed, name = device.site.settings.circuits, device.options.circuit
  if listed and not listed[names.fold(name)] then
    errors.raise("bad_value", ("there is no circuit %s; %s")
      :format(errors.show(name), names.advice(name, names.sorted(listed))), { device = device.name })
  end
end

---@param device projector.Device
---@return projector.Circuit? circuit
---@return number? gap
function M.of(device)
  if not device.options.circuit then return nil end
  local name = names.fold(device.options.circuit)
  circuits[name] = circuits[name] or { name = name, turns = core.circuit() }
  return circuits[name], ((device.site.settings.circuits or {})[name] or {}).gap or DEFAULT_GAP_SECONDS
end

---Takes turns with the site's other processes. Trouble with the disk must not keep a projector off.
---@param device projector.Device
---@param name string the circuit's, folded
---@return { close: fun(self) }? claim
local function claim(device, name)
  local directory = not core.is_virtual() and places.find_state()
  if not directory then return nil end
  places.make_directory(directory)
  local path = ("%s/circuit-%s.lock"):format(directory, names.digest(name):sub(-10))
  local deadline = core.now() + limits.power
  while true do
    local lock, _, is_held = core.lock_file(path)
    if not is_held then return lock end
    if core.now() >= deadline then
      errors.raise("busy", ("another process has held the circuit %s for %g s; stop it, or wait for it")
        :format(device.options.circuit, limits.power), { device = device.name, item = "power" })
    end
    waiting.sleep(CLAIM_EVERY_SECONDS)
  end
end

---One call's turns on its circuit. Closing it ends the one that is under way.
---@class projector.Turn
---@field private device projector.Device
---@field private circuit projector.Circuit
---@field private gap number
---@field private has_begun? boolean
---@field private claim? { close: fun(self) }
---@field private is_stored? boolean
local Turn = {}
Turn.__index = Turn

---Waits for other processes, and tells the call of the last strike that one of them has stored.
---@param call projector.core.Call
function Turn:begin(call)
  self.has_begun = true
  self.claim = claim(self.device, self.circuit.name)
  local struck = (records.read(records.key("circuit", self.circuit.name)) or {}).struck
  if math.type(struck) ~= "float" or struck == self.circuit.stored then return end
  local from_now = struck - core.wall()
  if from_now > -self.gap then call:note_strike(math.min(from_now, STRIKE_DUE_SECONDS)) end
end

---@return table<string, table> records that have the strike which is due as made
function Turn:foresee()
  self.circuit.stored, self.is_stored = core.wall() + STRIKE_DUE_SECONDS, true
  return { [records.key("circuit", self.circuit.name)] = { struck = self.circuit.stored } }
end

function Turn:finish()
  if not self.has_begun then return end
  local circuit, held = self.circuit, self.claim
  local since = core.now() - (circuit.turns:struck_at() or -math.huge)
  if self.is_stored then
    circuit.stored = core.wall() - math.min(since, self.gap)
    records.note(records.key("circuit", circuit.name), { struck = circuit.stored })
  end
  self.has_begun, self.claim, self.is_stored = nil, nil, nil
  -- The process stays for the gap, so that it also holds between two commands of a shell script.
  tasks.start(waiting.sleep, {
    name = "a circuit's gap",
    on_end = function() if held then held:close() end end,
  }, math.max(0, self.gap - since))
end

Turn.__close = Turn.finish

---@param device projector.Device
---@return projector.Turn? nil if it has no circuit
function M.turn(device)
  local circuit, gap = M.of(device)
  return circuit and setmetatable({ device = device, circuit = circuit, gap = gap }, Turn)
end

return M
