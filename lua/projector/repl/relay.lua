-- The terminal's side of a prompt whose entries run in the daemon, where far_input.lua asks for them.

local codec = require("projector.state.codec")
local inputs = require("projector.repl.input")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local COMPLETION_SECONDS = 2

---@param remote projector.Remote
---@param next_frame fun(kind: string, seconds?: number): table?
local function relay(remote, next_frame)
  local question, is_reading = next_frame("p"), false
  local input <close> = inputs.open({
    complete = function(source)
      next_frame("k", 0) -- One that came too late.
      remote:send("k", source)
      return next_frame("k", COMPLETION_SECONDS) or { typed = "", choices = {} }
    end,
    interrupt = function()
      if not is_reading then remote:send("n") end
    end,
  })
  while not question.is_over do
    local answer = { is_terminal = input.is_terminal }
    if question.entry then input:remember(question.entry, question.is_secret) end
    if question.prompt then
      is_reading = true
      answer.line, answer.is_interrupted = input:read(question.prompt, question.earlier)
      is_reading = false
    end
    answer.width = input:width()
    remote:send("a", codec.encode(answer, "the line"))
    question = next_frame("p")
  end
end

---@param remote projector.Remote
---@return table closing it gives the terminal back
function M.start(remote)
  local frames, arrived = {}, waiting.condition()
  for _, kind in ipairs({ "p", "k" }) do
    remote.on[kind] = function(payload)
      frames[kind] = codec.decode(payload)
      arrived:notify()
    end
  end
  local function next_frame(kind, seconds)
    arrived:wait(function() return frames[kind] end, seconds)
    local frame = frames[kind]
    frames[kind] = nil
    return frame
  end
  return tasks.start(relay, {
    name = "the prompt",
    on_end = function(task) return task.failure and not task.cancelled and remote:cancel(task.failure.message) end,
  }, remote, next_frame):take_share()
end

return M
