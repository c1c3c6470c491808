-- projector.discover. lua/meta/discover.lua describes it for editors, and docs/discovery.md for people.

local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local outside = require("projector.host.outside")
local searches = require("projector.discover.search")
local sites = require("projector.site")
local tasks = require("projector.task")

local M = {}

-- An AMX beacon may come only once a minute.
local DEFAULT_SECONDS = 65

local OPTIONS = {
  duration = check.period,
  address = check.name,
  network = check.boolean,
  serial = check.boolean,
  ports = check.list_of(check.name),
  on_found = check.callable,
}

---@param given? projector.DiscoverOptions
---@return projector.SearchOptions
function M.options(given)
  local options = check.options(given, OPTIONS, "projector.discover")
  options.duration, options.on_problem = options.duration or DEFAULT_SECONDS, output.log
  if options.serial == nil then options.serial = options.ports ~= nil end
  if options.network == false and not options.serial then
    errors.raise("bad_value", "with neither the network nor the serial ports, there is nowhere to search")
  end
  return options
end

---Nothing real may be touched while time is virtual, or while emulators stand in for the projectors.
---@return boolean
function M.is_pretending()
  return core.is_virtual() or outside.is_replaced()
end

---@param given? projector.DiscoverOptions
---@return projector.Found[]
function M.run(given)
  sites.refuse_while_loading("search for projectors")
  local options, caller, handlers = M.options(given), core.current(), {}
  local on_found = options.on_found
  -- In a task of its own, so that the end of the search does not cut it short.
  options.on_found = on_found and function(found)
    if caller.cancelled then return end
    local terms = { name = caller.name, context = caller.context, parent = caller }
    handlers[#handlers + 1] = tasks.start(on_found, terms, found)
  end
  local search = searches.new(options)
  if not M.is_pretending() then search:run() end
  for _, handler in ipairs(handlers) do handler:join() end
  return search:results()
end

return M
