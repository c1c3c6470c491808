-- One connection to the daemon's socket: gathers its request, carries its output, and shows it that we are alive.

local core = require("projector.core")
local waiting = require("projector.task.waiting")
local wire = require("projector.daemon.wire")

local M = {}

local REQUEST_BYTES_AT_MOST = 17 << 20
local WORDS_AT_MOST = 10000
local REQUEST_BEATS_AT_MOST = 10
local COLUMNS_AT_LEAST, COLUMNS_AT_MOST = 20, 1000
local PIECE_BYTES = 256 << 10
local DRAIN_SECONDS = 0.01

---@class projector.Request
---@field words string[]
---@field directory string
---@field file? string
---@field width? integer
---@field version? string once it is whole

---@class projector.Client
---@field request projector.Request
---@field on table<string, fun(payload: string)> what to do with each kind of frame after the request; must not wait
---@field is_gone? boolean
---@field private stream projector.core.Stream
---@field private timer projector.core.Timer
---@field private is_finished? boolean
---@field private on_request fun(client: projector.Client)
---@field private on_gone fun(client: projector.Client)
local Client = {}
Client.__index = Client

---@param kind string
---@param payload? string|integer
function Client:send(kind, payload)
  if not self.is_finished then self.stream:write(wire.frame(kind, payload)) end
end

---As `send`, but it waits for a slow reader.
---@param kind string
---@param bytes string
function Client:send_patiently(kind, bytes)
  for position = 1, #bytes, PIECE_BYTES do
    while not self.is_finished and self.stream:unsent() > PIECE_BYTES do waiting.sleep(DRAIN_SECONDS) end
    self:send(kind, bytes:sub(position, position + PIECE_BYTES - 1))
  end
end

---Sends the last frame.
---@param kind string
---@param payload? string|integer
function Client:finish(kind, payload)
  self:send(kind, payload)
  self.is_finished = true
  self.timer:cancel()
  if not self.is_gone then self.stream:finish() end
end

---@private
function Client:drop()
  if self.is_gone then return end
  self.is_gone, self.is_finished = true, true
  self.timer:cancel()
  self.stream:close()
  self:on_gone()
end

---@private
---@param count integer of the beats so far
function Client:beat(count)
  if not self.request.version and count >= REQUEST_BEATS_AT_MOST then return self:drop() end
  self.timer = core.after(wire.BEAT_SECONDS, function() self:beat(count + 1) end)
  if self.stream:unsent() == 0 then self:send("b") end
end

---@private
---@param kind string
---@param payload string
function Client:take(kind, payload)
  local request = self.request
  if self.is_finished then return end
  if request.version then
    if self.on[kind] then self.on[kind](payload) end
  elseif kind == "w" and #request.words < WORDS_AT_MOST then
    table.insert(request.words, payload)
  elseif kind == "d" then
    request.directory = payload
  elseif kind == "f" then
    request.file = payload
  elseif kind == "t" then
    request.width = math.max(COLUMNS_AT_LEAST, math.min(COLUMNS_AT_MOST, math.tointeger(tonumber(payload)) or 0))
  elseif kind == "g" then
    request.version = payload
    self:on_request()
  else
    self:drop()
  end
end

---@param stream projector.core.Stream
---@param on_request fun(client: projector.Client) must not wait
---@param on_gone fun(client: projector.Client) called once, with or without a request; must not wait
function M.start(stream, on_request, on_gone)
  local self = setmetatable({
    stream = stream, request = { words = {}, directory = "/" }, on = {}, on_request = on_request, on_gone = on_gone,
  }, Client)
  local size, feed = 0, wire.reader(function(kind, payload) self:take(kind, payload) end, REQUEST_BYTES_AT_MOST)
  stream:start({
    received = function(bytes)
      size = self.request.version and 0 or size + #bytes
      if size > REQUEST_BYTES_AT_MOST or not feed(bytes) then self:drop() end
    end,
    closed = function() self:drop() end,
  })
  self:beat(0)
end

return M
