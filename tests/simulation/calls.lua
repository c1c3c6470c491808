-- What scenes ask of a projector, at random. Each result is held against what its witness saw.

local core = require("projector.core")
local errors = require("projector.base.errors")
local journal = require("simulation.journal")
local lookup = require("projector.device.lookup")
local owed = require("projector.device.owed")
local tasks = require("projector.task")
local witnesses = require("simulation.witness")

local M = {}

local KEYS = { "menu", "enter", "up", "down" }
local MIX = {
  "get", "get", "get", "get", "set", "set", "set", "set", "apply", "apply", "key", "key", "status",
}
local POWER_MIX = { "on", "on", "on", "on", "on", "off", "off", "off", "off", "off", "power_key" }
local EXPECTED = {
  not_applicable = true, not_applied = true, timeout = true, unreachable = true, superseded = true, rejected = true,
}
-- Many calls may wait in line for one projector, each with its own limit. Longer than this, and one is stuck.
local CALL_SECONDS_AT_MOST = 1800
-- The status may take this much longer than the model's lag to follow a key.
local LAG_MARGIN_SECONDS = 2

---@class simulation.Call
---@field device projector.Device
---@field witness simulation.Witness
---@field random simulation.Random
---@field began number
local Call = {}
Call.__index = Call

function Call:any_value(name)
  local item = lookup.match(self.device, name)
  if item.kind == "switch" then return self.random:chance(0.2) end
  if item.range then return self.random:between(item.range[1], item.range[2]) end
  return item.choices[self.random:between(1, math.min(#item.choices, 4))].name
end

function Call:check_held(invariant, name, value)
  if self.witness:has_held(name, value, self.began) then return end
  journal.fail(invariant, self.device.name, "%s has not been %s since the call, at %.3f s", name, value, self.began)
end

---@return string? why the engine may take the power for what it is not
function Call:excuse_power(wanted)
  local witness, hearsay = self.witness, self.witness.hearsay
  if witness.spell.is_own or witness:has_told_of_spell() and not witness.model.power.warm_up then return nil end
  if hearsay.told_at >= self.began then
    local blind_seconds = witness.model.power.lag + (witness.model.power.warm_up or 0)
    return witness.meddled_at + blind_seconds >= hearsay.told_at and "power changed unseen" or nil
  end
  local was_dark = hearsay.told and hearsay.told.state ~= "on" or hearsay.cooling_at > hearsay.told_at
  if wanted == "off" and was_dark and not hearsay.stands_by and witness.meddled_at > hearsay.told_at - 3 then
    return "lit by hand in a silent standby"
  end
end

function Call:switch(wanted)
  local witness = self.witness
  local _ <close> = witness:permit(witness.model.power[wanted], witnesses.KEYS_OF_A_CALL_AT_MOST[wanted])
  if wanted == "on" then witness.lamp:note_call(tasks.context().ask) end
  journal.count(("asked: %s%s"):format(wanted, tasks.context().is_keeper and ", by a script that keeps it so" or ""))
  local deeds = owed.attempt() and owed.attempt().deeds
  self.device:set("power", wanted)
  -- A room leaves out what it does not owe. The simulation of weeks holds it to that.
  local attempt = owed.attempt()
  if attempt and (attempt.deeds == deeds or not attempt:owes(self.device)) then return end
  if witness:has_held("power", wanted, self.began) then return end
  local excuse = self:excuse_power(wanted)
  if excuse then return journal.excuse(excuse) end
  self:check_held("done", "power", wanted)
end

---"The projector is cooling" must be true, or follow from a key that has left, or from a silence after cooling.
function Call:check_refusal(failure)
  local witness, rules = self.witness, self.witness.model.power
  if not failure.message:find("the projector is cooling") or witness:has_held("power", "cooling", self.began) then
    return
  end
  local hearsay, timing = witness.hearsay, witness.model.timing
  local patience = rules.lag + LAG_MARGIN_SECONDS + witness.line.reply_seconds + (timing.answer_for[rules.off] or 0)
    + (timing.gap_after[rules.off] or 0)
  if (hearsay.sent_at[hearsay.off_key] or -math.huge) + patience >= self.began then return end
  if hearsay.failed_at >= self.began and hearsay.cooling_at + patience + rules.cool_down >= self.began then return end
  -- The status said off, and then the lock-out of a start was taken for that of a stop.
  if rules.ready and witness.meddled_at >= self.began then return journal.excuse("power changed unseen") end
  self:check_held("answers", "power", "cooling")
end

local CALLS = {}

function CALLS.get(call)
  local name = call.random:pick(call.witness.items)
  call:check_held("answers", name, call.device:get(name))
end

function CALLS.status(call)
  local input = call.device:status().input
  if input then call:check_held("answers", "input", input) end
end

function CALLS.set(call)
  local name = call.random:pick(call.witness.items)
  local value = call:any_value(name)
  local _ <close> = call.witness:begin_write()
  call.device:set(name, value)
  call:check_held("writes", name, value)
end

function CALLS.apply(call)
  local names, values = {}, {}
  for position = 1, 3 do
    local name = call.random:pick(call.witness.items)
    names[position], values[name] = name, call:any_value(name)
  end
  local _ <close> = call.witness:begin_write()
  call.device:apply(values)
  for _, name in ipairs(names) do call:check_held("writes", name, values[name]) end
end

-- PJLink has no keys but those for the power, and steps its volume by an action.
function CALLS.key(call)
  local key, times = call.random:pick(KEYS), call.random:between(1, 3)
  if not call.witness.model.key[key] then
    local _ <close> = call.witness:permit("volume", 1)
    local _ <close> = call.witness:begin_write()
    return call.device:action("volume", "up")
  end
  local _ <close> = call.witness:permit(key, times)
  call.device:ir(key, times)
end

function CALLS.on(call)
  call:switch("on")
end

function CALLS.off(call)
  call:switch("off")
end

function CALLS.power_key(call)
  local witness, wanted = call.witness, call.random:pick({ "on", "off" })
  local key = witness.model.power[wanted]
  local _ <close> = witness:permit(key, 1, true)
  if wanted == "on" then witness.lamp:note_call(tasks.context().ask) end
  call.device:ir(key)
end

function Call:__close()
  self.watchdog:cancel()
end

---Makes one call, and raises what it raised.
---@param witness simulation.Witness
---@param random simulation.Random
---@param kind? "on"|"off" any call, if nil
function M.make(witness, random, kind)
  kind = kind or random:pick(random:chance(witness.power_share) and POWER_MIX or MIX)
  local call <close> = setmetatable({
    device = projector.open(witness.name), witness = witness, random = random, began = core.now(),
    watchdog = core.after(CALL_SECONDS_AT_MOST, function()
      journal.fail("deadline", witness.name, "a call of %s has not ended in %d s", kind, CALL_SECONDS_AT_MOST)
    end),
  }, Call)
  journal.note(witness.name, "call", kind)
  local ok, failure = pcall(CALLS[kind], call)
  journal.note(witness.name, kind, ok and "is done" or "failed: " .. tostring(failure.message or failure))
  journal.count(ok and "done: " .. kind or "calls failed")
  if ok then return end
  if not (errors.is(failure) and EXPECTED[failure.code]) then journal.fail("errors", witness.name, "%s", failure) end
  call:check_refusal(failure)
  error(failure, 0)
end

return M
