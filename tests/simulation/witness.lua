-- Stands at one emulated projector. It knows what that held and when, and judges every key and strike that reaches it.

local cables = require("simulation.cable")
local core = require("projector.core")
local journal = require("simulation.journal")
local plan = require("simulation.plan")
local requests = require("simulation.requests")

local M = {}

local ITEMS = { "input", "preset", "picture_mute", "contrast", "brightness", "sharpness", "lamp_mode", "freeze" }
local ROUNDING_SECONDS = 1e-6

---@class simulation.Witness
---@field name string
---@field model projector.Model
---@field emulator projector.Emulator
---@field cable simulation.Cable
---@field requests simulation.Requests
---@field items string[] those that the trial reads and writes
---@field past table<string, { time: number, value: any }[]> of each of them, and of "power"
---@field meddled_at number when the power last changed with no command
local Witness = {}
Witness.__index = Witness

local last_strikes = {}

function Witness:record(name, value)
  local past = self.past[name] or {}
  if not past[1] or past[#past].value ~= value then past[#past + 1] = { time = core.now(), value = value } end
  self.past[name] = past
end

---A change of preset changes other items too, so all are looked at.
function Witness:look()
  for _, name in ipairs(self.items) do self:record(name, self.emulator:peek(name)) end
  self:record("power", self.emulator:power())
end

---Whether an item had a value at any moment since then.
function Witness:has_held(name, value, since)
  local past = self.past[name]
  for position = #past, 1, -1 do
    if past[position].value == value then return true end
    if past[position].time < since then return false end
  end
  return false
end

---Does something to the projector that the engine is not told of.
function Witness:meddle(action, ...)
  local before = self.emulator:power()
  self.is_meddling = true
  action(self.emulator, ...)
  self.is_meddling = nil
  if self.emulator:power() ~= before then self.meddled_at = core.now() end
  self:look()
end

local Permit = {}

-- A key that has left may arrive just after its caller has been cancelled.
function Permit:__close()
  self.ends = core.now()
end

---Allows a key or an action to arrive so many times, until the result is closed.
function Witness:permit(name, times)
  local permit = setmetatable({ name = name, times = times, ends = math.huge }, Permit)
  table.insert(self.permits, permit)
  return permit
end

function Witness:use_permit(name)
  local permits, now = self.permits, core.now()
  while permits[1] and permits[1].ends < now do table.remove(permits, 1) end
  for _, permit in ipairs(permits) do
    if permit.name == name and permit.times > 0 and permit.ends >= now then
      permit.times = permit.times - 1
      return true
    end
  end
  return false
end

function Witness:is_permitted(name)
  for _, permit in ipairs(self.permits) do
    if permit.name == name and permit.ends >= core.now() then return true end
  end
  return false
end

function Witness:judge_key(name)
  self.last_key = name
  if name == self.model.power.on or name == self.model.power.off or self:use_permit(name) then return end
  journal.fail("keys", self.name, "%s arrived more often than it was asked for", name)
end

---A key is never repeated, so it must not be sent to a projector that may still be working on an overdue answer.
function Witness:judge_dropped(command, awaited)
  local fields, rules = command.fields, self.model.power
  if not fields or fields.operation ~= "key" or fields.name == rules.on or fields.name == rules.off then return end
  if awaited.fields and awaited.fields.optional then return journal.count("excused: a key's own answer was late") end
  if self.requests:may_be_misled() then return journal.count("excused: an unasked frame passed for an answer") end
  if self.requests.was_crossed and self.requests.is_probe[awaited.label] then
    return journal.count("excused: a key followed a late reply to the same probe")
  end
  journal.fail("keys", self.name, "%s was lost, because the answer to %s was still to come", command.label,
    awaited.label)
end

function Witness:judge_strike()
  local last, now = last_strikes[self.circuit], core.now()
  if last and now - last.time < plan.CIRCUIT_GAP_SECONDS - ROUNDING_SECONDS then
    journal.fail("circuit", self.name, "its lamp struck %.3f s after that of %s", now - last.time, last.name)
  end
  last_strikes[self.circuit] = { time = now, name = self.name }
  journal.count("strikes")
end

---Whether the engine has had no status that was true since the power changed behind its back.
function Witness:is_unforeseeable()
  return self.requests.key_knew_of <= self.meddled_at + self.model.power.lag
end

---@return string? why the engine is not to blame for a power key that came during a lock-out
function Witness:excuse_lock_out()
  local rules = self.model.power
  if self:is_permitted(self.last_key) then return "a script's own power key" end
  if self:is_unforeseeable() then return "power changed unseen" end
  if self.last_key == rules.on and rules.low_power and self.requests.was_blind then return "blind on" end
end

function Witness:hear(event)
  journal.note(self.name, "the emulator:", event.text)
  if event.kind == "violation" then
    local excuse = event.rule == "lock_out" and self:excuse_lock_out()
      or event.rule == "pacing" and self.requests.was_crossed and "a late answer crossed a command"
      or event.rule == "pacing" and self.requests:may_be_misled() and "an unasked frame passed for an answer"
    if not excuse then return journal.fail(event.rule, self.name, "%s", event.text) end
    journal.count("excused: " .. excuse)
  elseif self.is_meddling then
    return
  elseif event.kind == "key" or event.kind == "action" then
    self:judge_key(event.key or event.item)
  elseif event.kind == "power" then
    local past = self.past.power
    if event.state == "warming" and past[#past].value == "off" then self:judge_strike() end
    self:record("power", event.state)
  elseif event.item == "preset" then
    self:look()
  elseif event.kind == "set" then
    self:record(event.item, event.value)
  end
end

---@param device projector.Device whose line has not been used yet
---@return simulation.Witness
function M.new(device)
  local emulator, cable = device.emulator, cables.attach(device.emulator)
  local self = setmetatable({
    name = device.name, model = device.definition, circuit = device.options.circuit, emulator = emulator, cable = cable,
    requests = requests.watch(device, cable), line = device.line, items = {}, past = {}, permits = {},
    meddled_at = -math.huge,
  }, Witness)
  for _, name in ipairs(ITEMS) do self.items[#self.items + 1] = device:has(name) and name or nil end
  function emulator.unit.journal.on_event(event) self:hear(event) end
  function cable.on_dropped(...) self:judge_dropped(...) end
  self:look()
  return self
end

return M
