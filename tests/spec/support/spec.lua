-- The test harness. A spec file declares its tests with `spec.test`, and ends with `spec.run()`.
-- Any argument of the script picks the tests whose names contain it.

local M = {}

local tests = {}

function M.test(name, body)
  tests[#tests + 1] = { name = name, body = body }
end

local function show(value)
  if type(value) == "string" then return ("%q"):format(value) end
  if type(value) ~= "table" or getmetatable(value) then return tostring(value) end
  local entries = {}
  for key, entry in pairs(value) do entries[#entries + 1] = tostring(key) .. " = " .. show(entry) end
  table.sort(entries)
  return "{ " .. table.concat(entries, ", ") .. " }"
end

local function same(a, b)
  if a == b then return true end
  if type(a) ~= "table" or type(b) ~= "table" or getmetatable(a) or getmetatable(b) then return false end
  for key, value in pairs(a) do
    if not same(value, b[key]) then return false end
  end
  for key in pairs(b) do
    if a[key] == nil then return false end
  end
  return true
end

local function fail(what, format, ...)
  error((what and what .. ": " or "") .. format:format(...), 3)
end

---Plain tables are compared by content.
function M.equal(actual, expected, what)
  if not same(actual, expected) then fail(what, "expected %s, got %s", show(expected), show(actual)) end
end

function M.truthy(value, what)
  if not value then fail(what, "expected a true value, got %s", show(value)) end
  return value
end

function M.between(value, low, high, what)
  if value < low or value > high then fail(what, "expected %s to %s, got %s", low, high, value) end
end

function M.contains(text, ...)
  for _, part in ipairs({ ... }) do
    if not tostring(text):find(part, 1, true) then fail(nil, "expected %s in %s", show(part), show(tostring(text))) end
  end
end

function M.lacks(text, part)
  if tostring(text):find(part, 1, true) then fail(nil, "expected no %s in %s", show(part), show(tostring(text))) end
end

---Returns the error.
function M.fails(code, fn, ...)
  local ok, failure = pcall(fn, ...)
  if ok then fail(nil, "expected the error %s, got the result %s", code, show(failure)) end
  if type(failure) ~= "table" or failure.code ~= code then
    fail(nil, "expected the error %s, got %s: %s", code, type(failure) == "table" and failure.code, tostring(failure))
  end
  return failure
end

---"A9 00" to bytes.
function M.bytes(hex)
  return (hex:gsub("%s", ""):gsub("..", function(pair) return string.char(tonumber(pair, 16)) end))
end

function M.hex(bytes)
  return (bytes:gsub(".", function(char) return (" %02X"):format(char:byte()) end):sub(2))
end

local function explain(failure)
  return type(failure) == "table" and failure.traceback and tostring(failure) .. "\n" .. failure.traceback
    or debug.traceback(tostring(failure), 2)
end

function M.run()
  local passed, failed = 0, 0
  for _, test in ipairs(tests) do
    if not arg[1] or test.name:find(arg[1], 1, true) then
      local ok, report = xpcall(test.body, explain)
      if ok then
        passed = passed + 1
      else
        failed = failed + 1
        print(("FAIL %s\n%s\n"):format(test.name, report))
      end
    end
  end
  print(("%d passed, %d failed"):format(passed, failed))
  os.exit(failed == 0 and passed > 0)
end

return M
