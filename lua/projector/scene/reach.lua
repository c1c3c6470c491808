-- The projectors that a scene may switch, as far as that can be told without running it: those that its code holds in
-- variables, and those that it names, also by a tag or through another scene. It may be too many, and a name that is
-- put together while the scene runs is missed.

local Device = require("projector.device")
local errors = require("projector.base.errors")
local groups = require("projector.device.group")
local names = require("projector.base.names")

local M = {}

local VALUES_AT_MOST = 20000
-- Compiled code keeps its strings whole, between bytes that are not printable.
local PRINTABLE = "[ -~]+"

---@class projector.Reach
---@field devices projector.Device[]
---@field digest string of their addresses; empty if there is none

---@class projector.Surveyor
---@field private named table<string, any[]> projectors and scenes' bodies, by the start of a folded name or tag
---@field private is_engines table<any, true>
---@field private found table<projector.Scene, projector.Reach>
local Surveyor = {}
Surveyor.__index = Surveyor

---@param text string
---@return string
local function start_of(text)
  return names.fold(text:match(PRINTABLE) or "")
end

---@param site projector.Site
---@return projector.Surveyor
function M.of(site)
  local self = setmetatable({ named = {}, is_engines = { [_G] = true }, found = {} }, Surveyor)
  local function name(text, thing)
    local start = start_of(text)
    self.named[start] = self.named[start] or {}
    table.insert(self.named[start], thing)
  end
  for _, device in ipairs(site.devices) do
    name(device.name, device)
    for _, tag in ipairs(device.tags) do name(tag, device) end
  end
  for _, scene in ipairs(site.scenes) do name(scene.name, scene.holds or scene.body) end
  for module, value in pairs(package.loaded) do
    if module == "projector" or module:find("^projector%.") then self.is_engines[value] = true end
  end
  return self
end

---@param fn function
---@param add fun(value: any)
local function open_function(fn, add)
  if not errors.defined_at(fn) then return end
  local globals
  for index = 1, debug.getinfo(fn, "u").nups do
    local name, value = debug.getupvalue(fn, index)
    if name == "_ENV" and type(value) == "table" then globals = value else add(value) end
  end
  for text in string.dump(fn, true):gmatch(PRINTABLE) do
    add(text)
    add(globals and rawget(globals, text))
  end
end

---@private
---@param scene projector.Scene
---@return projector.Device[]
function Surveyor:search(scene)
  local devices, queue, is_known = {}, {}, {}
  local function add(value)
    local kind = type(value)
    if kind ~= "string" and kind ~= "table" and kind ~= "function" then return end
    if is_known[value] or self.is_engines[value] or #queue >= VALUES_AT_MOST then return end
    is_known[value], queue[#queue + 1] = true, value
  end
  add(scene.holds or scene.body)
  for _, value in ipairs(queue) do
    if type(value) == "function" then
      open_function(value, add)
    elseif type(value) == "string" then
      for _, thing in ipairs(self.named[start_of(value)] or {}) do add(thing) end
    elseif getmetatable(value) == Device then
      devices[#devices + 1] = value
    elseif groups.is_target(value) then
      pcall(function() for _, device in ipairs(value) do add(device) end end)
    elseif not getmetatable(value) then
      for key, member in next, value do
        add(type(key) == "table" and key or nil)
        add(member)
      end
    end
  end
  return devices
end

---@param scene projector.Scene
---@return projector.Reach
function Surveyor:reach(scene)
  if not self.found[scene] then
    local devices, addresses = self:search(scene), {}
    for _, device in ipairs(devices) do addresses[device.line.address] = true end
    local digest = devices[1] and names.digest(table.concat(names.sorted(addresses), "\n")) or ""
    self.found[scene] = { devices = devices, digest = digest }
  end
  return self.found[scene]
end

return M
