-- A week of troubles, in bursts that often fall on an opening or closing, with checks whenever it has been calm.

local core = require("projector.core")
local facts = require("simulation.weeks.facts")
local inspection = require("simulation.weeks.inspection")
local journal = require("simulation.journal")
local troubles = require("simulation.weeks.troubles")

local M = {}

local WEEK_SECONDS = 7 * 86400
local CHECK_EVERY_SECONDS = 900

---@param random simulation.Random
local function pick_trouble(random)
  local total = 0
  for _, trouble in ipairs(troubles.all) do total = total + trouble.weight end
  local left = random:between(1, total)
  for _, trouble in ipairs(troubles.all) do
    left = left - trouble.weight
    if left <= 0 then return trouble end
  end
end

---@param world weeks.World
local function burst(world)
  for count = 1, world.random:pick({ 1, 1, 2, 3, 5 }) do
    if count > 1 then troubles.pass(world, world.random:seconds(200)) end
    local trouble = pick_trouble(world.random)
    journal.count("trouble: " .. trouble.name)
    world:note("trouble", trouble.name)
    trouble.act(world, world.random:pick(world.projectors))
    world.referee:disturb()
  end
end

---@param world weeks.World
---@param ends number by the steady clock
local function rest(world, ends)
  local referee = world.referee
  while core.now() < ends do
    local calm_in = referee.disturbed_at + facts.CALM_SECONDS - core.now()
    local next_change = referee:next_change() - core.wall()
    troubles.pass(world, math.min(ends - core.now(), calm_in > 0 and calm_in or CHECK_EVERY_SECONDS, next_change))
    if referee:is_calm() then inspection.check(referee) end
  end
end

---@param world weeks.World
function M.live(world)
  local random, ends = world.random, core.now() + WEEK_SECONDS
  world.referee:listen()
  troubles.pass(world, 0.001)
  while core.now() < ends do
    local to_change = world.referee:next_change() - core.wall()
    local kind = random:between(1, 3)
    rest(world, core.now() + (kind == 1 and to_change + random:seconds(200) or kind == 2 and to_change
      - random:seconds(200) or random:fraction() * math.min(2 * to_change, 4 * 3600)))
    burst(world)
    rest(world, core.now() + random:pick({ 0, 301, 301, 1500 }))
  end
end

return M
