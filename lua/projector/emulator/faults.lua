-- The ways in which an emulator can be told to go wrong, and which of them are in force.

local catalog = require("projector.emulator.catalog")
local check = require("projector.base.check")
local errors = require("projector.base.errors")
local names = require("projector.base.names")

local M = {}

local SPLIT_BYTES_AT_MOST = 3

---@class projector.emulator.FaultKind
---@field name string
---@field argument? string as help shows it; in brackets if it may be left out
---@field help string
---@field once? boolean it is spent when it has struck

---What TIMES means, for help texts.
M.TIMES = "TIMES is a count (3: the next three times) or a probability (0.1 or 10%); without it, every time"

---@type projector.emulator.FaultKind[]
M.list = {
  { name = "slow", argument = "SECONDS", help = "every answer takes this long" },
  { name = "late", argument = "SECONDS", help = "the next answer takes this long", once = true },
  { name = "silent", argument = "[TIMES]", help = "a request is neither executed nor answered" },
  { name = "lose_answers", argument = "[TIMES]", help = "a request is executed, and its answer is lost" },
  { name = "noise", argument = "[TIMES]", help = "junk comes before an answer" },
  { name = "split", argument = "[TIMES]", help = "an answer comes in pieces" },
  { name = "corrupt", argument = "[TIMES]", help = "an answer is damaged, in a way that a client can detect" },
  { name = "double", argument = "[TIMES]", help = "an answer comes twice" },
  { name = "unsolicited", argument = "[TIMES]", help = "a report on another item comes before an answer" },
  { name = "drop", argument = "[TIMES]", help = "a request closes the connection, without a byte" },
  { name = "close_after_reply", argument = "[TIMES]", help = "the connection closes after an answer" },
  { name = "mute_connection", help = "the present connection, or else the next, stays open but answers nothing" },
  { name = "drop_after_off", argument = "[SECONDS]", help = "connections close this long (2 s) after power-off" },
  { name = "lose_writes", argument = "[TIMES]", help = "a write is acknowledged and has no effect" },
  { name = "refuse", argument = "ITEM", help = "this item is not applicable; give it once for each item" },
  { name = "nak", argument = "CODE", help = "the next request gets this NAK or SDCP error, in hex", once = true },
  { name = "answer_keys", argument = "always|never", help = "whether remote keys are answered" },
  { name = "silent_boot", help = "nothing is answered during warm-up" },
  { name = "hang_if_hurried", help = "two commands under 400 ms apart hang the projector for good" },
  { name = "lamp_fails", argument = "[TIMES]", help = "warm-up ends in cooling, with no error flag" },
  { name = "lamp_error", argument = "[TIMES]", help = "warm-up ends in cooling, with the lamp flag" },
  { name = "overheat", help = "it shuts down now, with the temperature flag" },
  { name = "light_sleep", help = "Sony: low-power standby answers, though it still needs the key twice" },
  { name = "wide_hours", help = "SDCP: lamp hours come as 4 bytes" },
  { name = "short_name", help = 'SDCP: the model name lacks its "ES"' },
  { name = "colon_n", help = 'Mitsubishi: a refusal is the echo plus ":N"' },
  { name = "muted", help = "Mitsubishi: the picture is muted, so menu items can only be read" },
  { name = "wrong_password", help = "PJLink, ADCP, ESC/VP.net: a password is asked for, and none is right" },
  { name = "class_1", help = "PJLink: it has neither class 2 nor SHA-256" },
  { name = "joint_mute", help = "PJLink: picture and sound can only be muted together" },
  { name = "ok_to_query", argument = "[TIMES]", help = "PJLink: a question about the power is answered with OK" },
  { name = "stray_power", help = "PJLink: an unasked %1powr=0 follows the answer to power-on" },
  { name = "deaf_standby", help = "Epson: in standby, only PWR ON is heard" },
}

---@class projector.emulator.Fault
---@field value any its argument; true if it has none
---@field remaining? integer
---@field probability? number

---Each reads one kind of argument.
---@type table<string, fun(text: string, what: string, model: projector.Model): projector.emulator.Fault>
local ARGUMENTS = {
  TIMES = function(text, what)
    local count = text:find("^%d+$") and check.to_integer(text)
    if count and count > 0 then return { value = true, remaining = count } end
    local number, percent = text:match("^(%d*%.?%d+)(%%?)$")
    local probability = number and tonumber(number) / (percent == "" and 1 or 100)
    if probability and probability > 0 and probability <= 1 then return { value = true, probability = probability } end
    errors.raise("bad_value", ("%s takes a count such as 3, or a probability such as 0.1 or 10%%, not %s")
      :format(what, errors.show(text)))
  end,
  SECONDS = function(text, what)
    return { value = check.duration(text, what) }
  end,
  ITEM = function(text, _, model)
    return { value = { [catalog.require(model.items, text, "item")] = true } }
  end,
  CODE = function(text, what)
    local digits = text:gsub("^0[xX]", ""):match("^%x%x?%x?%x?$")
    if digits then return { value = tonumber(digits, 16) } end
    errors.raise("bad_value", ("%s takes a hex code such as 010A, not %s"):format(what, errors.show(text)))
  end,
  ["always|never"] = function(text, what)
    return { value = check.one_of("always", "never")(text, what) }
  end,
}

---@param name any
---@return projector.emulator.FaultKind
local function kind_of(name)
  local known = {}
  for position, kind in ipairs(M.list) do
    if names.fold(kind.name) == names.fold(tostring(name)) then return kind end
    known[position] = kind.name
  end
  errors.raise("bad_value", ("there is no fault %s; %s"):format(errors.show(name), names.advice(name, known)))
end

---@param spec string "name" or "name=argument"
---@param model projector.Model
---@return string name
---@return projector.emulator.Fault
function M.parse(spec, model)
  local name, text = check.string(spec, "a fault"):match("^([^=]*)=(.*)$")
  local kind = kind_of(name or spec)
  local what = "the fault " .. kind.name
  if text and not kind.argument then errors.raise("bad_value", what .. " takes no argument") end
  if not text and kind.argument and not kind.argument:find("^%[") then
    errors.raise("bad_value", ("%s needs an argument: %s=%s"):format(what, kind.name, kind.argument))
  end
  local fault = text and ARGUMENTS[kind.argument:match("[^][]+")](text, what, model) or { value = true }
  if kind.once then fault.remaining = 1 end
  return kind.name, fault
end

---@class projector.emulator.Faults
---@field private active table<string, projector.emulator.Fault>
---@field private model projector.Model
---@field private random projector.emulator.Random
local Faults = {}
Faults.__index = Faults

---@param spec string
---@return string name
function Faults:add(spec)
  local name, fault = M.parse(spec, self.model)
  if name == "refuse" and self.active.refuse then
    for item in pairs(self.active.refuse.value) do fault.value[item] = true end
  end
  self.active[name] = fault
  return name
end

---@param name? string all of them, if nil
---@return string? name as it is listed
function Faults:remove(name)
  if name == nil then
    self.active = {}
    return nil
  end
  name = kind_of(name).name
  self.active[name] = nil
  return name
end

---Whether a fault strikes now. Asking uses up one of its times, so ask only where it can take effect.
---@param name string
---@return any value its argument, or true; nil if it does not strike
function Faults:strikes(name)
  local fault = self.active[name]
  if not fault or fault.probability and not self.random:chance(fault.probability) then return nil end
  if fault.remaining then
    fault.remaining = fault.remaining - 1
    if fault.remaining == 0 then self.active[name] = nil end
  end
  return fault.value
end

---@return boolean whether a fault is in force that strikes only some requests
function Faults:is_passing()
  for name, fault in pairs(self.active) do
    if (fault.remaining or fault.probability) and not name:find("^lamp_") then return true end
  end
  return false
end

---What becomes of an answer on its way.
---@param answer string
---@param before string what is sent unasked ahead of it
---@param wire projector.emulator.FrontEnd
---@return string[] pieces the last of which completes the answer
function Faults:distort(answer, before, wire)
  if self:strikes("corrupt") then answer = wire.corrupt(answer) end
  if self:strikes("noise") then before = before .. wire.noise(self.random) end
  local rest, pieces = before .. answer, {}
  if self:strikes("split") then
    while #rest > SPLIT_BYTES_AT_MOST do
      local size = self.random:between(1, SPLIT_BYTES_AT_MOST)
      pieces[#pieces + 1], rest = rest:sub(1, size), rest:sub(size + 1)
    end
  end
  pieces[#pieces + 1] = self:strikes("double") and rest .. answer or rest
  return pieces
end

---@param model projector.Model
---@param random projector.emulator.Random
---@return projector.emulator.Faults
function M.new(model, random)
  return setmetatable({ active = {}, model = model, random = random }, Faults)
end

return M
