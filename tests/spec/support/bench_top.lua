-- An emulator on a bench: a clock that moves only when told to, and a client that is nothing but bytes.

local emulator = require("projector.emulator")
local models = require("projector.model")
local spec = require("support.spec")

local M = {}

-- Longer than an answer and the gap after it take on any model.
local EXCHANGE_SECONDS = 0.45

local Bench = {}
Bench.__index = Bench

local function clock_of(bench)
  local function cancel(timer)
    for position, other in ipairs(bench.timers) do
      if other == timer then return table.remove(bench.timers, position) end
    end
    error("a timer was cancelled twice, or after it had fired")
  end
  local function after(seconds, action)
    assert(seconds >= 0)
    local timer, position = { due = bench.now + seconds, action = action, cancel = cancel }, #bench.timers + 1
    while position > 1 and bench.timers[position - 1].due > timer.due do position = position - 1 end
    table.insert(bench.timers, position, timer)
    return timer
  end
  return { now = function() return bench.now end, after = after }
end

---Lets time pass, and returns the bytes that have come since the last call.
function Bench:wait(seconds)
  local finish = self.now + seconds
  while self.timers[1] and self.timers[1].due <= finish do
    local timer = table.remove(self.timers, 1)
    self.now = timer.due
    timer.action()
  end
  self.now, self.pieces, self.inbox = finish, self.inbox, {}
  return table.concat(self.pieces)
end

---Returns whether the projector admitted the client.
function Bench:connect()
  local link = self.emulator:connect(self.protocol, {
    write = function(bytes) self.inbox[#self.inbox + 1] = bytes end,
    close = function() self.closed = true end,
  })
  if link then self.link, self.closed = link, false end
  return link ~= nil
end

---Sends hex, or a text protocol's text, and returns what comes back within `seconds` in the same form.
function Bench:ask(request, seconds)
  local as_text = self.protocol ~= "sony" and self.protocol ~= "sdcp"
  if request ~= "" then self.link:receive(as_text and request or spec.bytes(request)) end
  local answer = self:wait(seconds or EXCHANGE_SECONDS)
  return as_text and answer or spec.hex(answer)
end

---Takes requests and the answers that they must get, in turn.
function Bench:expect(...)
  local script = { ... }
  for position = 1, #script, 2 do spec.equal(self:ask(script[position]), script[position + 1], script[position]) end
end

---A connected emulator, which is on unless `options` say otherwise.
function M.new(id, options, protocol)
  local model = models.find(id)
  local bench = setmetatable({ now = 0, timers = {}, inbox = {}, protocol = protocol or model.protocol }, Bench)
  options = options or {}
  options.clock, options.power = clock_of(bench), options.power or "on"
  bench.emulator = emulator.new(model, options)
  bench.counts = bench.emulator.counts
  bench:connect()
  return bench
end

return M
