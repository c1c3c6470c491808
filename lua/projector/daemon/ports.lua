-- The daemon holds its site's ports, and no others.

local core = require("projector.core")
local events = require("projector.site.events")
local lines = require("projector.device.line")
local models = require("projector.model")
local open = require("projector.device.open")
local poll = require("projector.device.poll")
local ports = require("projector.base.port")
local power = require("projector.device.power")
local runs = require("projector.scene.runs")
local tasks = require("projector.task")

local M = {}

---@type table<projector.Line, boolean> those that are being freed; true if that was asked for again meanwhile
local freeing = {}

---@param port projector.Port
---@param line projector.Line
---@return boolean
local function is_same(port, line)
  local own = line.port
  if port.path and own.path then
    return (core.real_path(port.path) or port.path) == (core.real_path(own.path) or own.path)
  end
  return port.host ~= nil and port.scheme == own.scheme
    and ports.join_address(port.host:lower(), port.number or line.protocol.port or 0) == line.address
end

---The site's projector on a port, under whichever of its names.
---@param site projector.Site
---@param port projector.Port
---@return projector.Device?
function M.holder(site, port)
  for _, device in ipairs(site.devices) do
    if is_same(port, device.line) then return device end
  end
end

---MODEL@PORT for a port of the site means the site's projector, with its circuit and all that is known of it.
---@param site projector.Site
---@param name string a command's DEVICE
---@param directory string the caller's
---@return projector.Device[]|false|nil devices nil if it is to be opened as asked; false if the port is not the site's
function M.match(site, name, directory)
  if not open.is_address(name) or site:find("device", name) then return nil end
  local model, address = name:match("^([^@/]*)@(.*)$")
  local port = ports.parse(address or name)
  if port.path and not port.path:find("^/") then port.path = directory .. "/" .. port.path end
  local device = M.holder(site, port)
  if not device then return false end
  -- With another model or other options it takes turns on the port.
  return (not model or models.match(model) == device.model) and port.query == "" and { device } or nil
end

---@param line projector.Line
---@param is_idle fun(): boolean
local function free(line, is_idle)
  repeat
    freeing[line] = false
    power.wait_for_goals(line)
    if line.owner or poll.device_of(line) then return end
    -- Whoever is still at work may go on with it, and then needs what its queue knows of late answers.
    if is_idle() then line:discard() else line:release() end
  until not freeing[line]
end

---Lets go of the ports that a script has opened, or a reload has dropped.
---@param is_idle fun(): boolean whether no command and no run is under way
function M.tidy(is_idle)
  for _, line in ipairs(lines.in_use()) do
    if freeing[line] ~= nil then
      freeing[line] = true
    elseif not line.owner then
      freeing[line] = false
      tasks.start(free, { name = "freeing a port", background = true, on_end = function() freeing[line] = nil end },
        line, is_idle)
    end
  end
  local gear, is_running = package.loaded["projector.gear.line"], {}
  if not gear then return end
  for _, run in ipairs(runs.active()) do is_running[run.task.context.site] = true end
  gear.drop_unused(function(site) return not events.is_live(site) and not is_running[site] end)
end

return M
