-- When a schedule is due: one expression, or several.

local parse = require("projector.time.parse")

local M = {}

---@class projector.time.At
---@field text string as the site wrote it; a list is joined by "; "
---@field doubts string[] expressions that may be meant otherwise
---@field follows_sun? boolean
---@field private expressions projector.core.Expression[]
local At = {}
At.__index = At

---@param after number
---@return integer? instant the first occurrence that is strictly later
function At:next(after)
  local first
  for _, expression in ipairs(self.expressions) do
    local instant = expression:next(after)
    if instant and (not first or instant < first) then first = instant end
  end
  return first
end

---@param at_or_before number
---@param not_before? number
---@return integer? instant the latest occurrence between the two, inclusive
function At:previous(at_or_before, not_before)
  local earliest, last = math.ceil(not_before or -math.huge), nil
  for _, expression in ipairs(self.expressions) do
    last = expression:last(last or earliest, at_or_before) or last
  end
  return last
end

---@param at string|string[]
---@param place? projector.time.Place for sunrise and sunset
---@return projector.time.At
function M.new(at, place)
  local texts = parse.some_texts(at, "at")
  local self = setmetatable({ text = table.concat(texts, "; "), expressions = {}, doubts = {} }, At)
  for index, text in ipairs(texts) do
    self.expressions[index] = parse.expression(text, "at", place, self.doubts)
    self.follows_sun = self.follows_sun or self.expressions[index]:follows_sun()
  end
  return self
end

return M
