-- All that a site keeps retained on its broker.

local alerts = require("projector.alert")
local home_assistant = require("projector.bridge.home_assistant")
local json = require("projector.base.json")
local known = require("projector.device.known")
local names = require("projector.base.names")
local topics = require("projector.mqtt.topics")
local values = require("projector.model.values")

local M = {}

local ALERTS_LISTED_AT_MOST = 100

---@param site projector.Site
---@param device projector.Device
---@param item string
---@param value any nil if it is no longer known
---@return string topic
---@return string? payload
function M.value(site, device, item, value)
  return topics.of_device(site.settings.name, device.name, item), value ~= nil and values.format(value) or nil
end

---@param site projector.Site
---@param device projector.Device
---@param is_online boolean
---@return string topic
---@return string payload
function M.presence(site, device, is_online)
  return topics.of_device(site.settings.name, device.name), is_online and "online" or "offline"
end

---@param site projector.Site
---@return string topic
---@return string payload
function M.alerts(site)
  local standing = alerts.standing()
  local listed = table.move(standing, 1, math.min(#standing, ALERTS_LISTED_AT_MOST), 1, {})
  return topics.of_site(site.settings.name, "alerts"), json.encode({ count = #standing, alerts = listed })
end

---Entities come before their states, and the site is online when all else is in place.
---@param site projector.Site
---@return projector.mqtt.Retained[]
function M.whole(site)
  local list = home_assistant.configs(site)
  local function add(topic, payload) list[#list + 1] = { topic = topic, payload = payload } end
  for _, device in ipairs(site.devices) do
    local seen = known.of(device.line)
    for _, item in ipairs(names.sorted(seen.values)) do add(M.value(site, device, item, seen.values[item])) end
    if seen.online ~= nil then add(M.presence(site, device, seen.online)) end
  end
  add(M.alerts(site))
  add(topics.of_site(site.settings.name, "status"), "online")
  return list
end

---@param device projector.Device
---@return boolean
local function lacks_model(device)
  return device.inquiry ~= nil and device.inquiry.name == nil
end

---Whether a topic from earlier still belongs to the site, though there is nothing to say on it yet: what has not been
---read since the start, or anything of a projector that has yet to tell its model. Nothing old holds of one that
---refuses to tell its power.
---@param site projector.Site
---@param topic string
---@return boolean
function M.still_holds(site, topic)
  local _, name, item = topics.names_in(topic)
  local named = site:find("device", name)
  if named and topic == topics.of_device(site.settings.name, named.name) then return named.options.poll ~= false end
  if named and topic == topics.of_device(site.settings.name, named.name, item) then
    local seen = known.of(named.line)
    local refuses_power = seen.online and seen.trouble
    return not refuses_power and (lacks_model(named) or named:has(item))
  end
  for _, device in ipairs(site.devices) do
    if lacks_model(device) and home_assistant.is_about(site, device, topic) then return true end
  end
  return false
end

return M
