-- What the scheduler remembers across restarts. It never waits for the disk, so that no run is late for it.
--
-- A commit takes some milliseconds, in which a run may start and end, and the daemon be killed. So a record that keeps
-- a run from repeating is first put in a small file, unsynced, which outlives the process though not a power cut.
-- Each record counts its versions, and the newer of the two copies holds.

local codec = require("projector.state.codec")
local names = require("projector.base.names")
local state = require("projector.state")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local KEY_BYTES_AT_MOST = 400
local NOTED_AT_MOST = 64
local NOTE_BYTES_AT_MOST = 1 << 20

---@type table<string, table>
local held = {}
---@type table<string, table> those of them that the database may still lack
local unsure = {}
---@type table<string, true> keys that a state in memory has yet to be given. No kill can come between, so it waits
local deferred = {}
---@type file*?
local notes
local has_news = false
---@type table<table, string> each record of the notes with its key, as they hold it
local encoded = setmetatable({}, { __mode = "k" })

---@param key string
---@return string
local function shortened(key)
  return #key <= KEY_BYTES_AT_MOST and key or key:sub(1, KEY_BYTES_AT_MOST // 2) .. names.digest(key)
end

---@param key string
---@param record table
local function commit(key, record)
  tasks.start(function()
    local version = record.version
    if state.remember(key, record) and unsure[key] and unsure[key].version == version then unsure[key] = nil end
  end, { name = "the scheduler's records" })
end

---Call it when the state is open.
---@param directory? string nil if the state is in memory
function M.open(directory)
  held, unsure, deferred = {}, {}, {}
  local path = directory and directory .. "/unsynced"
  notes = path and (io.open(path, "r+b") or io.open(path, "w+b")) or nil
  local bytes = notes and notes:read(NOTE_BYTES_AT_MOST)
  local is_whole, noted = pcall(function() return codec.decode((("<s4"):unpack(bytes))) end)
  for key, record in pairs(is_whole and type(noted) == "table" and noted or {}) do
    if type(key) == "string" and type(record) == "table"
      and (tonumber(record.version) or 0) > (M.get(key).version or 0) then
      held[key], unsure[key] = record, record
      commit(key, record)
    end
  end
end

---Hands every record to the state, which can then be closed.
function M.close()
  for _, key in ipairs(names.sorted(deferred)) do state.note(key, held[key]) end
  deferred = {}
  waiting.sleep(0)
  if notes then notes:close() end
  notes = nil
end

---@param key string
---@return table record empty if there is none. Do not change it
function M.get(key)
  key = shortened(key)
  held[key] = held[key] or state.recall(key) or {}
  return held[key]
end

---@param prefix string
---@return string[] sorted
function M.keys(prefix)
  local found = {}
  for _, key in ipairs(state.keys(prefix)) do found[key] = true end
  for key, record in pairs(held) do
    if key:sub(1, #prefix) == prefix then found[key] = next(record) ~= nil or nil end
  end
  return names.sorted(found)
end

---@param a any
---@param b any
---@return boolean
local function is_same(a, b)
  if type(a) ~= "table" or type(b) ~= "table" then return a == b end
  for key, value in pairs(a) do
    if not is_same(value, b[key]) then return false end
  end
  for key in pairs(b) do
    if a[key] == nil then return false end
  end
  return true
end

---@param key string
---@param record table is taken over
---@param is_urgent? boolean losing it would repeat a run; call `sync` before anything else is done
function M.put(key, record, is_urgent)
  local before = M.get(key)
  key, record.version = shortened(key), before.version
  if not notes and state.is_in_memory() then
    held[key], deferred[key] = record, true
    return
  end
  if before.version and is_same(record, before) then return end
  held[key], record.version = record, (tonumber(before.version) or 0) + 1
  if notes and (is_urgent or unsure[key]) then
    local count = 0
    for _ in pairs(unsure) do count = count + 1 end
    if not unsure[key] and count >= NOTED_AT_MOST then unsure[next(unsure)] = nil end
    unsure[key], has_news = record, has_news or is_urgent
  end
  commit(key, record)
end

function M.sync()
  if not has_news or not notes then return end
  has_news = false
  local entries = {}
  for key, record in pairs(unsure) do
    encoded[record] = encoded[record] or codec.encode({ [key] = record }, "the records"):sub(2, -2)
    entries[#entries + 1] = encoded[record]
  end
  notes:seek("set")
  notes:write(("<s4"):pack("{" .. table.concat(entries) .. "}"))
  notes:flush()
end

---@param key string
function M.delete(key)
  key = shortened(key)
  held[key], unsure[key], deferred[key], has_news = {}, nil, nil, true
  tasks.start(function()
    state.remember(key, nil)
    if held[key] and not next(held[key]) then held[key] = nil end
  end, { name = "the scheduler's records" })
end

return M
