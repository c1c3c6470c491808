-- Puts an emulator on the engine's clock, and connects it to the engine's streams.

local core = require("projector.core")
local emulators = require("projector.emulator")

local M = {}

---@param model projector.Model
---@param options table as for `emulator.new`, without the clock
---@return projector.Emulator
function M.new(model, options)
  options.clock = { now = core.now, after = core.after }
  return emulators.new(model, options)
end

---Serves one client, which the emulator may turn away or drop.
---@param emulator projector.Emulator
---@param protocol string
---@param stream projector.core.Stream
local function serve(emulator, protocol, stream)
  local connection = emulator:connect(protocol, {
    write = function(bytes) stream:write(bytes) end,
    close = function() stream:close() end,
  })
  if not connection then return stream:close() end
  stream:start({
    received = function(bytes) connection:receive(bytes) end,
    closed = function() connection:hangup() end,
  })
end

---@param emulator projector.Emulator
---@param protocol string
---@param host? string a numeric address; without one, it listens in memory
---@param port? integer
---@return projector.core.Listener? listener
---@return integer|string? port or why it cannot listen
function M.listen(emulator, protocol, host, port)
  return core.listen(function(stream) serve(emulator, protocol, stream) end, host, port)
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
