-- What `disable` and `enable` share.

local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local lasting = require("projector.cli.lasting")
local service = require("projector.device.service")
local targets = require("projector.cli.targets")
local text = require("projector.base.text")

local M = {}

---@param invocation projector.Invocation
---@param name string
---@return projector.Device[] the site's own
local function select(invocation, name)
  local site, own_at, own = invocation:named_site(), {}, {}
  for _, device in ipairs(site.devices) do own_at[device.line.address] = own_at[device.line.address] or device end
  for position, device in ipairs((targets.select(invocation, name))) do
    own[position] = site:find("device", device.name) == device and device or own_at[device.line.address]
      or errors.raise("bad_value", ("%s is not a projector of %s"):format(errors.show(device.name), site.path))
  end
  return own
end

---@param invocation projector.Invocation
---@param name string a projector's, or a tag
---@param change fun(device: projector.Device)
function M.change(invocation, name, change)
  lasting.open(invocation)
  local devices, data, lines = select(invocation, name), json.object({}), {}
  for _, device in ipairs(devices) do change(device) end
  lasting.store(invocation)
  for position, device in ipairs(devices) do
    local is_disabled, ends = service.is_disabled(device)
    data[device.name] = { disabled = is_disabled, disabled_until = ends and instant.format(ends) }
    lines[position] = text.printable(("%s is %s"):format(device.name, service.describe(device)))
  end
  invocation:result(data, table.concat(lines, "\n"))
end

return M
