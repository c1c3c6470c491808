-- /api/v1/devices

local check = require("projector.base.check")
local core = require("projector.core")
local describe = require("projector.model.describe")
local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local known = require("projector.device.known")
local lookup = require("projector.device.lookup")
local power = require("projector.device.power")
local service = require("projector.device.service")
local shapes = require("projector.web.shapes")
local stream = require("projector.web.stream")
local tasks = require("projector.task")
local work = require("projector.web.work")

-- Loaded now, so that the first request does not pay for them on its way to the link.
require("projector.device.apply")
require("projector.device.remote")

-- An answer is used again for this long, unless something is heard of any projector.
local REUSE_SECONDS = 0.1
local PRESSES_AT_MOST = 100

---@type table<projector.Device|projector.Site, string> the answers about one device, and about all
local answers, answers_until, answers_touches = {}, 0, 0
---@type table<projector.Device, { model: projector.Model, json: string }>
local offers = setmetatable({}, { __mode = "k" })
---@type table<projector.Line, table<string, projector.Task>> the newest write to each item
local writers = setmetatable({}, { __mode = "k" })

---@param request projector.web.Request
---@param name string
---@return projector.Device
local function find(request, name)
  return request.site:get("device", name, "not_found")
end

---@generic T
---@param subject T
---@param encode fun(subject: T): string
---@return string
local function answer_about(subject, encode)
  local now = core.now()
  if now > answers_until or stream.touches() ~= answers_touches then
    answers, answers_until, answers_touches = {}, now + REUSE_SECONDS, stream.touches()
  end
  answers[subject] = answers[subject] or encode(subject) .. "\n"
  return answers[subject]
end

---@param device projector.Device
---@return string object with the items and keys that can be used over its port
local function offer_of(device)
  local kept = offers[device]
  if kept and kept.model == device.definition then return kept.json end
  local whole, items = describe.whole(device.definition), {}
  for _, item in ipairs(whole.items) do
    if item.kind ~= "action" and lookup.is_reachable(device, item) then
      items[#items + 1] = {
        name = item.name, kind = item.kind, access = item.access, group = item.group, values = item.values,
        min = item.min, max = item.max, note = item.note,
      }
    end
  end
  offers[device] = { model = device.definition, json = json.encode({ items = items, keys = whole.keys }) }
  return offers[device].json
end

---@param site projector.Site
---@return string
local function encode_all(site)
  local devices = {}
  for position, device in ipairs(site.devices) do devices[position] = shapes.device(device) end
  return json.encode({ devices = devices })
end

---@param device projector.Device
---@return string
local function encode_one(device)
  return json.encode(shapes.device(device)):sub(1, -2) .. "," .. offer_of(device):sub(2)
end

---@param request projector.web.Request
local function list(request)
  request:answer(200, answer_about(request.site, encode_all))
end

---@param request projector.web.Request
---@param name string
local function show(request, name)
  request:answer(200, answer_about(find(request, name), encode_one))
end

---@param device projector.Device
---@param item projector.Item
---@param value any
---@param age? number
---@return table
local function reading(device, item, value, age)
  if item.kind == "text" then value = shapes.redacted(value) end
  return { device = device.name, item = item.name, value = value, age = shapes.seconds(age) }
end

---@param request projector.web.Request
---@param name string
---@param item_name string
local function get(request, name, item_name)
  local device = find(request, name)
  local line, max_age = device.line, request.query.max_age
  local item = max_age and lookup.match(device, item_name)
  local seen = item and known.of(line)
  local age = seen and seen.ages[item.name]
  if age and age <= max_age then return request:answer(200, reading(device, item, seen.values[item.name], age)) end
  work.look(request, line, function()
    local value = device:get(item_name)
    request:answer(200, reading(device, lookup.item(device, item_name, "r"), value, 0))
  end)
end

---Ends an unfinished write to the same item. Power has such a rule of its own.
---@param device projector.Device
---@param item projector.Item
local function overtake(device, item)
  if item == lookup.POWER then return end
  writers[device.line] = writers[device.line] or setmetatable({}, { __mode = "v" })
  local older = writers[device.line][item.name]
  writers[device.line][item.name] = core.current()
  if not older or older.has_ended then return end
  older:cancel(errors.new("superseded", item.name .. " was overtaken by a newer value",
    { device = device.name, item = item.name }))
end

---@param request projector.web.Request
---@param name string
---@param item_name string
local function put(request, name, item_name)
  local device, given = find(request, name), request:members({ value = check.any }).value
  if given == nil then errors.raise("bad_value", 'the body must be {"value": …}') end
  local function note_change() stream.touch(device.line) end
  work.change(request, device.line, function()
    device:learn(item_name, "w")
    local item = lookup.item(device, item_name, "w")
    local value = lookup.value(device, item, given, "w")
    if item == lookup.POWER and value == "toggle" then value = power.resolve_toggle(device) end
    overtake(device, item)
    if request.query.wait == false then request:answer(202, reading(device, item, value)) end
    note_change()
    local _ <close> = tasks.finally(note_change)
    device:set(item_name, value)
    request:answer(200, reading(device, item, value, 0))
  end)
end

---@param request projector.web.Request
---@param name string
---@param key string
local function press(request, name, key)
  local device = find(request, name)
  local times = request:members({ times = check.integer(1, PRESSES_AT_MOST) }).times or 1
  work.change(request, device.line, function()
    device:ir(key, times)
    request:answer(200, { device = device.name, key = lookup.key(device, key).name, times = times })
  end)
end

---@param request projector.web.Request
---@param device projector.Device
---@param change fun(device: projector.Device, ends?: number)
---@param ends? number
local function change_service(request, device, change, ends)
  work.change(request, "the service", function()
    change(device, ends)
    work.await_disk()
    request:answer(200, shapes.device(device))
  end)
end

---@param request projector.web.Request
---@param name string
local function disable(request, name)
  local device, given = find(request, name), request:members({ ["until"] = check.string })["until"]
  change_service(request, device, service.disable, given and instant.parse(given, core.wall()))
end

---@param request projector.web.Request
---@param name string
local function enable(request, name)
  change_service(request, find(request, name), service.enable)
end

---@type projector.web.Route[]
return {
  { method = "GET", path = "/api/v1/devices", serve = list },
  { method = "GET", path = "/api/v1/devices/*", serve = show },
  { method = "GET", path = "/api/v1/devices/*/items/*", serve = get, query = { max_age = check.duration } },
  { method = "PUT", path = "/api/v1/devices/*/items/*", serve = put, query = { wait = check.boolean } },
  { method = "POST", path = "/api/v1/devices/*/keys/*", serve = press },
  { method = "PUT", path = "/api/v1/devices/*/disabled", serve = disable },
  { method = "DELETE", path = "/api/v1/devices/*/disabled", serve = enable },
}
