-- One client's byte stream: cuts it into frames, and closes it when it has been idle too long.

local M = {}

local GREETING_SECONDS = 0.01
local GATE_BYTES_AT_MOST = 512

---A greeting, and a login.
---@class projector.emulator.Gate
---@field greeting? string sent first
---@field hear? fun(bytes: string): projector.emulator.Passage? nil while it needs more; without it, all may pass

---@class projector.emulator.Passage
---@field rest string the bytes that are left
---@field answer? string
---@field verdict? "admitted"|"refused" none if the login goes on
---@field seconds? number before a refusal is told

---What the host gives the emulator of a client.
---@class projector.emulator.Peer
---@field write fun(bytes: string)
---@field close fun() the projector has closed the connection; never called after `hangup`

---@class projector.emulator.Connection
---@field open boolean
---@field mute? boolean
---@field notes table for its front-end
---@field private gate? projector.emulator.Gate until the client is admitted
---@field private is_refused? boolean
---@field private line projector.emulator.Line
---@field private peer projector.emulator.Peer
---@field private clock projector.emulator.Clock
---@field private buffer string less than a frame; each front-end's `split` bounds it
---@field private active_at number
---@field private timers table<"patience"|"idle"|"gate", projector.emulator.Timer>
local Connection = {}
Connection.__index = Connection

---Replaces a timer, or with no `seconds` only cancels it.
---@private
---@param name "patience"|"idle"|"gate"
---@param seconds? number
---@param action? fun(self: projector.emulator.Connection)
function Connection:arm(name, seconds, action)
  if self.timers[name] then self.timers[name]:cancel() end
  self.timers[name] = seconds and self.clock.after(seconds, function()
    self.timers[name] = nil
    action(self)
  end)
end

---Traffic only moves `active_at`, so a busy connection costs one timer per idle time, not one per frame.
---@private
---@param seconds number
function Connection:watch_idle(seconds)
  local active_at = self.active_at
  self:arm("idle", seconds, function()
    if self.active_at == active_at then return self:close() end
    self:watch_idle(math.max(0, self.active_at + self.line.wire.idle_seconds - self.clock.now()))
  end)
end

---@private
function Connection:hear_fragment()
  local fragment = self.buffer
  self.buffer = ""
  self.line:hear(self, fragment)
end

---What a client says at the gate is never logged, since it may hold a digest.
---@private
function Connection:pass_gate()
  while self.gate and not self.is_refused do
    local passage = self.gate.hear(self.buffer)
    if not passage then break end
    self.buffer = passage.rest
    if passage.verdict == "admitted" then self.gate = nil end
    if passage.verdict == "refused" then
      local unit = self.line.unit
      self.is_refused = true
      unit.journal:count("refused_logins")
      unit.journal:tell("login", "refused a login")
      self:arm("gate", (passage.seconds or 0) / unit.options.speed, function()
        self:transmit(passage.answer)
        self:close()
      end)
    elseif passage.answer then
      self:transmit(passage.answer)
    end
  end
  if self.gate then self.buffer = self.is_refused and "" or self.buffer:sub(1, GATE_BYTES_AT_MOST) end
end

---Bytes from the client, in whatever pieces they arrive.
---@param bytes string
function Connection:receive(bytes)
  local wire = self.line.wire
  self.active_at, self.buffer = self.clock.now(), self.buffer .. bytes
  self:pass_gate()
  if self.gate then return end
  while self.open do
    local frame
    frame, self.buffer = wire.split(self.buffer)
    if not frame then break end
    self.line:hear(self, frame)
  end
  if not self.open then self.buffer = "" end
  self:arm("patience", self.buffer ~= "" and wire.patience_seconds or nil, self.hear_fragment)
end

---The client has gone.
function Connection:hangup()
  if not self.open then return end
  self.open = false
  self:arm("patience")
  self:arm("idle")
  self:arm("gate")
  self.line:detach(self)
end

---Bytes for the client.
---@param bytes string
function Connection:transmit(bytes)
  self.active_at = self.clock.now()
  if not self.mute then self.peer.write(bytes) end
end

---The projector's side ends the connection.
function Connection:close()
  if not self.open then return end
  self:hangup()
  self.peer.close()
end

---@param line projector.emulator.Line
---@param peer projector.emulator.Peer
---@return projector.emulator.Connection
function M.new(line, peer)
  local clock = line.unit.options.clock
  local connection = setmetatable(
    { line = line, peer = peer, clock = clock, open = true, buffer = "", active_at = clock.now(), timers = {} },
    Connection)
  local gate = line.wire.gate and line.wire.gate(line.unit) or {}
  connection.notes, connection.gate = {}, gate.hear and gate or nil
  connection:arm("gate", gate.greeting and GREETING_SECONDS / line.unit.options.speed, function()
    connection:transmit(gate.greeting)
  end)
  line.connections[#line.connections + 1] = connection
  if line.wire.idle_seconds then connection:watch_idle(line.wire.idle_seconds) end
  return connection
end

return M
