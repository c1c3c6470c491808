-- --trace: each frame, with its time and meaning.

local core = require("projector.core")
local secrets = require("projector.base.secrets")
local text = require("projector.base.text")

local M = {}

local MARKS = { sent = ">", answered = "<", refused = "<", dropped = "<", noise = "<", heard = "<" }
local WORDS = { dropped = "dropped: it answers no request", noise = "noise", opened = "opened" }
local PREFIXES = { refused = "refused: ", unanswered = "no answer to ", closed = "closed: " }

---@class projector.Tracer
---@field write fun(bytes: string)
---@field began number
---@field wants? fun(line: projector.Line): boolean

---@type table<projector.Tracer, true>
local tracers = {}
local is_possible = false
-- Counts the times that tracing has begun.
local spell = 0

---Only lines that open after this can be traced; the others pay nothing for it.
function M.prepare()
  is_possible = true
  core.mute_traces(not next(tracers))
end

local Tracer = {}

function Tracer:__close()
  tracers[self] = nil
  M.prepare()
end

---@param write fun(bytes: string)
---@param wants? fun(line: projector.Line): boolean
---@return projector.Tracer closing it ends the trace
function M.start(write, wants)
  local tracer = setmetatable({ write = write, wants = wants, began = core.now() }, Tracer)
  if not next(tracers) then spell = spell + 1 end
  tracers[tracer] = true
  M.prepare()
  return tracer
end

---@param line projector.Line
---@param bytes string
---@return string
local function show(line, bytes)
  if line.protocol.mask then bytes = line.protocol.mask(bytes) end
  bytes = secrets.redact(bytes)
  if bytes == "" or bytes:find("[^ -~\r\n]") then return text.hex(bytes) end
  return '"' .. bytes:gsub("\r", "\\r"):gsub("\n", "\\n") .. '"'
end

---Hears all that the queues of lines which open later do, as it is and with no secret hidden.
---@class projector.Observer
---@field frame fun(line: projector.Line, event: projector.core.QueueEvent, bytes: string, meaning: string)
---@field request fun(line: projector.Line, event: projector.core.RequestEvent, ...)

---@type projector.Observer?
local observer

---It takes the place of every tracer.
---@param given projector.Observer
function M.observe(given)
  observer = given
end

---@param line projector.Line
---@return (fun(event: projector.core.QueueEvent, bytes: string, meaning: string))? for its frames
---@return (fun(event: projector.core.RequestEvent, ...))? for its requests
function M.for_line(line)
  if observer then
    return function(...) observer.frame(line, ...) end, function(...) observer.request(line, ...) end
  end
  if not is_possible then return nil end
  local label, label_spell
  return function(event, bytes, meaning)
    if event == "sent" then label, label_spell = meaning, spell end
    if event == "answered" then
      meaning = label_spell == spell and require("projector.device.commands").explain(line, label, meaning)
        or "the answer to an earlier request"
    end
    if event == "unanswered" and meaning:find("^key ") then
      local habit = line.protocol.key_answer or line.model.timing.key_answer
      if habit ~= "always" then meaning = meaning .. ", which needs none" end
    end
    local frame = show(line, bytes)
    local entry = ("%s %s %s"):format(line.name, MARKS[event] or "-", frame == "" and "" or frame .. "  ")
      .. (WORDS[event] or (PREFIXES[event] or "") .. meaning)
    entry = text.printable(secrets.redact(entry))
    for tracer in pairs(tracers) do
      if not tracer.wants or tracer.wants(line) then
        tracer.write(("%9.3f %s\n"):format(core.now() - tracer.began, entry))
      end
    end
  end
end

return M
