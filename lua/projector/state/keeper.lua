-- Keeps the disk in step with memory: reads it at the start, writes what it lacks, and tries again after trouble.

local core = require("projector.core")
local disk = require("projector.state.disk")

local M = {}

local FIRST_RETRY_SECONDS = 1
local LONGEST_RETRY_SECONDS = 60

---@class projector.state.Part something that lives in memory, and has a copy on disk
---@field load fun(self, add: projector.state.Add) reads the copy
---@field is_behind fun(self): boolean whether the copy lacks something
---@field save fun(self, add: projector.state.Add) writes what it lacks
---@field restore fun(self) the copy is gone, so it lacks everything

---@class projector.state.Keeper
---@field disk projector.state.Disk
---@field is_loaded boolean memory holds all that the disk did
---@field trouble? string what is wrong with the disk, until a write works
---@field is_slow boolean waiting for the disk has lately been in vain
local Keeper = {}
Keeper.__index = Keeper

---@return boolean
function Keeper:is_behind()
  for _, part in ipairs(self.parts) do
    if part:is_behind() then return true end
  end
  return false
end

---Reports trouble, unless it is known already.
---@param problem string
function Keeper:complain(problem)
  if self.trouble then return end
  self.trouble = ("cannot use %s: %s"):format(self.disk.path, problem)
  self.report(self.trouble .. "; going on from memory")
end

---@private
function Keeper:retry_later()
  if self.retry or self.is_closed then return end
  self.retry = core.after(self.retry_seconds, function()
    self.retry = nil
    self:sync()
  end)
  self.retry_seconds = math.min(2 * self.retry_seconds, LONGEST_RETRY_SECONDS)
end

---Draws the conclusions from a job that has ended.
---@param job projector.state.Job
function Keeper:review(job)
  self.is_slow = job.outcome == "busy"
  if job.outcome ~= "done" then
    -- At the start, a newer format is the opener's error.
    if job.outcome ~= "newer" or self.is_open then self:complain(job.problem) end
    if self:is_behind() or self.is_slow or not self.is_loaded then self:retry_later() end
  elseif self.trouble and (job.has_changed or job.is_sync) then
    if self:is_behind() then
      self:sync()
    else
      self.trouble, self.retry_seconds = nil, FIRST_RETRY_SECONDS
    end
  end
end

---@param verifies boolean
---@return projector.state.Job
function Keeper:load(verifies)
  local job = { verifies = verifies }
  function job.build(add)
    for _, part in ipairs(self.parts) do part:load(add) end
  end
  function job.on_end()
    self.is_loaded = self.is_loaded or job.outcome == "done" or job.was_blank == true
    self:review(job)
  end
  self.disk:submit(job)
  return job
end

---Has everything written that the disk lacks now. Calls share a transaction that has not begun.
---@param first? boolean before all other jobs
---@return projector.state.Job
function Keeper:sync(first)
  local job = self.waiting
  if job then
    if first and self.disk:withdraw(job) then self.disk:submit(job, true) end
    return job
  end
  job = { writes = true, is_sync = true }
  function job.build(add)
    if self.waiting == job then self.waiting = nil end
    for _, part in ipairs(self.parts) do
      if not self.is_loaded then part:load(add) end
      part:save(add)
    end
  end
  function job.on_end()
    self.is_loaded = self.is_loaded or job.outcome == "done"
    self:review(job)
  end
  self.waiting = job
  self.disk:submit(job, first)
  return job
end

---Runs a job for the calling task, as projector.state.Disk.call does, and reports any trouble.
---@param job projector.state.Job
---@param seconds number
---@return boolean done
---@return string? problem
function Keeper:call(job, seconds)
  function job.on_end() self:review(job) end
  local done, problem = self.disk:call(job, seconds)
  if not job.outcome then
    self.is_slow = true
    self:complain(problem)
  end
  return done, problem
end

---@param job projector.state.Job one that is in the line
---@param seconds number
---@return boolean done
function Keeper:await(job, seconds)
  if not self.disk:await(job, seconds) then
    self.is_slow = true
    self:complain(("the disk has not answered in %g s"):format(seconds))
  end
  return job.outcome == "done"
end

function Keeper:close()
  self.is_closed = true
  if self.retry then self.retry:cancel() end
end

---@param directory string
---@param parts projector.state.Part[]
---@param report fun(message: string) must not raise
---@return projector.state.Keeper
function M.new(directory, parts, report)
  local self = setmetatable({ parts = parts, report = report, is_loaded = false, is_slow = false,
    retry_seconds = FIRST_RETRY_SECONDS }, Keeper)
  self.disk = disk.new(directory, function(message, worth_trying)
    for _, part in ipairs(parts) do part:restore() end
    if worth_trying then
      self:sync(true)
      report(message)
    end
  end)
  return self
end

return M
