-- Text as people save it, and as it may safely be shown.

local core = require("projector.core")
local errors = require("projector.base.errors")

local M = {}

local FILE_BYTES_AT_MOST, CHUNK_BYTES = 16 << 20, 16 << 10

-- Windows-1252 from 0x80 to 0x9F. The rest of it is Latin-1.
local WINDOWS_1252 = {
  0x20AC, 0x81, 0x201A, 0x192, 0x201E, 0x2026, 0x2020, 0x2021, 0x2C6, 0x2030, 0x160, 0x2039, 0x152, 0x8D, 0x17D, 0x8F,
  0x90, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014, 0x2DC, 0x2122, 0x161, 0x203A, 0x153, 0x9D, 0x17E, 0x178,
}

---Takes each byte that is not UTF-8 for Windows-1252, so that one stray byte spoils nothing else.
---@param bytes string
---@return string
local function from_windows_1252(bytes)
  local parts, position = {}, 1
  while true do
    local is_valid, stray = utf8.len(bytes, position)
    if is_valid then return table.concat(parts) .. bytes:sub(position) end
    local byte = bytes:byte(stray)
    parts[#parts + 1] = bytes:sub(position, stray - 1) .. utf8.char(WINDOWS_1252[byte - 0x7F] or byte)
    position = stray + 1
  end
end

---@param bytes string
---@param format string of one code unit, for string.unpack
---@param pace? fun()
---@return string? nil if it is cut short
local function from_units(bytes, format, pace)
  local size, chars, high = format:packsize(), {}, nil
  if #bytes % size ~= 0 then return nil end
  for position = 1, #bytes, size do
    local code = format:unpack(bytes, position)
    if pace and position % CHUNK_BYTES == 1 then pace() end
    if high and code >= 0xDC00 and code <= 0xDFFF then
      chars[#chars] = utf8.char(0x10000 + (high - 0xD800 << 10) + code - 0xDC00)
    else
      chars[#chars + 1] = utf8.char((code >= 0xD800 and code <= 0xDFFF or code > 0x10FFFF) and 0xFFFD or code)
    end
    high = code >= 0xD800 and code <= 0xDBFF and code or nil
  end
  return table.concat(chars)
end

-- With a byte order mark, and then without one: the files that we read start with ASCII.
local WIDE = {
  { "^\xFF\xFE\0\0", "<I4" }, { "^\0\0\xFE\xFF", ">I4" }, { "^\xFF\xFE", "<I2" }, { "^\xFE\xFF", ">I2" },
  { "^[^\0]\0[^\0]\0", "<I2" }, { "^\0[^\0]\0[^\0]", ">I2" },
}

---Makes UTF-8 with plain line ends of UTF-8, UTF-16, UTF-32 or Windows-1252.
---@param bytes string
---@param pace? fun() is called between the steps of long work
---@return string? text nil if it is no text
function M.decode(bytes, pace)
  local text = bytes
  for _, wide in ipairs(WIDE) do
    if bytes:find(wide[1]) then
      text = from_units(bytes, wide[2], pace)
      break
    end
  end
  if not text or text:find("\0", 1, true) then return nil end
  text = text:gsub("^\u{FEFF}", "")
  if not utf8.len(text) then text = from_windows_1252(text) end
  return (text:gsub("\r\n?", "\n"):gsub("\x1A$", ""))
end

---To the end, or to just past the limit. One read of that size would take as much memory for the smallest file.
---@param file file*
---@return string bytes
---@return string? problem
local function read_some(file)
  local parts = {}
  while #parts * CHUNK_BYTES <= FILE_BYTES_AT_MOST do
    local part, problem = file:read(CHUNK_BYTES)
    if problem then return "", problem end
    parts[#parts + 1] = part
    if not part or #part < CHUNK_BYTES then break end
  end
  return table.concat(parts)
end

---Windows ignores case, and hides a file's last ending.
---@param path string of a file that is missing
---@return string advice empty, unless its folder has a file that may be meant
function M.namesake(path)
  local folder, name = path:match("^(.-)([^/]*)$")
  local entries = core.list_directory(folder == "" and "." or folder) or {}
  table.sort(entries)
  for _, entry in ipairs(entries) do
    local ending = entry:sub(1, #name):lower() == name:lower() and entry:sub(#name + 1):lower()
    if ending == "" and entry ~= name then
      return ("; there is %s, and capital letters count in a file's name"):format(entry)
    elseif ending == ".zip" then
      return ("; there is %s, so unzip that"):format(entry)
    elseif ending == ".txt" or ending and ending == name:lower():match("%.%a+$") then
      return ("; there is %s, which has one ending too many"):format(entry)
    end
  end
  return ""
end

---@param path string "-" is standard input
---@return string
function M.read(path)
  local file, problem = io.stdin, nil
  if path ~= "-" then file, problem = io.open(path, "rb") end
  if not file then errors.raise("bad_value", "cannot read " .. problem .. M.namesake(path)) end
  local bytes, read_problem = read_some(file)
  if path ~= "-" then file:close() end
  if read_problem then errors.raise("bad_value", ("cannot read %s: %s"):format(path, read_problem)) end
  if #bytes > FILE_BYTES_AT_MOST then
    errors.raise("bad_value", ("%s is larger than %d MB"):format(path, FILE_BYTES_AT_MOST >> 20))
  end
  return M.decode(bytes) or errors.raise("bad_value", path .. " is not a text file; save it as UTF-8")
end

---Valid UTF-8, whatever the bytes were.
---@param bytes string
---@return string
function M.repair(bytes)
  return utf8.len(bytes) and bytes or from_windows_1252(bytes)
end

---Text that cannot steer a terminal or forge a line of a log.
---@param text string
---@return string
function M.printable(text)
  local function escape(char) return ("\\x%02X"):format(char:byte(-1)) end
  return (M.repair(text):gsub("%c", escape):gsub("\xC2[\x80-\x9F]", escape))
end

---"1 scene", "2 scenes".
---@param number integer
---@param noun string
---@param plural? string if it is not the noun and an s
---@return string
function M.count(number, noun, plural)
  return ("%d %s"):format(number, number == 1 and noun or plural or noun .. "s")
end

---Undoes the %20 of a URL.
---@param escaped string
---@return string
function M.percent_decode(escaped)
  return (escaped:gsub("%%(%x%x)", function(hex) return string.char(tonumber(hex, 16)) end))
end

---"A9 00 20".
---@param bytes string
---@return string
function M.hex(bytes)
  return (bytes:gsub(".", function(char) return (" %02X"):format(char:byte()) end):sub(2))
end

---Lines whose cells line up.
---@param rows string[][]
---@return string
function M.columns(rows)
  local widths, lines = {}, {}
  for _, row in ipairs(rows) do
    for column = 1, #row do
      row[column] = M.printable(row[column])
      if column < #row then widths[column] = math.max(widths[column] or 0, utf8.len(row[column])) end
    end
  end
  for position, row in ipairs(rows) do
    for column = 1, #row - 1 do row[column] = row[column] .. (" "):rep(widths[column] - utf8.len(row[column])) end
    lines[position] = table.concat(row, "  "):gsub(" +$", "")
  end
  return table.concat(lines, "\n")
end

return M
