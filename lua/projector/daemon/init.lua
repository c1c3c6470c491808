-- projector serve: runs a site until it is told to stop.

local alerts = require("projector.alert")
local calendars = require("projector.schedule.calendar")
local control = require("projector.daemon.control")
local core = require("projector.core")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local fallback = require("projector.daemon.fallback")
local history = require("projector.scene.history")
local limits = require("projector.task.limits")
local lines = require("projector.device.line")
local live = require("projector.schedule.live")
local log = require("projector.daemon.log")
local monitor = require("projector.monitor")
local open = require("projector.device.open")
local output = require("projector.task.output")
local places = require("projector.host.places")
local ports = require("projector.daemon.ports")
local records = require("projector.schedule.records")
local runs = require("projector.scene.runs")
local site_file = require("projector.site.file")
local state = require("projector.state")
local systemd = require("projector.daemon.systemd")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")
local warnings = require("projector.schedule.warnings")

local M = {}

local DAY_SECONDS = 86400
-- For commands, web clients, the state and other gear.
local SPARE_DESCRIPTORS = 256
local TIDY_SECONDS = 0.1

---What serves a site to the outside. It is loaded when a site first has its field in projector.site{…}.
---@class projector.Service
---@field start fun() called once, as it is loaded
---@field prepare fun(site: projector.Site): fun(is_taken: boolean) may wait and raise. What it returns may do neither
---@field stop fun() may wait briefly

---@type { field: string, load: (fun(): projector.Service), loaded?: projector.Service }[]
local SERVICES = {
  { field = "http", load = function() return require("projector.web") end },
  { field = "mqtt", load = function() return require("projector.bridge.service") end },
}

local loading = waiting.lock()
local is_stopping, is_tidy_due = false, false

local function tidy()
  if not is_stopping then ports.tidy(function() return not control.is_busy() and not runs.active()[1] end) end
end

---It looks at every port, so once is enough for runs that end together.
local function tidy_soon()
  if is_tidy_due then return end
  is_tidy_due = true
  core.after(TIDY_SECONDS, function()
    is_tidy_due = false
    tidy()
  end)
end

---@param site projector.Site
local function check_descriptors(site)
  local limit, needed = core.raise_descriptor_limit(), #site.devices + SPARE_DESCRIPTORS
  if limit >= needed then return end
  output.log_own(("the system allows %d open files, and this site may need %d; "
    .. "raise LimitNOFILE in the unit, or ulimit -Hn"):format(limit, needed))
end

---@param site projector.Site
---@return projector.Site
local function take_up(site)
  local decisions = {}
  local _ <close> = tasks.finally(function(failure)
    for _, decide in ipairs(decisions) do decide(failure == nil) end
  end)
  decisions[1] = calendars.prepare(site)
  if live.site then calendars.refuse_unread(site) end
  for _, service in ipairs(SERVICES) do
    if site.settings[service.field] and not service.loaded then
      service.loaded = service.load()
      service.loaded.start()
    end
    if service.loaded then decisions[#decisions + 1] = service.loaded.prepare(site) end
  end
  if is_stopping then errors.raise("cancelled", "the daemon is stopping") end
  check_descriptors(site)
  live.enter(site)
  warnings.log(site)
  if not site.copy then
    if not site:is_blank() then fallback.keep(site) end
    alerts.clear("site", "site")
  end
  return site
end

---@param path string
---@param copy? table<string, string> of the last site that loaded
---@return projector.Site
local function load_and_take_up(path, copy)
  return take_up(site_file.load(path, copy))
end

---@param path string
---@return projector.Site
local function take_up_or_fall_back(path)
  local is_taken, result = pcall(function()
    local site = site_file.load(path)
    -- A full disk or a power cut leaves such a file of one that is being saved.
    if site:is_blank() and fallback.read() then errors.raise("bad_value", "the file is empty", { where = path }) end
    return take_up(site)
  end)
  if is_taken then return result end
  local copy = not is_stopping and not core.current().cancelled and fallback.read()
  if not copy then error(result, 0) end
  local has_worked, site = pcall(load_and_take_up, path, copy)
  if not has_worked then
    output.log_own("the last site that loaded fails too: " .. tostring(site))
    error(result, 0)
  end
  alerts.raise("site", path, ("the site does not load, so the last one that did is running: %s"):format(result), "site")
  return site
end

---Loads the site anew. If anything is wrong with it, the old one goes on.
---@return string summary
function M.reload()
  -- In a task of its own, so that the site does not take the asker for its owner.
  local task = tasks.start(loading.hold, { name = "the reload" }, loading, function()
    if is_stopping then errors.raise("cancelled", "the daemon is stopping") end
    systemd.notify("RELOADING=1", ("MONOTONIC_USEC=%d"):format(math.floor(core.now() * 1e6)))
    local ok, result = pcall(load_and_take_up, live.site.path)
    systemd.notify("READY=1", "STATUS=" .. live.site:summary())
    output.log_own(ok and "reloaded: " .. result:summary()
      or "not reloaded, so the old site goes on: " .. tostring(result))
    if not ok then error(result, 0) end
    tidy()
    return result:summary()
  end)
  return task:join()
end

---@param directory string
---@return table? lock nil if the disk is in trouble, which must not keep the projectors off
local function lock_state(directory)
  places.make_directory(directory)
  local lock, problem, is_held = core.lock_file(directory .. "/lock")
  if is_held then
    errors.raise("busy", ("a daemon is serving %s already; use `projector reload`, or stop it first"):format(directory))
  end
  if not lock then output.log_own(("cannot lock %s: %s; going on without"):format(directory, problem)) end
  return lock
end

---@param directory string
---@return projector.core.Listener?
local function listen(directory)
  local group = directory == places.SYSTEM_STATE and "projector" or nil
  local listener, problem = control.listen(directory, group)
  if not listener and group then
    output.log_own(("cannot open the socket to the group %s: %s"):format(group, problem))
    listener, problem = control.listen(directory)
  end
  if not listener then
    output.log_own(("no socket in %s: %s; commands cannot reach this daemon"):format(directory, problem))
  end
  return listener
end

---@param listener? projector.core.Listener
local function stop(listener)
  local self, reason = core.current(), errors.new("cancelled", "cancelled, because the daemon is stopping")
  is_stopping = true
  systemd.notify("STOPPING=1")
  if live.site then
    output.log_own("stopping")
    live.stop_schedule(true)
    for _, run in ipairs(runs.active()) do run.task:cancel(reason) end
    events.emit({ name = "stop" })
    events.wait_for(live.site, "stop", limits.clean_up)
  end
  if listener then listener:close() end
  live.leave()
  monitor.stop(true)
  fallback.stop()
  for _, service in ipairs(SERVICES) do
    if service.loaded then service.loaded.stop() end
  end
  records.close()
  tasks.cancel_all(reason, self)
  tasks.drain()
  state.close()
  output.process.has_failed = nil -- Each was logged as it came.
end

local function wait_for_signal()
  local signalled, has_come = waiting.condition(), false
  for _, name in ipairs({ "INT", "TERM" }) do
    core.watch_signal(name, function()
      has_come = true
      signalled:notify()
    end)
  end
  -- The timer keeps the loop alive for a site that has nothing else to wait for.
  while not has_come do signalled:wait(function() return has_come end, DAY_SECONDS) end
end

---@param path string of the site
---@param directory string of its state
---@param dispatcher projector.Dispatcher for the commands that come through its socket
---@param may_fall_back? boolean on the last site that loaded
function M.serve(path, directory, dispatcher, may_fall_back)
  history.start()
  live.start()
  monitor.start()
  lines.await_ports()
  log.install()
  require("projector.gear.blocking").install()
  core.watch_signal("HUP", function()
    if live.site and #loading < 2 then tasks.start(pcall, { name = "SIGHUP" }, M.reload) end
  end, true)
  local _ <close> = lock_state(directory)
  local _ <close> = systemd.keep_alive()
  state.report_to(function(message)
    output.log_own(message)
    monitor.look_at_state()
  end)
  state.open(directory, { owner = true })
  records.open(directory)
  calendars.start(directory)
  fallback.start(directory)
  history.keep()
  runs.watch(function(run) return run.finished and tidy_soon() end)
  control.start(dispatcher, tidy)
  open.share_ports(function(port) return live.site and ports.holder(live.site, port) end)

  local listener
  local _ <close> = tasks.finally(function() stop(listener) end)
  require("projector.device.trace").prepare()
  local begin = may_fall_back and take_up_or_fall_back or load_and_take_up
  local site = tasks.start(begin, { name = "the site" }, path):share()
  listener = listen(directory)
  output.log_own(("serving %s: %s"):format(site.settings.name or path, site:summary()))
  systemd.notify("READY=1", "STATUS=" .. site:summary())
  events.emit({ name = "start" })
  wait_for_signal()
end

return M
