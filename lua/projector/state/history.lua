-- The history of runs. The newest are in memory too, which answers when the disk does not.

local codec = require("projector.state.codec")

local M = {}

M.RUN_LIMIT = 5000
local RUNS_IN_MEMORY = 500
local RUN_SIZE_LIMIT = 16 * 1024
local STEP_LIMIT = 200
local SHORT_TEXT = 500

local SELECT = "SELECT id, scene, status, run FROM runs "

---@class projector.state.Run
---@field id integer
---@field scene string
---@field status string
---@field trigger? any
---@field started? number
---@field finished? number
---@field steps? table[]
---@field steps_left_out? integer how many steps are left out of the middle, for lack of room
---@field error? table
---@field reason? string

---@class projector.state.Query
---@field limit integer
---@field scene? string
---@field before? integer only runs with a smaller id
---@field id? integer

---@class projector.state.History: projector.state.Part
---@field private entries table<integer, {id: integer, scene: string, status: string, bytes: string}>
---@field private order integer[] their ids, rising
---@field private owed table<integer, table> the entries that the disk lacks
---@field private must_sweep boolean runs that the disk calls running belong to an engine that has died
local History = {}
History.__index = History

local function with_fewer_steps(run, count)
  local steps = type(run.steps) == "table" and run.steps or {}
  if #steps <= count then return run end
  local copy = {}
  for key, value in pairs(run) do copy[key] = value end
  copy.steps = table.move(steps, 1, count // 2, 1, {})
  table.move(steps, #steps - (count - count // 2) + 1, #steps, count // 2 + 1, copy.steps)
  copy.steps_left_out = (run.steps_left_out or 0) + #steps - count
  return copy
end

local function bare(fields)
  local copy = {}
  for _, key in ipairs({ "id", "scene", "trigger", "status", "started", "finished", "reason", "code", "message" }) do
    local value = fields[key]
    if type(value) == "string" then
      copy[key] = #value > SHORT_TEXT and value:sub(1, SHORT_TEXT):gsub("[\xC0-\xFF][\x80-\xBF]*$", "") or value
    elseif type(value) == "number" then
      copy[key] = value
    end
  end
  return copy
end

---A run is never refused: what does not fit is left out.
local function encode(run)
  local count = STEP_LIMIT
  while count > 0 do
    local ok, bytes = pcall(codec.encode, with_fewer_steps(run, count), "run", true)
    if ok and #bytes <= RUN_SIZE_LIMIT then return bytes end
    count = count // 2
  end
  local short = bare(run)
  short.error = type(run.error) == "table" and bare(run.error) or nil
  short.steps, short.steps_left_out = {}, type(run.steps) == "table" and #run.steps or nil
  return codec.encode(short, "run")
end

---The columns outrank the encoded run, and stand in for it if it is damaged.
local function decode(entry)
  local run = codec.decode(entry.bytes)
  if type(run) ~= "table" then run = {} end
  run.id, run.scene, run.status = entry.id, entry.scene, entry.status
  return run
end

---@private
function History:from_row(row)
  local status = self.must_sweep and row[3] == "running" and "interrupted" or tostring(row[3])
  return { id = row[1], scene = tostring(row[2]), status = status, bytes = row[4] or "" }
end

---@private
function History:keep(entry)
  local order = self.order
  if not self.entries[entry.id] then
    local position = #order + 1
    while position > 1 and order[position - 1] > entry.id do position = position - 1 end
    table.insert(order, position, entry.id)
  end
  self.entries[entry.id] = entry
  if #order > self.capacity then
    local oldest = table.remove(order, 1)
    self.entries[oldest] = nil
    -- The late end of a long run must still reach the disk.
    if oldest ~= entry.id and not (self.owed[oldest] and self.owed[oldest].is_late) then self.owed[oldest] = nil end
    entry.is_late = oldest == entry.id
  end
end

---@param run projector.state.Run
function History:put(run)
  local entry = { id = run.id, scene = run.scene, status = run.status, bytes = encode(run) }
  if self.has_disk then self.owed[run.id] = entry end
  self:keep(entry)
end

local function matches(entry, query)
  return (not query.id or entry.id == query.id) and (not query.scene or entry.scene == query.scene)
    and (not query.before or entry.id < query.before)
end

---@param query projector.state.Query
---@return table statement
function History.statement(query)
  return { SELECT .. "WHERE id BETWEEN ?1 AND ?2 AND (?3 IS NULL OR scene = ?3) ORDER BY id DESC LIMIT ?4",
    query.id or 0, query.id or (query.before or math.maxinteger) - 1, query.scene or false, query.limit }
end

---@param query projector.state.Query
---@param rows? table[] the disk's answer to `statement`, if it gave one
---@return projector.state.Run[] newest first
function History:find(query, rows)
  local found, ids = {}, {}
  for _, row in ipairs(rows or {}) do found[row[1]] = self:from_row(row) end
  for id, entry in pairs(rows and self.owed or self.entries) do
    if matches(entry, query) then found[id] = entry end
  end
  for id in pairs(found) do ids[#ids + 1] = id end
  table.sort(ids)
  local runs = {}
  for index = #ids, math.max(1, #ids - query.limit + 1), -1 do runs[#runs + 1] = decode(found[ids[index]]) end
  return runs
end

function History:load(add)
  add(self.statement({ limit = self.capacity }), function(rows)
    for index = #rows, 1, -1 do
      local id = rows[index][1]
      if not self.entries[id] and not self.owed[id] then self:keep(self:from_row(rows[index])) end
    end
  end)
end

function History:is_behind()
  return self.must_sweep or next(self.owed) ~= nil
end

function History:save(add)
  if self.must_sweep then
    add({ "UPDATE runs SET status = 'interrupted' WHERE status = 'running'" }, function() self.must_sweep = false end)
  end
  if not next(self.owed) then return end
  for id, entry in pairs(self.owed) do
    add({ "INSERT OR REPLACE INTO runs VALUES (?, ?, ?, CAST(? AS BLOB))", id, entry.scene, entry.status, entry.bytes },
      function()
        if self.owed[id] == entry then self.owed[id] = nil end
      end)
  end
  add({ "DELETE FROM runs WHERE id <= (SELECT id FROM runs ORDER BY id DESC LIMIT 1 OFFSET ?) AND status <> 'running'",
    M.RUN_LIMIT })
end

function History:restore()
  for id, entry in pairs(self.entries) do self.owed[id] = entry end
end

---@param has_disk boolean
---@param is_owner boolean
---@return projector.state.History
function M.new(has_disk, is_owner)
  return setmetatable({ has_disk = has_disk, capacity = has_disk and RUNS_IN_MEMORY or M.RUN_LIMIT, entries = {},
    order = {}, owed = {}, must_sweep = has_disk and is_owner }, History)
end

return M
