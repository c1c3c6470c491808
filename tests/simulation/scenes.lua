-- The bodies of the site's scenes, and a check that each of their runs ends once.

local calls = require("simulation.calls")
local errors = require("projector.base.errors")
local journal = require("simulation.journal")
local runs = require("projector.scene.runs")

local M = {}

local CALLS_AT_MOST = 12

local ended = {}

runs.watch(function(run)
  journal.note(run.scene, run.status, run.trigger)
  if ended[run.id] then journal.fail("once", run.scene, "run %d is %s after its end", run.id, run.status) end
  if not run.finished then return end
  ended[run.id] = true
  journal.count("runs " .. run.status)
  if errors.is(run.error, "script") or errors.is(run.error, "bad_value") then
    journal.fail("errors", run.scene, "%s", run.error)
  end
end)

---A few calls, some of them side by side or cut short, and perhaps one more as clean-up.
---@param world simulation.World
function M.improvise(world)
  local random = world.random
  local witness = random:pick(world.witnesses)
  local function call() calls.make(witness, random) end
  local _ <close> = random:chance(0.1) and setmetatable({}, { __close = function() pcall(call) end })
  for _ = 1, random:between(1, CALLS_AT_MOST) do
    local how = random:fraction()
    if how < 0.2 then
      pcall(projector.timeout, 0.001 + random:seconds(4), call)
    elseif how < 0.35 then
      pcall(projector.parallel, call, call, call)
    elseif how < 0.45 then
      call()
    else
      pcall(call)
    end
    if random:chance(0.3) then projector.sleep(random:seconds(3)) end
  end
end

---@param world simulation.World
---@param wanted "on"|"off"
function M.switch_all(world, wanted)
  local each = {}
  for position, witness in ipairs(world.witnesses) do
    each[position] = function() calls.make(witness, world.random, wanted) end
  end
  projector.parallel(table.unpack(each))
end

return M
