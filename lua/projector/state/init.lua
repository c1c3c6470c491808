-- What lasts across restarts: the site's store, the engine's own records, and the history of runs.
-- No function here raises for trouble with the disk. They go on from memory, and report it.

local check = require("projector.base.check")
local codec = require("projector.state.codec")
local core = require("projector.core")
local errors = require("projector.base.errors")
local history = require("projector.state.history")
local ids = require("projector.state.ids")
local keeper = require("projector.state.keeper")
local places = require("projector.host.places")
local shelf = require("projector.state.shelf")
local tasks = require("projector.task")

local M = {}

local KEY_SIZE_LIMIT = 512
local RECORD_COUNT_LIMIT = 30000
local RECORD_SIZE_LIMIT = 16 * 1024
local DEFAULT_RUN_COUNT = 50
local RUN_COUNT_LIMIT = 1000
local OPEN_SECONDS = 30
local FLUSH_SECONDS = 10
local WAIT_SECONDS = 5

local check_id = check.integer(1, math.maxinteger)

---@param message string
local function on_trouble(message)
  io.stderr:write("projector: ", message, "\n")
end

---@param reporter fun(message: string) is told once of each spell of trouble, and of each damaged file, in the place of
---standard error. It may be called where nothing can wait.
function M.report_to(reporter)
  on_trouble = reporter
end

---@class projector.state.Parts
---@field store projector.state.Shelf
---@field records projector.state.Shelf
---@field history projector.state.History
---@field ids projector.state.Ids
---@field keeper? projector.state.Keeper nil in memory
---@field loading? projector.state.Job
---@field is_full? boolean a record has found no room
---@field is_gathering? boolean what is noted waits for the end of `together`
---@field writing table<string, table> the newest write under way for each key of the store

---@type projector.state.Parts?
local current

local function report(message)
  core.catch_all(on_trouble, function(failure)
    io.stderr:write("projector: ", message, " (and on_trouble failed: ", tostring(failure), ")\n")
  end, message)
end

local function begin(directory, is_owner, makes_runs)
  local parts = { store = shelf.new("store"), records = shelf.new("records"), ids = ids.new(makes_runs),
    history = history.new(directory ~= nil, is_owner), writing = {} }
  if directory then
    core.check_can_wait()
    -- What matters most is read first, in case the file is damaged further on.
    parts.keeper = keeper.new(directory, { parts.ids, parts.store, parts.records, parts.history }, report)
    parts.loading = parts.keeper:load(is_owner)
  end
  current = parts
end

local function await_loading(parts)
  local job = parts.loading
  if not job then return end
  parts.keeper:await(job, OPEN_SECONDS)
  if job.outcome == "newer" then
    parts.keeper:close()
    if current == parts then current = nil end
    errors.raise("not_applicable", ("cannot use %s: %s"):format(parts.keeper.disk.path, job.problem))
  end
  parts.loading, parts.keeper.is_open = nil, true
  -- Of a file that cannot be read, only the clock can tell which ids it does not hold.
  if not parts.keeper.is_loaded and core.file_kind(parts.keeper.disk.path) then
    parts.ids:skip(math.floor(core.wall()))
  end
end

---For projector.state.store. Opens the state where the command line says, if need be.
---@return projector.state.Parts
function M.parts()
  if not current then
    local directory = places.find_state()
    if not directory then
      errors.raise("not_applicable", "there is no state directory; name one with --state DIR, or a site with --site")
    end
    begin(directory, false, false)
  end
  local parts = current
  await_loading(parts)
  return parts
end

---For the calls that must not wait.
---@return projector.state.Parts
local function open_parts()
  if not current or current.loading then errors.raise("not_applicable", "the state is not open yet") end
  return current
end

---For projector.state.store.
---@param key string
function M.check_key(key)
  if #key == 0 or #key > KEY_SIZE_LIMIT or key:find("\0", 1, true) then
    errors.raise("bad_value", ("a key must have 1 to %d bytes, none of them zero, unlike %s")
      :format(KEY_SIZE_LIMIT, errors.show(key)))
  end
end

---Waits until the disk holds all that memory does.
---@return boolean durable
function M.flush()
  local kept = current and current.keeper
  return not kept or not kept:is_behind() or kept:await(kept:sync(), FLUSH_SECONDS)
end

---Flushes, and forgets the state. It may be opened again.
---@return boolean durable
function M.close()
  local parts = current
  if not parts then return true end
  parts.ids:release()
  local durable = M.flush()
  if parts.keeper then parts.keeper:close() end
  if current == parts then current = nil end
  return durable
end

---Reads the state into memory, after closing any other. Raises only for a format that is too new.
---@param directory string? made if it is missing; nil keeps everything in memory
---@param options? {owner?: boolean} the owner checks the file, and marks runs left "running" as "interrupted"
function M.open(directory, options)
  if directory ~= nil then check.name(directory, "the state directory") end
  options = check.options(options, { owner = check.boolean }, "state.open")
  M.close()
  begin(directory, options.owner == true, true)
  if not M.parts().keeper or current.keeper.is_slow then return end
  M.flush()
end

---@return string? problem what is wrong with the disk now
function M.trouble()
  return current and current.keeper and current.keeper.trouble
end

---A copy of one of the engine's records. Never waits.
---@param key string
---@return any
function M.recall(key)
  return codec.decode(open_parts().records.values[check.string(key, "the key")])
end

---It looks at every record, so it is for a start or a listing. Never waits.
---@param prefix string
---@return string[] keys of the records that begin so, sorted; none while no state is open
function M.keys(prefix)
  local keys = {}
  for key in pairs(current and not current.loading and current.records.values or {}) do
    if key:sub(1, #prefix) == prefix then keys[#keys + 1] = key end
  end
  table.sort(keys)
  return keys
end

---@param parts projector.state.Parts
---@param key string
---@param value any
---@return projector.state.Job? job that writes it, unless the disk has it already, or there is none
local function change(parts, key, value)
  M.check_key(check.string(key, "the key"))
  local bytes = value ~= nil and codec.encode(value, "the record " .. errors.show(key)) or nil
  local records, kept = parts.records, parts.keeper
  if bytes and (#bytes > RECORD_SIZE_LIMIT or not records.values[key] and records.count >= RECORD_COUNT_LIMIT) then
    errors.raise("limit", ("no room for the record %s: there may be %d, of %d bytes each")
      :format(errors.show(key), RECORD_COUNT_LIMIT, RECORD_SIZE_LIMIT))
  end
  if not kept then return records:put(key, bytes) end
  if records.values[key] ~= bytes or not kept.is_loaded then records:owe(key, bytes) end
  return records:owes(key) and not parts.is_gathering and kept:sync() or nil
end

---Changes a record in memory, and then waits for the disk, unless that is known to hang.
---@param key string
---@param value any nil deletes
---@return boolean durable
function M.remember(key, value)
  local parts = M.parts()
  local job = change(parts, key, value)
  return not job or not parts.keeper.is_slow and parts.keeper:await(job, WAIT_SECONDS)
end

---The same, but it never waits. A lack of room is reported like any trouble with the disk.
---@param key string
---@param value any
function M.note(key, value)
  local parts = open_parts()
  local has_room, failure = pcall(change, parts, key, value)
  if not has_room and not parts.is_full then report(failure.message) end
  parts.is_full = parts.is_full or not has_room
end

---All that `fn` notes reaches the disk in one transaction.
---@param fn fun() must not wait
function M.together(fn)
  local parts = open_parts()
  if parts.is_gathering then return fn() end
  parts.is_gathering = true
  local _ <close> = tasks.finally(function()
    parts.is_gathering = nil
    if parts.keeper and parts.records:is_behind() then parts.keeper:sync() end
  end)
  fn()
end

---Waits until the disk holds what was noted, but no longer than this, and not for one that is known to hang.
---@param seconds number
function M.hurry(seconds)
  local kept = open_parts().keeper
  if kept and not kept.is_slow and kept:is_behind() then kept.disk:await(kept:sync(true), seconds) end
end

---@return boolean
function M.is_on_disk()
  return current ~= nil and current.keeper ~= nil and not current.loading
end

---@return boolean
function M.is_in_memory()
  return current ~= nil and current.keeper == nil
end

---Never waits.
---@return integer
function M.next_run_id()
  local parts = open_parts()
  local id = parts.ids:take()
  if parts.keeper and not parts.keeper.trouble and parts.ids:is_behind() then parts.keeper:sync() end
  return id
end

---Adds a copy of a run to the history, or replaces the one with its id. Never waits.
---@param run projector.state.Run
function M.save_run(run)
  check.table(run, "a run")
  if math.type(run.id) ~= "integer" or run.id < 1 then
    errors.raise("bad_value", "a run's id must come from next_run_id, and not be " .. errors.show(run.id))
  end
  check.string(run.scene, "a run's scene")
  check.string(run.status, "a run's status")
  local parts = open_parts()
  parts.history:put(run)
  if parts.keeper then parts.keeper:sync() end
end

local function find_runs(query)
  local parts, runs = M.parts(), nil
  if parts.keeper and not parts.keeper.is_slow then
    parts.keeper:call({ build = function(add)
      -- Merged at once, before a later write takes anything off the list of what the disk lacks.
      add(parts.history.statement(query), function(rows) runs = parts.history:find(query, rows) end)
    end }, WAIT_SECONDS)
  end
  return runs or parts.history:find(query)
end

---@param query? {limit?: integer, scene?: string, before?: integer} `before` is an id
---@return projector.state.Run[] newest first
function M.runs(query)
  query = check.options(query, { limit = check.integer(1, RUN_COUNT_LIMIT), scene = check.string, before = check_id },
    "state.runs")
  query.limit = query.limit or DEFAULT_RUN_COUNT
  return find_runs(query)
end

---@param id integer
---@return projector.state.Run?
function M.run(id)
  return find_runs({ id = check_id(id, "a run's id"), limit = 1 })[1]
end

return M
