-- The emulator's seeded generator, with what the simulation draws from it.

local generators = require("projector.emulator.random")

local M = {}

---@class simulation.Random: projector.emulator.Random
local Random = setmetatable({}, getmetatable(generators.new(0)))
Random.__index = Random

function Random:pick(list)
  return list[self:between(1, #list)]
end

---Mostly short, and now and then nearly `longest`.
function Random:seconds(longest)
  return self:fraction() ^ 3 * longest
end

---@param seed integer
---@return simulation.Random
function M.new(seed)
  return setmetatable(generators.new(seed), Random)
end

return M
