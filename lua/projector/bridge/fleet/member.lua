-- A site's side of the fleet: it answers requests.
--
-- A scene starts only for a request that this process has been told to expect, a moment ago and once. So a copy, or one
-- that was held up on its way, does nothing, and no two clocks need to agree.

local check = require("projector.base.check")
local commands = require("projector.bridge.commands")
local core = require("projector.core")
local errors = require("projector.base.errors")
local json = require("projector.base.json")
local known = require("projector.device.known")
local live = require("projector.schedule.live")
local pause = require("projector.schedule.pause")
local runs = require("projector.scene.runs")
local token = require("projector.mqtt.token")
local waiting = require("projector.task.waiting")

local M = {}

local PROTOCOL = 1
local REMEMBERED_AT_MOST = 256
local TICKET_SECONDS, TICKET_SECONDS_AT_MOST = 5, 60
local RESULT_BYTES_AT_MOST = 16 << 10

---Publishes under the site's topic.
---@type fun(rest: string, body: table)
local tell

---@class projector.fleet.Request
---@field ticket string
---@field expires number by the monotonic clock
---@field reply table how it stands
---@field run? projector.Run until that has ended

---@type table<string, projector.fleet.Request> by id
local requests = {}
---@type string[] oldest first
local ids = {}
local ended = waiting.condition()

---@param id string
---@param body table
local function reply(id, body)
  body.protocol, body.id, body.site = PROTOCOL, id, live.site and live.site.settings.name
  tell("fleet/reply/" .. id, body)
end

---@param run projector.Run that is done
---@return any nil if JSON cannot hold it, or it is too large
local function result_of(run)
  local result = run.task:join()
  local ok, text = pcall(json.encode, result)
  if not ok or result == nil or #text > RESULT_BYTES_AT_MOST then return nil end
  -- A copy, which no script can change, taken as deep as it will lie in the reply.
  local fits, copy = pcall(json.decode, "[[" .. text .. "]]")
  if fits then return copy[1][1] end
end

---Call it once.
---@param publish fun(rest: string, body: table)
function M.start(publish)
  tell = publish
  runs.watch(function(run)
    if not run.finished then return end
    for id, request in pairs(requests) do
      if request.run == run then
        request.run = nil
        request.reply = { status = run.status, run = run.id, seconds = math.max(0, run.finished - run.started),
          error = run.error and errors.export(run.error) }
        if run.status == "done" then request.reply.result = result_of(run) end
        reply(id, request.reply)
      end
    end
    ended:notify()
  end)
end

---Forgets the oldest request whose scene is not running.
local function make_room()
  if #ids < REMEMBERED_AT_MOST then return end
  for position, id in ipairs(ids) do
    if not requests[id].run then
      requests[table.remove(ids, position)] = nil
      return
    end
  end
  errors.raise("limit", ("%d requests are under way already"):format(REMEMBERED_AT_MOST))
end

---@type table<string, fun(message: table): table>
local OPERATIONS = {}

function OPERATIONS.status()
  local devices, running = {}, {}
  for position, device in ipairs(live.site.devices) do
    local seen = known.of(device.line)
    devices[position] = { name = device.name, model = device.model, online = seen.online, power = seen.values.power,
      inferred = seen.inferred, input = seen.values.input, faults = seen.values.faults,
      lamp_hours = seen.values.lamp_hours }
  end
  for position, run in ipairs(runs.active()) do running[position] = { run = run.id, scene = run.scene } end
  return { status = "online", version = core.version, projectors = devices, running = running,
    paused_until = pause.ends() }
end

function OPERATIONS.prepare(message)
  local seconds = math.min(check.period(message.within or TICKET_SECONDS, "within"), TICKET_SECONDS_AT_MOST)
  if not requests[message.id] then
    make_room()
    local ticket = token.new()
    requests[message.id] = { ticket = ticket, expires = core.now() + seconds,
      reply = { status = "ready", ticket = ticket } }
    table.insert(ids, message.id)
  end
  return requests[message.id].reply
end

function OPERATIONS.result(message)
  return requests[message.id] and requests[message.id].reply
    or errors.raise("rejected", "the site does not know this request; it may have been restarted")
end

function OPERATIONS.scene(message)
  local request = requests[message.id]
  if not request or request.ticket ~= message.ticket then
    errors.raise("rejected", "the site has given no such ticket; it may have been restarted")
  end
  if request.reply.status ~= "ready" then return request.reply end
  local ok, outcome = pcall(function()
    if core.now() > request.expires then errors.raise("timeout", "the request came too late, so it was not run") end
    return commands.start_scene(message.scene, check.table(message.args or {}, "args"), "fleet")
  end)
  if not ok then
    request.reply = { status = "refused", error = errors.export(errors.from(outcome)) }
    error(outcome, 0)
  end
  request.run, request.reply = outcome, { status = "running", run = outcome.id }
  return request.reply
end

---Raises only for a request that there is no way to reply to.
---@param _ string the topic
---@param payload string
---@param complain projector.mqtt.Complaint
function M.answer(_, payload, complain)
  local message = json.decode(payload)
  local id = type(message) == "table" and message.id
  if type(id) ~= "string" or #id > 64 or not id:find("^[A-Za-z0-9_-]+$") then
    errors.raise("bad_value", "a request needs an id of 1 to 64 letters, digits, _ and -")
  end
  local ok, outcome = pcall(function()
    return OPERATIONS[check.one_of("status", "prepare", "scene", "result")(message.op, "op")](message)
  end)
  if not ok then complain(errors.from(outcome)) end
  reply(id, ok and outcome or { status = "refused", error = errors.from(outcome) })
end

---Lets the runs that a stopping daemon has cancelled say so.
---@param seconds number at most
function M.await_replies(seconds)
  ended:wait(function()
    for _, request in pairs(requests) do
      if request.run then return false end
    end
    return true
  end, seconds)
end

return M
