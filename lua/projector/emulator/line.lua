-- One command at a time: who may speak when, and how an answer gets back.

local M = {}

local ANSWER_SECONDS = 0.03
local PIECE_SECONDS = 0.001
local HURRIED_SECONDS = 0.4

-- The clock counts whole nanoseconds, and a float holds fewer of them as time goes on.
local ROUNDING_SECONDS = 1e-9
local ROUNDING_PER_SECOND = 2 ^ -50

---A protocol as the projector speaks it. A front-end holds no state but a connection's `notes`.
---@class projector.emulator.FrontEnd
---@field split fun(bytes: string): string?, string cuts off the first whole frame, if any; returns the rest too
---@field respond fun(unit: projector.emulator.Unit, frame: string, notes: table): projector.emulator.Response
---@field refuse fun(frame: string, code: integer): string the answer that carries this error
---@field report fun(unit: projector.emulator.Unit, frame: string): string an unasked frame that cannot answer `frame`
---@field chatty fun(model: projector.Model): boolean whether it sends such a frame after a change of power
---@field noise fun(random: projector.emulator.Random): string
---@field corrupt fun(answer: string): string
---@field is_optional? fun(unit: projector.emulator.Unit, frame: string): boolean whether it may go unanswered
---@field patience_seconds? number after this long, the start of a frame is taken for the whole
---@field idle_seconds? number after this long without a byte, the connection is closed
---@field exclusive? boolean it admits one client at a time, and each starts afresh
---@field direct? projector.emulator.FrontEnd the same protocol on its own network port
---@field gate? fun(unit: projector.emulator.Unit): projector.emulator.Gate what a client must pass first
---@field is_session? boolean an answer goes nowhere if its asker has gone

---@class projector.emulator.Response
---@field answer? string
---@field key? boolean the request was a remote key
---@field optional? boolean a client cannot count on the answer
---@field seconds? number the answer waits this long, for the work to be done
---@field is_due? fun(): boolean asked then: whether it is given at all
---@field quiet? number the gap after the answer, where that is longer than usual

---@class projector.emulator.Pending an answer on its way
---@field pieces string[]
---@field sent integer
---@field asker projector.emulator.Connection
---@field due number
---@field optional? boolean
---@field is_due? fun(): boolean
---@field quiet? number
---@field timer? projector.emulator.Timer

---@class projector.emulator.Line
---@field wire projector.emulator.FrontEnd
---@field unit projector.emulator.Unit
---@field connections projector.emulator.Connection[] those that are open, oldest first
---@field private pending? projector.emulator.Pending
---@field private heard_at number
---@field private quiet_until number
---@field private quiet_after string what that quiet follows
---@field private overdue_at number from then on, a client has every right to give up on the last answer
local Line = {}
Line.__index = Line

---A gap that the projector demands shrinks with its speed, and never grows.
---@private
---@param seconds number
---@return number
function Line:scaled(seconds)
  return seconds / math.max(self.unit.options.speed, 1)
end

---@private
---@param seconds number
---@param after string
function Line:demand_quiet(seconds, after)
  local quiet_until = self.unit.options.clock.now() + self:scaled(seconds)
  if quiet_until > self.quiet_until then self.quiet_until, self.quiet_after = quiet_until, after end
end

---Sends the pending answer up to its piece `last`, and times the rest.
---@private
---@param last integer
function Line:send(last)
  local pending = self.pending
  if pending.timer then pending.timer:cancel() end
  if pending.sent == 0 and pending.is_due and not pending.is_due() then
    self.pending = nil
    return
  end
  local bytes, complete = table.concat(pending.pieces, "", pending.sent + 1, last), last == #pending.pieces
  pending.sent, pending.timer = last, nil
  if complete then
    self.pending = nil
    self:demand_quiet(pending.quiet or self.unit.model.timing.gap, "an answer")
  else
    self:send_after(self:scaled(PIECE_SECONDS))
  end
  -- A serial port knows nothing of connections: if the asker has gone, whoever came last gets its answer.
  local receiver = pending.asker.open and pending.asker or self.connections[#self.connections]
  if not receiver then return end
  receiver:transmit(bytes)
  if complete and self.unit.faults:strikes("close_after_reply") then receiver:close() end
end

---@private
---@param seconds number
function Line:send_after(seconds)
  local pending = self.pending
  pending.timer = self.unit.options.clock.after(seconds, function()
    pending.timer = nil
    self:send(pending.sent + 1)
  end)
end

---Whether a command that arrives now is taken. One that comes too early is dropped without a word.
---@private
---@return boolean
function Line:admit()
  local unit = self.unit
  local now = unit.options.clock.now()
  local at_best = now + unit.options.tolerance + ROUNDING_SECONDS + math.abs(now) * ROUNDING_PER_SECOND
  if at_best < self.heard_at + self:scaled(HURRIED_SECONDS) and unit.faults:strikes("hang_if_hurried") then
    unit.hung = true
  end
  self.heard_at = now
  if self.pending and self.pending.optional and at_best >= self.pending.due then self:send(#self.pending.pieces) end
  if not self.pending and at_best >= self.quiet_until then return true end

  unit.journal:count("dropped")
  if at_best < self.overdue_at then
    unit.journal:violation("pacing", self.pending and "a command came before the answer to the last one"
      or ("a command came %.1f ms too soon after %s"):format((self.quiet_until - now) * 1000, self.quiet_after))
  end
  return false
end

---@private
---@param asker projector.emulator.Connection
---@param frame string
---@param response projector.emulator.Response
function Line:answer(asker, frame, response)
  local unit, wire = self.unit, self.wire
  local faults, timing, now = unit.faults, unit.model.timing, unit.options.clock.now()
  local delay = faults:strikes("late") or not response.optional and faults:strikes("slow")
    or ANSWER_SECONDS / unit.options.speed
  local promised = response.optional and timing.key_gap or timing.answer
  if response.seconds then delay, promised = delay + response.seconds, promised + response.seconds end
  if delay > promised then self.overdue_at = now + promised end

  local volunteers = unit.has_news and wire.chatty(unit.model)
  if volunteers then unit.has_news = false end
  local before = (volunteers or faults:strikes("unsolicited")) and wire.report(unit, frame) or ""
  local pieces = faults:distort(response.answer, before, wire)
  self.pending = { pieces = pieces, sent = 0, asker = asker, due = now + delay, optional = response.optional,
    is_due = response.is_due, quiet = response.quiet }
  self:send_after(delay)
end

---A client that need not wait for the answer to a key need not wait for its refusal either.
---@private
---@param frame string
---@param code integer
---@return projector.emulator.Response
function Line:refusal(frame, code)
  local wire = self.wire
  return { answer = wire.refuse(frame, code), optional = wire.is_optional and wire.is_optional(self.unit, frame) }
end

---@param asker projector.emulator.Connection
---@param frame string
function Line:hear(asker, frame)
  local unit, faults = self.unit, self.unit.faults
  unit.journal:frame(frame)
  local admitted = self:admit()
  self:demand_quiet(unit.model.timing.gap, "a command that got no answer")
  if not admitted then return end
  self.overdue_at = math.huge
  if faults:strikes("drop") then return asker:close() end
  if unit.hung or faults:strikes("silent") then return end

  -- Asked first, because the command may end the silence or begin it.
  local mute = unit:is_mute()
  local code = not mute and faults:strikes("nak")
  local response = code and self:refusal(frame, code) or self.wire.respond(unit, frame, asker.notes)
  if response.key then self:demand_quiet(unit.model.timing.key_gap, "a key") end
  if response.answer and not mute and not faults:strikes("lose_answers") then self:answer(asker, frame, response) end
end

---Forgets the exchange in progress, and the quiet that it asked for.
function Line:reset()
  if self.pending and self.pending.timer then self.pending.timer:cancel() end
  self.pending, self.quiet_until, self.overdue_at = nil, -math.huge, math.huge
end

---@param connection projector.emulator.Connection
function Line:detach(connection)
  for position, other in ipairs(self.connections) do
    if other == connection then table.remove(self.connections, position) end
  end
  local was_asking = self.pending and self.pending.asker == connection
  if self.wire.exclusive or self.wire.is_session and was_asking then self:reset() end
end

---@param unit projector.emulator.Unit
---@param wire projector.emulator.FrontEnd
---@return projector.emulator.Line
function M.new(unit, wire)
  local line = setmetatable({ unit = unit, wire = wire, connections = {}, heard_at = -math.huge }, Line)
  line:reset()
  return line
end

return M
