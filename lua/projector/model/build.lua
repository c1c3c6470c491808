-- Turns a model's table, and the one that it extends, into the form that devices and emulators use.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local items = require("projector.model.item")
local names = require("projector.base.names")

local M = {}

---@class projector.Timing in seconds
---@field answer number the longest that an answer takes
---@field gap number the quiet that every command needs before it
---@field key_gap number the quiet after a remote key
---@field key_answer "always"|"sometimes"|"never"
---@field answer_for table<string, number> for the keys, and the writes of items, whose answer takes longer
---@field gap_after table<string, number> for those that need a longer quiet

---@class projector.PowerRules
---@field status string the item that tells the state
---@field states table<"off"|"warming"|"on"|"cooling", string[]> that item's values in each state
---@field on string the key that switches on
---@field off string the key that switches off
---@field toggle? string the key that does either
---@field ready? string a switch that is off during a lock-out
---@field warm_up? number seconds for which it is still warming after its status says on
---@field lag number seconds that its status may take to follow a power key
---@field cool_down number seconds for which a projector that has fallen silent may still be cooling
---@field low_power? string the status of a standby that may be silent, and needs the key twice

---@class projector.Model
---@field id string
---@field name string
---@field abstract? boolean only there to be extended
---@field family? boolean it stands for many projectors, each of which lacks some of its items
---@field protocol string spoken on a serial port and through tcp://
---@field network string[] the port schemes that it offers besides, such as "sdcp"
---@field serial? { baud: integer, parity: "none"|"even"|"odd" }
---@field timing projector.Timing
---@field power projector.PowerRules
---@field probes string[] items that it answers in any state; the queue reads them to get back in step
---@field items projector.Item[] by group, then code
---@field keys projector.Choice[] by code
---@field item table<string, projector.Item> by folded name or alias
---@field key table<string, projector.Choice> by folded name or alias
---@field edition? integer of a site's model: another table with the same id has another
---@field source? table of a site's model: the table as written, with all that it inherits

local name_list = check.list_of(check.name)

---@type projector.Checker
local function durations(value, what)
  local map = {}
  for name, duration in pairs(check.table(value, what)) do
    map[check.name(name, "a name in " .. what)] = check.duration(duration, what .. " " .. name)
  end
  return map
end

local FIELDS = {
  id = check.name,
  name = check.name,
  abstract = check.boolean,
  family = check.boolean,
  protocol = check.name,
  network = name_list,
  serial = check.record({ baud = check.baud, parity = check.parity }),
  timing = check.record({
    answer = check.period,
    gap = check.duration,
    key_gap = check.duration,
    key_answer = check.one_of("always", "sometimes", "never"),
    answer_for = durations,
    gap_after = durations,
  }),
  power = check.record({
    status = check.name,
    states = check.record({ off = name_list, warming = name_list, on = name_list, cooling = name_list }),
    on = check.name,
    off = check.name,
    toggle = check.name,
    ready = check.name,
    warm_up = check.duration,
    lag = check.duration,
    cool_down = check.duration,
    low_power = check.name,
  }),
  probes = name_list,
  items = check.table,
  keys = check.table,
}

-- A table that extends another may remove with `false`, so its fields are checked in full only after the merge.
local OWN_FIELDS = { id = check.name, extends = check.name, abstract = check.boolean }
for field in pairs(FIELDS) do OWN_FIELDS[field] = OWN_FIELDS[field] or check.any end

local MERGED = { serial = true, timing = true, power = true, items = true, keys = true }
local NOT_INHERITED = { id = true, name = true, abstract = true }
local GROUP_ORDER = { status = 1, setup = 2, picture = 3, screen = 4, ["3d"] = 5, signal = 6, network = 7, service = 9 }

---@param prefix? string of the error's message
---@param path any[] the keys that lead to the part of the table that `fn` checks
---@param fn function
---@return any
local function blame(prefix, path, fn, ...)
  local ok, result = pcall(fn, ...)
  if ok then return result end
  if errors.is(result) and not result.model then
    result.message = prefix and prefix .. ": " .. result.message or result.message
    result.path = table.move(result.path or {}, 1, #(result.path or {}), #path + 1, path)
    if result.path[1] == "items" and result.path[2] then result.item = tostring(result.path[2]):match("[^|]*") end
  end
  error(result, 0)
end

---Runs `fn`, and notes in its error which part of the table was at fault.
---@param path any[]
---@param fn function
---@return any
function M.at(path, fn, ...)
  return blame(nil, path, fn, ...)
end

---The same for a field, which the message then names.
---@param field string
---@param fn function
---@return any
function M.within(field, fn, ...)
  return blame(field, { field }, fn, ...)
end

---The same for a row of `items` or `keys`.
---@param part "item"|"key"
---@param name any
---@param fn function
---@return any
function M.in_row(part, name, fn, ...)
  return blame(part .. " " .. tostring(name), { part .. "s", name }, fn, ...)
end

---Checks what can be checked of a table before it is known what it inherits.
---@param given table
---@return table own with its fields in their plain spelling
function M.check_fields(given)
  local own = {}
  for _, key in ipairs(names.sorted(given)) do
    local field, value = next(M.at({ key }, check.options, { [key] = given[key] }, OWN_FIELDS, "a model"))
    own[field] = value
  end
  return own
end

---An item's row that has no code changes only the fields that it gives.
---@param inherited table
---@param own table
---@return table row
local function amend(inherited, own)
  local row = {}
  for field, value in pairs(inherited) do row[field] = value end
  for field, value in pairs(own) do
    if value == false and field ~= "snapshot" then row[field] = nil else row[field] = value end
  end
  return row
end

---Lays `own` over `inherited`: an entry adds or replaces, and `false` removes.
---@param inherited table
---@param own table
---@param has_rows boolean
---@return table
local function merge(inherited, own, has_rows)
  local merged, spelling_of = {}, {}
  for key, value in pairs(inherited) do
    local name, aliases = items.split_name(key)
    merged[key], spelling_of[names.fold(name)] = value, key
    for _, alias in ipairs(aliases) do spelling_of[names.fold(alias)] = key end
  end
  for _, key in ipairs(names.sorted(own)) do
    local value, name = own[key], items.split_name(key)
    local replaced = spelling_of[names.fold(name)]
    if replaced and own[replaced] == nil then merged[replaced] = nil end
    if value == false and not replaced then
      errors.raise("bad_value", ("there is no %s to remove; %s")
        :format(key, names.advice(key, names.sorted(inherited))), { path = { key } })
    end
    if has_rows and type(value) == "table" and value.code == nil then
      local nearest = not replaced and names.nearest(name, names.sorted(inherited))
      if nearest then
        errors.raise("bad_value", ("%s is new, so it needs a code; did you mean %s?"):format(name, nearest),
          { path = { key } })
      end
      if replaced then key, value = name == key and replaced or key, amend(inherited[replaced], value) end
    end
    merged[key] = value or nil
  end
  return merged
end

---@param own table
---@param parent? table
---@return table source
function M.inherit(own, parent)
  local source = {}
  for field, value in pairs(parent or {}) do
    if not NOT_INHERITED[field] then source[field] = value end
  end
  for field, value in pairs(own) do
    if MERGED[field] and value and source[field] then
      source[field] = M.within(field, merge, source[field], check.table(value, field), field == "items")
    elseif field ~= "extends" then
      source[field] = value or nil
    end
  end
  return source
end

---@param a projector.Item
---@param b projector.Item
---@return boolean
local function in_menu_order(a, b)
  if a.group ~= b.group then
    local first, second = GROUP_ORDER[a.group] or 8, GROUP_ORDER[b.group] or 8
    if first ~= second then return first < second end
    return a.group < b.group
  end
  if a.code ~= b.code and type(a.code) == "number" and type(b.code) == "number" then return a.code < b.code end
  return a.name < b.name
end

---Resolves a name that one part of the table uses for another.
---@param index table<string, { name: string }>
---@param name string
---@param what string
---@return any
local function resolve(index, name, what)
  local entry = index[names.fold(name)]
  if entry then return entry end
  local known = {}
  for _, candidate in pairs(index) do known[candidate.name] = true end
  errors.raise("bad_value", ("there is no %s %s; %s"):format(what, name, names.advice(name, names.sorted(known))))
end

---@param model projector.Model
local function link_power(model)
  local power = model.power
  local status = resolve(model.item, power.status or "power_status", "item")
  if not status.choices then errors.raise("bad_value", status.name .. " must have values") end
  local values = items.index(status.choices)
  power.status, power.lag, power.cool_down = status.name, power.lag or 10, power.cool_down or 150
  power.on = resolve(model.key, power.on or "power_on", "key").name
  power.off = resolve(model.key, power.off or "power_off", "key").name
  power.toggle = power.toggle and resolve(model.key, power.toggle, "key").name
  power.ready = power.ready and resolve(model.item, power.ready, "item").name
  power.low_power = power.low_power and resolve(values, power.low_power, "status").name
  power.states = power.states or {}
  for _, state in ipairs({ "off", "warming", "on", "cooling" }) do
    local list = power.states[state] or { (values[state] or state == "on" or state == "off") and state or nil }
    for position, value in ipairs(list) do list[position] = resolve(values, value, "status").name end
    power.states[state] = list
  end
end

---@param model projector.Model
local function link_modes(model)
  for _, item in ipairs(model.items) do
    item.after = item.after and M.in_row("item", item.name, resolve, model.item, item.after, "item").name
  end
  for _, item in ipairs(model.items) do
    local mode, depth = item, 0
    while mode.after do
      mode, depth = model.item[names.fold(mode.after)], depth + 1
      if depth > #model.items then M.in_row("item", item.name, errors.raise, "bad_value", "after goes in a circle") end
    end
  end
end

---@param model projector.Model
---@param given table<string, number>
---@return table<string, number> by the proper name of each key or item
local function link_durations(model, given)
  local linked = {}
  for _, name in ipairs(names.sorted(given)) do
    linked[(model.key[names.fold(name)] or resolve(model.item, name, "key or item")).name] = given[name]
  end
  return linked
end

---Checks each field and row by itself, which is all that an abstract model allows.
---@param source table a model's table, with all that it inherits
---@return table fields with `items` and `keys` as lists
function M.check_rows(source)
  local model = {}
  for _, field in ipairs(names.sorted(source)) do
    model[field] = M.at({ field }, check.options, { [field] = source[field] }, FIELDS, "a model")[field]
  end
  local rows = model.items or {}
  model.items = {}
  for position, spelling in ipairs(names.sorted(rows)) do
    model.items[position] = M.in_row("item", spelling, items.build, spelling, rows[spelling])
  end
  table.sort(model.items, in_menu_order)
  model.keys = M.within("keys", items.choices, model.keys or {}, "keys")
  return model
end

---@param source table a model's table, with all that it inherits
---@return projector.Model
function M.build(source)
  local model = M.check_rows(source)
  model.source, model.name, model.network = source, model.name or model.id, model.network or {}
  if not model.protocol then errors.raise("bad_value", "it needs a protocol, or a model that it extends") end

  local timing = model.timing or {}
  model.timing = {
    answer = timing.answer or 2,
    gap = timing.gap or 0,
    key_gap = timing.key_gap or 0,
    key_answer = timing.key_answer or "always",
  }
  if model.serial then model.serial = { baud = model.serial.baud or 9600, parity = model.serial.parity or "none" } end

  model.item = M.within("items", items.index, model.items)
  for _, reserved in ipairs({ "power", "faults" }) do
    if model.item[reserved] then
      M.in_row("item", reserved, errors.raise, "bad_value", "the engine provides this item; give yours another name")
    end
  end
  model.key = M.within("keys", items.index, model.keys)

  for _, field in ipairs({ "answer_for", "gap_after" }) do
    model.timing[field] = M.within("timing", link_durations, model, timing[field] or {})
  end
  link_modes(model)
  model.power = model.power or {}
  M.within("power", link_power, model)
  model.probes = model.probes or { model.power.status }
  for position, name in ipairs(model.probes) do
    local item = M.within("probes", resolve, model.item, name, "item")
    if item.access == "w" then M.within("probes", errors.raise, "bad_value", item.name .. " cannot be read") end
    model.probes[position] = item.name
  end
  if not model.probes[1] then M.within("probes", errors.raise, "bad_value", "name at least one item") end
  return model
end

return M
