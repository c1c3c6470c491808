-- Random calls, cancellations and faults, all at once. SEED=12 replays one seed, and SEEDS=1000 tries more.

local core = require("projector.core")
local random = require("projector.emulator.random")
local rig = require("support.rig")
local spec = require("support.spec")

local FIRST_SEED = tonumber(os.getenv("SEED")) or 1
local LAST_SEED = tonumber(os.getenv("SEED") or os.getenv("SEEDS")) or 12
local CALLERS, CALLS = 4, 15

-- Items that belong to no preset, or to one that nothing here changes.
local ITEMS = { "contrast", "brightness", "color", "sharpness" }
local KEYS = { "menu", "enter", "up", "down" }
local HARMLESS_FAULTS = { "noise=3", "split=3", "double=2", "unsolicited=2", "lose_writes=3", "close_after_reply=1",
  "answer_keys=always", "answer_keys=never", "lamp_fails=1" }
local SILENCING_FAULTS = { "silent=1", "silent=4", "lose_answers=1", "lose_answers=3", "corrupt=2", "drop=2",
  "late=0.6", "late=1.5", "late=4", "late=7" }
local EXPECTED = { not_applicable = true, not_applied = true, timeout = true, unreachable = true, superseded = true,
  rejected = true }

local Trial = {}
Trial.__index = Trial

function Trial:pick(list)
  return list[self.random:between(1, #list)]
end

---Asserts that an item had a value at some moment since `began`.
function Trial:assert_held(item, value, began)
  local held = self.first[item]
  for _, event in ipairs(self.p.story) do
    local now = item == "power" and event.state or event.kind == "set" and event.item == item and event.value
    if now and event.time >= began and held == value then return end
    held = now or held
  end
  spec.equal(value, held, ("%s, from %.3f to %.3f"):format(item, began, core.now()))
end

local ACTIONS = {}

function ACTIONS.get(trial, began)
  local item = trial:pick(ITEMS)
  trial:assert_held(item, trial.p:get(item), began)
end

function ACTIONS.set(trial, began)
  local item, value = trial:pick(ITEMS), trial.random:between(0, 10)
  trial.p:set(item, value)
  trial:assert_held(item, value, began)
end

function ACTIONS.apply(trial, began)
  local values = { input = trial:pick(trial.p.definition.item.input.choices).name }
  for _ = 1, 2 do values[trial:pick(ITEMS)] = trial.random:between(0, 10) end
  trial.p:apply(values)
  for item, value in pairs(values) do trial:assert_held(item, value, began) end
end

function ACTIONS.ir(trial)
  local key = trial:pick(KEYS)
  trial.asked[key] = (trial.asked[key] or 0) + 1
  trial.p:ir(key)
end

function ACTIONS.power(trial, began)
  local wanted = trial.random:chance(0.7) and "on" or "off"
  trial.p:set("power", wanted)
  if not trial.may_guess then trial:assert_held("power", wanted, began) end
end

function ACTIONS.fault(trial)
  local faults = trial.silences and trial.random:chance(0.6) and SILENCING_FAULTS or HARMLESS_FAULTS
  trial.p.emulator:fault(trial:pick(faults))
  -- Never with `late`: the emulator would expect a client to wait for the refusal of a key.
  if not trial.silences and trial.random:chance(0.2) then trial.p.emulator:fault("nak=F010") end
end

local MIX = { "get", "get", "get", "set", "set", "set", "apply", "ir", "ir", "power", "fault", "fault" }

function Trial:call()
  local name = self:pick(MIX)
  local patience = self.random:chance(0.3) and self.random:fraction() ^ 2 * 3 or 1000
  local seconds, ok, failure = rig.timed(pcall, projector.timeout, patience, ACTIONS[name], self, core.now())
  if not ok and not (type(failure) == "table" and EXPECTED[failure.code]) then error(failure, 0) end
  spec.truthy(seconds < 1000, name .. " has ended by itself")
  if ok then self.done[name] = (self.done[name] or 0) + 1 end
  projector.sleep(self.random:fraction() ^ 3 * 4)
end

local function try(open, wire, seed, done)
  local trial = setmetatable({ random = random.new(seed), asked = {}, done = done, silences = seed % 2 == 0 }, Trial)
  local power = trial:pick({ "on", "on", "on", "off", "warming", "cooling" })
  local p = open(("power=%s&seed=%d"):format(power, seed), { poll = seed % 3 == 0 and 2 })
  trial.p, trial.first = p, { power = power, input = p.emulator:peek("input") }
  for _, item in ipairs(ITEMS) do trial.first[item] = p.emulator:peek(item) end
  -- Where standby may be silent, silence after cooling counts as off, and "on" is sent blind.
  trial.may_guess = trial.silences and wire.has_low_power
  p.excused.lock_out = trial.may_guess
  local callers = {}
  for position = 1, CALLERS do
    callers[position] = function()
      for _ = 1, CALLS do trial:call() end
    end
  end
  projector.parallel(table.unpack(callers))

  p.emulator:heal()
  projector.sleep(10)
  rig.as_person(function() p:apply({ power = "on", contrast = 20 }) end)
  spec.equal(p.emulator:peek("contrast"), 20)
  for _, key in ipairs(KEYS) do spec.between(p.emulator.presses[key] or 0, 0, trial.asked[key] or 0, key) end
  rig.put_away()
end

rig.test_wires("nothing is reported that never held, no key comes twice, and no rule is broken", function(open, wire)
  local done = {}
  for seed = FIRST_SEED, LAST_SEED do
    local ok, failure = pcall(try, open, wire, seed, done)
    if not ok then error(("seed %d: %s"):format(seed, failure), 0) end
  end
  for _, name in ipairs(MIX) do spec.truthy((done[name] or 0) >= LAST_SEED - FIRST_SEED, name .. " often succeeds") end
end)

spec.run()
