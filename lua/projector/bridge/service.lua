-- The daemon's place on its broker: it follows the live site, publishes what is known, and takes commands.

local alerts = require("projector.alert")
local commands = require("projector.bridge.commands")
local core = require("projector.core")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local json = require("projector.base.json")
local known = require("projector.device.known")
local ledger = require("projector.bridge.ledger")
local live = require("projector.schedule.live")
local member = require("projector.bridge.fleet.member")
local mirrors = require("projector.bridge.mirror")
local names = require("projector.base.names")
local native = require("projector.core.mqtt")
local options = require("projector.mqtt.options")
local output = require("projector.task.output")
local outside = require("projector.host.outside")
local picture = require("projector.bridge.picture")
local sessions = require("projector.mqtt.session")
local tasks = require("projector.task")
local topics = require("projector.mqtt.topics")
local wait = require("projector.task.wait")
local waiting = require("projector.task.waiting")

local M = {}

local FAREWELL_SECONDS = 2
-- Gathers the projectors that tell their models together, and a burst of births, into one announcement.
local REFRESH_SECONDS = 0.5
local COMMAND_BYTES_AT_MOST = 16 << 10

---@class projector.mqtt.Post one connection, under one name
---@field identity string
---@field name string
---@field session projector.mqtt.Session
---@field mirror projector.mqtt.Mirror
---@field site projector.Site
---@field devices table<projector.Line, projector.Device[]>
---@field models table<projector.Device, string> the name that each had told when it was announced
---@field refresh? projector.core.Timer
---@field alerts_timer? projector.core.Timer
---@field birth? string the topic on which Home Assistant says that it has started

---@type projector.mqtt.Post?
local current
local moving = waiting.lock()

---@param line string
local function note(line)
  output.log_own("mqtt: " .. line)
end

---@param post projector.mqtt.Post
local function show(post)
  local site = post.site
  post.mirror:replace(picture.whole(site), function(topic) return picture.still_holds(site, topic) end)
  post.devices, post.models = {}, {}
  for _, device in ipairs(site.devices) do
    post.devices[device.line] = post.devices[device.line] or {}
    table.insert(post.devices[device.line], device)
    post.models[device] = device.inquiry and device.inquiry.name
  end
end

---@param post projector.mqtt.Post
local function show_soon(post)
  post.refresh = post.refresh or core.after(REFRESH_SECONDS, function()
    post.refresh = nil
    if post == current then show(post) end
  end)
end

---@param rest string of the topic, after the site's name
---@param body table
local function tell(rest, body)
  if current then current.session:publish(topics.of_site(current.name, rest), json.encode(body)) end
end

---Many alerts at once make one list.
local function show_alerts_soon()
  local post = current
  if not post or post.alerts_timer then return end
  post.alerts_timer = core.after(REFRESH_SECONDS, function()
    post.alerts_timer = nil
    if post == current then post.mirror:set(picture.alerts(post.site)) end
  end)
end

function M.start()
  alerts.watch_list(show_alerts_soon)
  alerts.watch(function(alert, is_raised)
    alert.raised, alert.time = is_raised, core.wall()
    tell("alert", alert)
  end)
  known.listen(function(line, item, value)
    for _, device in ipairs(current and current.devices[line] or {}) do
      if device.inquiry and device.inquiry.name ~= current.models[device] then show_soon(current) end
      current.mirror:set(picture.value(current.site, device, item, value))
    end
  end)
  events.listen(function(event, line)
    if not current or event.name ~= "online" and event.name ~= "offline" then return end
    for _, device in ipairs(current.devices[line] or {}) do
      current.mirror:set(picture.presence(current.site, device, event.name == "online"))
    end
  end)
  commands.start()
  member.start(tell)
end

---@param post projector.mqtt.Post
---@param rest string
---@param obey fun(topic: string, payload: string, complain: projector.mqtt.Complaint)
local function take_commands(post, rest, obey)
  post.session:subscribe(topics.of_site(post.name, rest), function(topic, payload, is_retained)
    -- An empty one is how a retained command is removed.
    if post ~= current or not live.site or is_retained and payload == "" then return end
    local function complain(failure)
      note(("%s: %s"):format(outside.line(topic), failure))
      tell("error", { time = core.wall(), topic = topic, error = failure })
    end
    if is_retained then
      return complain(errors.new("rejected", "a retained command is never executed; publish it without retain"))
    elseif #payload > COMMAND_BYTES_AT_MOST then
      return complain(errors.new("limit", ("a command has at most %d bytes"):format(COMMAND_BYTES_AT_MOST)))
    end
    local ok, failure = pcall(obey, topic, payload, complain)
    if not ok then complain(errors.from(failure)) end
  end, true)
end

---@param site projector.Site
---@return string? nil if it has no broker
local function identity_of(site)
  return site.settings.mqtt and options.identity(site.settings.mqtt) .. "\0" .. site.settings.name
end

---@param site projector.Site
---@return projector.mqtt.Post
local function open(site)
  local post = { identity = identity_of(site), name = site.settings.name, devices = {} }
  post.session = sessions.open(site.settings.mqtt, {
    -- Always the same, so that a broker ends a dead connection, will and all, before it takes the new one.
    client_id = "projector" .. names.digest(post.name):sub(-14),
    will = { topic = topics.of_site(post.name, "status"), payload = "offline" },
    on_up = function() if post == current then show(post) end end,
    on_room = function() post.mirror:pump() end,
    log = note,
  })
  post.mirror = mirrors.new(post.session, note)
  take_commands(post, "+/+/set", commands.set)
  take_commands(post, "scene/run", commands.run)
  take_commands(post, "fleet/request", member.answer)
  return post
end

---@param post projector.mqtt.Post
---@param site projector.Site
local function follow(post, site)
  local prefix = site.settings.mqtt.home_assistant
  local birth = prefix and prefix .. "/status" or nil
  if post.birth and birth ~= post.birth then post.session:unsubscribe(post.birth) end
  if birth and birth ~= post.birth then
    post.session:subscribe(birth, function(_, payload, is_retained)
      if post == current and payload == "online" and not is_retained then show_soon(post) end
    end)
  end
  post.site, post.birth = site, birth
  show(post)
end

---@param withdraws boolean all that is retained, instead of saying "offline"
local function leave(withdraws)
  local post = current
  if not post then return end
  current = nil
  local _ <close> = tasks.finally(function() post.session:close(not post.mirror:is_settled()) end)
  if withdraws then post.mirror:replace({}) else post.mirror:set(topics.of_site(post.name, "status"), "offline") end
  wait.till(post.session.bell, wait.deadline(FAREWELL_SECONDS), function()
    return post.mirror:is_settled() or not post.session.is_up
  end)
end

local function move()
  if live.site and current and current.identity ~= identity_of(live.site) then leave(not live.site.settings.mqtt) end
  local site = live.site
  if not site or not site.settings.mqtt then return end
  current = current or open(site)
  follow(current, site)
end

---@param site projector.Site
---@return fun(is_taken: boolean)
function M.prepare(site)
  if site.settings.mqtt then
    options.check_files(site.settings.mqtt)
    local is_loaded, problem = native.load()
    if not is_loaded then errors.raise("not_applicable", "mqtt: " .. problem) end
  end
  return function(is_taken)
    if not is_taken then return end
    tasks.start(moving.hold, { name = "MQTT", on_end = function(task)
      if task.failure and not task.cancelled then note(tostring(task.failure)) end
    end }, moving, move)
  end
end

function M.stop()
  member.await_replies(FAREWELL_SECONDS)
  moving:hold(leave, false)
  ledger.flush(FAREWELL_SECONDS)
end

return M
