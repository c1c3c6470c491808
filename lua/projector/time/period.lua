-- A range with times, once or again and again: "2027-01-04 12:00..14:00", "Fri 18:00..Mon 08:00", "12:00..13:00".

local calendar = require("projector.core.calendar")

local M = {}

local DAY = 86400
local TEXT_BYTES_AT_MOST = 200
local MARKS = { "%.%.", "\u{2013}", " [Tt][Oo] ", "%-" }

---@class projector.time.Period
---@field private starts projector.core.Expression
---@field private ends projector.core.Expression
local Period = {}
Period.__index = Period

---@param from integer
---@param to integer
---@return projector.time.Span[] those that overlap that time, in order
function Period:spans(from, to)
  local found, begins = {}, self.starts:last(0, from) or self.starts:next(from)
  while begins and begins < to do
    local ends = self.ends:next(begins)
    found[#found + 1] = ends and ends > from and { from = begins, to = ends } or nil
    begins = self.starts:next(math.max(begins, from))
  end
  return found
end

---@param day integer
---@return boolean whether it covers anything on that day or later
function Period:reaches(day)
  local start = calendar.instant(day * DAY)
  return self.starts:next(start) ~= nil or self:spans(start, start + 1)[1] ~= nil
end

---@param text string
---@return projector.core.Expression?
local function one_time(text)
  local expression, doubt = calendar.expression(text)
  return expression and not doubt and expression:names_one_time() and expression or nil
end

---@param text string
---@return projector.time.Period? period nil if it is none
---@return string? problem if it is one, but wrong
function M.read(text)
  for _, mark in ipairs(#text <= TEXT_BYTES_AT_MOST and MARKS or {}) do
    for before, after in text:gmatch("()" .. mark .. "()") do
      local starts = one_time(text:sub(1, before - 1))
      local ends = starts and one_time((text:sub(after):gsub("^%s*24[:.]00%s*$", "00:00")))
      if ends then
        local first = starts:next(-DAY)
        local last = ends:next(first - 1)
        if not last then return nil, "the range ends before it begins; write the earlier time first" end
        if last == first and not text:find("24[:.]00%s*$") then return nil, "the range ends as it begins" end
        return setmetatable({ starts = starts, ends = ends }, Period)
      end
    end
  end
  return nil
end

return M
