local describe = require("projector.model.describe")
local models = require("projector.model")
local text = require("projector.base.text")

local WIDTH = 100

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
      describe.use_text(item),
      describe.values_text(item),
    }
  end
  invocation:result(description, ("%s (%s): %s\n%s\n\nkeys\n%s"):format(text.printable(model.name), model.id,
    describe.ports_text(model), text.columns(rows), wrap(description.keys)))
end

---@type projector.Command
return {
  usage = "[MODEL]",
  summary = "list the models, or one model's items and keys",
  at_most = 1,
  run = function(invocation, name)
    invocation:load_models()
    if name then return show_one(invocation, models.find(name)) end
    local list, rows = {}, {}
    for position, model in ipairs(models.all()) do
      list[position], rows[position] = describe.summary(model), { model.id, model.name, describe.ports_text(model) }
    end
    invocation:result(list, text.columns(rows))
  end,
}
