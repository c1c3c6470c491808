-- projector.scene: what a scene is made of. runs.lua runs them.

local check = require("projector.check")
local errors = require("projector.errors")
local names = require("projector.names")
local open = require("projector.device.open")
local sites = require("projector.site")

local M = {}

---@class projector.Scene
---@field name string
---@field body fun(args: table): any
---@field mode "single"|"restart"|"queued"|"parallel"
---@field site projector.Site
---@field where? string

local OPTIONS = { mode = check.one_of("single", "restart", "queued", "parallel") }

---What each projector is to be given. Its own entry overrides that of a tag.
---@param data table<string, table>
---@return projector.Device[]
---@return table<projector.Device, projector.Plan>
local function plans_of(data)
  local apply, lookup = require("projector.device.apply"), require("projector.device.lookup")
  local devices, wanted, plans = {}, {}, {}
  for _, takes_tags in ipairs({ true, false }) do
    for _, name in ipairs(names.sorted(data)) do
      local selected, is_tag = open.select(check.name(name, "a projector's name in a scene"))
      for _, device in ipairs(is_tag == takes_tags and selected or {}) do
        if not wanted[device] then devices[#devices + 1], wanted[device] = device, {} end
        for item, value in pairs(check.table(data[name], "the values of " .. name)) do
          wanted[device][lookup.item(device, item, "w").name] = value
        end
      end
    end
  end
  for _, device in ipairs(devices) do plans[device] = apply.plan(device, wanted[device]) end
  return devices, plans
end

---@param data table<string, table>
---@return fun()
local function body_of(data)
  local devices, plans
  sites.current():when_loaded(function() devices, plans = plans_of(data) end)
  return function()
    local _, failure = require("projector.group").each(devices, function(device)
      require("projector.device.apply").run(device, plans[device], {})
    end)
    if failure then errors.raise_copy(failure) end
  end
end

---@param name any
---@param body any a function, or values by projector or tag
---@param options? any
function M.define(name, body, options)
  local site = sites.current()
  open.plain_name(name, "a scene's name")
  if type(body) ~= "function" and type(body) ~= "table" then
    errors.raise("bad_value", ("the scene %s needs a function or a table, not %s")
      :format(errors.show(name), errors.show(body)))
  end
  local mode = check.options(options, OPTIONS, "a scene").mode or "single"
  if type(body) == "table" then body = body_of(body) end
  site:add("scene", { name = name, body = body, mode = mode, site = site, where = errors.where() })
end

---@param name any
---@param site? projector.Site
---@return projector.Scene
function M.find(name, site)
  site = site or sites.current()
  local scene = site:find("scene", check.name(name, "a scene's name"))
  if scene then return scene end
  local known = {}
  for position, each in ipairs(site:all("scene")) do known[position] = each.name end
  errors.raise("bad_value", ("there is no scene %s; %s"):format(errors.show(name), names.advice(name, known)))
end

return M
