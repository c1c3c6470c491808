-- The ways in which one task waits for another. Each cleans up after a task that is cancelled meanwhile.

local core = require("projector.core")
local errors = require("projector.base.errors")

local M = {}

local WAITING_AT_MOST = 10000

---@param seconds number
function M.sleep(seconds)
  local deadline = core.now() + seconds
  while core.wait(seconds) do seconds = math.max(0, deadline - core.now()) end
end

---A task's place in a line. Closing it leaves the line.
---@class projector.Place
---@field line projector.Place[]
---@field task? projector.Task
---@field hands_on? boolean whoever is first afterwards is woken
local Place = {}

function Place:__close()
  local line = self.line
  for position = 1, #line do
    if line[position] == self then
      table.remove(line, position)
      if self.hands_on and position == 1 and line[1] then line[1].task.handle:wake() end
      return
    end
  end
end

---@param line projector.Place[]
---@param hands_on? boolean
---@return projector.Place
local function enlist(line, hands_on)
  if #line >= WAITING_AT_MOST then
    errors.raise("limit", ("%d tasks are waiting for the same thing already"):format(WAITING_AT_MOST))
  end
  local place = setmetatable({ line = line, task = core.current(), hands_on = hands_on }, Place)
  line[#line + 1] = place
  return place
end

---@param holds fun(): any
---@param seconds? number
---@return boolean false if the time ran out
local function wait_until(holds, seconds)
  local deadline = seconds and core.now() + seconds
  while not holds() do
    if not core.wait(deadline and math.max(0, deadline - core.now())) then return holds() and true or false end
  end
  return true
end

---Lets tasks wait until something is true. Whoever may have made it so calls `notify`.
---@class projector.Condition
local Condition = {}
Condition.__index = Condition

---@param holds fun(): any
---@param seconds? number
---@return boolean false if the time ran out
function Condition:wait(holds, seconds)
  if holds() then return true end
  local _ <close> = enlist(self)
  return wait_until(holds, seconds)
end

function Condition:notify()
  for _, place in ipairs(self) do place.task.handle:wake() end
end

---@return projector.Condition
function M.condition()
  return setmetatable({}, Condition)
end

---One task at a time, in the order asked.
---@class projector.Lock
local Lock = {}
Lock.__index = Lock

---Runs `fn` when its turn has come.
---@param fn function
---@return any ... what `fn` returns
function Lock:hold(fn, ...)
  local place <close> = enlist(self, true)
  while self[1] ~= place do core.wait() end
  return fn(...)
end

---Waits for those who asked earlier, but no longer than `seconds`.
---@param seconds? number
function Lock:pass(seconds)
  if not self[1] then return end
  local place <close> = enlist(self, true)
  wait_until(function() return self[1] == place end, seconds)
end

---@return projector.Lock
function M.lock()
  return setmetatable({}, Lock)
end

return M
