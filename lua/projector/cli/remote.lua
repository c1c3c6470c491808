-- Hands a command to the daemon that serves its site.

local core = require("projector.core")
local errors = require("projector.errors")
local output = require("projector.output")
local text = require("projector.text")
local waiting = require("projector.waiting")
local wire = require("projector.daemon.wire")

local M = {}

local FRAME_BYTES_AT_MOST = 17 << 20

---@param parsed projector.Arguments
---@param words string[]
---@return string
local function request_of(parsed, words)
  local frames = { wire.frame("d", core.real_path(".") or "/") }
  for _, word in ipairs(words) do frames[#frames + 1] = wire.frame("w", word) end
  -- We read it, since the daemon may be another user.
  local path = parsed.words[parsed.command.file_argument]
  parsed.file = path and text.read(path)
  frames[#frames + 1] = parsed.file and wire.frame("f", parsed.file)
  local width = not parsed.options.trace and output.terminal_width()
  frames[#frames + 1] = width and wire.frame("t", width) or nil
  return table.concat(frames) .. wire.frame("g", wire.VERSION)
end

---Ending this process cancels the command.
---@param directory string of the state
---@param parsed projector.Arguments
---@param words string[]
---@return integer? status nil if there is no daemon, or the command is not for it
function M.forward(directory, parsed, words)
  local socket = directory .. "/" .. wire.SOCKET
  local request, ended = request_of(parsed, words), waiting.condition()
  local stream, was_open, outcome = core.stream({ kind = "unix", path = socket }), false, nil
  local function conclude(result)
    outcome = outcome or result
    ended:notify()
  end
  local feed = wire.reader(function(kind, payload)
    if kind == "o" then output.process.out(payload) end
    if kind == "e" then output.process.err(payload) end
    if kind == "x" then conclude({ status = math.tointeger(tonumber(payload)) or 1 }) end
    if kind == "l" then conclude({}) end
  end, FRAME_BYTES_AT_MOST)
  stream:start({
    opened = function()
      was_open = true
      stream:write(request)
    end,
    received = feed,
    closed = function(cause, detail) conclude({ cause = cause, detail = detail }) end,
  })
  ended:wait(function() return outcome end)
  stream:close()
  if outcome.cause and was_open then
    errors.raise("unreachable", "the daemon went away before the command had ended; see `projector history`")
  elseif outcome.cause == "permission" then
    errors.raise("denied", ("no permission to reach the daemon at %s; join the group projector "
      .. "(sudo usermod -aG projector $USER), then log in again"):format(socket))
  elseif outcome.cause and outcome.cause ~= "connection_refused" and outcome.cause ~= "no_port" then
    errors.raise("unreachable", ("cannot reach the daemon at %s: %s"):format(socket, outcome.detail))
  end
  return outcome.status
end

return M
