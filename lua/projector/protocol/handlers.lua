-- What the queue calls for a protocol that is written in Lua. engine/bind/scripted.c is the other half.

local errors = require("projector.base.errors")
local greetings = require("projector.protocol.greeting")
local guard = require("projector.protocol.guard")
local parcel = require("projector.protocol.parcel")
local secrets = require("projector.base.secrets")

local M = {}

local LIST_ENTRIES_AT_MOST = 64
-- What the answer to anything but a read comes to. An action with a verdict takes it for "done".
local DONE = "1"

---@class projector.Line
---@field doubt? { text: string, is_greeting?: boolean } where a site's protocol last made nothing of what came

---@class projector.Speaker
---@field line projector.Line
---@field options table

---@param self projector.Speaker
---@param part "frame"|"decode"
---@param problem string
local function doubt(self, part, problem)
  local definition = self.line.protocol.definition
  self.line.doubt = definition.where
    and { text = ("%s: the protocol %s %s"):format(guard.place(definition, part), definition.id, problem) }
end

---@param definition projector.ProtocolDefinition
---@param bytes string
---@return integer? size
---@return boolean? is_noise
local function measure(definition, bytes)
  if type(definition.frame) == "string" then return (select(2, bytes:find(definition.frame, 1, true))) end
  local size, verdict = guard.call(definition, "frame", bytes)
  if not size then return nil end
  local whole = type(size) == "number" and math.tointeger(size)
  if not whole or whole < 1 or whole > guard.FRAME_BYTES_AT_MOST then
    guard.blame(definition, "frame", ("must return nothing, or a size from 1 to %d, not %s")
      :format(guard.FRAME_BYTES_AT_MOST, type(size) == "number" and size or "a " .. type(size)))
  end
  if whole <= #bytes then return whole, verdict == "noise" end
end

---@param definition projector.ProtocolDefinition
---@param frame string
---@return string
local function without_terminator(definition, frame)
  return type(definition.frame) == "string" and frame:sub(1, -#definition.frame - 1) or frame
end

---@param definition projector.ProtocolDefinition
---@param bytes string
---@return string? frame
---@return integer used
local function next_frame(definition, bytes)
  local used = 0
  while used < #bytes do
    local size, is_noise = measure(definition, bytes:sub(used + 1))
    if not size then break end
    used = used + size
    if not is_noise then return without_terminator(definition, bytes:sub(used - size + 1, used)), used end
  end
  return nil, used
end

---@param value any
---@return boolean
local function is_wire(value)
  return type(value) == "string" or type(value) == "number"
end

---@param definition projector.ProtocolDefinition
---@param value any what `decode` has made of the answer to a read
---@return string
local function pack_value(definition, value)
  local is_plain = is_wire(value)
  if type(value) == "table" then
    is_plain, value = true, table.move(value, 1, math.min(#value, LIST_ENTRIES_AT_MOST), 1, {})
    for _, entry in pairs(value) do is_plain = is_plain and is_wire(entry) end
  end
  if not is_plain then
    guard.blame(definition, "decode", ("must answer a get with text, a number or a list of them, not %s")
      :format(errors.show(value)))
  end
  local bytes = parcel.pack(value)
  if #bytes > guard.FRAME_BYTES_AT_MOST then guard.blame(definition, "decode", "returned too long a value") end
  return bytes
end

---@param self projector.Speaker
---@param hint string
---@return projector.Request
local function request_of(self, hint)
  local request = parcel.unpack(hint)
  request.options = self.options
  return request
end

---@param definition projector.ProtocolDefinition
---@param request projector.Request
---@return string? bytes nil for a refusal, which its cause and detail follow
function M.encode(definition, request)
  local bytes, reason = request.value, nil
  if request.operation ~= "raw" then bytes, reason = guard.call(definition, "encode", request) end
  if not bytes then return nil, "rejected", secrets.redact(tostring(reason or "")) end
  if type(bytes) ~= "string" or bytes == "" then
    guard.blame(definition, "encode", "must return the bytes to send, not " .. (bytes == "" and '""' or type(bytes)))
  end
  if #bytes <= guard.FRAME_BYTES_AT_MOST then return bytes end
  return nil, "rejected", ("a request has at most %d bytes"):format(guard.FRAME_BYTES_AT_MOST)
end

---@param self projector.Speaker
---@param frame string
---@param hint string
---@return string? data nil for a foreign frame; or for a refusal, which its cause and detail follow
local function decode(self, frame, hint)
  local definition, request = self.line.protocol.definition, request_of(self, hint)
  local operation = request.operation
  local value, kind, reason = guard.call(definition, "decode", without_terminator(definition, frame), request)
  self.line.doubt = nil
  if not value and kind ~= nil then return guard.refusal(definition, "decode", kind, reason) end
  if operation == "raw" then return value ~= false and frame or nil end
  if value then return operation == "get" and pack_value(definition, value) or DONE end
  doubt(self, "decode", "took no frame for the answer")
end

---Whether `decode` would take the answer to this read for that of no other request which the model allows.
---@param self projector.Speaker
---@param frame string
---@param hint string
---@return boolean
local function is_named(self, frame, hint)
  local definition, read = self.line.protocol.definition, request_of(self, hint)
  local bytes = M.encode(definition, read)
  frame = without_terminator(definition, frame)
  local function fits(operation, name, code, value)
    local request = { operation = operation, name = name, code = code, value = value, options = self.options }
    local ok, answer = pcall(definition.decode, frame, request)
    -- The ledger itself counts the answers to reads that are the same on the wire.
    return ok and answer and not (operation == "get" and M.encode(definition, request) == bytes)
  end
  for _, item in ipairs(self.line.model.items) do
    local sample = item.choices and item.choices[1].wire or item.range and item.range[1] or ""
    if item.access ~= "w" and fits("get", item.name, item.code) then return false end
    local write = item.kind == "action" and "action" or "set"
    if item.access ~= "r" and fits(write, item.name, item.set_code or item.code, sample) then return false end
  end
  for _, key in ipairs(self.line.model.keys) do
    if fits("key", key.name, key.wire) then return false end
  end
  return true
end

---The definition is looked up at each call, because a reload may replace it with an equal one on other lines of a file.
---@param line projector.Line
---@param options table the protocol's own, and the password
---@return table<string, fun(bytes: string, hint: string): ...>
function M.new(line, options)
  local self, handlers, greeting = { line = line, options = options }, {}, nil

  function handlers.encode(hint)
    local protocol = line.protocol
    return (protocol.encode or M.encode)(protocol.definition, request_of(self, hint))
  end

  function handlers.cut(bytes)
    local size, is_noise = measure(line.protocol.definition, bytes)
    if not size or is_noise then doubt(self, "frame", "found no frame in what came") end
    return size, is_noise
  end

  function handlers.decode(frame, hint) return decode(self, frame, hint) end
  function handlers.is_named(frame, hint) return is_named(self, frame, hint) end

  function handlers.start_greeting()
    local definition = line.protocol.definition
    if not definition.greet then return 0, "", true end
    greeting = greetings.new(definition, options, line:is_session(),
      function(bytes) return next_frame(definition, bytes) end)
    return handlers.greet("")
  end

  function handlers.greet(bytes)
    local consumed, say, finished, prefix = greetings.resume(greeting, bytes)
    local id = line.protocol.name
    line.doubt = greeting.waits_at and line.protocol.definition.where
      and { is_greeting = true, text = ("%s: the greeting of %s waited in vain"):format(greeting.waits_at, id) }
    return consumed, say, finished, prefix
  end

  return handlers
end

return M
