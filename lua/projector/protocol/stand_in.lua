-- No emulator knows a site's own protocol, so on the port `emulator` both ends speak this one in its place. It is lines
-- of words: "set contrast 50", answered by "set contrast ok". The site's `encode` still runs, and its bytes go nowhere.

local declare = require("projector.protocol.declare")
local handlers = require("projector.protocol.handlers")
local text = require("projector.base.text")

local M = {}

local REFUSALS = { not_applicable = "not_applicable", unknown = "rejected", access = "rejected", range = "rejected" }

---@param request projector.Request
---@return string
local function subject(request)
  return request.operation .. " " .. (request.name or "bytes"):gsub("[^!-~]", "_")
end

---@param value any
---@return string
local function escape(value)
  return "=" .. tostring(value):gsub("[^!-$&-~]", function(char) return ("%%%02X"):format(char:byte()) end)
end

---@param request projector.Request
---@return string
local function encode(request)
  local words = { subject(request) }
  if request.operation ~= "raw" then
    for _, value in ipairs(type(request.value) == "table" and request.value or { request.value }) do
      words[#words + 1] = escape(value)
    end
    words[#words + 1] = request.password and escape(request.password)
  end
  return table.concat(words, " ") .. "\n"
end

---@param frame string
---@param request projector.Request
---@return any, string?, string?
local function decode(frame, request)
  local about, verdict, rest = frame:match("^(%S+ %S+) (%S+)(.*)$")
  if about ~= subject(request) then return false end
  if REFUSALS[verdict] then return nil, REFUSALS[verdict], "the emulator says " .. verdict end
  local list = {}
  for word in rest:gmatch(" =(%S*)") do list[#list + 1] = text.percent_decode(word) end
  return verdict == "list" and list or list[1] or true
end

---@param real projector.Protocol
---@return projector.Protocol
function M.replace(real)
  local protocol = declare.build({ id = real.name, port = real.port, options = real.definition.options, frame = "\n",
    encode = encode, decode = decode })
  protocol.front_end = "stand-in"
  function protocol.encode(_, request)
    local bytes, cause, detail = handlers.encode(real.definition, request)
    return bytes and encode(request), cause, detail
  end
  return protocol
end

return M
