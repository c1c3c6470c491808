-- What the commands that take a DEVICE share: it may be one projector, or a tag for several.

local errors = require("projector.base.errors")
local steps = require("projector.task.steps")

local M = {}

---@param invocation projector.Invocation
---@param name string a name or tag from the site, or MODEL@PORT, which needs the site only for a model of its own
---@return projector.Device[]
---@return boolean is_tag
function M.select(invocation, name)
  local model = name:match("^([^@/]+)@")
  if invocation.options.site or not (model and require("projector.model").match(model)) then invocation:site() end
  local devices, is_tag = invocation.own_devices, false
  if not devices then devices, is_tag = require("projector.device.open").select(name) end
  invocation:narrow_trace(devices)
  return devices, is_tag
end

---A command reaches a projector that is out of service only by its name.
---@param invocation projector.Invocation
---@param devices projector.Device[] those of a tag
---@return projector.Device[]
function M.in_service(invocation, devices)
  local service, list = require("projector.device.service"), {}
  for _, device in ipairs(devices) do
    if service.is_disabled(device) then
      invocation:remark(("%s: skipped, since it is %s"):format(device.name, service.describe(device)))
    else
      list[#list + 1] = device
    end
  end
  return list
end

---Runs `fn` on each projector, side by side.
---@param devices projector.Device[]
---@param is_tag boolean
---@param fn fun(device: projector.Device): any
---@return any results by name for a tag, else the one
---@return projector.Error? failure only for a tag
function M.each(devices, is_tag, fn)
  local _ <close> = steps.begin(("waiting for %s"):format(is_tag and #devices .. " projectors" or devices[1].name))
  if not is_tag then return (fn(devices[1])) end
  return require("projector.device.group").each(devices, fn)
end

---For a command that has no result.
---@param invocation projector.Invocation
---@param name string
---@param fn fun(device: projector.Device)
function M.act(invocation, name, fn)
  local devices, is_tag = M.select(invocation, name)
  local _, failure = M.each(is_tag and M.in_service(invocation, devices) or devices, is_tag, fn)
  if failure then error(failure, 0) end
end

---@param invocation projector.Invocation
---@param name string
---@return projector.Device
function M.one(invocation, name)
  local devices, is_tag = M.select(invocation, name)
  if #devices > 1 then
    errors.raise("bad_value", ("%s is %d projectors; name one of them"):format(errors.show(name), #devices))
  end
  if is_tag and not M.in_service(invocation, devices)[1] then
    errors.raise("unreachable", ("the tag %s has no projector in service"):format(errors.show(name)))
  end
  return devices[1]
end

return M
