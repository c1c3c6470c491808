-- The line of jobs for one database. Each is one transaction, and they run in order on a worker thread.

local core = require("projector.core")
local database = require("projector.core.database")
local format = require("projector.state.format")
local tasks = require("projector.task")
local wait = require("projector.task.wait")

local M = {}

local JOB_LIMIT = 1000

---@alias projector.state.Add fun(statement: table, on_rows?: fun(rows: table[]))
---Adds `{ sql, parameter... }` to a transaction. `on_rows` runs once the transaction has been committed.

---@class projector.state.Job
---@field build fun(add: projector.state.Add) runs when the job's turn comes, and again if the file was replaced
---@field writes? boolean
---@field verifies? boolean check the whole file; from a damaged one, `on_rows` gets what could be read
---@field on_end? fun(job: projector.state.Job)
---@field outcome? "done"|"failed"|"busy"|"newer" set when it has ended
---@field problem? string
---@field was_blank? boolean
---@field has_changed? boolean

---@class projector.state.Disk
---@field path string
---@field private on_replaced fun(message: string, worth_trying: boolean) the file is a new one
---@field private is_unproven? boolean no job has succeeded since the file was replaced
---@field private has_set_aside? boolean a damaged file has been replaced, which happens once for each start
local Disk = {}
Disk.__index = Disk

local function describe(outcome, detail)
  if outcome == "busy" then return "another process keeps it locked" end
  if outcome == "damaged" then return "it keeps getting damaged" end
  if outcome ~= "newer" then return detail end
  return ("it has format %s, and this version of projector knows only up to %d; upgrade projector")
    :format(detail, #format)
end

---@private
function Disk:end_job(job, outcome, detail)
  job.outcome, job.problem = outcome == "damaged" and "failed" or outcome, describe(outcome, detail)
  if job.on_end then job.on_end(job) end
  self.bell:ring()
end

---@private
---@return string? message if the file is no longer the one that we knew
function Disk:find_replacement(outcome, detail, results)
  local before = self.identity
  if outcome == "damaged" then
    self.identity, self.has_set_aside = nil, true
    return ("%s was damaged; it is kept as %s, and a new one is begun"):format(self.path, detail)
  end
  if outcome ~= "done" then return nil end
  self.identity = results[1][1] and results[1][1][1]
  if before and before ~= self.identity then
    return ("%s was removed or replaced; what the engine remembers is written to it"):format(self.path)
  end
end

---@private
function Disk:start(job)
  local statements, readers = { { "SELECT value FROM meta WHERE name = 'identity'" } }, {}
  job.build(function(statement, on_rows)
    statements[#statements + 1] = statement
    readers[#statements] = on_rows
  end)
  local request = { directory = self.directory, migrations = format, statements = statements, writes = job.writes,
    verifies = job.verifies, keeps_damaged = self.has_set_aside }
  return database.transact(request, function(outcome, detail, results, was_blank, has_changed)
    local replacement = self:find_replacement(outcome, detail, results)
    if outcome == "done" and not replacement or outcome == "damaged" and job.verifies then
      for index, rows in ipairs(results) do
        if readers[index] then readers[index](rows) end
      end
    end
    job.was_blank, job.has_changed = was_blank, has_changed
    -- A disk that loses every new file must not keep us making them.
    local again = replacement ~= nil and not self.is_unproven
    self.is_unproven = replacement ~= nil or self.is_unproven and outcome ~= "done"
    if again then table.insert(self.jobs, 1, job) end
    if replacement then self.on_replaced(replacement, again) end
    if not again then self:end_job(job, replacement and "damaged" or outcome, detail) end
    self.running = nil
    self:advance()
  end)
end

---@private
function Disk:advance()
  while not self.running and self.jobs[1] do
    local job = table.remove(self.jobs, 1)
    self.running = job
    local ran, started, problem = core.catch_all(self.start, tostring, self, job)
    if not (ran and started) then
      self:end_job(job, "failed", ran and problem or started)
      self.running = nil
    end
  end
end

---Takes a job out of the line, unless it has begun.
---@param job projector.state.Job
---@return boolean
function Disk:withdraw(job)
  for index, queued in ipairs(self.jobs) do
    if queued == job then return table.remove(self.jobs, index) ~= nil end
  end
  return false
end

---Puts a job in the line without waiting.
---@param job projector.state.Job
---@param first? boolean
function Disk:submit(job, first)
  table.insert(self.jobs, first and 1 or #self.jobs + 1, job)
  self:advance()
end

---@param job projector.state.Job
---@param seconds number
---@return boolean ended
function Disk:await(job, seconds)
  return wait.till(self.bell, wait.deadline(seconds), function() return job.outcome end) ~= nil
end

---Runs a job for the calling task. If the task stops waiting before the job has begun, it never runs.
---@param job projector.state.Job
---@param seconds number
---@return boolean done
---@return string? problem
function Disk:call(job, seconds)
  core.check_can_wait()
  if #self.jobs >= JOB_LIMIT then return false, ("%d requests are waiting for it already"):format(JOB_LIMIT) end
  local _ <close> = tasks.finally(function() self:withdraw(job) end)
  self:submit(job)
  if not self:await(job, seconds) then return false, ("the disk has not answered in %g s"):format(seconds) end
  return job.outcome == "done", job.problem
end

---@param directory string
---@param on_replaced fun(message: string, worth_trying: boolean)
---@param keeps_damaged? boolean never replace the file
---@return projector.state.Disk
function M.new(directory, on_replaced, keeps_damaged)
  return setmetatable({ directory = directory, path = directory:gsub("/$", "") .. "/state.db",
    on_replaced = on_replaced, jobs = {}, bell = core.bell(), has_set_aside = keeps_damaged }, Disk)
end

return M
