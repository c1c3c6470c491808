-- projector.scene: what a scene is made of. runs.lua runs them.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local open = require("projector.device.open")
local sites = require("projector.site")

local M = {}

---@class projector.Scene
---@field name string
---@field body fun(args: table): any
---@field holds? table its projectors and steps, if its body is the engine's
---@field mode "single"|"restart"|"queued"|"parallel"
---@field site projector.Site
---@field where? string

local OPTIONS = { mode = check.one_of("single", "restart", "queued", "parallel") }

---What each projector is to be given: the values of its tags, and then its own.
---@param data table<string, table>
---@return projector.Device[]
---@return table<projector.Device, table[]>
local function layers_of(data)
  local devices, layers = {}, {}
  for _, takes_tags in ipairs({ true, false }) do
    for _, name in ipairs(names.sorted(data)) do
      local selected, is_tag = open.select(check.name(name, "a projector's name in a scene"))
      for _, device in ipairs(is_tag == takes_tags and selected or {}) do
        if not layers[device] then devices[#devices + 1], layers[device] = device, {} end
        table.insert(layers[device], check.table(data[name], "the values of " .. name))
      end
    end
  end
  return devices, layers
end

---@param layers table[] a later one overrides
---@param spell fun(item: any): any gives all spellings of an item one name
---@return table
local function flatten(layers, spell)
  local wanted = {}
  for _, layer in ipairs(layers) do
    for item, value in pairs(layer) do wanted[spell(item)] = value end
  end
  return wanted
end

---@param device projector.Device
---@param layers table[]
---@return projector.Plan
local function plan_of(device, layers)
  local lookup = require("projector.device.lookup")
  if device.inquiry then
    local wanted = flatten(layers, function(item) return (lookup.match(device, item) or { name = item }).name end)
    require("projector.device.auto_model").learn_for_all(device, wanted, {})
  end
  local wanted = flatten(layers, function(item) return lookup.item(device, item, "w").name end)
  return require("projector.device.apply").plan(device, wanted)
end

---The values for a projector with no model can only be checked when the scene runs.
---@param data table<string, table>
---@return fun() body
---@return table holds
local function body_of(data)
  local devices, layers
  local holds = {}
  local plans, where = {}, errors.where()
  sites.current():when_loaded(function()
    devices, layers = layers_of(data)
    holds[1] = devices
    for _, device in ipairs(devices) do plans[device] = not device.inquiry and plan_of(device, layers[device]) end
  end)
  return function()
    local _, failure = require("projector.device.group").each(devices, function(device)
      local owed, wanted = require("projector.device.owed"), flatten(layers[device], function(item) return item end)
      if plans[device] then wanted = { power = plans[device].power } end
      if owed.skips(device, wanted) or owed.leaves_out(device, wanted) then return end
      require("projector.device.apply").run(device, plans[device] or plan_of(device, layers[device]), {})
    end)
    if errors.is(failure, "unknown_item") or errors.is(failure, "bad_value") then failure.where = where end
    if failure then errors.raise_copy(failure) end
  end, holds
end

---@param name any
---@param body any a function, or values by projector or tag
---@param options? any
---@return projector.Scene
function M.define(name, body, options)
  local site = sites.current()
  check.plain_name(name, "a scene's name")
  if type(body) ~= "function" and type(body) ~= "table" then
    errors.raise("bad_value", ("the scene %s needs a function or a table, not %s")
      :format(errors.show(name), errors.show(body)))
  end
  local mode = check.options(options, OPTIONS, "a scene").mode or "single"
  local scene = { name = name, body = body, mode = mode, site = site, where = errors.where() }
  if type(body) == "table" then scene.body, scene.holds = body_of(body) end
  site:add("scene", scene)
  return scene
end

---@param name any
---@param site? projector.Site
---@return projector.Scene
function M.find(name, site)
  return (site or sites.current()):get("scene", check.name(name, "a scene's name"))
end

return M
