-- Hands a command to the daemon that serves its site.

local core = require("projector.core")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local tasks = require("projector.task")
local text = require("projector.base.text")
local waiting = require("projector.task.waiting")
local wire = require("projector.daemon.wire")

local M = {}

local FRAME_BYTES_AT_MOST = 17 << 20
-- Counted, and not timed, so that a spell in which this process was stopped is not held against the daemon.
local MISSED_BEATS_AT_MOST = 10

---@class projector.Remote a command's side of the socket
---@field on table<string, fun(payload: string)> what to do with each kind of frame; must not wait
---@field private socket string
---@field private stream projector.core.Stream
---@field private changed projector.Condition
---@field private missed_beats integer
---@field private was_open? boolean
---@field private has_asked? boolean
---@field private outcome? { status?: integer, cause?: string, detail?: string }
local Remote = {}
Remote.__index = Remote

---@param parsed projector.Arguments
---@param words string[]
---@param width? integer
---@return string
local function request_of(parsed, words, width)
  local frames = { wire.frame("d", core.real_path(".") or "/") }
  for _, word in ipairs(words) do frames[#frames + 1] = wire.frame("w", word) end
  -- We read it, since the daemon may be another user.
  local path = parsed.words[parsed.command.file_argument]
  parsed.file = path and text.read(path)
  frames[#frames + 1] = parsed.file and wire.frame("f", parsed.file)
  frames[#frames + 1] = width and wire.frame("t", width) or nil
  return table.concat(frames)
end

---@param kind string
---@param payload? string|integer
function Remote:send(kind, payload)
  if not self.outcome then self.stream:write(wire.frame(kind, payload)) end
end

---@private
---@param outcome table
function Remote:conclude(outcome)
  self.outcome = self.outcome or outcome
  self.changed:notify()
end

---Has the daemon cancel the command. Its clean-up, its last words and its status follow as usual.
---@param reason string
function Remote:cancel(reason)
  if self.has_asked then self:send("c", reason) else self:conclude({ cause = "cancelled", detail = reason }) end
end

---@private
function Remote:raise()
  local cause, socket = self.outcome.cause, self.socket
  if cause == "cancelled" then
    errors.raise("cancelled", self.outcome.detail)
  elseif cause == "silence" then
    errors.raise("timeout", ("the daemon at %s has not answered for %d s, %s; restart it"):format(socket,
      MISSED_BEATS_AT_MOST * wire.BEAT_SECONDS, self.has_asked and "and may have begun" or "so nothing was done"))
  elseif self.has_asked then
    errors.raise("unreachable", "the daemon went away before the command had ended; see `projector history`")
  elseif self.was_open or cause == "busy" then
    errors.raise("busy", ("the daemon at %s takes no command just now"):format(socket))
  elseif cause == "permission" then
    errors.raise("denied", ("no permission to reach the daemon at %s; join the group projector "
      .. "(sudo usermod -aG projector $USER), then log in again"):format(socket))
  elseif cause ~= "connection_refused" and cause ~= "no_port" then
    errors.raise("unreachable", ("cannot reach the daemon at %s: %s"):format(socket, self.outcome.detail))
  end
end

---@return integer? status nil if there is no daemon, or the command is not for it
function Remote:wait()
  local _ <close> = tasks.finally(function() self.stream:close() end)
  while not self.changed:wait(function() return self.outcome end, wire.BEAT_SECONDS) do
    self.missed_beats = self.missed_beats + 1
    if self.missed_beats > MISSED_BEATS_AT_MOST then self:conclude({ cause = "silence" }) end
  end
  if self.outcome.cause then self:raise() end
  return self.outcome.status
end

---@param directory string of the state
---@param parsed projector.Arguments
---@param words string[]
---@param width? integer of the terminal, if progress is to be shown
---@return projector.Remote
function M.start(directory, parsed, words, width)
  local socket, request = directory .. "/" .. wire.SOCKET, request_of(parsed, words, width)
  local self = setmetatable({
    socket = socket, stream = core.stream({ kind = "unix", path = socket }), changed = waiting.condition(),
    missed_beats = 0,
  }, Remote)
  self.on = {
    o = function(bytes) output.process.out(bytes) end,
    e = function(bytes) output.process.err(bytes) end,
    x = function(status) self:conclude({ status = math.tointeger(tonumber(status)) or 1 }) end,
    l = function() self:conclude({}) end,
    -- Not before the first beat, or a frozen daemon would carry it out whenever it thaws.
    b = function()
      if self.has_asked or self.outcome then return end
      self.has_asked = true
      self.stream:write(request .. wire.frame("g", wire.VERSION))
    end,
  }
  self.stream:start({
    opened = function() self.was_open = true end,
    received = wire.reader(function(kind, payload)
      self.missed_beats = 0
      if self.on[kind] then self.on[kind](payload) end
    end, FRAME_BYTES_AT_MOST),
    closed = function(cause, detail) self:conclude({ cause = cause, detail = detail }) end,
  })
  return self
end

return M
