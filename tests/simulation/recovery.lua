-- When the faults have stopped, the site must come right by itself, and then work as if nothing had happened.

local calls = require("simulation.calls")
local core = require("projector.core")
local journal = require("simulation.journal")
local known = require("projector.device.known")
local live = require("projector.schedule.live")
local runs = require("projector.scene.runs")
local tasks = require("projector.task")
local timetable = require("simulation.timetable")

local M = {}

local RUNS_END_SECONDS = 1800
local SWITCH_SECONDS = 200
local POLL_SECONDS = 40

local function wait_for_runs()
  local deadline = core.now() + RUNS_END_SECONDS
  while runs.active()[1] do
    if core.now() > deadline then journal.fail("recovery", runs.active()[1].scene, "its run does not end") end
    projector.sleep(1)
  end
end

local function expect(witness, what, found, wanted)
  if found ~= wanted then journal.fail("recovery", witness.name, "%s is %s, not %s", what, found, wanted) end
end

local function expect_power(world, wanted)
  for _, witness in ipairs(world.witnesses) do
    expect(witness, "the power", witness.emulator:power(), wanted)
    expect(witness, "the power as polled", known.of(witness.line).values.power, wanted)
    expect(witness, "being online", known.of(witness.line).online, true)
    expect(witness, "the count of tasks at its lock", #witness.line.lock, 0)
  end
end

local function expect_service(witness, random)
  expect(witness, "the input as polled", known.of(witness.line).values.input, witness.emulator:peek("input"))
  for _, kind in ipairs({ "get", "key", "status", "set" }) do
    local ok, failure = pcall(calls.make, witness, random, kind)
    if not ok then journal.fail("recovery", witness.name, "%s", failure) end
  end
end

local function close_room()
  timetable.sleep_until(timetable.OPEN_SECONDS - 1)
  projector.sleep(SWITCH_SECONDS)
end

---@param world simulation.World
function M.check(world)
  world.is_calm = true
  world:load()
  wait_for_runs()
  -- A projector that was left asleep and unheard cannot be known to be off, until it has been woken once.
  close_room()
  for _, witness in ipairs(world.witnesses) do expect(witness, "the power", witness.emulator:power(), "off") end
  timetable.sleep_until(SWITCH_SECONDS)
  expect_power(world, "on")
  close_room()
  expect_power(world, "off")
  timetable.sleep_until(SWITCH_SECONDS)
  expect_power(world, "on")
  for _, witness in ipairs(world.witnesses) do
    -- A muted Mitsubishi takes no other write.
    if witness.model.item.picturemute then witness:meddle(witness.emulator.poke, "picture_mute", false) end
  end
  projector.sleep(POLL_SECONDS)
  for _, witness in ipairs(world.witnesses) do
    tasks.start(expect_service, { name = "a person", context = { site = live.site } }, witness, world.random):join()
  end
  timetable.check()
end

return M
