-- Run ids. They are reserved on disk in blocks and ahead of need, so that taking one never waits, and neither a
-- crash nor a second process repeats one.

local M = {}

local BLOCK = 100

local READ = "SELECT value FROM meta WHERE name = 'last_run_id'"

---@class projector.state.Ids: projector.state.Part
---@field private last integer the last one taken or skipped
---@field private reserved integer ours reach up to this one
local Ids = {}
Ids.__index = Ids

---@return integer
function Ids:take()
  self.in_use, self.last = true, self.last + 1
  return self.last
end

---@param id integer no id up to this one will be taken
function Ids:skip(id)
  self.last = math.max(self.last, id)
end

---Has the next `save` give back the rest of the block, so that an orderly restart leaves no gap.
function Ids:release()
  self.in_use, self.releasing = false, self.in_use or self.releasing
end

function Ids:load(add)
  add({ READ }, function(rows)
    if self.reserved == 0 then self:skip(rows[1] and math.tointeger(rows[1][1]) or 0) end
  end)
end

function Ids:is_behind()
  return self.releasing or self.in_use and self.reserved - self.last < BLOCK // 2
end

function Ids:save(add)
  if self.releasing then
    add({ "UPDATE meta SET value = ?1 WHERE name = 'last_run_id' AND (value = ?2 OR value < ?1)", self.last,
      self.reserved }, function() self.releasing, self.reserved = false, 0 end)
  elseif self:is_behind() then
    local from = math.max(self.last, self.reserved)
    add({ "UPDATE meta SET value = max(value, ?) + ? WHERE name = 'last_run_id'", from, BLOCK })
    add({ READ }, function(rows)
      self.reserved = rows[1] and math.tointeger(rows[1][1]) or from + BLOCK
      if self.reserved - BLOCK > from then self:skip(self.reserved - BLOCK) end -- Another process has those between.
    end)
  end
end

function Ids:restore()
  self.reserved = 0
end

---@param in_use boolean reserve a block at once
---@return projector.state.Ids
function M.new(in_use)
  return setmetatable({ last = 0, reserved = 0, in_use = in_use, releasing = false }, Ids)
end

return M
