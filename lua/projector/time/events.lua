-- The events of one reading of a calendar, be it iCalendar or a list of dates. Many rules may ask the same one, so
-- what it finds is kept for a while.

local calendar = require("projector.core.calendar")
local date_list = require("projector.time.date_list")
local errors = require("projector.base.errors")
local letters = require("projector.time.letters")
local texts = require("projector.base.text")

local M = {}

local DAY = 86400
local BLOCK_DAYS = 32
local BLOCK = BLOCK_DAYS * DAY
local BLOCKS_HELD = 8
local LIST_BYTES_AT_MOST, SNIFFED_BYTES = 2 << 20, 4096

M.BYTES_AT_MOST = 8 << 20

---@class projector.time.Event
---@field from integer
---@field to integer the first instant, or day, that it does not cover
---@field title string
---@field small_title? string

---@class projector.time.Source a calendar that is kept up to date
---@field name string fit to be shown
---@field events fun(self): projector.time.Events? nil while there is no good reading

---@class projector.time.Events
---@field doubt? string something that was guessed, or passed over
---@field private content projector.core.ICalendar|projector.time.DateList
---@field private blocks table<string, table> weak
---@field private held table[] the newest of them, which the collector must leave
local Events = {}
Events.__index = Events

---@private
---@param kind "dates"|"spans"
---@param index integer
---@param size integer of a block
---@return projector.time.Event[]
function Events:block(kind, index, size)
  local key = kind .. index .. " " .. calendar.zone_generation()
  local block = self.blocks[key]
  if not block then
    block = self.content[kind](self.content, index * size, (index + 1) * size)
    for _, event in ipairs(block) do event.title = texts.repair(event.title) end
    self.blocks[key], self.held[BLOCKS_HELD] = block, nil
    table.insert(self.held, 1, block)
  end
  return block
end

---@private
---@param kind "dates"|"spans"
---@param size integer of a block
---@param from integer
---@param to integer
---@param matching? string in small letters
---@return projector.time.Event[] do not change them
function Events:find(kind, size, from, to, matching)
  local found, first = {}, from // size
  for index = first, (to - 1) // size do
    for _, event in ipairs(self:block(kind, index, size)) do
      local is_new = index == first or event.from >= index * size
      if is_new and event.from < to and (event.to > from or event.from >= from) then
        event.small_title = event.small_title or matching and letters.fold(event.title)
        found[#found + 1] = (not matching or event.small_title:find(matching, 1, true)) and event or nil
      end
    end
  end
  return found
end

---The all-day events from day `from` up to day `to`.
---@param from integer
---@param to integer
---@param matching? string in small letters
---@return projector.time.Event[] in days
function Events:dates(from, to, matching)
  return self:find("dates", BLOCK_DAYS, from, to, matching)
end

---The timed events from `from` up to `to`, in no order. They may overlap, reach beyond, or have no length.
---@param from number
---@param to number
---@param matching? string in small letters
---@return projector.time.Event[]
function Events:spans(from, to, matching)
  return self:find("spans", BLOCK, math.floor(from), math.ceil(to), matching)
end

---@param day integer
---@return boolean whether any event lies on that day or later
function Events:reaches(day)
  return self.content:reaches(day)
end

---@param other? projector.time.Events
---@return boolean whether both have the same times and titles, as far as is quickly told
function Events:is_same(other)
  return other ~= nil and self.content:fingerprint() == other.content:fingerprint()
end

local PACKED = "it is a compressed archive; unpack it, and name the .ics file that is inside"
local WORKBOOK = "it is a spreadsheet's own file; save it as CSV"
---What a file starts with, if it is something else.
local OTHER_KINDS = {
  { "^PK\3\4.*%[Content_Types%]", WORKBOOK }, { "^PK\3\4.*xl/", WORKBOOK }, { "^PK\3\4.*opendocument", WORKBOOK },
  { "^\xD0\xCF\x11\xE0", WORKBOOK }, { "^PK\3\4", "it is a zip archive; unzip it, and name the .ics file inside" },
  { "^\x1F\x8B", PACKED }, { "^%%PDF", "it is a PDF; export the calendar as iCalendar (.ics) or CSV" },
  { "^%s*<", "it is a web page, such as a sign-in page, and no calendar; use the calendar's export, or its address "
    .. "for subscribing" },
  { '^%s*%[?%s*{', "it is JSON, and no calendar; use the calendar's export, or its address for subscribing" },
  { "^%s*$", "it is empty" },
}

---@param text string
local function refuse_other_kinds(text)
  local start = text:sub(1, SNIFFED_BYTES):gsub("%s+", " ")
  for _, kind in ipairs(OTHER_KINDS) do
    if start:find(kind[1]) then errors.raise("bad_value", kind[2]) end
  end
end

---@param text string
---@return boolean
local function is_icalendar(text)
  return text:sub(1, SNIFFED_BYTES):upper():find("BEGIN:V", 1, true) ~= nil
end

---@param text string
---@param pace fun()
---@return projector.core.ICalendar, string? doubt
local function read_icalendar(text, pace)
  local content, said = calendar.icalendar(text)
  local progress = content and "more"
  while progress == "more" do
    pace()
    progress, said = content:step()
  end
  if not progress then errors.raise("bad_value", said.text, { line = said.line }) end
  return content, said and texts.repair(said)
end

---Raises an error that has the `line`, if one is to blame.
---@param bytes string a whole file, however it was saved
---@param name string if it ends in .ics, the file is no list
---@param pace? fun() is called between the steps of the work
---@return projector.time.Events
function M.read(bytes, name, pace)
  pace = pace or function() end
  if #bytes > M.BYTES_AT_MOST then
    errors.raise("bad_value", ("it is larger than %d MB; export fewer years, and no attachments")
      :format(M.BYTES_AT_MOST >> 20))
  end
  local text = bytes:sub(1, 3) == "\u{FEFF}" and bytes:sub(4) or bytes
  refuse_other_kinds(text)
  -- iCalendar may fold a line inside a character, so its bytes are left as they are.
  if not (is_icalendar(text) and text:find("\n", 1, true)) then
    text = texts.decode(bytes, pace) or errors.raise("bad_value", "it is not a text file; save it as UTF-8")
    refuse_other_kinds(text)
  end
  local is_list = not is_icalendar(text) and not name:lower():find("%.ics$")
  if is_list and #text > LIST_BYTES_AT_MOST then
    errors.raise("bad_value", ("it is no iCalendar file, and a list of dates may have %d MB")
      :format(LIST_BYTES_AT_MOST >> 20))
  end
  local content, doubt = (is_list and date_list.read or read_icalendar)(text, pace)
  return setmetatable({ content = content, doubt = doubt, blocks = setmetatable({}, { __mode = "v" }), held = {} },
    Events)
end

return M
