-- The daemon holds its site's ports, and no others.

local core = require("projector.core")
local lines = require("projector.device.line")
local models = require("projector.model")
local open = require("projector.device.open")
local poll = require("projector.device.poll")
local ports = require("projector.port")

local M = {}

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

---MODEL@PORT for a port of the site means the site's projector, with its circuit and all that is known of it.
---@param site projector.Site
---@param name string a command's DEVICE
---@return projector.Device[]|false|nil devices nil if it is a name or tag, and false if the port is not the site's
function M.match(site, name)
  if not open.is_address(name) or site:find("device", name) then return nil end
  local model, address = name:match("^([^@/]*)@(.*)$")
  local port = ports.parse(address or name)
  for _, device in ipairs(site.devices) do
    if is_same(port, device.line) then
      local id = model and models.match(model)
      -- With another model or other options it is opened as asked, and takes turns on the port.
      return (not model or id == device.model) and port.query == "" and { device } or nil
    end
  end
  return false
end

---Lets go of the ports that a script has opened, or a reload has dropped. Call it when nothing else is under way.
function M.tidy()
  for _, line in ipairs(lines.in_use()) do
    local wish = line.power.wish
    if not line.owner and not (wish and not wish.task.has_ended) then
      poll.stop(line)
      line:discard()
    end
  end
end

return M
