-- Writes projector(1) from the commands' own tables: projector run man_page.lua OUTPUT

local commands = require("projector.cli.commands")
local core = require("projector.core")
local places = require("projector.host.places")

local page = {}

---@param text string
---@return string
local function escape(text)
  local escaped = text:gsub("[\\'`~^\"-]", {
    ["\\"] = "\\e", ["'"] = "\\(aq", ["`"] = "\\(ga", ["~"] = "\\(ti", ["^"] = "\\(ha", ['"'] = "\\(dq", ["-"] = "\\-",
  }):gsub("[\xC2-\xF4][\x80-\xBF]+", function(char) return ("\\[u%04X]"):format(utf8.codepoint(char)) end)
  return (escaped:gsub("^%.", "\\&."))
end

---@param ... string lines of roff
local function put(...)
  table.move({ ... }, 1, select("#", ...), #page + 1, page)
end

---Indented lines are examples or tables, and keep their form.
---@param text string
local function put_text(text)
  for paragraph in (text .. "\n\n"):gmatch("(.-)\n\n+") do
    local is_verbatim = false
    put(".PP")
    for line in paragraph:gmatch("[^\n]+") do
      if (line:find("^ ") ~= nil) ~= is_verbatim then
        is_verbatim = not is_verbatim
        put(is_verbatim and ".EX" or ".EE")
      end
      put(escape(line))
    end
    if is_verbatim then put(".EE") end
  end
end

---@param term string
---@param value? string
---@param meaning string
local function put_entry(term, value, meaning)
  put(".TP", ("\\fB%s\\fR%s"):format(escape(term), value and " \\fI" .. escape(value) .. "\\fR" or ""), escape(meaning))
end

---@param options projector.Option[]
local function put_options(options)
  for _, option in ipairs(options) do put_entry("--" .. option.name, option.value, option.help) end
end

put(('.TH PROJECTOR 1 "" "projector %s" "User Commands"'):format(core.version), ".nh", ".ad l")
put(".SH NAME", "projector \\- control and automate video projectors")
put(".SH SYNOPSIS", "\\fBprojector\\fR [\\fIOPTION\\fR...] \\fICOMMAND\\fR [\\fIARG\\fR...]")

put(".SH DESCRIPTION")
put_text([[
Controls projectors over RS-232 and the network. A site is one Lua file that names projectors, scenes and schedules.
Results go to standard output, and all else to standard error.

DEVICE is a name or tag from the site, or MODEL@PORT, which needs no site:

  projector get hw50es@/dev/ttyUSB0 power
  projector status vw85@emulator]])

put(".SH OPTIONS")
put_options(commands.OPTIONS)

put(".SH COMMANDS")
for _, name in ipairs(commands.NAMES) do
  local command = commands.find(name)
  put((".SS %s"):format(escape((name .. " " .. command.usage):gsub(" $", ""))))
  put(escape(command.summary:gsub("^%l", string.upper) .. "."))
  local details = type(command.details) == "function" and command.details() or command.details
  if details then put_text(details) end
  put_options(command.options or {})
end

put(".SH EXIT STATUS")
put_entry("0", nil, "done")
put_entry("1", nil, "a projector, scene or script failed")
put_entry("2", nil, "wrong usage, name, value or site file")

put(".SH ENVIRONMENT")
put_entry("PROJECTOR_SITE", nil, "the site, unless --site is given")
put_entry("XDG_CONFIG_HOME, XDG_STATE_HOME", nil, "take the place of ~/.config and ~/.local/state")

put(".SH FILES")
put_entry("./site.lua, ~/.config/projector/site.lua, " .. places.SYSTEM_PATH, nil,
  "the site is the first of these that exists; projector.service runs the last")
put_entry(places.SYSTEM_STATE, nil, "the state of the service's site, with a socket for the group projector")
put_entry("~/.local/state/projector", nil, "the state of other sites")

put(".SH SEE ALSO")
put_text("The manual is in docs/ and the examples are in scripts/, under share/doc/projector.")

local file = assert(io.open(arg[1], "w"))
assert(file:write(table.concat(page, "\n"), "\n"))
assert(file:close())
