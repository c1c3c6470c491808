-- Lamps on one circuit never strike closer together than its gap, whoever asks.

local core = require("projector.core")
local errors = require("projector.base.errors")
local limits = require("projector.task.limits")
local names = require("projector.base.names")
local output = require("projector.task.output")
local places = require("projector.host.places")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local DEFAULT_GAP_SECONDS = 5
local CLAIM_EVERY_SECONDS = 0.05

---@type table<string, { lock: projector.Lock, free_at: number }> by folded name, so that they outlast a reload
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

local Strike = {}

-- Also after a cancel, since the command may have left.
function Strike:__close()
  self.circuit.free_at = core.now() + self.gap
  -- The process stays for the gap, so that it also holds between two commands of a shell script.
  tasks.start(waiting.sleep, {
    name = "a circuit's gap",
    on_end = function() if self.claim then self.claim:close() end end,
  }, self.gap)
end

---Calls `strike` when the device's circuit is free.
---@param device projector.Device
---@param strike fun(waited: number): any is told how many seconds that took
---@return any
function M.take_turn(device, strike)
  if not device.options.circuit then return strike(0) end
  local name, asked_at = names.fold(device.options.circuit), core.now()
  local gap = ((device.site.settings.circuits or {})[name] or {}).gap or DEFAULT_GAP_SECONDS
  circuits[name] = circuits[name] or { lock = waiting.lock(), free_at = -math.huge }
  local circuit = circuits[name]
  output.progress(("%s: waiting for the circuit %s"):format(device.name, device.options.circuit))
  return circuit.lock:hold(function()
    if core.now() < circuit.free_at then waiting.sleep(circuit.free_at - core.now()) end
    local _ <close> = setmetatable({ circuit = circuit, gap = gap, claim = claim(device, name) }, Strike)
    return strike(core.now() - asked_at)
  end)
end

return M
