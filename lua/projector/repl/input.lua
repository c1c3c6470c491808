-- Lines for the prompt: edited on a terminal, or plain from anywhere else. The loop runs while they are awaited.

local complete = require("projector.repl.complete")
local console = require("projector.core.console")
local core = require("projector.core")
local errors = require("projector.base.errors")
local histories = require("projector.repl.history")
local output = require("projector.task.output")
local text = require("projector.base.text")

local M = {}

local STANDARD_INPUT, STANDARD_OUTPUT = 0, 1
local LINE_BYTES_AT_MOST = 16 << 20
local CTRL_D, CTRL_Z = 4, 26
local INDENT = "  "

---@class projector.InputHandlers
---@field complete fun(source: string): projector.Completion
---@field interrupt fun() Ctrl-C; must not wait

---@class projector.Input
---@field is_terminal boolean a person types
---@field editor? projector.core.Editor
---@field protected handlers projector.InputHandlers
---@field private history? projector.History with an editor
---@field private usual_handler? function of Ctrl-C
---@field private unread string
---@field private position integer in `unread`
---@field private prompt? string
---@field private is_editing? boolean
---@field private reader? projector.Task while a line is awaited
---@field private is_interrupted? boolean
---@field private streams? table<string, function> the process's own
local Input = {}
Input.__index = Input

---@return integer
local function width()
  return core.terminal_width(STANDARD_OUTPUT) or 80
end
Input.width = width

---@param choices { label: string }[]
---@return string
local function in_columns(choices)
  local widest, rows = 1, {}
  for _, choice in ipairs(choices) do widest = math.max(widest, #choice.label) end
  local height = math.ceil(#choices / math.max(1, width() // (widest + 2)))
  for position, choice in ipairs(choices) do
    local row = (position - 1) % height + 1
    rows[row] = rows[row] or {}
    table.insert(rows[row], choice.label)
  end
  return text.columns(rows)
end

---@private
---@param earlier string the lines that this one continues
function Input:complete(earlier)
  local line, cursor = self.editor:line()
  if earlier ~= "" and not line:sub(1, cursor):find("%S") then return self.editor:complete(0, INDENT) end
  local ok, completion = pcall(self.handlers.complete, earlier .. line:sub(1, cursor))
  if not ok or completion.typed:find("\n") then return self.editor:complete(0, "") end
  local common = complete.common(completion)
  if #completion.choices == 1 and common:find("[\"'(]$") and common:sub(-1) == line:sub(cursor + 1, cursor + 1) then
    common = common:sub(1, -2)
  end
  self.editor:complete(utf8.len(completion.typed), common)
  local list = completion.choices[2] and common == completion.typed and in_columns(completion.choices)
    or completion.hint and text.printable(completion.hint)
  if list then output.process.out(list .. "\n") end
end

---@private
---@return boolean false at the end of the input, or after an interruption
function Input:fill()
  while self.position > #self.unread do
    local bytes = not self.is_interrupted and console.read()
    if not bytes then return false end
    self.unread, self.position = bytes, 1
  end
  return true
end

---@private
---@param prompt string
---@param earlier string
---@return string?
function Input:edit(prompt, earlier)
  local editor = self.editor
  editor:begin(prompt)
  self.is_editing = true
  while self:fill() do
    local byte, state = self.unread:byte(self.position), nil
    self.position = self.position + 1
    if byte == CTRL_Z then
      editor:hide()
      editor:suspend()
      editor:show()
    else
      -- A terminal hands over a Ctrl-D that was typed ahead, while a line ran, as a zero.
      state = editor:feed(byte == 0 and editor:line() == "" and CTRL_D or byte)
    end
    if state == "completing" then self:complete(earlier) end
    if state == "entered" or state == "ended" then
      self.is_editing = false
      return state == "entered" and editor:line():gsub("\n$", "") or nil
    end
  end
  self:abandon()
end

---Leaves the line on the screen, with the cursor behind it.
---@private
function Input:abandon()
  if not self.is_editing then return end
  local line = self.editor:line():match("^[^\n]*") -- A search has its own line below.
  self.is_editing = false
  self.editor:hide()
  self.editor:abandon()
  output.process.out(self.prompt .. text.printable(line))
end

---@private
---@return string?
function Input:read_plain()
  local parts, size = {}, 0
  while self:fill() do
    local stop = self.unread:find("\n", self.position, true)
    parts[#parts + 1] = self.unread:sub(self.position, (stop or 0) - 1)
    size, self.position = size + #parts[#parts], (stop or #self.unread) + 1
    if size > LINE_BYTES_AT_MOST then errors.raise("limit", "a line of the input is too long") end
    if stop then break end
  end
  if not parts[1] or self.is_interrupted then return nil end
  return text.decode((table.concat(parts):gsub("\r$", "")))
    or errors.raise("bad_value", "the input is not UTF-8 text; `projector run FILE` reads other encodings")
end

---@param prompt string
---@param earlier string the lines that this one continues
---@return string? line nil at the end of the input
---@return boolean? is_interrupted instead, by Ctrl-C
function Input:read(prompt, earlier)
  self.reader, self.prompt, self.is_interrupted = core.current(), prompt, false
  if self.is_terminal and not self.editor then output.process.err(prompt) end
  local line
  if self.editor then line = self:edit(prompt, earlier) else line = self:read_plain() end
  self.reader = nil
  if not line and self.is_terminal then output.process.err(self.is_interrupted and self.editor and "^C\n" or "\n") end
  return line, self.is_interrupted
end

---@param source string an entry that has run
---@param is_secret? boolean it is kept for this session only
function Input:remember(source, is_secret)
  if not self.history or not source:find("%S") then return end
  for _, line in ipairs(histories.lines_of(source)) do self.editor:remember(line) end
  self.history:save(not is_secret and source or nil)
end

---Ctrl-C: drops what was typed ahead, and ends any `read`.
---@private
function Input:interrupt()
  self.unread, self.position, self.is_interrupted = "", 1, true
  if self.reader then self.reader:wake() end
  self.handlers.interrupt()
end

---What other tasks write while a line is being edited appears above it.
---@private
function Input:share_terminal()
  self.streams = { out = output.process.out, err = output.process.err }
  for stream, write in pairs(self.streams) do
    output.process[stream] = function(bytes)
      if not self.is_editing then return write(bytes) end
      if bytes == "" then return end
      self.editor:hide()
      -- The prompt would wipe out a line that it shared.
      write(bytes:sub(-1) == "\n" and bytes or bytes .. "\n")
      self.editor:show()
    end
  end
end

function Input:__close()
  if self.usual_handler then core.watch_signal("INT", self.usual_handler) end
  if not self.editor then return end
  if self.is_editing then
    self:abandon()
    output.process.out("\n")
  end
  self.editor:close()
  for stream, write in pairs(self.streams) do output.process[stream] = write end
end

---@param handlers projector.InputHandlers
---@return projector.Input
function M.open(handlers)
  local self = setmetatable({ handlers = handlers, unread = "", position = 1 }, Input)
  self.is_terminal = core.terminal_width(STANDARD_INPUT) ~= nil
  self.usual_handler = self.is_terminal and core.watch_signal("INT", function() self:interrupt() end, true) or nil
  local can_edit = core.terminal_width(STANDARD_OUTPUT) and (os.getenv("TERM") or "dumb") ~= "dumb"
  if not (self.is_terminal and can_edit) then return self end
  local editor, problem = console.editor()
  if not editor then
    output.log("projector: no history or completion: " .. problem)
    return self
  end
  self.editor, self.history = editor, histories.open()
  for _, line in ipairs(self.history:read()) do editor:remember(line) end
  self:share_terminal()
  return self
end

return M
