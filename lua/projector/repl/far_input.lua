-- The prompt's input in the daemon. The terminal is another process's, where relay.lua serves it.

local codec = require("projector.state.codec")
local secrets = require("projector.base.secrets")
local waiting = require("projector.task.waiting")

local M = {}

---@class projector.FarInput: projector.Input
---@field private client projector.Client
---@field private changed projector.Condition
---@field private answer? table
---@field private unfinished? string to be completed
---@field private columns integer
local FarInput = {}
FarInput.__index = FarInput

---Waits for the relay's answer, and completes for it meanwhile.
---@private
---@param question table
---@return table
function FarInput:ask(question)
  self.answer = nil
  self.client:send("p", codec.encode(question, "the prompt"))
  while self.changed:wait(function() return self.answer or self.unfinished end) and not self.answer do
    local ok, completion = pcall(self.handlers.complete, self.unfinished)
    self.unfinished = nil
    self.client:send("k", codec.encode(ok and completion or { typed = "", choices = {} }, "a completion"))
  end
  self.columns = self.answer.width
  return self.answer
end

function FarInput:read(prompt, earlier)
  local answer = self:ask({ prompt = prompt, earlier = earlier })
  return answer.line, answer.is_interrupted
end

function FarInput:width()
  return self.columns
end

-- Only this side knows the site's passwords.
function FarInput:remember(source)
  if self.is_terminal then self:ask({ entry = source, is_secret = secrets.redact(source) ~= source }) end
end

function FarInput:__close()
  self.client:send("p", codec.encode({ is_over = true }, "the prompt"))
end

---@param handlers projector.InputHandlers
---@param client projector.Client
---@return projector.FarInput
function M.open(handlers, client)
  local self = setmetatable({ handlers = handlers, client = client, changed = waiting.condition() }, FarInput)
  function client.on.a(answer)
    self.answer = codec.decode(answer)
    self.changed:notify()
  end
  function client.on.k(source)
    self.unfinished = source
    self.changed:notify()
  end
  client.on.n = handlers.interrupt
  self.is_terminal = self:ask({}).is_terminal
  return self
end

return M
