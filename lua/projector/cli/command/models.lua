local describe = require("projector.model.describe")
local models = require("projector.model")
local text = require("projector.text")

local WIDTH = 100
local ACCESS = { r = "get", w = "set", rw = "get set" }

---@param model projector.Model
---@return string
local function ports_of(model)
  local serial, ports = model.serial, {}
  if serial then ports[1] = ("serial (%d 8%s1), tcp://"):format(serial.baud, serial.parity:sub(1, 1):upper()) end
  for _, scheme in ipairs(model.network) do ports[#ports + 1] = scheme .. "://" end
  return ports[1] and table.concat(ports, ", ") or "tcp://"
end

---@param item projector.ItemDescription
---@return string
local function values_of(item)
  local range = item.min and ("%d to %d"):format(item.min, item.max)
  local choices = item.values and table.concat(item.values, ", ")
  local parts = {
    item.kind == "rgb" and "red,green,blue, each " .. range
      or item.kind == "gamma_curve" and ("COLOUR=reference,high,mid,low: %s; %s"):format(choices, range)
      or item.kind == "flags" and "any of " .. choices
      or choices or range or item.kind == "hhhhmm" and "hours" or item.kind ~= "action" and item.kind or nil,
  }
  parts[#parts + 1] = item.password and "a password" or nil
  parts[#parts + 1] = item.destructive and "needs --confirm" or nil
  parts[#parts + 1] = item.via and ("only over %s://"):format(item.via)
  parts[#parts + 1] = item.note
  return table.concat(parts, "; ")
end

---@param words string[]
---@return string
local function wrap(words)
  local lines = { " " }
  for _, word in ipairs(words) do
    if #lines[#lines] + #word >= WIDTH then lines[#lines + 1] = " " end
    lines[#lines] = lines[#lines] .. " " .. text.printable(word)
  end
  return table.concat(lines, "\n")
end

---@param invocation projector.Invocation
---@param model projector.Model
local function show_one(invocation, model)
  local description, rows, group = describe.whole(model), {}, nil
  for _, item in ipairs(description.items) do
    if item.group ~= group then group, rows[#rows + 1], rows[#rows + 2] = item.group, {}, { item.group } end
    rows[#rows + 1] = {
      "  " .. table.concat({ item.name, table.unpack(item.aliases) }, " or "),
      item.kind == "action" and "action" or ACCESS[item.access],
      values_of(item),
    }
  end
  invocation:result(description, ("%s (%s): %s\n%s\n\nkeys\n%s"):format(text.printable(model.name), model.id,
    ports_of(model), text.columns(rows), wrap(description.keys)))
end

---@type projector.Command
return {
  usage = "[MODEL]",
  summary = "list the models, or one model's items and keys",
  at_most = 1,
  run = function(invocation, name)
    invocation:site()
    if name then return show_one(invocation, models.find(name)) end
    local list, rows = {}, {}
    for position, model in ipairs(models.all()) do
      list[position], rows[position] = describe.summary(model), { model.id, model.name, ports_of(model) }
    end
    invocation:result(list, text.columns(rows))
  end,
}
