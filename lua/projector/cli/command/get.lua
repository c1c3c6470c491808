local lookup = require("projector.device.lookup")
local targets = require("projector.cli.targets")
local text = require("projector.base.text")
local values = require("projector.model.values")

---@param device projector.Device
---@param wanted string[]
---@return { name: string, value: any }[]
local function read_all(device, wanted)
  local found = {}
  for _, name in ipairs(wanted) do device:learn(name, "r") end
  for position, name in ipairs(wanted) do found[position] = { name = lookup.item(device, name, "r").name } end
  for position, name in ipairs(wanted) do found[position].value = device:get(name) end
  return found
end

---@type projector.Command
return {
  usage = "DEVICE ITEM...",
  summary = "read items, one value a line",
  details = "For a tag, each line starts with the projector's name and a tab.\n\n"
    .. "  projector get hw50es@/dev/ttyUSB0 power lamp_hours",
  at_least = 2,
  is_served = true,
  takes_device = true,
  run = function(invocation, name, ...)
    local wanted, lines, data = { ... }, {}, {}
    local devices, is_tag = targets.select(invocation, name)
    if is_tag then
      require("projector.base.json").object(data)
      devices = targets.in_service(invocation, devices)
    end
    local results, failure = targets.each(devices, is_tag, function(device) return read_all(device, wanted) end)
    for _, device in ipairs(devices) do
      local found, by_item = not is_tag and results or results[device.name], {}
      for _, entry in ipairs(found or {}) do
        by_item[entry.name] = entry.value
        lines[#lines + 1] = (is_tag and device.name .. "\t" or "") .. text.printable(values.format(entry.value))
      end
      if is_tag then data[device.name] = found and by_item else data = by_item end
    end
    invocation:result(data)
    if lines[1] and not invocation.output.json then invocation.output.out(table.concat(lines, "\n") .. "\n") end
    if failure then error(failure, 0) end
  end,
}
