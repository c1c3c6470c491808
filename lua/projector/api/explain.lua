-- Adds the likely fix to Lua's message about a call of something misspelt.

local api = require("projector.api")
local names = require("projector.base.names")
local sites = require("projector.site")

---@param message string
---@return string
return function(message)
  local kind, typed = message:match("^attempt to %a+ a nil value %((%a+) '([%w_]+)'%)$")
  local known = kind == "field" and api or kind == "method" and require("projector.device")
    or kind == "global" and sites.current().globals
  local nearest = known and names.nearest(typed, names.sorted(known))
  return nearest and nearest ~= typed and ("%s; did you mean %s?"):format(message, nearest) or message
end
