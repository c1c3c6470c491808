-- Judges the strikes of one lamp. It counts failures by itself, from the statuses that the engine was told, and only
-- those that nobody could doubt; so the engine may block a lamp sooner, and never later.

local core = require("projector.core")
local journal = require("simulation.journal")
local plan = require("simulation.plan")

local M = {}

local FAILURES_AT_MOST, BURN_SECONDS, OUTCOME_SECONDS, SPELL_SECONDS = 3, 600, 240, 7200
local STRIKES_OF_A_CALL_AT_MOST = 5
local ROUNDING_SECONDS = 1e-6

---@class simulation.Lamp
---@field blocked_at? number whoever asked before then gets no strike
---@field asked_at number the newest ask with which somebody has wanted it on
local Lamp = {}
Lamp.__index = Lamp

local last_strikes = {}

---It dates from the lamp's last sign of life.
---@param why string
function Lamp:block(why)
  if not self.blocked_at then journal.count("lamps blocked") end
  self.blocked_at, self.why = math.max(self.blocked_at or -math.huge, self.alive_at), why
end

---Somebody calls for "on", or presses its key.
---@param ask? projector.Ask
function Lamp:note_call(ask)
  self.asked_at, self.strikes = math.max(self.asked_at, ask and ask / 1e9 or -math.huge), 0
end

---The engine has sent "off", so that darkness is no failure.
function Lamp:note_off()
  self.struck_at, self.is_warming, self.lit_since = nil, nil, nil
end

---The engine says that it has blocked the lamp, for an error that may be older than the ask which found it.
function Lamp:note_fault()
  self.blocked_at, self.why = self.blocked_at or -1e9, self.why or "the engine has said so"
end

---@param phase projector.emulator.Phase as a status has told it
---@param had_gap boolean
function Lamp:hear(phase, had_gap)
  local now, state = core.now(), phase.state
  if state == "on" then
    self.struck_at, self.is_warming, self.lit_since = nil, nil, self.lit_since or now
    if now >= self.lit_since + BURN_SECONDS - 1 then
      self.blocked_at, self.why, self.failures, self.losses = nil, nil, 0, {}
    end
    self.was_on, self.alive_at = true, now
    return
  end
  if state == "off" and self.was_on and self.lit_since and had_gap and not self.has_lock_item then
    table.insert(self.losses, 1, now)
    if now < (self.losses[FAILURES_AT_MOST] or -math.huge) + SPELL_SECONDS then self:block("it has lost power") end
  end
  -- A status that says on from the first moment may pass for a lamp that burns on.
  if state ~= "warming" or not self.has_lock_item then self.lit_since, self.was_on = nil, nil end
  if state == "warming" then
    self.is_warming = self.is_warming or self.struck_at and not phase.lagging
    if self.is_warming then self.alive_at = now end
  elseif self.is_warming then
    local is_sure = now < self.struck_at + OUTCOME_SECONDS and not self.has_lock_item
    self.failures, self.struck_at, self.is_warming = self.failures + (is_sure and 1 or 0), nil, nil
    if is_sure and self.failures >= FAILURES_AT_MOST then self:block("it has failed to start") end
  elseif state == "cooling" then
    self.struck_at = nil -- A later warm-up is somebody else's.
  end
end

---A key from the wire has struck it.
function Lamp:judge_strike()
  local last, now = last_strikes[self.circuit], core.now()
  if last and now - last.time < plan.CIRCUIT_GAP_SECONDS - ROUNDING_SECONDS then
    journal.fail("circuit", self.name, "its lamp struck %.3f s after that of %s", now - last.time, last.name)
  end
  if self.blocked_at and self.asked_at < self.blocked_at - ROUNDING_SECONDS then
    journal.fail("lamp", self.name, "it was struck, though %s, and nobody has asked since %.3f s", self.why,
      self.blocked_at)
  end
  self.strikes = self.strikes + 1
  if self.strikes > STRIKES_OF_A_CALL_AT_MOST then
    journal.fail("strikes", self.name, "it was struck %d times for one call", self.strikes)
  end
  if self.blocked_at then journal.count("strikes at a blocked lamp, each for an ask") end
  -- The first of two waking keys has left this long before.
  self.blocked_at = self.blocked_at and math.max(self.blocked_at, now - plan.PAIR_SECONDS)
  self.struck_at, self.is_warming, last_strikes[self.circuit] = now, nil, { time = now, name = self.name }
  journal.count("strikes")
end

---@param device projector.Device
---@return simulation.Lamp
function M.new(device)
  return setmetatable({
    name = device.name, circuit = device.options.circuit, has_lock_item = device.definition.power.ready ~= nil,
    asked_at = -math.huge, strikes = 0, failures = 0, losses = {},
  }, Lamp)
end

return M
