-- Describes a site to Home Assistant, with one discovery message for each entity.

local core = require("projector.core")
local json = require("projector.base.json")
local lookup = require("projector.device.lookup")
local names = require("projector.base.names")
local topics = require("projector.mqtt.topics")
local values = require("projector.model.values")

local M = {}

-- Its ids take only letters, digits, _ and -. The underscore is kept for joining.
---@param name string
---@return string
local function slug(name)
  if name:find("^[A-Za-z0-9]+$") then return name end
  return name:gsub("[^A-Za-z0-9]+", "-"):sub(1, 40) .. "-" .. names.digest(name):sub(-12)
end

---@param site projector.Site
---@return string
local function node_of(site)
  return "projector_" .. slug(site.settings.name)
end

---@param device projector.Device
---@return string
local function object_of(device)
  return "device_" .. slug(device.name)
end

---@param site projector.Site
---@param component string
---@param object string
---@param config table is taken over
---@return projector.mqtt.Retained
local function announce(site, component, object, config)
  config.unique_id = node_of(site) .. "_" .. object
  config.origin = { name = "projector", sw_version = core.version }
  return {
    topic = ("%s/%s/%s/%s/config"):format(site.settings.mqtt.home_assistant, component, node_of(site), object),
    payload = json.encode(config),
  }
end

---@param config table
---@return string component, table config
local function switch(config)
  config.payload_on, config.payload_off = "on", "off"
  return "switch", config
end

---An item that people set, as whatever suits its kind in this model.
---@param name string
---@param icon string
---@return fun(item: projector.Item): string, table
local function control(name, icon)
  return function(item)
    local config = { name = name, icon = icon }
    if item.access == "r" or not item.choices then return "sensor", config end
    if item.kind == "switch" then return switch(config) end
    -- A code that the table lacks is no option, and would be refused with an error in its log.
    config.options = values.names_of(item.choices)
    config.value_template = "{{ 'None' if value.startswith('0x') else value }}"
    return "select", config
  end
end

---@type { id: string, item: string, describe: fun(item: projector.Item): string, table }[]
local ENTITIES = {
  { id = "power", item = "power", describe = function()
    return switch({ name = "Power", icon = "mdi:projector",
      value_template = "{{ 'on' if value in ('on', 'warming') else 'off' }}" })
  end },
  { id = "state", item = "power", describe = function(item)
    return "sensor", { name = "State", device_class = "enum", options = values.names_of(item.choices) }
  end },
  { id = "input", item = "input", describe = control("Input", "mdi:video-input-hdmi") },
  { id = "preset", item = "preset", describe = control("Preset", "mdi:palette") },
  { id = "mute", item = "picture_mute", describe = control("Picture mute", "mdi:projector-screen-off") },
  { id = "lamp", item = "lamp_hours", describe = function()
    return "sensor", { name = "Lamp hours", device_class = "duration", unit_of_measurement = "h",
      state_class = "total_increasing", entity_category = "diagnostic" }
  end },
  { id = "faults", item = "faults", describe = function()
    return "sensor", { name = "Faults", icon = "mdi:alert", entity_category = "diagnostic" }
  end },
  { id = "problem", item = "faults", describe = function()
    return "binary_sensor", { name = "Problem", device_class = "problem", entity_category = "diagnostic",
      value_template = "{{ 'OFF' if value == 'none' else 'ON' }}" }
  end },
}

---@param site projector.Site
---@param device projector.Device
---@param list projector.mqtt.Retained[]
local function add_device(site, device, list)
  local name = site.settings.name
  local availability = { { topic = topics.of_site(name, "status") } }
  -- Of one that is not polled, nothing would be known until it was used, and nothing could use it until then.
  if device.options.poll ~= false then availability[2] = { topic = topics.of_device(name, device.name) } end
  for _, entity in ipairs(ENTITIES) do
    if device:has(entity.item) then
      local item = lookup.match(device, entity.item)
      local component, config = entity.describe(item)
      local topic = topics.of_device(name, device.name, item.name)
      config.state_topic = item.access ~= "w" and topic or nil
      config.command_topic = (component == "switch" or component == "select") and topic .. "/set" or nil
      config.availability, config.availability_mode = availability, "all"
      config.device = { identifiers = { node_of(site) .. "_" .. object_of(device) }, name = device.name,
        model = device.definition.name, via_device = site.scenes[1] and node_of(site) }
      list[#list + 1] = announce(site, component, object_of(device) .. "_" .. entity.id, config)
    end
  end
end

---@param site projector.Site
---@return projector.mqtt.Retained[]
function M.configs(site)
  local name, list = site.settings.name, {}
  if not site.settings.mqtt.home_assistant then return list end
  -- First, since they make the device that the projectors refer to.
  for position, scene in ipairs(site.scenes) do
    list[position] = announce(site, "button", "scene_" .. slug(scene.name), {
      name = scene.name, icon = "mdi:play", command_topic = topics.of_site(name, "scene/run"),
      payload_press = scene.name, availability = { { topic = topics.of_site(name, "status") } },
      device = { identifiers = { node_of(site) }, name = name, model = "projector site", sw_version = core.version },
    })
  end
  for _, device in ipairs(site.devices) do add_device(site, device, list) end
  return list
end

---@param site projector.Site
---@param device projector.Device
---@param topic string
---@return boolean whether the topic announces one of its entities
function M.is_about(site, device, topic)
  local prefix, node, object = topic:match("^(.*)/[^/]+/([^/]+)/([^/]+)_[^/_]+/config$")
  return prefix == site.settings.mqtt.home_assistant and node == node_of(site) and object == object_of(device)
end

return M
