local text = require("projector.base.text")

---@param options projector.Option[]
---@return string
local function list_options(options)
  local rows = {}
  for position, option in ipairs(options) do
    rows[position] = { ("  --%s %s"):format(option.name, option.value or ""), option.help }
  end
  return text.columns(rows)
end

---@param commands projector.Commands
---@return string
local function overview(commands)
  local rows = {}
  for position, name in ipairs(commands.NAMES) do
    local command = commands.find(name)
    rows[position] = { ("  %s %s"):format(name, command.usage), command.summary }
  end
  return ([[
usage: projector [OPTION...] COMMAND [ARG...]

%s

%s

DEVICE is a name or tag from the site, or MODEL@PORT: hw50es@/dev/ttyUSB0, vw1100es@sdcp://192.0.2.10,
hc3800@tcp://gateway:4001, or vw85@emulator to try things out.
Exit status: 0 done, 1 a projector or scene failed, 2 wrong usage, name, value or site file.]])
    :format(text.columns(rows), list_options(commands.OPTIONS))
end

---@param command projector.Command
---@return string
local function explain(command)
  local parts = {
    ("usage: projector %s %s"):format(command.name, command.usage):gsub(" $", "")
      .. (command.options and " [OPTION...]" or ""),
    command.summary:gsub("^%l", string.upper) .. ".",
  }
  parts[#parts + 1] = command.options and list_options(command.options)
  parts[#parts + 1] = type(command.details) == "function" and command.details() or command.details
  return table.concat(parts, "\n\n")
end

---@type projector.Command|{ overview: fun(commands: projector.Commands): string }
return {
  usage = "[COMMAND]",
  summary = "this help, or a command's",
  at_most = 1,
  overview = overview,
  run = function(invocation, name)
    local help = name and explain(invocation.commands.find(name)) or overview(invocation.commands)
    invocation:result({ help = help }, help)
  end,
}
