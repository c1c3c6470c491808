-- Stands at one emulated projector. It knows what that held and when, and judges every key and strike that reaches it.

local cables = require("simulation.cable")
local core = require("projector.core")
local hearsays = require("simulation.hearsay")
local journal = require("simulation.journal")
local lamps = require("simulation.lamp")
local requests = require("simulation.requests")
local tasks = require("projector.task")

local M = {}

-- Five starts, each with two waking keys; and three times "off".
M.KEYS_OF_A_CALL_AT_MOST = { on = 10, off = 3 }

local ITEMS = { "input", "preset", "picture_mute", "contrast", "brightness", "sharpness", "lamp_mode", "freeze" }

---@class simulation.Witness
---@field name string
---@field model projector.Model
---@field emulator projector.Emulator
---@field cable simulation.Cable
---@field requests simulation.Requests
---@field hearsay simulation.Hearsay
---@field lamp simulation.Lamp
---@field spell { state: string, began: number, is_own?: boolean } of the power; own if a key of ours began it
---@field power_share number of the calls on it
---@field on_power? fun(state: string)
---@field items string[] those that the trial reads and writes
---@field past table<string, { time: number, value: any }[]> of each of them, and of "power"
---@field meddled_at number when the power last changed with no command
local Witness = {}
Witness.__index = Witness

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
  local heirs = self.heirs
  if heirs and heirs.count > 0 then return table.insert(heirs, self) end
  self.ends = core.now()
  if self.lender then self.lender.times, self.times = self.lender.times + self.times, 0 end
end

---Allows a key or an action to arrive so many times, until the result is closed.
---@param is_chosen? boolean a script presses this very key, whatever the projector is doing
function Witness:permit(name, times, is_chosen)
  local permit = setmetatable({ name = name, times = times, is_chosen = is_chosen, ends = math.huge }, Permit)
  if name == self.model.power.on and not is_chosen then permit.heirs = self.writers end
  table.insert(self.permits, permit)
  return permit
end

---A room sends "on", with no scene, to a projector that may be asleep. That is a call like any other.
function Witness:note_waking()
  local permit, task = self:permit(self.model.power.on, M.KEYS_OF_A_CALL_AT_MOST.on), core.current()
  self.lamp:note_call()
  journal.count("asked: on, to wake it")
  tasks.start(function()
    local _ <close> = permit
    task:wait()
  end, { name = "the witness of a waking", background = true })
end

local Writer = {}

function Writer:__close()
  local writers = self.writers
  writers.count = writers.count - 1
  while writers.count == 0 and writers[1] do table.remove(writers).ends = core.now() end
end

---A write waits for a projector that is being switched on, and so keeps that going when its caller has gone.
function Witness:begin_write()
  self.writers.count = self.writers.count + 1
  return setmetatable({ writers = self.writers }, Writer)
end

---Nothing on the wire tells whose key it is, so a permit for a chosen key is charged last.
function Witness:use_permit(name)
  local now, open, found = core.now(), {}, nil
  for _, permit in ipairs(self.permits) do
    open[#open + 1] = permit.ends >= now and permit or nil
    local is_usable = permit.name == name and permit.times > 0 and permit.ends >= now
    if is_usable and (not found or found.is_chosen and not permit.is_chosen) then found = permit end
  end
  self.permits = open
  if not found then return false end
  found.times = found.times - 1
  for _, permit in ipairs(found.is_chosen and {} or open) do
    if permit.is_chosen and permit.name == name then permit.lender = found end
  end
  return true
end

function Witness:is_chosen(name)
  for _, permit in ipairs(self.permits) do
    if permit.name == name and permit.is_chosen and permit.ends >= core.now() then return true end
  end
  return false
end

function Witness:judge_key(name)
  self.last_key, self.last_key_at = name, core.now()
  if not self:use_permit(name) then
    journal.fail("keys", self.name, "%s arrived more often than it was asked for", name)
  end
end

---A key is never repeated, so it must not be sent to a projector that may still be working on an overdue answer.
function Witness:judge_dropped(command, awaited)
  local label, hearsay = command.label, self.hearsay
  if not label:find("^key ") or label == hearsay.on_key or label == hearsay.off_key then return end
  if awaited.is_optional then return journal.excuse("a key's own answer was late") end
  if self.requests:may_be_misled() then return journal.excuse("an unasked frame passed for an answer") end
  journal.fail("keys", self.name, "%s was lost, because the answer to %s was still to come", label, awaited.label)
end

---Whether a status has told of the present spell of the power. One that still lags has not.
function Witness:has_told_of_spell()
  local hearsay, began = self.hearsay, self.spell.began
  local overheard = hearsay.overheard
  if overheard and overheard.time >= began and not overheard.phase.lagging then return true end
  return hearsay.told_at >= began and not hearsay.told.lagging
end

---@return string? why the engine is not to blame for a power key that came during a lock-out
function Witness:excuse_lock_out()
  if self:is_chosen(self.last_key) then return "a script's own power key" end
  if self.spell.is_own or self:has_told_of_spell() then return nil end
  if self.hearsay:is_in_the_dark() then return "a blind key met a lock-out that nothing had told of" end
  if self.meddled_at + self.model.power.lag >= self.hearsay.told_at then return "power changed unseen" end
end

function Witness:hear_power(state)
  local spell, is_own = self.spell, not self.is_meddling and self.last_key_at == core.now()
  if state == spell.state then return end
  if state == "warming" and is_own then self.lamp:judge_strike() end
  -- The lock-out after a start may outlast the warm-up.
  self.spell = state == "on" and spell or { began = core.now(), is_own = is_own }
  self.spell.state = state
  self:record("power", state)
  if self.on_power then self.on_power(state) end
end

function Witness:hear(event)
  journal.note(self.name, "the emulator:", event.text)
  if event.kind == "violation" then
    local excuse = event.rule == "lock_out" and self:excuse_lock_out()
      or event.rule == "pacing" and self.requests.was_crossed and "a late answer crossed a command"
      or event.rule == "pacing" and self.requests:may_be_misled() and "an unasked frame passed for an answer"
    if not excuse then return journal.fail(event.rule, self.name, "%s", event.text) end
    journal.excuse(excuse)
  elseif event.kind == "power" then
    self:hear_power(event.state)
  elseif self.is_meddling then
    return
  elseif event.kind == "key" or event.kind == "action" then
    self:judge_key(event.key or event.item)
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
  local hearsay, lamp = hearsays.new(device.definition), lamps.new(device)
  local self = setmetatable({
    name = device.name, model = device.definition, emulator = emulator, cable = cable, hearsay = hearsay, lamp = lamp,
    requests = requests.watch(device, cable, hearsay), line = device.line, items = {}, past = {}, permits = {},
    writers = { count = 0 }, spell = { state = emulator:power(), began = core.now() }, meddled_at = -math.huge,
  }, Witness)
  function hearsay.on_status(...) lamp:hear(...) end
  function hearsay.on_off() lamp:note_off() end
  for _, name in ipairs(ITEMS) do self.items[#self.items + 1] = device:has(name) and name or nil end
  function emulator.unit.journal.on_event(event) self:hear(event) end
  function cable.on_dropped(...) self:judge_dropped(...) end
  self:look()
  return self
end

return M
