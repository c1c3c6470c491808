-- One calendar that a site names, and its last good reading. Rules that name the same one share it, and so does the
-- site that a reload brings.

local copies = require("projector.schedule.calendar.copies")
local errors = require("projector.base.errors")
local events = require("projector.time.events")
local files = require("projector.state.files")
local names = require("projector.base.names")
local output = require("projector.task.output")
local paces = require("projector.task.pace")
local secret = require("projector.gear.secret")
local texts = require("projector.base.text")
local waiting = require("projector.task.waiting")

local M = {}

local TURN_SECONDS = 60
-- A file that has just changed may be half written, or about to be replaced.
local SETTLE_SECONDS = 0.5

---@class projector.Source: projector.time.Source
---@field id string of its copy and its alert
---@field path? string of a file
---@field address? projector.CalendarAddress neither is there if the address is a secret that this process lacks
---@field problem? string why the last reading failed, with the source's name
---@field private current? projector.time.Events
---@field private is_tried? boolean
---@field private stamp? string of the file, as it was last read
---@field private is_copied? boolean the copy is of `current`
---@field private is_copy_failing? boolean
local Source = {}
Source.__index = Source

---@type table<string, projector.Source> by where it is
local known = setmetatable({}, { __mode = "v" })
local lane = files.lane()

---@param bytes? string
---@param pace? fun()
---@return projector.time.Events? nil if they are not good
local function try(bytes, pace)
  local is_good, found = pcall(events.read, bytes or "", "", pace)
  return is_good and found or nil
end

---A command that has not had it read, such as a script that asks whether a room is open, reads the file or else the
---copy now. It fetches nothing.
---@return projector.time.Events?
function Source:events()
  if not self.is_tried then
    self.is_tried = true
    self.current = self.path and try(files.read_at_once(self.path, events.BYTES_AT_MOST))
      or try(copies.read(self.id, events.BYTES_AT_MOST, true))
  end
  return self.current
end

---Takes up the copy, unless there is a good reading already.
function Source:fall_back()
  self.is_tried = true
  if self.current then return end
  local is_read, bytes = pcall(copies.read, self.id, events.BYTES_AT_MOST)
  local found = is_read and try(bytes, paces.new()) or nil
  if not self.current then self.current, self.is_copied = found, found ~= nil end
end

---@private
---@param settles? boolean
---@return string? bytes nil if it is as it was
---@return string? stamp
function Source:read_file(settles)
  local problem, stamp, bytes = lane:read(self.path, events.BYTES_AT_MOST, self.stamp)
  if settles and (bytes or problem and self.stamp) then
    waiting.sleep(SETTLE_SECONDS)
    local newer_problem, newer_stamp, newer_bytes = lane:read(self.path, events.BYTES_AT_MOST, stamp)
    if newer_bytes or newer_problem and not problem then return nil end
    problem, stamp = newer_problem, newer_stamp
  end
  if not problem then return bytes, stamp end
  self.stamp = nil
  errors.raise("bad_value", "it cannot be read: " .. problem .. texts.namesake(self.path))
end

---@private
---@param bytes string
function Source:keep_copy(bytes)
  local has_ended, problem = pcall(copies.write, self.id, bytes)
  if problem and not self.is_copy_failing then
    output.log_own(("cannot keep a copy of %s: %s"):format(self.name, has_ended and problem or problem.message))
  end
  self.is_copied, self.is_copy_failing = not problem, problem ~= nil
end

---@private
---@param seconds number
---@param settles? boolean
---@return boolean has_changed
function Source:take(seconds, settles)
  local bytes, stamp
  if self.path then bytes, stamp = self:read_file(settles) else bytes = self.address:fetch(seconds, TURN_SECONDS) end
  if not bytes then return false end
  self.stamp = stamp
  local found = events.read(bytes, self.path or self.address.path, paces.new())
  local has_changed = not found:is_same(self.current)
  self.current, self.problem = has_changed and found or self.current, nil
  if has_changed or not self.is_copied then self:keep_copy(bytes) end
  if not self.is_copied then self.stamp = nil end
  return has_changed
end

---Reads the file if it has changed, or fetches the address. A failure only sets `problem`.
---@param seconds number that a fetch may take
---@param settles? boolean a file that has changed counts only once it has stayed so for a moment
---@return boolean has_changed whether its times are others now
function Source:update(seconds, settles)
  self.is_tried = true
  if not self.path and not self.address then return false end
  local is_good, result = pcall(self.take, self, seconds, settles)
  if is_good then return result end
  local failure = errors.from(result)
  local line = failure.line and ":" .. failure.line or ""
  self.problem = ("%s%s: %s"):format(self.name, line, self:redact(failure.message))
  return false
end

---@param message string that may quote the calendar
---@return string
function Source:redact(message)
  return self.address and self.address:redact(message) or message
end

---It reads nothing yet.
---@param text string a file's name, or an address
---@param folder string from which a file's name counts
---@return projector.Source
function M.find(text, folder)
  local real = secret.reveal(text)
  text = (real or text):match("^%s*(.*%S)") or errors.raise("bad_value", "a calendar's name must not be empty")
  local is_file = real and not text:find("://", 1, true)
  if is_file then text = text:gsub("^%./", "") end
  local place = is_file and not text:find("^/") and folder ~= "." and folder .. "/" .. text or text
  local source = known[place]
  if source then return source end
  source = setmetatable({ id = names.digest(secret.disguise(text)), path = is_file and place or nil }, Source)
  source.address = real and not is_file and require("projector.schedule.calendar.address").new(text) or nil
  source.name = is_file and text or source.address and source.address.name or "the calendar at a secret address"
  known[place] = source
  return source
end

return M
