-- Puts an emulator on the engine's clock, and connects it to the engine's streams.

local core = require("projector.core")
local emulators = require("projector.emulator")

local M = {}

local HANG_UP_LOOKS, HANG_UP_LOOK_SECONDS = 3, 0.005
local EARLY_BYTES_AT_MOST = 1024

---@param model projector.Model
---@param options table as for `emulator.new`, without the clock
---@return projector.Emulator
function M.new(model, options)
  options.clock = { now = core.now, after = core.after }
  return emulators.new(model, options)
end

---Serves one client, which the emulator may turn away or drop. The system may tell of a new client ahead of an earlier
---one's hang-up, so a place that is taken gets a few more looks.
---@param emulator projector.Emulator
---@param protocol string
---@param stream projector.core.Stream
---@param looks integer
local function serve(emulator, protocol, stream, looks)
  local connection, early, has_left = nil, "", false
  stream:start({
    received = function(bytes)
      if connection then return connection:receive(bytes) end
      early = (early .. bytes):sub(1, EARLY_BYTES_AT_MOST)
    end,
    closed = function()
      has_left = true
      if connection then connection:hangup() end
    end,
  })
  local function admit()
    if looks > 0 and emulator:is_taken(protocol) then
      looks = looks - 1
      return core.after(HANG_UP_LOOK_SECONDS, admit)
    end
    connection = emulator:connect(protocol, {
      write = function(bytes) stream:write(bytes) end,
      close = function() stream:close() end,
    })
    if not connection then return stream:close() end
    if early ~= "" then connection:receive(early) end
    if has_left then connection:hangup() end
  end
  admit()
end

---@param emulator projector.Emulator
---@param protocol string
---@param host? string a numeric address; without one, it listens in memory
---@param port? integer
---@return projector.core.Listener? listener
---@return integer|string? port or why it cannot listen
function M.listen(emulator, protocol, host, port)
  local looks = host and HANG_UP_LOOKS or 0
  return core.listen(function(stream) serve(emulator, protocol, stream, looks) end, host, port)
end

---A serial port stays where it is when the emulator drops a connection.
---@param emulator projector.Emulator
---@return projector.core.Stream? terminal
---@return string name or why there is none
function M.terminal(emulator)
  local stream, name = core.terminal()
  if not stream then return nil, name end
  local connection
  local peer = { write = function(bytes) stream:write(bytes) end, close = function() connection = nil end }
  stream:start({
    received = function(bytes)
      connection = connection or emulator:connect(emulator.model.protocol, peer)
      connection:receive(bytes)
    end,
  })
  return stream, name
end

return M
