-- How the projector itself behaves, whichever wire a command came by.

local catalog = require("projector.emulator.catalog")
local faults = require("projector.emulator.faults")
local journal = require("projector.emulator.journal")
local memory = require("projector.emulator.memory")
local power = require("projector.emulator.power")
local random = require("projector.emulator.random")
local remote = require("projector.emulator.remote")

local M = {}

-- All assumed.
local UNSTABLE_SECONDS = 2
local SPLASH_SECONDS = 20
local FIRST_LAMP_HOURS = 1000

-- Reported of a VPL-VW295ES.
local STATUS_LAG_SECONDS = { adcp = 10 }

local STEPS = { up = 1, down = -1 }

---@alias projector.emulator.Refusal
---| "unknown" # no such item
---| "access" # the item does not take this request
---| "range" # nor this value
---| "not_applicable" # or not now

---@class projector.emulator.Unit
---@field model projector.Model
---@field codes projector.emulator.Codes
---@field options projector.emulator.Options
---@field random projector.emulator.Random
---@field faults projector.emulator.Faults
---@field journal projector.emulator.Journal
---@field memory projector.emulator.Memory
---@field power projector.emulator.Power
---@field has_news boolean the power has changed since a wire last mentioned it
---@field hung boolean
---@field on_power_off? fun() a client has switched it off
---@field on_change? fun(name?: string) a read of this item, or of any, may now give something else
---@field private lamp_offset_hours number
---@field private stable_at number
---@field private splash_until number
---@field private password? string while it is locked
local Unit = {}
Unit.__index = Unit

---@param item projector.Item
---@param name string
---@return projector.Wire
local function wire_of(item, name)
  return catalog.find(item.choices, name).wire
end

---@param value any as scripts see it
---@return string
local function describe(value)
  if type(value) == "boolean" then return value and "on" or "off" end
  if type(value) ~= "table" then return (tostring(value):gsub("%c", " ")) end
  if value.reference then return ("%s %d %d %d"):format(value.reference, value.high, value.mid, value.low) end
  return ("%s, %s, %s"):format(describe(value.red), describe(value.green), describe(value.blue))
end

---The time at which one of the projector's own waits, begun now, ends.
---@private
---@param seconds number
---@return number
function Unit:after(seconds)
  return self.options.clock.now() + seconds / self.options.speed
end

---Whether the projector makes this item's value up as it goes, and holds none.
---@param item projector.Item
---@return boolean
function Unit:derives(item)
  local rules = self.model.power
  return item.name == rules.status or item.name == rules.ready or item.name == "signal" and item.kind == "switch"
end

---An item's value, whether or not a client could read it now.
---@param item projector.Item
---@return any held
function Unit:value(item)
  local phase, rules = self.power.phase, self.model.power
  if item.name == rules.status then return wire_of(item, phase.status) end
  if item.name == rules.ready then return wire_of(item, phase.locked and "off" or "on") end
  if self:derives(item) then
    return wire_of(item, phase.state == "on" and self.options.clock.now() >= self.stable_at and "on" or "off")
  end
  if item.name == "lamp_hours" then
    local minutes = math.floor(self.lamp_offset_hours * 60 + 0.5) + math.floor(self.power:lamp_seconds() / 60)
    return item.kind == "hhhhmm" and minutes / 60 or minutes // 60
  end
  return self.memory:get(item)
end

---@param name? string of the item; nil if any may have changed
function Unit:note_change(name)
  if self.on_change then self.on_change(name) end
end

---How long a read of an item gives the same, unless `on_change` says otherwise.
---@param name string
---@return number? nil for ever
function Unit:seconds_to_change(name)
  local now = self.options.clock.now()
  if self.faults:is_passing() then return 0 end
  if name == "signal" and now < self.stable_at then return self.stable_at - now end
  if name ~= "lamp_hours" or not self.power:is_lit() then return nil end
  local seconds = self.power:lamp_seconds()
  local minutes = math.floor(self.lamp_offset_hours * 60 + 0.5) + seconds // 60
  local whole_minutes = self.model.item.lamphours.kind == "hhhhmm" and 0 or 59 - minutes % 60
  return whole_minutes * 60 + 60 - seconds % 60
end

---Changes a value behind every client's back.
---@param item projector.Item
---@param held any
function Unit:plant(item, held)
  if item.name == "lamp_hours" then
    self.lamp_offset_hours = held - self.power:lamp_seconds() // 60 / 60
  else
    self.memory:set(item, held)
  end
  self:note_change()
end

---@param name string
---@return boolean
function Unit:is_on(name)
  local item = catalog.find(self.model.items, name)
  return item ~= nil and memory.export(item, self:value(item)) == true
end

---Whether the signal is still unstable after a change of input.
---@return boolean
function Unit:is_settling()
  return self.options.clock.now() < self.stable_at
end

---Whether it keeps every answer to itself just now.
---@return boolean
function Unit:is_mute()
  local phase = self.power.phase
  if phase.asleep then return not self.faults:strikes("light_sleep") end
  return phase.state == "warming" and self.faults:strikes("silent_boot") ~= nil
end

---@param habit "always"|"sometimes"|"never"
---@return boolean
function Unit:answers_key(habit)
  habit = self.faults:strikes("answer_keys") or habit
  return habit == "always" or habit == "sometimes" and self.random:chance(0.5)
end

---@private
---@param item projector.Item?
---@param access "r"|"w"
---@return projector.emulator.Refusal?
function Unit:refusal(item, access)
  if not item then return "unknown" end
  if not item.access:find(access) then return "access" end
  local phase, refused = self.power.phase, self.faults:strikes("refuse")
  if refused and refused[item] then return "not_applicable" end
  if phase.state == "on" or item.name == self.model.power.status or item.name == self.model.power.ready then
    return nil
  end
  -- A menu item that is readable in standby is still not writable there.
  if item.standby and (access == "r" or item.via and not phase.asleep) then return nil end
  return "not_applicable"
end

---@param item projector.Item?
---@return any held nil if it is refused
---@return projector.emulator.Refusal?
function Unit:read(item)
  local refusal = self:refusal(item, "r")
  if refusal then return nil, refusal end
  if item.name == self.model.power.status then return wire_of(item, self.power:report()) end
  return self:value(item)
end

---@private
---@param item projector.Item
---@param held any
function Unit:change(item, held)
  if item.name == "input" and held ~= self.memory:get(item) then self.stable_at = self:after(UNSTABLE_SECONDS) end
  self.memory:set(item, held)
  self:note_change(item.name ~= "preset" and item.name or nil) -- Each preset has values of its own.
  if item.name == "input" then self:note_change("signal") end
  local value = memory.export(item, held)
  self.journal:tell("set", ("%s = %s"):format(item.name, describe(value)), { item = item.name, value = value })
end

---@private
---@return boolean whether the splash screen was showing
function Unit:dismiss_splash()
  local showing = self.options.clock.now() < self.splash_until
  self.splash_until = -math.huge
  return showing
end

---Why a write that will be acknowledged has no effect, if it has none.
---@private
---@param item projector.Item
---@return string?
function Unit:loss(item)
  if item.name == "input" and self:dismiss_splash() then return "it only dismissed the splash screen" end
  if not item.via and self.options.clock.now() < self.stable_at then return "the signal is unstable" end
  if self.faults:strikes("lose_writes") then return "the fault lose_writes" end
end

---Records a write that is acknowledged and has no effect.
---@param item projector.Item
---@param reason string
function Unit:lose(item, reason)
  self.journal:count("lost_writes")
  self.journal:tell("lost", ("lost a write of %s: %s"):format(item.name, reason), { item = item.name })
end

---@param item projector.Item
---@param held any
---@return boolean
local function accepts(item, held)
  if item.kind == "int" then return held >= item.range[1] and held <= item.range[2] end
  return item.kind ~= "enum" and item.kind ~= "switch" or catalog.choice(item, held) ~= nil
end

---@param item projector.Item?
---@param held any
---@return projector.emulator.Refusal? nil if it is acknowledged, which does not mean that it took effect
function Unit:write(item, held)
  local refusal = self:refusal(item, "w") or not accepts(item, held) and "range"
  if refusal then return refusal end
  local loss = self:loss(item)
  if loss then
    self:lose(item, loss)
  else
    self.journal:count("writes")
    self:change(item, held)
  end
end

---Locking sets the password, and only that password changes the lock again.
---@private
---@param item projector.Item
---@param mode projector.Choice?
---@param password string?
---@return boolean done
function Unit:lock(item, mode, password)
  if self.password and password ~= self.password then return false end
  if mode then
    self.password = mode.name ~= "off" and password or nil
    self.memory:set(item, mode.wire)
  end
  return true
end

---@param item projector.Item an action
---@param wire projector.Wire? its value, if it takes one
---@param password string?
---@return projector.emulator.Refusal?
---@return boolean? done false if the password was wrong
function Unit:act(item, wire, password)
  local choice = item.choices and catalog.choice(item, wire)
  local refusal = self:refusal(item, "w") or item.choices and not choice and "range"
  if refusal then return refusal end
  local done = true
  if item.password then
    done = self:lock(item, item.verdict and choice or nil, password)
  elseif item.name:find("^reset") then
    self.memory:reset()
  elseif choice and STEPS[choice.name] and not item.verdict then
    self.memory:set(item, self.memory:get(item) + STEPS[choice.name])
  end
  self:note_change()
  local text = "action " .. item.name .. (choice and " " .. choice.name or "") .. (done and "" or ": wrong password")
  self.journal:tell("action", text, { item = item.name })
  return nil, done
end

---@private
---@param key string
---@param wish "on"|"off"|"toggle"
---@param by_hand? boolean
---@return projector.emulator.Refusal?
function Unit:switch(key, wish, by_hand)
  local state = self.power.phase.state
  if not self.power:request(wish, by_hand) then
    local during = state == "on" and "the lock-out after power-on" or state == "warming" and "warm-up" or "cool-down"
    if not by_hand then self.journal:violation("lock_out", ("%s came during %s"):format(key, during)) end
    return "not_applicable"
  end
  if state == "on" and self.power.phase.state == "cooling" and not by_hand and self.on_power_off then
    self.on_power_off()
  end
end

---@param key string its name
---@param by_hand? boolean a person pressed it, so it is neither counted nor blamed
---@return projector.emulator.Refusal?
function Unit:press(key, by_hand)
  if by_hand then
    self.journal:tell("key", ("key %s, on the remote"):format(key), { key = key })
  else
    self.journal:press(key)
  end
  local rules = self.model.power
  local wish = key == rules.on and "on" or key == rules.off and "off" or key == rules.toggle and "toggle"
  if wish then return self:switch(key, wish, by_hand) end
  if self.power.phase.state ~= "on" then return "not_applicable" end
  if self:dismiss_splash() then return nil end
  self.memory.bank = tonumber(key:match("^av_memory_(%d)$") or self.memory.bank)
  self:note_change()
  local item, held = remote.effect(self.model, self.memory, key)
  if item then self:change(item, held) end
end

---Raises or clears an error flag, if the model has one of that name.
---@param name "lamp"|"temperature"
---@param raised boolean
function Unit:flag(name, raised)
  for _, item in ipairs(self.model.items) do
    local flag = item.faults and item.kind == "flags" and catalog.find(item.choices, name)
    local bit = flag and catalog.bit(item, flag)
    local before = bit and self.memory:get(item)
    if bit and (before & bit ~= 0) ~= raised then
      self.memory:set(item, before ~ bit)
      self:note_change(item.name)
    end
  end
end

---@param unit projector.emulator.Unit
---@return projector.emulator.PowerHooks
local function power_hooks(unit)
  local hooks = {}

  function hooks.on_strike()
    unit.journal:count("strikes")
    unit:flag("lamp", false)
    unit:flag("temperature", false)
  end

  function hooks.lights()
    if unit.faults:strikes("lamp_error") then
      unit:flag("lamp", true)
      return false
    end
    return not unit.faults:strikes("lamp_fails")
  end

  function hooks.on_change(phase, before)
    if phase.state ~= before.state then
      unit.has_news = true
      unit:note_change("signal")
      if before.state == "off" then unit:note_change("lamp_hours") end
      unit.splash_until = phase.state == "on" and unit:is_on("splash_screen") and unit:after(SPLASH_SECONDS)
        or -math.huge
    end
    unit:note_change(unit.model.power.status)
    if unit.model.power.ready then unit:note_change(unit.model.power.ready) end
    local detail = phase.status ~= phase.state and "status " .. phase.status or phase.locked and "locked" or "ready"
    unit.journal:tell("power", ("power %s (%s)"):format(phase.state, detail),
      { state = phase.state, is_locked = phase.locked })
  end

  return hooks
end

---@param model projector.Model
---@param options projector.emulator.Options with its defaults filled in
---@return projector.emulator.Unit
function M.new(model, options)
  local unit = setmetatable({
    model = model,
    codes = catalog.codes(model),
    options = options,
    random = random.new(options.seed),
    journal = journal.new(options.clock, options.on_event),
    memory = memory.new(model),
    has_news = false,
    hung = false,
    lamp_offset_hours = FIRST_LAMP_HOURS,
    stable_at = -math.huge,
    splash_until = -math.huge,
  }, Unit)
  unit.faults = faults.new(model, unit.random)
  unit.power = power.new(model.power, options, power_hooks(unit), STATUS_LAG_SECONDS[model.protocol])
  return unit
end

return M
