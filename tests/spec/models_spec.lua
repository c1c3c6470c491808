-- Holds each built-in model to its table in tests/data, row by row and in both directions.

local models = require("projector.model")
local spec = require("support.spec")

local DATA = arg[0]:gsub("[^/]*$", "") .. "../data/"

local function spelling(entry)
  return table.concat({ entry.name, table.unpack(entry.aliases) }, "|")
end

local function wire(value, size)
  return type(value) == "number" and ("%0" .. 2 * (size or 2) .. "X"):format(value) or value
end

local function values_of(item)
  local words = {}
  for _, choice in ipairs(item.choices or {}) do
    words[#words + 1] = spelling(choice) .. "=" .. wire(choice.wire, item.size)
  end
  words[#words + 1] = item.range and table.concat(item.range, "..")
  words[#words + 1] = item.format
  return words[1] and table.concat(words, " ") or tostring(item.size or "-")
end

-- Items and keys have separate name spaces, and the order of values means nothing.
local function file(rows, name, code, access, kind, values)
  local words = {}
  for word in values:gmatch("%S+") do words[#words + 1] = word end
  table.sort(words)
  rows[(kind == "key" and "key " or "item ") .. name] = table.concat({ code, access, kind, table.unpack(words) }, " ")
end

local function rows_of_model(model)
  local rows = {}
  for _, item in ipairs(model.items) do
    file(rows, spelling(item), wire(item.code), item.access, item.kind, values_of(item))
  end
  for _, key in ipairs(model.keys) do file(rows, spelling(key), wire(key.wire), "w", "key", "-") end
  return rows
end

local function rows_of_table(id)
  local rows = {}
  local lines <close> = assert(io.open(DATA .. id .. ".tsv"))
  spec.equal(lines:read(), "name\tcode\taccess\tkind\tvalues")
  for line in lines:lines() do file(rows, line:match("^(.-)\t(.-)\t(.-)\t(.-)\t(.*)$")) end
  return rows
end

-- The line settings, the longest answer, whether a key is answered, and the network protocols.
local WIRES = {
  { "mitsubishi-hc3800", 9600, "none", 1, "always", {} },
  { "sony-vpl-fx50", 38400, "even", 0.2, "sometimes", {} },
  { "sony-vpl-hw50es", 38400, "even", 3.2, "never", {} },
  { "sony-vpl-vw1000es", 38400, "even", 5.1, "never", { "sdcp" } },
  { "sony-vpl-vw1100es", 38400, "even", 5.1, "never", { "sdcp" } },
  { "sony-vpl-vw85", 38400, "even", 2.7, "sometimes", {} },
}

for _, facts in ipairs(WIRES) do
  local id = facts[1]

  spec.test(id .. " has the rows of its table, and no others", function()
    local actual, expected = rows_of_model(models.find(id)), rows_of_table(id)
    for name, row in pairs(expected) do spec.equal(actual[name], row, name) end
    for name, row in pairs(actual) do spec.equal(row, expected[name], name) end
  end)

  spec.test(id .. " has its line settings and timing", function()
    local model = models.find(id)
    local serial, timing = model.serial, model.timing
    spec.equal({ model.id, serial.baud, serial.parity, timing.answer, timing.key_answer, model.network }, facts)
    spec.equal({ timing.gap, timing.key_gap }, model.protocol == "sony" and { 0, 0.045 } or { 0.4, 0 })
  end)

  spec.test(id .. " guards its resets, and keeps network items off the serial port", function()
    for _, item in ipairs(models.find(id).items) do
      local overwrites = item.name:find("^reset_") or item.name:find("^save_")
      spec.equal(item.destructive, overwrites and true, item.name)
      spec.equal(item.via, item.group == "network" and "sdcp" or nil, item.name)
    end
  end)
end

spec.test("a model is found by the end of its id, however it is written", function()
  for _, typed in ipairs({ "sony-vpl-hw50es", "VPL-HW50ES", "hw50es" }) do
    spec.equal(models.find(typed).id, "sony-vpl-hw50es")
  end
  spec.contains(spec.fails("unknown_model", models.find, "hw5es"), "did you mean hw50es?")
  spec.fails("unknown_model", models.find, "sony-home-cinema")
end)

spec.run()
