-- A plain mail as its server takes it. Whatever the subject and the text hold, they stay text.

local texts = require("projector.base.text")

local M = {}

-- RFC 2045 and RFC 2047 allow lines of 76 characters.
local LINE_BYTES_AT_MOST = 76
local WORD_BYTES_AT_MOST = LINE_BYTES_AT_MOST - #"Subject: =?UTF-8?Q??="
local DAYS = { "Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat" }
local MONTHS = { "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec" }

---@class projector.Mail
---@field from string
---@field to string
---@field subject string
---@field text string
---@field time number
---@field id string of letters and digits; the same for a repetition

---@param bytes string
---@return string
local function escape(bytes)
  return (bytes:gsub(".", function(byte) return ("=%02X"):format(byte:byte()) end))
end

---@param text string UTF-8
---@param encode fun(char: string): string
---@param limit integer
---@return string[] pieces of at most so many bytes, each with whole characters
local function encode_in_pieces(text, encode, limit)
  local pieces = { "" }
  for char in text:gmatch(utf8.charpattern) do
    local encoded = encode(char)
    if #pieces[#pieces] + #encoded > limit then pieces[#pieces + 1] = "" end
    pieces[#pieces] = pieces[#pieces] .. encoded
  end
  return pieces
end

---@param subject string
---@return string
local function encode_subject(subject)
  local line = texts.printable((subject:gsub("%s+", " ")))
  local is_plain = not line:find("[^ -~]") and not line:find("=?", 1, true)
  if is_plain and #"Subject: " + #line <= LINE_BYTES_AT_MOST then return line end
  local words = encode_in_pieces(line, function(char)
    return char == " " and "_" or char:find("^[A-Za-z0-9.,:;()/-]$") and char or escape(char)
  end, WORD_BYTES_AT_MOST)
  return "=?UTF-8?Q?" .. table.concat(words, "?=\r\n =?UTF-8?Q?") .. "?="
end

---@param char string
---@return string
local function encode_in_body(char)
  return char:find("^[ -<>-~]$") and char or escape(char)
end

---@param text string
---@return string quoted-printable
local function encode_body(text)
  local lines = {}
  for line in (texts.repair(text) .. "\n"):gmatch("([^\n]-) *\n") do
    lines[#lines + 1] = table.concat(encode_in_pieces(line, encode_in_body, LINE_BYTES_AT_MOST - 1), "=\r\n") .. "\r\n"
  end
  return table.concat(lines)
end

---In English, whatever the locale.
---@param time number
---@return string
local function format_date(time)
  local date = os.date("!*t", math.floor(time))
  return ("%s, %02d %s %d %02d:%02d:%02d +0000")
    :format(DAYS[date.wday], date.day, MONTHS[date.month], date.year, date.hour, date.min, date.sec)
end

---@param mail projector.Mail whose addresses have been checked
---@return string
function M.compose(mail)
  return table.concat({
    "Date: " .. format_date(mail.time),
    "From: " .. mail.from,
    "To: " .. mail.to,
    "Subject: " .. encode_subject(mail.subject),
    ("Message-ID: <%s@%s>"):format(mail.id, mail.from:match("[^@]*$")),
    "Auto-Submitted: auto-generated",
    "MIME-Version: 1.0",
    "Content-Type: text/plain; charset=utf-8",
    "Content-Transfer-Encoding: quoted-printable",
    "",
    encode_body(mail.text),
  }, "\r\n")
end

return M
