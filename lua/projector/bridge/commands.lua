-- Carries out what comes in on …/set and …/scene/run.

local asks = require("projector.task.ask")
local errors = require("projector.base.errors")
local live = require("projector.schedule.live")
local lookup = require("projector.device.lookup")
local names = require("projector.base.names")
local runs = require("projector.scene.runs")
local scenes = require("projector.scene")
local tasks = require("projector.task")
local topics = require("projector.mqtt.topics")

local M = {}

local WRITES_AT_MOST = 256

---@alias projector.mqtt.Complaint fun(failure: projector.Error)

---@class projector.mqtt.Write
---@field device projector.Device
---@field item string
---@field value any
---@field ask projector.Ask
---@field complain projector.mqtt.Complaint
---@field next? projector.mqtt.Write the newest that has come in since

---@type table<string, projector.mqtt.Write> those under way, by projector and item
local writes = {}
local write_count = 0
---@type table<projector.Run, projector.mqtt.Complaint>
local watched = {}

---Call it once.
function M.start()
  runs.watch(function(run)
    local complain = run.finished and watched[run]
    if not complain then return end
    watched[run] = nil
    if run.status == "failed" then complain(run.error) end
  end)
end

---@param key string
---@param write projector.mqtt.Write
local function start(key, write)
  tasks.start(write.device.set, {
    name = "a command from MQTT",
    context = { site = write.device.site, ask = write.ask },
    on_end = function(task)
      write_count = write_count - 1
      if writes[key] == write then writes[key] = nil end
      if task.cancelled then return end
      if task.failure and task.failure.code ~= "superseded" then write.complain(task.failure) end
      if write.next then start(key, write.next) end
    end,
  }, write.device, write.item, write.value)
  writes[key], write_count = write, write_count + 1
end

---While an item is being written, only the newest value for it is kept. Raises for what is wrong on its face.
---@param topic string
---@param payload string
---@param complain projector.mqtt.Complaint told if it fails later
function M.set(topic, payload, complain)
  local _, name, given = topics.names_in(topic)
  local device = live.site:get("device", name)
  local write = { device = device, item = given, value = payload, ask = asks.new(), complain = complain }
  -- Checked now, so that a wrong value cannot take the place of a good one.
  if not device.inquiry or device.inquiry.name or lookup.match(device, given) == lookup.POWER then
    local item = lookup.item(device, given, "w")
    write.item, write.value = item.name, lookup.value(device, item, payload, "w")
  end
  local key = names.fold(device.name) .. "\0" .. names.fold(write.item)
  local older = writes[key]
  -- An opposite power request does not wait for the older one, but ends it.
  if older and write.item == "power" then
    if older.value == write.value and write.value ~= "toggle" and older.device.line == device.line then return end
  elseif older then
    older.next = write
    return
  end
  if write_count >= WRITES_AT_MOST then
    errors.raise("limit", ("%d commands are under way already"):format(WRITES_AT_MOST))
  end
  start(key, write)
end

---@param name any
---@param args? table
---@param trigger string
---@return projector.Run run which goes on with nobody waiting for it
function M.start_scene(name, args, trigger)
  local run = runs.start(scenes.find(name, live.site), args, trigger, { ask = asks.new() })
  run.task:keep()
  return run
end

---@param _ string the topic
---@param payload string
---@param complain projector.mqtt.Complaint
function M.run(_, payload, complain)
  watched[M.start_scene(payload, nil, "MQTT")] = complain
end

return M
