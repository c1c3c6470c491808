local json = require("projector.base.json")
local spec = require("support.spec")

spec.test("values keep their kinds", function()
  local value = json.decode('{"a": [1, 1.0, -2e3, true, false, null], "s": "\\u00e9\\u0000\\ud83d\\ude00"}')
  spec.equal(value, { a = { 1, 1, -2000, true, false, json.null }, s = "é\0😀" })
  spec.equal({ math.type(value.a[1]), math.type(value.a[2]) }, { "integer", "float" })
  spec.equal({ json.decode("false"), json.decode(" null "), json.decode('\u{FEFF}"x"') }, { false, json.null, "x" })
  spec.equal(json.decode("[9223372036854775807]"), { math.maxinteger })
  spec.equal(json.decode("[18446744073709551616]"), { 2.0 ^ 64 })
end)

spec.test("empty arrays and objects are written back as they were", function()
  local text = '{"a":[],"b":{},"c":[[],{}]}'
  spec.equal(json.encode(json.decode(text)), text)
end)

spec.test("a mistake is placed, and not quoted", function()
  local failure = spec.fails("bad_value", json.decode, '{\n"token": hunter}')
  spec.contains(failure, "line 2")
  spec.lacks(failure, "hunter")
  for _, text in ipairs({ "", "[1,]", "1 2", '"\xFF"', "1e999", 5 }) do spec.fails("bad_value", json.decode, text) end
end)

spec.test("depth and size are bounded", function()
  local function nested(depth) return ("["):rep(depth) .. ("]"):rep(depth) end
  spec.equal(json.encode(json.decode(nested(64))), nested(64))
  spec.fails("limit", json.decode, nested(65))
  spec.fails("limit", json.decode, nested(100000))
  spec.fails("limit", json.decode, '"' .. ("x"):rep(512 << 10) .. '"')
end)

spec.run()
