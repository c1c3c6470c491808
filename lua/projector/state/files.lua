-- Reads and replaces files on a worker thread, so that a disk or a network share that hangs holds up nothing else.

local core = require("projector.core")
local errors = require("projector.base.errors")
local file = require("projector.core.file")
local wait = require("projector.task.wait")
local waiting = require("projector.task.waiting")

local M = {}

local WAIT_SECONDS = 10

---There are four workers, and a job that hangs keeps its own. So each lane may hold only one.
---@class projector.FileLane
---@field private turns projector.Lock
---@field private bell projector.core.Bell
---@field private deadline? number of the job that is under way
local Lane = {}
Lane.__index = Lane

---@private
function Lane:await_idle()
  if self.deadline and not wait.till(self.bell, self.deadline, function() return not self.deadline end) then
    errors.raise("timeout", ("a disk has not answered in %d s"):format(WAIT_SECONDS))
  end
end

---@private
---@param start function of projector.core.file
---@return string? problem, string? stamp, string? bytes
function Lane:run(start, ...)
  return self.turns:hold(function(...)
    local result
    self:await_idle()
    start(function(...)
      result, self.deadline = { ... }, nil
      self.bell:ring()
    end, ...)
    self.deadline = wait.deadline(WAIT_SECONDS)
    self:await_idle()
    return table.unpack(result, 1, 3)
  end, ...)
end

---@param path string
---@param limit integer it reads one byte more, at most
---@param known? string the stamp of an earlier reading
---@return string? problem
---@return string? stamp changes whenever the file does
---@return string? bytes nil if the stamp is the known one
function Lane:read(path, limit, known)
  return self:run(file.read, path, limit, known)
end

---@param path string its folder is made if need be
---@param bytes string
---@return string? problem
function Lane:replace(path, bytes)
  return (self:run(file.replace, path, bytes))
end

---@return projector.FileLane
function M.lane()
  return setmetatable({ turns = waiting.lock(), bell = core.bell() }, Lane)
end

---For where nothing can wait.
---@param path string
---@param limit integer
---@return string? bytes
function M.read_at_once(path, limit)
  local opened <close> = core.file_kind(path) == "file" and io.open(path, "rb") or nil
  local size = opened and opened:seek("end")
  return size and opened:seek("set") and opened:read(math.min(size, limit) + 1)
end

return M
