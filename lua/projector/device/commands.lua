-- Makes the commands that a line's queue sends: their bytes, how long each may take, and whether it may be repeated.

local errors = require("projector.base.errors")
local names = require("projector.base.names")
local values = require("projector.model.values")

local M = {}

-- How long to wait for the answer to a key that may get none.
local OPTIONAL_ANSWER_SECONDS = 0.25
local PROBES_AT_MOST = 4
local SLOW_ANSWER_MARGIN_SECONDS = 1

---The commands that have been made, by item. A command never changes, so several queues can send it.
---@class projector.CommandCache
---@field reads table<projector.Item, projector.core.Command[]>
---@field writes table<projector.Item, { label: string, list: projector.core.Command[] }> the latest
---@field power_keys table<projector.Choice, projector.core.Command[]>

local WEAK_KEYS, WEAK_VALUES = { __mode = "k" }, { __mode = "v" }
---@type table<projector.Model, table<string, projector.CommandCache>>
local caches = setmetatable({}, WEAK_KEYS)

---Lines that would make the same commands share a cache. A protocol in Lua may make them differently for each.
---@param line projector.Line
---@param community? string
---@return projector.CommandCache
function M.cache_for(line, community)
  caches[line.model] = caches[line.model] or setmetatable({}, WEAK_VALUES)
  local shared = line.protocol.definition and {} or caches[line.model]
  local key = ("%s %a %s"):format(line.protocol.name, line.reply_seconds, community)
  local cache = shared[key] or {
    reads = setmetatable({}, WEAK_KEYS), writes = setmetatable({}, WEAK_KEYS), power_keys = setmetatable({}, WEAK_KEYS),
  }
  shared[key] = cache
  return cache
end

---@param line projector.Line
---@param wire projector.Wire? the code of the item or key
---@param fields table
---@return projector.core.Command
local function make(line, wire, fields)
  local timing = line.model.timing
  fields.code = wire and line.protocol.codec.code(wire)
  fields.timeout, fields.gap = fields.timeout or line.reply_seconds, math.max(fields.gap or 0, timing.gap)
  if fields.operation ~= "get" then
    local slow = timing.answer_for[fields.name]
    fields.timeout = math.max(fields.timeout, slow and slow + SLOW_ANSWER_MARGIN_SECONDS or 0)
    fields.gap = math.max(fields.gap, timing.gap_after[fields.name] or 0)
  end
  if line.protocol.codec.finish then line.protocol.codec.finish(fields, wire) end
  local command, cause, detail
  if fields.code or not wire then command, cause, detail = line.engine:command(fields) end
  if command then return command end
  if cause == "protocol" then errors.raise("script", detail, { item = fields.name, cause = cause }) end
  errors.raise("bad_value", ("the protocol %s cannot carry this: %s%s")
    :format(line.protocol.name, fields.label, (detail or "") ~= "" and "; " .. detail or ""), { item = fields.name })
end

---@param line projector.Line
---@param item projector.Item
---@return projector.core.Command[]
function M.reads(line, item)
  local list = line.commands.reads[item]
  if list then return list end
  list = {}
  for position, read in ipairs(line.protocol.codec.reads(item)) do
    list[position] = make(line, item.code, { operation = "get", name = item.name,
      data = read.data, hint = read.hint, label = "get " .. item.name, repeatable = true })
  end
  line.commands.reads[item] = list
  return list
end

---@param line projector.Line
---@return projector.core.Command[]
function M.probes(line)
  local list = {}
  for position = 1, math.min(#line.model.probes, PROBES_AT_MOST) do
    list[position] = M.reads(line, line.model.item[names.fold(line.model.probes[position])])[1]
  end
  return list
end

---@param line projector.Line
---@param item projector.Item
---@param value any
---@return projector.core.Command[]
function M.writes(line, item, value)
  local list, label = {}, ("set %s %s"):format(item.name, values.format(value))
  local latest = line.commands.writes[item]
  if latest and latest.label == label then return latest.list end
  for position, data in ipairs(line.protocol.codec.writes(item, value)) do
    list[position] = make(line, item.set_code or item.code,
      { operation = "set", name = item.name, data = data, label = label, repeatable = true })
  end
  if not line.protocol.definition then line.commands.writes[item] = { label = label, list = list } end
  return list
end

---@param line projector.Line
---@param fields table
---@return table fields with the timing of a key
local function as_key(line, fields)
  local timing = line.model.timing
  local habit = line.protocol.key_answer or timing.key_answer
  fields.gap, fields.optional = timing.key_gap, fields.unfenced or habit ~= "always"
  if habit == "never" then
    -- A projector that is still working on an overdue answer would drop the key.
    fields.timeout, fields.patient, fields.unfenced = timing.key_gap, not fields.unfenced, true
  elseif habit == "sometimes" then
    fields.timeout = math.min(OPTIONAL_ANSWER_SECONDS, line.reply_seconds)
  end
  return fields
end

---The queue repeats no key. Whoever switches the power reads the status before trying again.
---@param line projector.Line
---@param key projector.Choice
---@param is_blind? boolean the projector answers nothing just now, and may still hear this
---@return projector.core.Command
function M.key(line, key, is_blind)
  return make(line, key.wire, as_key(line,
    { operation = "key", name = key.name, label = "key " .. key.name, unfenced = is_blind }))
end

---@param line projector.Line
---@param key projector.Choice
---@return projector.core.Command[] the key for a projector that answers, and for one that does not
function M.power_key(line, key)
  local list = line.commands.power_keys[key] or { M.key(line, key), M.key(line, key, true) }
  if not line.protocol.definition then line.commands.power_keys[key] = list end
  return list
end

---@param line projector.Line
---@param item projector.Item
---@param choice? projector.Choice
---@param password? string
---@return projector.core.Command
function M.action(line, item, choice, password)
  local data, hint = line.protocol.codec.action(item, choice, password)
  local label = "action " .. item.name .. (choice and " " .. choice.name or "")
  return make(line, item.code, { operation = "action", name = item.name, data = data, hint = hint, label = label,
    secret = password ~= nil })
end

---@param line projector.Line
---@param bytes string
---@return projector.core.Command
function M.raw(line, bytes)
  local fields = { operation = "raw", data = bytes, label = "a raw request" }
  return make(line, nil, line.protocol.is_key and line.protocol.is_key(bytes) and as_key(line, fields) or fields)
end

---What an answer means, for a trace.
---@param line projector.Line
---@param label string of its command
---@param data string
---@return string
function M.explain(line, label, data)
  local name = label:match("^get (.*)")
  local item = name and line.model.item[names.fold(name)]
  if not item or #M.reads(line, item) > 1 then return name or "acknowledged" end
  local understood, value = pcall(line.protocol.codec.decode, item, { data })
  return understood and value ~= nil and ("%s = %s"):format(name, values.format(value)) or name
end

return M
