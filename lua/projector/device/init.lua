-- A projector, as scripts hold it. Each call checks its arguments before any byte is sent.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local lookup = require("projector.device.lookup")
local names = require("projector.base.names")
local owed = require("projector.device.owed")
local read = require("projector.device.read")
local sites = require("projector.site")
local steps = require("projector.task.steps")
local tasks = require("projector.task")
local values = require("projector.model.values")

---@class projector.Device
---@field name string
---@field model string the model's id
---@field port string without its options
---@field tags string[]
---@field emulator? projector.Emulator if its port is one
---@field definition projector.Model
---@field protocol projector.Protocol as its site has it
---@field options projector.DeviceOptions
---@field line projector.Line
---@field site projector.Site
---@field where? string
---@field fault_items projector.Item[]
---@field watched string[] items that a handler wants polled
---@field inquiry? projector.Inquiry if it was opened with no model
---@field profile? projector.core.Profile
---@field package readable table<any, projector.Slot> by a name that has been used
local Device = {}
Device.__index = Device

local PRESSES_AT_MOST = 1000
local WRITE_OPTIONS = { verify = check.boolean, wait = check.boolean, timeout = check.period }
local READ_OPTIONS = { timeout = check.period }
local DEVICE_EVENTS = { online = true, offline = true, fault = true, change = true }

function Device:__tostring()
  return self.name
end

---@param self any
---@param call string
local function check_self(self, call)
  if getmetatable(self) ~= Device then
    errors.raise("bad_value", ("%s needs a projector first; write p:%s(…), with a colon"):format(call, call))
  end
end

---Every call that reaches the projector starts here.
---@param self projector.Device
---@param call string
local function prepare(self, call)
  check_self(self, call)
  sites.refuse_while_loading("talk to a projector")
  self.line:adopt(self.protocol)
end

---A look at the power asks a projector with no model for its name too.
---@param self projector.Device
local function catch_up(self)
  if self.inquiry then require("projector.device.identify").is_known(self) end
end

---For the engine's own use: gives the device its table.
---@param model projector.Model
function Device:use_model(model)
  self.model, self.definition, self.fault_items, self.readable, self.profile = model.id, model, {}, {}, nil
  for _, item in ipairs(model.items) do
    if item.faults then table.insert(self.fault_items, item) end
  end
end

---For the engine's own use: call it before looking up an item or key, in case the model has yet to be asked for.
---@param name any
---@param use "r"|"w"|"key"
---@param seconds? number
function Device:learn(name, use, seconds)
  if self.inquiry then require("projector.device.auto_model").learn(self, name, use, seconds) end
end

---@param name string|integer
---@param options? { timeout?: projector.Duration }
---@return any
function Device:get(name, options)
  -- What has been read before needs no second look-up.
  local slot = not options and getmetatable(self) == Device and self.readable[name]
  local is_in_scene = tasks.context().run
  if slot and not is_in_scene then return read.get_again(self, slot) end
  prepare(self, "get")
  local stand_ins = is_in_scene and owed.stand_ins(self)
  if stand_ins then return owed.last_known(self, stand_ins, name) end
  if slot then return read.get_again(self, slot) end
  local seconds = options and check.options(options, READ_OPTIONS, "get").timeout
  self:learn(name, "r", seconds)
  local item = lookup.item(self, name, "r")
  local value = read.get(self, item, seconds)
  -- One with no model may change its table, and a site's protocol is taken anew at each call.
  if name == item.name and not self.inquiry and not self.protocol.where then
    self.readable[name] = self.line.slots[name]
  end
  catch_up(self)
  return value
end

---@param name string|integer
---@param given any
---@param options? projector.WriteOptions
function Device:set(name, given, options)
  prepare(self, "set")
  if owed.leaves_out(self, name, given) then return end
  options = check.options(options, WRITE_OPTIONS, "set")
  self:learn(name, "w", options.timeout)
  local item = lookup.item(self, name, "w")
  local value = lookup.value(self, item, given, "w")
  local apply = require("projector.device.apply")
  if item == lookup.POWER then
    apply.switch(self, value, options)
    return catch_up(self)
  end
  apply.write(self, item, value, options)
end

---@param given table<string|integer, any>
---@param options? projector.WriteOptions
function Device:apply(given, options)
  prepare(self, "apply")
  if owed.leaves_out(self, given) then return end
  local apply = require("projector.device.apply")
  options = check.options(options, WRITE_OPTIONS, "apply")
  if self.inquiry then require("projector.device.auto_model").learn_for_all(self, given, options) end
  apply.run(self, apply.plan(self, given), options)
end

---@param name string|integer
---@param times? integer
function Device:ir(name, times)
  prepare(self, "ir")
  if owed.leaves_out(self, "power", require("projector.device.remote").way_of(self, name)) then return end
  self:learn(name, "key")
  local key = lookup.key(self, name)
  times = lookup.blame(self, key, check.integer(0, PRESSES_AT_MOST), times or 1, "times")
  if times > 0 then require("projector.device.remote").press(self, key, times) end
end

---@param name string|integer
---@param ... any its value, its password, and last any { confirm = true }
function Device:action(name, ...)
  prepare(self, "action")
  if owed.leaves_out(self) then return end
  self:learn(name, "w")
  require("projector.device.remote").act(self, lookup.item(self, name, "action"), { ... })
end

---@param bytes string
---@return string? answer the whole frame; nil for a key that got none
function Device:raw(bytes)
  prepare(self, "raw")
  if check.string(bytes, "a raw request") == "" then errors.raise("bad_value", "a raw request must not be empty") end
  if tasks.context().run and owed.stand_ins(self) then owed.refuse(self, "its answer") end
  return require("projector.device.remote").raw(self, bytes)
end

---@param name string|integer
---@param wanted any a value, or a function that is given each one
---@param timeout? projector.Duration
---@return any value
function Device:wait(name, wanted, timeout)
  prepare(self, "wait")
  if owed.leaves_out(self) then return owed.known_value(self, name) end
  timeout = timeout and check.duration(timeout, "the timeout")
  if self.inquiry then timeout = require("projector.device.auto_model").await(self, name, timeout) end
  local item, holds = lookup.item(self, name, "r"), wanted
  if type(wanted) ~= "function" then
    local value = lookup.value(self, item, wanted, "r")
    holds = function(found) return values.holds(found, value) end
  end
  local found = owed.once(self, { text = "wait\t" .. item.name }, function()
    local _ <close> = steps.begin(("%s: wait for %s"):format(self.name, item.name))
    return { read.wait(self, item, holds, timeout) }
  end)
  if found then return found[1] end
  return owed.known_value(self, name)
end

---@return projector.Status
function Device:status()
  prepare(self, "status")
  local last = tasks.context().run and owed.stand_ins(self)
  if last then
    return { power = owed.last_known(self, last, "power"), input = last.input, faults = last.faults,
      lamp_hours = last.lamp_hours }
  end
  local power, failure, is_inferred = read.power(self)
  if failure then error(failure, 0) end
  catch_up(self)
  return is_inferred and { power = power, inferred = true } or read.status(self, power)
end

---Whether the model has this item or action, and takes this value for it. Does no I/O.
---@param name string|integer
---@param value? any
---@return boolean
function Device:has(name, value)
  check_self(self, "has")
  catch_up(self)
  local item = lookup.match(self, name)
  if not item or not lookup.is_reachable(self, item) then return false end
  if item == lookup.FAULTS and not self.fault_items[1] then return false end
  if value == nil then return true end
  if item.kind == "action" then return item.choices ~= nil and (pcall(values.choice, item, value)) end
  if item == lookup.POWER and pcall(lookup.value, self, item, value, "w") then return true end
  return (pcall(lookup.value, self, item, value, "r"))
end

---@return table<string, any>
function Device:snapshot()
  prepare(self, "snapshot")
  if tasks.context().run and owed.stand_ins(self) then owed.refuse(self, "a snapshot") end
  self:learn("snapshot", "w")
  return require("projector.device.snapshot").take(self)
end

---@param snapshot table<string, any>|string a snapshot, or the path of its file
---@param options? projector.WriteOptions
function Device:restore(snapshot, options)
  prepare(self, "restore")
  if owed.leaves_out(self) then return end
  self:learn("restore", "w")
  local apply = require("projector.device.apply")
  if type(snapshot) == "string" then
    local source = require("projector.base.text").read(sites.locate(snapshot))
    snapshot = require("projector.device.snapshot_file").read(self, source, snapshot)
  end
  local plan = apply.plan(self, snapshot)
  require("projector.device.snapshot").check(self, plan)
  apply.run(self, plan, check.options(options, WRITE_OPTIONS, "restore"))
end

---Releases the link, and ends any polling. The next call opens it again.
function Device:close()
  prepare(self, "close")
  local poll = package.loaded["projector.device.poll"]
  if poll and not self.line.owner then poll.stop(self.line) end
  self.line:release()
end

function Device:__close()
  self:close()
end

---An item's handler is given (now, before); that of online, offline, fault or change is given the event.
---@param name string
---@param handler function
function Device:on(name, handler)
  check_self(self, "on")
  check.callable(handler, "a handler")
  local poll, site = require("projector.device.poll"), sites.current()
  if type(name) == "string" and DEVICE_EVENTS[names.fold(name)] then
    events.add({ name = names.fold(name), line = self.line, call = handler })
  else
    local entry = { name = "change", line = self.line, item = tostring(name), call = function(event)
      handler(event.value, event.before)
    end }
    local function find_item()
      entry.item = lookup.item(self, name, "r").name
      poll.watch(self, entry.item, site)
    end
    if self.inquiry then require("projector.device.auto_model").when_known(self, name, find_item) else find_item() end
    events.add(entry)
  end
  if events.is_live(site) then poll.start(self) end
end

return Device
