-- What `run`, `eval` and `repl` share: their Lua gets a site of its own, inside the real one.

local script = require("projector.site.script")
local sites = require("projector.site")

local M = {}

---@param invocation projector.Invocation
---@param path string the script's, as the command line has it
---@return table globals
---@return projector.Site
function M.enter(invocation, path)
  local site = sites.new(invocation:locate(path), invocation:site())
  invocation:enter(site)
  local globals = script.globals(site)
  if invocation:is_in_daemon() then require("projector.api.caller").adapt(invocation, globals) end
  return globals, site
end

return M
