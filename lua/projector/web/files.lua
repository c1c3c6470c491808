-- The panel's files, which are built in.

local core = require("projector.core")
local requests = require("projector.web.request")

local M = {}

local TYPES = {
  html = "text/html; charset=utf-8", css = "text/css; charset=utf-8", js = "text/javascript; charset=utf-8",
  svg = "image/svg+xml",
}
local POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
  .. "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

---@param path string
---@return projector.web.Route?
function M.route(path)
  local name = path == "/" and "index.html" or path:match("^/panel/([%w_-]+%.%a+)$")
  local content = name and core.built_in_text("lua/panel/" .. name)
  if not content then return nil end
  local headers = requests.headers(TYPES[name:match("%a+$")], "Content-Security-Policy", POLICY,
    "Referrer-Policy", "no-referrer")
  return { is_public = true, serve = function(request) request:respond(200, headers, content) end }
end

return M
