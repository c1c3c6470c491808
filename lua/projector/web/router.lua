-- Finds the route of a request, and has it answered.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local files = require("projector.web.files")
local gate = require("projector.web.gate")
local live = require("projector.schedule.live")
local names = require("projector.base.names")
local percent_decode = require("projector.base.text").percent_decode
local requests = require("projector.web.request")

local M = {}

local TARGETS_KEPT_AT_MOST, KEPT_TARGET_BYTES_AT_MOST = 256, 256

---@class projector.web.Route
---@field method string
---@field path string in which each * is one name
---@field serve fun(request: projector.web.Request, ...: string) is given the names. Must not wait; work.lua can
---@field query? table<string, projector.Checker>
---@field is_public? boolean it needs no token

---@class projector.web.Node
---@field children table<string, projector.web.Node>
---@field routes? table<string, projector.web.Route> by method

---@type projector.web.Node
local root = { children = {} }

for _, group in ipairs({ "devices", "scenes", "runs", "schedule", "hours", "alerts", "service" }) do
  for _, route in ipairs(require("projector.web.routes." .. group)) do
    local node = root
    for segment in route.path:gmatch("/([^/]*)") do
      node.children[segment] = node.children[segment] or { children = {} }
      node = node.children[segment]
    end
    node.routes = node.routes or {}
    node.routes[route.method] = route
  end
end

---The path is split before it is unescaped, so that a name may hold a slash.
---@param path string
---@return table<string, projector.web.Route>?, string[]?
local function find(path)
  local node, captured = path:find("^/") and root, {}
  for segment in path:gmatch("/([^/]*)") do
    if not node then break end
    local child = segment ~= "*" and node.children[segment]
    if not child then captured[#captured + 1] = percent_decode(segment) end
    node = child or segment ~= "" and node.children["*"]
  end
  if node and node.routes then return node.routes, captured end
  local file = files.route(path)
  return file and { GET = file }, captured
end

---@class projector.web.Target
---@field routes? table<string, projector.web.Route> by method
---@field names string[]
---@field query string
---@field checked table<projector.web.Route, table> that query, as each route has taken it

-- Clients ask for the same few things over and over.
---@type table<string, projector.web.Target>
local targets, target_count = {}, 0

---@param text string
---@return projector.web.Target
local function read_target(text)
  local path, query = text:match("^([^?]*)%??(.*)$")
  local target = { query = query, checked = {} }
  target.routes, target.names = find(path)
  if target_count == TARGETS_KEPT_AT_MOST then targets, target_count = {}, 0 end
  if #text <= KEPT_TARGET_BYTES_AT_MOST then targets[text], target_count = target, target_count + 1 end
  return target
end

---@param request projector.web.Request
---@param route projector.web.Route
---@param target projector.web.Target
local function perform(request, route, target)
  if route.query and not target.checked[route] then
    local given = {}
    for pair in target.query:gsub("+", " "):gmatch("[^&]+") do
      local name, value = pair:match("^([^=]*)=?(.*)$")
      given[percent_decode(name)] = percent_decode(value)
    end
    target.checked[route] = check.options(given, route.query, "the query")
  end
  request.query = target.checked[route]
  route.serve(request, table.unpack(target.names))
end

---@param server projector.core.Server
---@param id integer
---@param method string
---@param text string the path and the query
---@param body string
---@param peer string
function M.serve(server, id, method, text, body, peer)
  local request = requests.new(server, id, method, body, peer)
  local target = targets[text] or read_target(text)
  local routes = target.routes
  local route = routes and routes[method == "HEAD" and "GET" or method]
  if not gate.admits(request, route and route.is_public) then return end
  if not routes then
    return request:refuse("not_found", "there is no such route; /api/v1/openapi.json describes them")
  elseif not route then
    local allowed = table.concat(names.sorted(routes), ", ")
    return request:refuse("method_not_allowed", "this route takes " .. allowed, "Allow", allowed)
  elseif not live.site then
    return request:refuse("busy", "the daemon is stopping")
  end
  request.site = live.site
  local ok, failure = pcall(perform, request, route, target)
  if not ok then request:fail(errors.from(failure)) end
end

return M
