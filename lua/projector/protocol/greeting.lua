-- Runs a protocol's `greet` as a coroutine, which the queue resumes with the bytes that have come.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local guard = require("projector.protocol.guard")

local M = {}

---@class projector.Greeting: projector.ProtocolLink
---@field package definition projector.ProtocolDefinition
---@field package next_frame fun(bytes: string): string?, integer
---@field package thread thread
---@field package input string
---@field package output string
---@field package lead? string
---@field waits_at? string the line of the read under way
local Greeting = {}
Greeting.__index = Greeting

---@param self any
---@param call string
local function check_self(self, call)
  if getmetatable(self) ~= Greeting then errors.raise("bad_value", ("write link:%s(…), with a colon"):format(call)) end
end

---@param bytes any
---@param before string
---@return string
local function append(before, bytes)
  if type(bytes) ~= "string" then errors.raise("bad_value", "it sends text, not a " .. type(bytes)) end
  if #before + #bytes > guard.FRAME_BYTES_AT_MOST then
    errors.raise("bad_value", ("it sends at most %d bytes at a time"):format(guard.FRAME_BYTES_AT_MOST))
  end
  return before .. bytes
end

---@param self projector.Greeting
---@param wanted? string|integer
---@return string? bytes
---@return integer? used
local function take(self, wanted)
  local input = self.input
  if not wanted then return self.next_frame(input) end
  if math.type(wanted) and #input < wanted then return nil end
  if math.type(wanted) then return input:sub(1, wanted), wanted end
  local first, last = input:find(wanted, 1, true)
  return first and input:sub(1, first - 1), last
end

function Greeting:read(wanted)
  check_self(self, "read")
  if wanted ~= nil and (type(wanted) ~= "string" or wanted == "") then
    wanted = check.integer(1, guard.FRAME_BYTES_AT_MOST)(wanted, "what link:read takes, unless it is a terminator,")
  end
  while true do
    local bytes, used = take(self, wanted)
    self.input = self.input:sub((used or 0) + 1)
    if bytes then return bytes end
    self.waits_at = errors.where()
    coroutine.yield()
  end
end

function Greeting:write(bytes)
  check_self(self, "write")
  self.output = append(self.output, bytes)
end

function Greeting:prefix(bytes)
  check_self(self, "prefix")
  self.lead = append("", bytes)
end

---@param self projector.Greeting
---@param input string all that has come, and is not yet consumed
---@return integer? consumed nil for a refusal, which its cause and detail follow
---@return string say
---@return boolean|string finished
---@return string? prefix
function M.resume(self, input)
  self.input, self.output, self.waits_at = input, "", nil
  local ok, result, kind, reason = coroutine.resume(self.thread, self.definition, "greet", self)
  if not ok then error(result, 0) end
  if kind ~= nil then return guard.refusal(self.definition, "greet", kind, reason) end
  if result == false then guard.blame(self.definition, "greet", 'returned false; to refuse, return nil, "denied"') end
  return #input - #self.input, self.output, coroutine.status(self.thread) == "dead", self.lead
end

---@param definition projector.ProtocolDefinition
---@param options table
---@param is_direct boolean
---@param next_frame fun(bytes: string): string?, integer the first frame, if any, and how many bytes are used up
---@return projector.Greeting
function M.new(definition, options, is_direct, next_frame)
  return setmetatable({
    options = options, direct = is_direct, definition = definition, next_frame = next_frame,
    thread = coroutine.create(guard.call),
  }, Greeting)
end

return M
