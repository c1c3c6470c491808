-- A projector that is nothing but a script of bytes, at the far end of a real port's line in virtual time.

local core = require("projector.core")
local spec = require("support.spec")

local M = {}

local ANSWER_SECONDS = 0.01
local opened = 0

---Opens a projector whose bytes go to `hear(bytes, send)`, which gets "" as each connection opens. PLACE in the port
---stands for a place that no other test uses.
function M.open(options, hear)
  opened = opened + 1
  options.port = options.port:gsub("PLACE", "peer" .. opened)
  local is_virtual = core.is_virtual
  core.is_virtual = function() return false end
  local ok, device = pcall(projector.open, options)
  core.is_virtual = is_virtual
  if not ok then error(device, 0) end
  device.line.link = { kind = "memory", listener = core.listen(function(stream)
    local function send(bytes, seconds)
      core.after(seconds or ANSWER_SECONDS, function() stream:write(bytes) end)
    end
    stream:start({ received = function(bytes) hear(bytes, send) end })
    hear("", send)
  end) }
  return device
end

---Opens a projector that answers each request from a table; a list is used up in turn, and its last entry stays.
---Returns the device, and the list of what it has sent.
function M.scripted(options, answers)
  local heard = {}
  return M.open(options, function(bytes, send)
    if bytes ~= "" then heard[#heard + 1] = bytes end
    local answer = answers[bytes]
    if type(answer) == "table" then answer = answer[2] and table.remove(answer, 1) or answer[1] end
    if answer then send(answer) end
  end), heard
end

---The frames that an emulator hears while `fn` runs.
function M.frames(device, fn, ...)
  local log, list = device.emulator.log, {}
  local before = #log
  fn(...)
  for position = before + 1, #log do list[#list + 1] = log[position].bytes end
  return list
end

---Setting `item` starts with exactly this frame, if the power is known.
function M.pin_write(device, item, value, frame)
  device:get("power")
  spec.equal(M.frames(device, device.set, device, item, value)[1], frame)
end

return M
