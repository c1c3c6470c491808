-- Keeps the records of lamps and circuits in the state, so that restarts and a site's one-shot commands share them.
--
-- A command with no daemon opens the state only if there is one already, or when it sends a power key. A state in
-- memory gets no records, since it ends with the process.

local core = require("projector.core")
local names = require("projector.base.names")
local places = require("projector.host.places")
local tasks = require("projector.task")

local M = {}

-- However the disk fails, it delays a strike by no more than this.
local DISK_SECONDS = 1
local NAME_BYTES_AT_MOST = 400

---@type projector.Task? opens the state for a command
local opening
-- What waiting for that has cost, and the next strike has therefore less of.
local spent_seconds = 0
---@type { directory?: string, has_state?: boolean }? found once
local disk

---@return table? state if it is open, and on disk
local function open_state()
  local state = package.loaded["projector.state"]
  return state and state.is_on_disk() and state or nil
end

---@return { directory?: string, has_state?: boolean }
local function find_disk()
  local state = package.loaded["projector.state"]
  if core.is_virtual() or state and state.is_in_memory() then return {} end
  if not disk then
    local directory = places.find_state()
    disk = { directory = directory, has_state = directory and core.file_kind(directory .. "/state.db") == "file" }
  end
  return disk
end

---@return table? state nil if it cannot be had in time
local function await_state()
  if open_state() or not find_disk().directory then return open_state() end
  opening = opening or tasks.start(function() require("projector.state").parts() end,
    { name = "opening the state", background = true })
  local began, spent_before = core.real_now(), spent_seconds
  opening:wait(DISK_SECONDS - spent_before)
  spent_seconds = math.max(spent_seconds, spent_before + core.real_now() - began)
  return open_state()
end

---@param kind "lamp"|"circuit"|"service"|"seen"|"usage"
---@param name string
---@return string
function M.key(kind, name)
  if #name > NAME_BYTES_AT_MOST then name = name:sub(1, NAME_BYTES_AT_MOST // 2) .. names.digest(name) end
  return kind .. "\t" .. name
end

---Waits, if the state is still to be opened.
---@param key string
---@return table? record
function M.read(key)
  local state = open_state() or find_disk().has_state and await_state()
  local record = state and state.recall(key)
  return type(record) == "table" and record or nil
end

---Has the projector take up its record. Its calls wait for that, and this does not.
---@param place projector.Place
---@param profile projector.core.Profile
function M.recall(place, profile)
  local projector, key = place.projector, place.key
  if not key then return end
  if open_state() then return projector:recall(profile, M.read(key)) end
  if not find_disk().has_state then return end
  tasks.start(M.read, { name = "a lamp's record", background = true, on_end = function(task)
    projector:recall(profile, task.results and task.results[1])
  end }, key)
  projector:await_record()
end

---Never waits.
---@param key string
---@param record table
function M.note(key, record)
  local state = open_state()
  if state then state.note(key, record) end
end

---Never waits.
---@param place projector.Place
function M.save(place)
  if not place.key then return end
  if open_state() then return M.note(place.key, place.projector:export()) end
  if not find_disk().directory or place.projector:export().keys == 0 then return end
  tasks.start(M.store, { name = "a lamp's record" }, place)
end

---Returns when the projector's record, and any other, is on disk, or the disk has had its time.
---@param place projector.Place
---@param others? table<string, table> by key
function M.store(place, others)
  local state = await_state()
  if not state then return end
  if place.key then state.note(place.key, place.projector:export()) end
  for key, record in pairs(others or {}) do state.note(key, record) end
  local seconds = DISK_SECONDS - spent_seconds
  spent_seconds = 0
  state.hurry(seconds)
end

return M
