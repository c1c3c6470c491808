-- The daemon's socket: runs other processes' commands, with the output that they would have had alone.

local arguments = require("projector.cli.arguments")
local core = require("projector.core")
local errors = require("projector.errors")
local invocations = require("projector.cli.invocation")
local live = require("projector.live")
local ports = require("projector.daemon.ports")
local tasks = require("projector.tasks")
local trace = require("projector.trace")
local wire = require("projector.daemon.wire")

local M = {}

local CLIENTS_AT_MOST = 128
local REQUEST_BYTES_AT_MOST = 17 << 20
local WORDS_AT_MOST = 10000
local REQUEST_SECONDS = 10
local WIDTHS = { 20, 1000 }

---@class projector.Request
---@field words string[]
---@field directory? string
---@field file? string
---@field width? integer

---@type table<projector.core.Stream, true>
local clients = {}
local client_count = 0

---Called when a command has ended.
---@type fun()?
M.on_idle = nil

---@return boolean
function M.is_busy()
  return client_count > 0
end

---@param stream projector.core.Stream
---@param request projector.Request
---@return projector.Output
local function output_to(stream, request)
  local output = {
    out = function(bytes) stream:write(wire.frame("o", bytes)) end,
    err = function(bytes) stream:write(wire.frame("e", bytes)) end,
  }
  for _, word in ipairs(request.words) do output.json = output.json or word == "--json" end
  if request.width then require("projector.cli.progress").attach(output, request.width) end
  return output
end

---@param request projector.Request
---@param output projector.Output
---@return integer? status nil if the command is about a port that is not the site's
local function perform(request, output)
  local parsed = arguments.parse(request.words)
  if not parsed.command or not parsed.command.is_served then
    errors.raise("bad_value", "the daemon has no such command")
  end
  local address = parsed.command.takes_device and parsed.words[1]
  local devices = address and ports.match(live.site, address)
  if devices == false then return nil end
  parsed.directory, parsed.file, parsed.own_devices = request.directory or "/", request.file, devices
  output.json, output.traces = parsed.options.json, parsed.options.trace
  local invocation = invocations.start(parsed, output, live.site)
  local _ <close> = parsed.options.trace and trace.start(output.err, function(line)
    return not invocation.lines or invocation.lines[line]
  end) or nil
  local _ <close> = setmetatable({}, { __close = function() invocation:leave() end })
  pcall(invocation.task.share, invocation.task)
  return invocation:conclude()
end

---@param stream projector.core.Stream
---@param request projector.Request
---@param version string
---@return projector.Task
local function serve(stream, request, version)
  local output = output_to(stream, request)
  return tasks.start(function()
    if version ~= wire.VERSION then errors.raise("rejected", "the daemon is of another release; restart it") end
    if client_count > CLIENTS_AT_MOST then
      errors.raise("limit", ("the daemon is serving %d commands already"):format(CLIENTS_AT_MOST))
    end
    return perform(request, output)
  end, {
    name = "a command",
    context = { site = live.site },
    on_end = function(task)
      local status = task.failure and invocations.report(output, task.failure) or task.results[1]
      output.is_closed = true
      stream:write(status and wire.frame("x", status) or wire.frame("l"))
      stream:finish()
    end,
  })
end

---@param stream projector.core.Stream
local function accept(stream)
  if client_count >= 2 * CLIENTS_AT_MOST then return stream:close() end
  local request, size, task, timer = { words = {} }, 0, nil, nil
  local function drop()
    if not clients[stream] then return end
    clients[stream], client_count = nil, client_count - 1
    timer:cancel()
    stream:close()
    if task then task:cancel(errors.new("cancelled", "interrupted")) end
    if M.on_idle then M.on_idle() end
  end
  local feed = wire.reader(function(kind, payload)
    if task or #request.words > WORDS_AT_MOST then return end
    if kind == "w" then table.insert(request.words, payload) end
    if kind == "d" then request.directory = payload end
    if kind == "f" then request.file = payload end
    if kind == "t" then
      request.width = math.max(WIDTHS[1], math.min(WIDTHS[2], math.tointeger(tonumber(payload)) or 0))
    end
    if kind == "g" then
      timer:cancel()
      task = serve(stream, request, payload)
    end
  end, REQUEST_BYTES_AT_MOST)
  clients[stream], client_count, timer = true, client_count + 1, core.after(REQUEST_SECONDS, drop)
  stream:start({
    received = function(bytes)
      size = size + #bytes
      if size > REQUEST_BYTES_AT_MOST or not feed(bytes) then drop() end
    end,
    closed = drop,
  })
end

---@param directory string
---@param group? string that may use it besides its owner
---@return projector.core.Listener? listener
---@return string? problem
function M.listen(directory, group)
  trace.prepare()
  return core.listen_unix(accept, directory .. "/" .. wire.SOCKET, tonumber(group and "660" or "600", 8), group)
end

return M
