-- Chance that replays from a seed, and that no script can disturb (SplitMix64).

local M = {}

---@class projector.emulator.Random
---@field private state integer
local Random = {}
Random.__index = Random

---@return number from 0 up to, but not including, 1
function Random:fraction()
  self.state = self.state + 0x9E3779B97F4A7C15
  local bits = self.state
  bits = (bits ~ bits >> 30) * 0xBF58476D1CE4E5B9
  bits = (bits ~ bits >> 27) * 0x94D049BB133111EB
  return ((bits ~ bits >> 31) >> 11) / 2 ^ 53
end

---@param probability number
---@return boolean
function Random:chance(probability)
  return self:fraction() < probability
end

---@param low integer
---@param high integer
---@return integer
function Random:between(low, high)
  return low + math.floor(self:fraction() * (high - low + 1))
end

---From one to `longest` bytes, each from `low` to `high`.
---@param longest integer
---@param low integer
---@param high integer
---@return string
function Random:bytes(longest, low, high)
  local bytes = {}
  for position = 1, self:between(1, longest) do bytes[position] = self:between(low, high) end
  return string.char(table.unpack(bytes))
end

---@param seed integer
---@return projector.emulator.Random
function M.new(seed)
  return setmetatable({ state = seed }, Random)
end

return M
