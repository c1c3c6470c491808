-- The event stream. With nobody listening it does no work.

local core = require("projector.core")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local history = require("projector.scene.history")
local json = require("projector.base.json")
local known = require("projector.device.known")
local live = require("projector.schedule.live")
local overview = require("projector.schedule.overview")
local pause = require("projector.schedule.pause")
local requests = require("projector.web.request")
local revision = require("projector.schedule.revision")
local rooms = require("projector.schedule.rooms")
local runs = require("projector.scene.runs")
local service = require("projector.device.service")
local shapes = require("projector.web.shapes")
local steps = require("projector.task.steps")
local zone = require("projector.time.zone")

local M = {}

local STREAMS_AT_MOST = 64
local HEARTBEAT_SECONDS = 5
-- Changes that come closer together than this are told as one.
local GATHER_SECONDS = 0.05
local HEADERS = requests.headers("text/event-stream", "X-Accel-Buffering", "no")

---@type table<integer, projector.core.Server> by request
local streams = {}
local count, touches = 0, 0
---@type table<projector.Line|string, true> projectors, and the names of rooms
local touched = {}
---@type table<projector.Device|projector.Run|projector.DeclaredRoom, string> what was last told of each
local told = setmetatable({}, { __mode = "k" })
---@type projector.core.Timer?, projector.core.Timer?
local gathering, heartbeat

---@param name string
---@param data table
---@return string
local function frame(name, data)
  return ("event: %s\ndata: %s\n\n"):format(name, json.encode(data))
end

---@param bytes string
local function broadcast(bytes)
  for id, server in pairs(streams) do server:write(id, bytes) end
end

---@param name string
---@param subject table
---@param data table
local function tell_if_new(name, subject, data)
  local age = data.age
  data.age = nil
  local gist = json.encode(data)
  if told[subject] == gist then return end
  told[subject], data.age = gist, age
  broadcast(frame(name, data))
end

---@param of_all? boolean
local function tell_of_changes(of_all)
  local lines = touched
  touched = {}
  for _, device in ipairs(live.site and live.site.devices or {}) do
    if of_all or lines[device.line] then tell_if_new("device", device, shapes.device(device)) end
  end
  for _, room in ipairs(live.site and live.site.rooms or {}) do
    if lines[room.name] then tell_if_new("room", room, overview.room(room)) end
  end
  for _, run in ipairs(runs.active()) do tell_if_new("run", run, shapes.run_summary(run)) end
end

---Says that something may have changed.
---@param line? projector.Line|string or a room's name
function M.touch(line)
  touches = touches + 1
  if count == 0 then return end
  if line then touched[line] = true end
  gathering = gathering or core.after(GATHER_SECONDS, function()
    gathering = nil
    tell_of_changes()
  end)
end

---@return integer how often something may have changed
function M.touches()
  return touches
end

local function beat()
  heartbeat = core.after(HEARTBEAT_SECONDS, beat)
  broadcast(": heartbeat\n\n")
  tell_of_changes(true)
end

---@return string
local function site_frame()
  -- Listeners now fetch everything anew, so what they were told before no longer counts.
  for subject in pairs(told) do told[subject] = nil end
  return frame("site", { name = live.site.settings.name or json.null, timezone = zone.name(), version = core.version })
end

function M.tell_of_site()
  if count > 0 then broadcast(site_frame()) end
end

---@param failure projector.Error of a request that did not wait for its result
function M.tell_of_failure(failure)
  if count > 0 then broadcast(frame("failure", { error = errors.export(failure) })) end
end

---@param request projector.web.Request
function M.join(request)
  if request.method == "HEAD" then return request:respond(200, HEADERS, "") end
  if count == STREAMS_AT_MOST then errors.raise("limit", ("%d event streams are open already"):format(count)) end
  request:respond(200, HEADERS)
  request.server:write(request.id, "retry: 2000\n" .. site_frame())
  streams[request.id], count = request.server, count + 1
  heartbeat = heartbeat or core.after(HEARTBEAT_SECONDS, beat)
end

---@param id integer of any request
function M.leave(id)
  if not streams[id] then return end
  streams[id], count = nil, count - 1
  if count > 0 then return end
  heartbeat:cancel()
  if gathering then gathering:cancel() end
  heartbeat, gathering, touched = nil, nil, {}
end

function M.finish_all()
  for id, server in pairs(streams) do
    server:finish(id)
    M.leave(id)
  end
end

---@return integer
function M.count()
  return count
end

---@param room_name? string
---@param device? projector.Device
local function hear_rooms(room_name, device)
  M.touch(room_name or device and device.line)
  for _, room in ipairs(count > 0 and device and rooms.rooms_of(device) or {}) do M.touch(room.name) end
end

local function hear_revision()
  M.touch()
  if count == 0 then return end
  for _, room in ipairs(live.site and live.site.rooms or {}) do M.touch(room.name) end
  for _, device in ipairs(live.site and live.site.devices or {}) do M.touch(device.line) end
  broadcast(frame("hours", { time = shapes.time(core.wall()) }))
end

---Call it once.
function M.start()
  known.listen(function(line) M.touch(line) end)
  steps.listen(function(_, device) M.touch(device and device.line) end)
  events.listen(function(event, line)
    M.touch(line)
    if count == 0 or line and not line.owner then return end
    if event.name == "alert" then return broadcast(frame("alert", shapes.alert_event(event))) end
    local data = shapes.redacted({ item = event.item, value = event.value, before = event.before, error = event.error })
    data.time, data.device, data.scene = shapes.time(event.time), line and line.owner.name or event.device, event.scene
    broadcast(frame(event.name, data))
  end)
  history.watch(function(entry)
    if count > 0 then broadcast(frame("run", shapes.run_summary(entry))) end
  end)
  service.watch(function(device) M.touch(device.line) end)
  rooms.watch(hear_rooms)
  revision.watch(hear_revision)
  pause.watch(function()
    if count > 0 then broadcast(frame("pause", shapes.pause())) end
  end)
end

return M
