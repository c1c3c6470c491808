-- Whether a model's protocols can carry all of its rows. What is found here would else show at the first request.

local build = require("projector.model.build")
local errors = require("projector.base.errors")
local items = require("projector.model.item")
local names = require("projector.base.names")
local protocols = require("projector.protocol")

local M = {}

local SONY_KEY_CATEGORIES = { [0x17] = true, [0x19] = true, [0x1B] = true }
local SONY_KINDS = { "int", "enum", "switch", "flags", "action" }
local SDCP_KINDS = { "text", "mac", "ipv4", table.unpack(SONY_KINDS) }
local MITSUBISHI_KINDS = { "int", "enum", "switch", "rgb", "gamma_curve", "hhhhmm", "action" }
local NUMBER_BYTES_AT_MOST = 4

---@param wire projector.Wire
---@return string
local function show(wire)
  return math.type(wire) and ("0x%04X"):format(wire) or errors.show(wire)
end

---@param format string
local function refuse(format, ...)
  errors.raise("bad_value", format:format(...))
end

---@param item projector.Item
local function check_binary(item)
  for _, code in ipairs({ item.code, item.set_code }) do
    if SONY_KEY_CATEGORIES[code >> 8] then refuse("%s is the code of a remote key; move it to keys", show(code)) end
  end
  if item.password or item.verdict then refuse("Sony's actions have no password and no verdict") end
  if not item.range and not item.choices then return end
  local size = item.size or 2
  if size > NUMBER_BYTES_AT_MOST then refuse("a number has a size of at most %d", NUMBER_BYTES_AT_MOST) end
  local span = 1 << 8 * size
  for _, choice in ipairs(item.choices or {}) do
    if not math.type(choice.wire) or choice.wire >= span then
      refuse("%s must be a number from 0 to 0x%X, not %s", choice.name, span - 1, show(choice.wire))
    end
    if item.kind == "flags" and choice.wire == 0 then refuse("the flag %s needs a bit, such as 0x01", choice.name) end
  end
  local lowest = item.range and item.range[1] < 0 and -span // 2 or 0
  if item.range and (item.range[1] < lowest or item.range[2] >= lowest + span) then
    refuse("its range does not fit in %d bytes, which hold %d to %d", size, lowest, lowest + span - 1)
  end
end

---@param wire projector.Wire
local function check_sony_key(wire)
  if not SONY_KEY_CATEGORIES[wire >> 8] then refuse("a key's code is 0x17xx, 0x19xx or 0x1Bxx, not %s", show(wire)) end
end

---@param item projector.Item
local function check_sony_serial(item)
  if (item.size or 2) ~= 2 then refuse('the protocol sony carries 2 bytes; drop size, or add via = "sdcp"') end
  check_binary(item)
end

---@param wire projector.Wire
local function check_mitsubishi_code(wire)
  if not wire:find("^[ -/:-~][ -~]*$") then
    refuse("the code %s must be printable ASCII, without the leading 00 and the closing CR", show(wire))
  end
end

---@param item projector.Item
local function check_mitsubishi(item)
  for _, code in ipairs({ item.code, item.set_code }) do check_mitsubishi_code(code) end
  for _, choice in ipairs(item.choices or {}) do
    if type(choice.wire) ~= "string" or choice.wire:find("[^ -~]") then
      refuse('%s must be the characters on the wire, in quotes, such as "1"', choice.name)
    end
  end
  if not item.range then return end
  local format, lowest, highest = item.format or "%d", item.range[1], item.range[2]
  if not format:find("d$") then refuse("the protocol mitsubishi has decimal numbers") end
  if #format:format(lowest) ~= #format:format(highest) or lowest < 0 and not format:find("+", 1, true) then
    refuse('it needs a format that gives every number in its range the same width, such as "%%02d" or "%%+03d"')
  end
end

---What the protocols that are written in C can carry. Each of them tells items apart by their codes alone.
---@type table<string, { kinds: string[], item: fun(item: projector.Item), key: fun(wire: projector.Wire) }>
local RULES = {
  sony = { kinds = SONY_KINDS, item = check_sony_serial, key = check_sony_key },
  sdcp = { kinds = SDCP_KINDS, item = check_binary, key = check_sony_key },
  mitsubishi = { kinds = MITSUBISHI_KINDS, item = check_mitsubishi, key = check_mitsubishi_code },
}

---@param protocol projector.Protocol
---@param wire projector.Wire
local function check_code(protocol, wire)
  if protocol.codec.code(wire) then return end
  refuse("the protocol %s cannot carry the code %s; write %s", protocol.name, show(wire),
    protocol.by_code and "a number up to 0xFFFF, without quotes" or "the characters on the wire, in quotes")
end

---@param protocol projector.Protocol
---@param item projector.Item
local function check_item(protocol, item)
  for _, code in ipairs({ item.code, item.set_code }) do check_code(protocol, code) end
  if protocol.definition and item.kind == "gamma_curve" then refuse("only the protocol mitsubishi has gamma curves") end
  local rules = RULES[protocol.name]
  if not rules then return end
  for _, kind in ipairs(rules.kinds) do
    if kind == item.kind then return rules.item(item) end
  end
  refuse("the protocol %s cannot carry the kind %s; it has %s", protocol.name, item.kind,
    table.concat(rules.kinds, ", "))
end

---@param protocol projector.Protocol
---@param key projector.Choice
local function check_key(protocol, key)
  check_code(protocol, key.wire)
  if RULES[protocol.name] then RULES[protocol.name].key(key.wire) end
end

---Blames the row that the model adds, rather than the one that it inherits.
---@param part "item"|"key"
---@param entries (projector.Item|projector.Choice)[]
---@param own_rows? table
local function check_distinct(part, entries, own_rows)
  local is_own, holder = {}, {}
  for spelling in pairs(own_rows or {}) do is_own[items.split_name(spelling)] = true end
  for _, entry in ipairs(entries) do
    for _, code in ipairs({ entry.code or entry.wire, entry.set_code }) do
      local other = holder[code]
      if other and other ~= entry then
        local added, first = entry, other
        if is_own[other.name] and not is_own[entry.name] then added, first = other, entry end
        build.in_row(part, added.name, refuse,
          '%s has the code %s too; remove that with %s = false, or write one row as ["%s|%s"]',
          first.name, show(code), first.name, first.name, added.name)
      end
      holder[code] = entry
    end
  end
end

---@param model projector.Model
---@param own table the part of its source that is not inherited
function M.check(model, own)
  local spoken, is_spoken = { build.at({ "protocol" }, protocols.find, model.protocol) }, { [model.protocol] = true }
  for _, name in ipairs(model.network) do
    local protocol = build.within("network", protocols.find, name)
    if not protocol.port then build.within("network", refuse, "%s is no network protocol; tcp:// carries it", name) end
    spoken[#spoken + 1], is_spoken[name] = protocol, true
  end
  for _, item in ipairs(model.items) do
    if item.via and not is_spoken[item.via] and own.items and own.items[item.name] then
      build.in_row("item", item.name, refuse, "via cannot be %s; %s", errors.show(item.via),
        names.advice(item.via, names.sorted(is_spoken)))
    end
  end
  for _, protocol in ipairs(spoken) do
    for _, item in ipairs(model.items) do
      if (item.via or protocol.name) == protocol.name then
        build.in_row("item", item.name, check_item, protocol, item)
      end
    end
    for _, key in ipairs(model.keys) do build.in_row("key", key.name, check_key, protocol, key) end
  end
  if RULES[model.protocol] then
    check_distinct("item", model.items, own.items)
    check_distinct("key", model.keys, own.keys)
  end
end

return M
