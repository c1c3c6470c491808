-- Opening hours: whether a room should be open, and when that changes. Rules add up.

local calendar = require("projector.core.calendar")
local check = require("projector.base.check")
local opening = require("projector.time.opening")
local spans = require("projector.time.spans")

local M = {}

local DAY = 86400
local LOOK_BACK, LOOK_AHEAD = 400 * DAY, 3660 * DAY

-- Time is worked out a block at a time, so that a walk through a year does not redo the days around each step.
local BLOCK = 32 * DAY
-- Enough to look all the way back and ahead, so that hours that never change cost no more to ask than others.
local BLOCKS_KEPT = (LOOK_BACK + LOOK_AHEAD) // BLOCK + 2

---@class projector.time.Rule
---@field days? string|string[] every day, if missing
---@field from string
---@field to string
---@field except? projector.time.Except
---@field source_of? fun(text: string): projector.time.Source? for an entry of `days` that names a calendar
---@field calendar? projector.time.Source[] of bookings
---@field matching? string
---@field before? number seconds
---@field after? number seconds
---@field bridge? number seconds

---@class projector.time.Skipped
---@field time integer when the opening was due
---@field reason string

---@class projector.time.Block
---@field index integer it starts at index * BLOCK
---@field generation integer of the zone that it was worked out in
---@field was_open boolean just before it starts
---@field changes integer[] in order

---@class projector.time.Hours
---@field package openings projector.time.Opening[]
---@field private blocks table<integer, projector.time.Block> by index, modulo BLOCKS_KEPT
local Hours = {}
Hours.__index = Hours

---@param openings projector.time.Opening[]
---@param index integer
---@return projector.time.Block
local function work_out(openings, index)
  local from, to, open = index * BLOCK, (index + 1) * BLOCK, {}
  for _, rule in ipairs(openings) do
    local own = rule:spans(from - 1, to)
    table.move(own, 1, #own, #open + 1, open)
  end
  local was_open, changes = false, {}
  for _, span in ipairs(spans.merge(open)) do
    if span.from < from and span.to >= from then was_open = true end
    if span.from >= from and span.from < to then changes[#changes + 1] = span.from end
    if span.to >= from and span.to < to then changes[#changes + 1] = span.to end
  end
  return { index = index, generation = calendar.zone_generation(), was_open = was_open, changes = changes }
end

---@private
---@param index integer
---@return projector.time.Block
function Hours:block(index)
  local block = self.blocks[index % BLOCKS_KEPT]
  if not block or block.index ~= index or block.generation ~= calendar.zone_generation() then
    block = work_out(self.openings, index)
    self.blocks[index % BLOCKS_KEPT] = block
  end
  return block
end

---How many of a block's changes have happened by `time`, and the state after them.
---@param block projector.time.Block
---@param time number
---@return integer passed, boolean open
local function locate(block, time)
  local changes, passed = block.changes, 0
  local most = #changes
  while passed < most do
    local middle = (passed + most + 1) // 2
    if changes[middle] <= time then passed = middle else most = middle - 1 end
  end
  return passed, block.was_open ~= (passed % 2 == 1)
end

---@param time number
---@return integer
local function index_of(time)
  return math.floor(time) // BLOCK
end

---@param time number
---@return boolean
function Hours:is_open(time)
  return (select(2, locate(self:block(index_of(time)), time)))
end

---@param time number
---@return boolean open
---@return integer? since when that state began; nil if that is more than 400 days ago
function Hours:state(time)
  local open = self:is_open(time)
  for index = index_of(time), index_of(time - LOOK_BACK), -1 do
    local block = self:block(index)
    local since = block.changes[locate(block, time)]
    if since then return open, since >= time - LOOK_BACK and since or nil end
  end
  return open, nil
end

---@param after number
---@param last? number the latest time that counts; ten years on by default. The cost follows the time searched
---@return integer? instant the next change, if there is one
---@return boolean? open the state from then on
function Hours:next(after, last)
  last = last or after + LOOK_AHEAD
  for index = index_of(after), index_of(last) do
    local block = self:block(index)
    local passed, open = locate(block, after)
    local change = block.changes[passed + 1]
    if change and change > last then break end
    if change then return change, not open end
  end
  return nil
end

---The openings, due after `after` and up to `last`, that found the room closed because of `except`. One that another
---rule makes up for is not among them.
---@param after number
---@param last number
---@return projector.time.Skipped[] in order, each time once
function Hours:skipped(after, last)
  local skipped, seen = {}, {}
  for _, rule in ipairs(self.openings) do
    for _, entry in ipairs(rule:skipped(after, last)) do
      if not seen[entry.time] and not self:is_open(entry.time) then
        skipped[#skipped + 1], seen[entry.time] = entry, true
      end
    end
  end
  table.sort(skipped, function(a, b) return a.time < b.time end)
  return skipped
end

---@param openings projector.time.Opening[] or anything else that has their `spans` and `skipped`
---@return projector.time.Hours
function M.of(openings)
  return setmetatable({ openings = openings, blocks = {} }, Hours)
end

---@param rule projector.time.Rule other fields are ignored
---@param place? projector.time.Place for sunrise and sunset
---@return projector.time.Hours
function M.rule(rule, place)
  return M.of({ opening.new(check.table(rule, "hours"), place) })
end

---Hours that are open whenever any of `rules` is.
---@param rules projector.time.Hours[]
---@return projector.time.Hours
function M.union(rules)
  local openings = {}
  for _, rule in ipairs(rules) do table.move(rule.openings, 1, #rule.openings, #openings + 1, openings) end
  return M.of(openings)
end

return M
