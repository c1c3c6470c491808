-- The power of a projector, as a chain of phases: each lasts its time, and then the next begins.

local M = {}

-- All assumed, but for the minute of a lock-out.
local STATUS_LAG_SECONDS = 3
local WARM_UP_SECONDS = 30
local COOL_DOWN_SECONDS = 60
local LOCK_OUT_SECONDS = 60

---@alias projector.emulator.State "off"|"warming"|"on"|"cooling"

---@class projector.emulator.Phase
---@field state projector.emulator.State the truth
---@field status string what the status item says
---@field locked? boolean the power cannot be switched
---@field lagging? boolean the status has not caught up yet
---@field asleep? boolean low-power standby
---@field seconds? number how long it lasts; for ever if nil
---@field next? projector.emulator.Phase

---Puts a phase for each status in front of `last`. They share `seconds` evenly.
---@param state projector.emulator.State
---@param statuses string[]
---@param seconds number
---@param last projector.emulator.Phase
---@return projector.emulator.Phase first
local function chain(state, statuses, seconds, last)
  for position = #statuses, 1, -1 do
    last = { state = state, status = statuses[position], locked = true, seconds = seconds / #statuses, next = last }
  end
  return last
end

---A Sony has one pair of cooling statuses for each kind of standby.
---@param rules projector.PowerRules
---@param low_power boolean
---@return string[]
local function cooling_statuses(rules, low_power)
  local statuses = {}
  for _, status in ipairs(rules.states.cooling) do
    if (status:find("^saving_") ~= nil) == low_power then statuses[#statuses + 1] = status end
  end
  return statuses[1] and statuses or rules.states.cooling[1] and rules.states.cooling or { rules.states.off[1] }
end

---@param rules projector.PowerRules
---@param low_power boolean
---@param status_lag? number
---@return table<"off"|"low_power"|"starting"|"warming"|"on"|"cooling", projector.emulator.Phase>
local function plan(rules, low_power, status_lag)
  local states = rules.states
  local phases = {
    off = { state = "off", status = states.off[1] },
    low_power = { state = "off", status = rules.low_power, asleep = true },
    on = { state = "on", status = states.on[1] },
  }
  -- Where the model gives a client no way to tell that it warms or cools, that takes no time.
  local warm_up, lit = rules.warm_up or states.warming[1] and WARM_UP_SECONDS or 0, phases.on
  if rules.ready and warm_up < LOCK_OUT_SECONDS then
    lit = chain("on", { lit.status }, LOCK_OUT_SECONDS - warm_up, lit)
  end
  if states.warming[1] then
    local lag = math.min(status_lag or STATUS_LAG_SECONDS, rules.lag, warm_up)
    phases.warming = chain("warming", states.warming, warm_up - lag, lit)
    phases.starting = chain("warming", { states.off[1] }, lag, phases.warming)
    phases.starting.lagging = true
  else
    phases.warming = chain("warming", { lit.status }, warm_up, lit)
    phases.starting = phases.warming
  end
  phases.cooling = chain("cooling", cooling_statuses(rules, low_power),
    rules.ready and LOCK_OUT_SECONDS or states.cooling[1] and COOL_DOWN_SECONDS or 0,
    low_power and phases.low_power or phases.off)
  return phases
end

---@class projector.emulator.PowerHooks
---@field lights fun(): boolean asked as warm-up ends: whether the lamp came up
---@field on_strike fun()
---@field on_change fun(phase: projector.emulator.Phase, before: projector.emulator.Phase)

---@class projector.emulator.Power
---@field phase projector.emulator.Phase
---@field private rules projector.PowerRules
---@field private phases table<string, projector.emulator.Phase>
---@field private clock projector.emulator.Clock
---@field private speed number
---@field private hooks projector.emulator.PowerHooks
---@field private timer? projector.emulator.Timer
---@field private roused? boolean low-power standby has had its first key
---@field private doubt_until number till then a client may fairly believe that "on" went unheard
---@field private lit_at? number
---@field private burnt_seconds number before `lit_at`
local Power = {}
Power.__index = Power

---@private
---@param phase projector.emulator.Phase
function Power:enter(phase)
  local before = self.phase
  self:stop()
  self.phase, self.roused = phase, nil
  self.lit_at = (phase.state == "warming" or phase.state == "on") and self.clock.now() or nil
  self.timer = phase.seconds and self.clock.after(phase.seconds / self.speed, function()
    self.timer = nil
    local fails = phase.state == "warming" and phase.next.state == "on" and not self.hooks.lights()
    self:enter(fails and self.phases.cooling or phase.next)
  end)
  if before then self.hooks.on_change(phase, before) end
end

---@private
function Power:strike()
  self.doubt_until = self.phases.starting.lagging and self.clock.now() + self.rules.lag or -math.huge
  self.hooks.on_strike()
  self:enter(self.phases.starting)
end

---The status, as a client is told it.
---@return string
function Power:report()
  if not self.phase.lagging then self.doubt_until = -math.huge end
  return self.phase.status
end

---@param wish "on"|"off"|"toggle"
---@param by_hand? boolean the remote control wakes a low-power standby at the first press
---@return boolean allowed false if a lock-out forbids the command
function Power:request(wish, by_hand)
  local phase = self.phase
  if wish == phase.state then return true end
  if phase.locked then
    return wish == "on" and phase.state == "warming" and (phase.lagging or self.clock.now() < self.doubt_until)
  end
  if phase.state == "on" then
    self:enter(self.phases.cooling)
  elseif phase.asleep and not (self.roused or by_hand) then
    self.roused = true
  else
    self:strike()
  end
  return true
end

---How long the warm-up or cool-down that has just begun will take.
---@return number
function Power:seconds_to_settle()
  local seconds, phase = 0, self.phase
  while phase.state == "warming" or phase.state == "cooling" do
    seconds, phase = seconds + phase.seconds / self.speed, phase.next
  end
  return seconds
end

---Puts the lamp out, whatever the lock-out says.
function Power:trip()
  if self.lit_at then self:enter(self.phases.cooling) end
end

---Stops dead, with no cooling.
function Power:cut()
  local standby = self.phases.cooling
  while standby.next do standby = standby.next end
  self:enter(standby)
end

---@return boolean
function Power:is_lit()
  return self.lit_at ~= nil
end

---@return number
function Power:lamp_seconds()
  return self.burnt_seconds + (self.lit_at and self.clock.now() - self.lit_at or 0)
end

---Freezes the present phase, and the lamp's time.
function Power:stop()
  if self.timer then self.timer:cancel() end
  self.burnt_seconds = self:lamp_seconds()
  self.timer, self.lit_at = nil, nil
end

---@param rules projector.PowerRules
---@param options projector.emulator.Options with its defaults filled in
---@param hooks projector.emulator.PowerHooks
---@param status_lag? number seconds for which the status denies a start
---@return projector.emulator.Power
function M.new(rules, options, hooks, status_lag)
  local power = setmetatable({
    rules = rules,
    phases = plan(rules, options.standby == "low_power", status_lag),
    clock = options.clock,
    speed = options.speed,
    hooks = hooks,
    doubt_until = -math.huge,
    burnt_seconds = 0,
  }, Power)
  power:enter(power.phases[options.power])
  return power
end

return M
