-- When a schedule is due: one expression, or several.

local parse = require("projector.time.parse")

local M = {}

---@class projector.time.At
---@field text string as the site wrote it; a list is joined by "; "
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
  local texts, expressions = parse.some_texts(at, "at"), {}
  for index, text in ipairs(texts) do expressions[index] = parse.expression(text, "at", place) end
  return setmetatable({ text = table.concat(texts, "; "), expressions = expressions }, At)
end

return M
