-- One search: runs the methods side by side, and reports each projector once.

local control = require("projector.discover.control")
local core = require("projector.core")
local describe = require("projector.discover.describe")
local errors = require("projector.base.errors")
local interfaces = require("projector.host.interfaces")
local names = require("projector.base.names")
local output = require("projector.task.output")
local rolls = require("projector.discover.roll")
local sites = require("projector.site")
local steps = require("projector.task.steps")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

-- What a projector says by several methods at once goes into one report.
local SETTLE_SECONDS = 0.2
-- By then every Sony has announced itself, unless its interval has been changed.
local SDAP_HEARD_SECONDS = 32
local KNOCKS_AT_ONCE = 16

---@class projector.SearchOptions
---@field duration number
---@field address? string
---@field network? boolean
---@field serial? boolean
---@field ports? string[]
---@field waits_for_community? boolean a Sony that has been heard by other methods waits for its own announcement
---@field on_found? fun(found: projector.Found)
---@field on_ready? fun(places: string) the sockets are open
---@field on_problem fun(message: string)

---@class projector.Entry
---@field heard? projector.Heard
---@field scheme? string whose port is open
---@field found? projector.Found as it was reported

---@class projector.Search
---@field private options projector.SearchOptions
---@field private began number
---@field private roll projector.Roll
---@field private entries projector.Entry[] in the order heard
---@field private reported integer
---@field private taken table<string, true>
---@field private knocking integer
---@field private changed projector.Condition
local Search = {}
Search.__index = Search

---All that is known of it by now.
---@param entry projector.Entry
---@return projector.Found
local function latest(entry)
  if not entry.heard then return entry.found end
  local found = rolls.facts(entry.heard)
  control.complete(entry.heard, found, entry.scheme)
  found.name = entry.found and entry.found.name
  found.options = describe.options(found)
  return found
end

---@private
function Search:show_progress()
  output.progress(("searching for %g s: %d found"):format(self.options.duration, self.reported))
end

---@private
---@param entry projector.Entry
---@param found projector.Found
function Search:report(entry, found)
  found.name = describe.name(found, self.taken)
  found.options = describe.options(found)
  entry.found, self.reported = found, self.reported + 1
  self:show_progress()
  if self.options.on_found then self.options.on_found(found) end
end

---Only a neighbour is knocked at, so that a forged datagram cannot send us elsewhere.
---@private
---@param entry projector.Entry
---@param listened projector.Interface[]
function Search:examine(entry, listened)
  local heard, is_neighbour = entry.heard, false
  waiting.sleep(SETTLE_SECONDS)
  for _, interface in ipairs(listened) do
    is_neighbour = is_neighbour or interfaces.is_neighbour(interface, heard.address)
  end
  if is_neighbour and not control.evident(heard, rolls.facts(heard)) then
    while self.knocking == KNOCKS_AT_ONCE do waiting.sleep(SETTLE_SECONDS) end
    self.knocking = self.knocking + 1
    entry.scheme = control.knock(rolls.facts(heard))
    self.knocking = self.knocking - 1
  end
  while self.options.waits_for_community and not heard.by.sdap and core.now() < self.began + SDAP_HEARD_SECONDS do
    local found = latest(entry)
    if not found.is_guess and not found.port:find("^sdcp:") then break end
    waiting.sleep(SETTLE_SECONDS)
  end
  self:report(entry, latest(entry))
end

---@private
---@param start fun(fn: function, ...) runs a part of the search
function Search:listen(start)
  local options = self.options
  local listened, places = options.address and { interfaces.find(options.address) } or interfaces.all(), {}
  for position, interface in ipairs(listened) do
    places[position] = ("%s (%s)"):format(interface.address, interface.name)
  end
  if not listened[1] then options.on_problem("no network interface is up with an IPv4 address") end
  start(require("projector.discover.listen").run, {
    interfaces = listened,
    is_confined = options.address ~= nil,
    on_problem = options.on_problem,
    on_ready = function(is_listening)
      if is_listening and options.on_ready then options.on_ready(table.concat(places, ", ")) end
      if is_listening or options.serial then return end
      errors.raise("unreachable", "there is no UDP socket to search with")
    end,
    on_sighting = function(address, sighting)
      local heard = self.roll:note(address, sighting)
      if not heard then return end
      table.insert(self.entries, { heard = heard })
      start(self.examine, self, self.entries[#self.entries], listened)
    end,
  })
end

---@private
---@param path string
function Search:probe_one(path)
  local is_done = false
  local _ <close> = tasks.finally(function()
    if not is_done then self.options.on_problem(("the search ended before %s had been probed fully"):format(path)) end
  end)
  local found, problem = require("projector.discover.serial").probe(path)
  is_done = true
  if not found then return self.options.on_problem(problem or ("no projector answers on %s"):format(path)) end
  table.insert(self.entries, {})
  self:report(self.entries[#self.entries], found)
end

---@private
---@param start fun(fn: function, ...)
function Search:probe(start)
  local paths, seen = self.options.ports or require("projector.discover.serial").all_ports(), {}
  local is_held = require("projector.discover.holders").survey()
  if not paths[1] then self.options.on_problem("no serial port was found; is the adapter plugged in?") end
  for _, path in ipairs(paths) do
    local real = core.real_path(path) or path
    if is_held(real) then
      self.options.on_problem(("%s is busy: another program holds it, so it is left alone"):format(path))
    elseif not seen[real] then
      start(self.probe_one, self, path)
    end
    seen[real] = true
  end
end

---Ends when its time is up, or when there is nothing left to wait for. Even if it is cancelled, all that has been
---heard is reported.
function Search:run()
  local owner, parts, running, failure = core.current(), {}, 0, nil
  local function run_part(fn, ...)
    local ok, thrown = pcall(fn, ...)
    if not ok then failure = failure or thrown end
    running = running - 1
    self.changed:notify()
  end
  local function start(...)
    running = running + 1
    parts[#parts + 1] = tasks.start(run_part, { name = owner.name, context = owner.context, parent = owner }, ...)
  end
  local _ <close> = steps.begin("discover")
  local _ <close> = tasks.finally(function() self:finish(parts, failure == nil) end)
  self.began = core.now()
  self:show_progress()
  if self.options.network ~= false then self:listen(start) end
  if self.options.serial then self:probe(start) end
  self.changed:wait(function() return running == 0 or failure ~= nil end, self.options.duration)
  if failure ~= nil then error(failure, 0) end
end

---@private
---@param parts projector.Task[]
---@param reports boolean
function Search:finish(parts, reports)
  for _, part in ipairs(parts) do part:cancel() end
  -- Cancelled anew, since the listener may have started another before it ended.
  for _, part in ipairs(parts) do
    part:cancel()
    part:wait()
  end
  for _, entry in ipairs(reports and self.entries or {}) do
    if not entry.found then self:report(entry, latest(entry)) end
  end
  if self.roll.is_full then
    self.options.on_problem(("some were left out: a search keeps %d projectors, and %d from one address")
      :format(rolls.AT_MOST, rolls.AT_ONE_ADDRESS_AT_MOST))
  end
end

---@return projector.Found[] in the order heard, with all that has been learnt since their reports
function Search:results()
  local list = {}
  for _, entry in ipairs(self.entries) do list[#list + 1] = entry.found and latest(entry) end
  return list
end

---@param options projector.SearchOptions
---@return projector.Search
function M.new(options)
  local taken = {}
  for _, device in ipairs(sites.current():all("device")) do taken[names.fold(device.name)] = true end
  return setmetatable({
    options = options,
    roll = rolls.new(),
    entries = {},
    reported = 0,
    taken = taken,
    knocking = 0,
    changed = waiting.condition(),
  }, Search)
end

return M
