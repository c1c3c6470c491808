-- The daemon's socket: runs other processes' commands, with the output that they would have had alone.

local clients = require("projector.daemon.client")
local core = require("projector.core")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local live = require("projector.schedule.live")
local ports = require("projector.daemon.ports")
local tasks = require("projector.task")
local trace = require("projector.device.trace")
local wire = require("projector.daemon.wire")

local M = {}

local COMMANDS_AT_MOST = 128
local CONNECTIONS_AT_MOST = 2 * COMMANDS_AT_MOST

local connection_count, command_count = 0, 0

---The command line, as far as the daemon needs it.
---@class projector.Dispatcher
---@field parse fun(words: string[]): projector.Arguments
---@field start fun(parsed: projector.Arguments, output: projector.Output, site: projector.Site): projector.Invocation
---@field report fun(output: projector.Output, failure: projector.Error): integer
---@field show_progress fun(output: projector.Output, width: integer)

---@type projector.Dispatcher, fun()
local dispatcher, on_end

---Call it once, before `listen`.
---@param given projector.Dispatcher
---@param when_ended fun() called whenever a command has ended
function M.start(given, when_ended)
  dispatcher, on_end = given, when_ended
end

---@return boolean
function M.is_busy()
  return command_count > 0
end

---@class projector.Client
---@field task? projector.Task its command
---@field invocation? projector.Invocation
---@field output? projector.Output

---@param client projector.Client
---@return projector.Output
local function output_to(client)
  local output = { err = function(bytes) client:send("e", bytes) end }
  -- A script waits for its reader, as it would alone. A run does not, since a schedule may have joined it.
  function output.out(bytes)
    local context = tasks.context()
    local may_wait = context.invocation and not context.run and pcall(core.check_can_wait)
    if may_wait then client:send_patiently("o", bytes) else client:send("o", bytes) end
  end
  for _, word in ipairs(client.request.words) do output.json = output.json or word == "--json" end
  if client.request.width then dispatcher.show_progress(output, client.request.width) end
  return output
end

---Waits for the command, and then for its script's handlers. A cancel ends both.
---@param invocation projector.Invocation
local function see_through(invocation)
  local _ <close> = tasks.finally(function()
    invocation.task:cancel(core.current().cancelled)
    invocation.task:wait()
    invocation:leave()
    if not invocation.live_site then return end
    events.cancel(invocation.live_site)
    events.wait_for(invocation.live_site)
  end)
  invocation.task:wait()
  if invocation.live_site and not invocation.task.cancelled then events.wait_for(invocation.live_site) end
end

---@param client projector.Client
---@param output projector.Output
---@return integer? status nil if the command is about a port that is not the site's
local function perform(client, output)
  local request = client.request
  if request.version ~= wire.VERSION then errors.raise("rejected", "the daemon is of another release; restart it") end
  if command_count > COMMANDS_AT_MOST then
    errors.raise("limit", ("the daemon is serving %d commands already"):format(COMMANDS_AT_MOST))
  end
  local parsed = dispatcher.parse(request.words)
  if not parsed.command or not parsed.command.is_served then
    errors.raise("bad_value", "the daemon has no such command")
  end
  local site, address = tasks.context().site, parsed.command.takes_device and parsed.words[1]
  local devices = address and ports.match(site, address, request.directory)
  if address and devices == false then return nil end
  parsed.directory, parsed.file, parsed.own_devices, parsed.client = request.directory, request.file, devices, client
  output.json, output.traces = parsed.options.json, parsed.options.trace
  local invocation = dispatcher.start(parsed, output, site)
  local _ <close> = parsed.options.trace and trace.start(output.err, function(line)
    if invocation.lines then return invocation.lines[line] end
    return not address
  end) or nil
  client.invocation = invocation
  see_through(invocation)
  return invocation:conclude()
end

---@param client projector.Client
local function serve(client)
  local output = output_to(client)
  local function conclude(task)
    local invocation, status = client.invocation, task.results and task.results[1]
    if task.failure then
      -- The command's own failure says where it was when the cancel came.
      local failure = task.cancelled and invocation and invocation.task.failure or task.failure
      status = dispatcher.report(output, failure)
    end
    output.is_closed, command_count = true, command_count - 1
    client:finish(status and "x" or "l", status)
    on_end()
  end
  client.output, command_count = output, command_count + 1
  client.task = tasks.start(perform, { name = "a command", context = { site = live.site }, on_end = conclude },
    client, output)
  function client.on.c(reason) client.task:cancel(errors.new("cancelled", reason)) end
end

---@param client projector.Client
local function forget(client)
  connection_count = connection_count - 1
  if not client.task then return end
  client.output.is_closed = true
  client.task:cancel(errors.new("cancelled", "cancelled, because whoever asked has gone"))
end

---@param stream projector.core.Stream
local function accept(stream)
  if connection_count >= CONNECTIONS_AT_MOST then return stream:close() end
  connection_count = connection_count + 1
  clients.start(stream, serve, forget)
end

---@param directory string
---@param group? string that may use it besides its owner
---@return projector.core.Listener? listener
---@return string? problem
function M.listen(directory, group)
  return core.listen_unix(accept, directory .. "/" .. wire.SOCKET, tonumber(group and "660" or "600", 8), group)
end

return M
