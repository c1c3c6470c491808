---@meta projector.core.console
-- Standard input for a prompt, and the line editor.
-- luacheck: ignore 241

error("this file only describes a module that is written in C")

local M = {}

---Waits for standard input, while the loop runs.
---@return string? bytes empty if the task was woken; nil at the end
function M.read() end

---Loads libedit. There is one editor in a process.
---@return projector.core.Editor? editor
---@return string? problem
function M.editor() end

---Draws on standard output. The terminal is in its raw mode only from `begin` to the end of that line.
---@class projector.core.Editor
local Editor = {}

---@param prompt string
function Editor:begin(prompt) end

---@param byte integer of the input
---@return "idle"|"editing"|"completing"|"entered"|"ended" state after "completing", call `complete`
function Editor:feed(byte) end

---@param erased integer characters before the cursor
---@param text string takes their place
function Editor:complete(erased, text) end

---Gives up the line.
function Editor:abandon() end

---@return string line
---@return integer cursor the bytes before it
function Editor:line() end

---Takes the line off the screen.
function Editor:hide() end

function Editor:show() end

---Stops the process as Ctrl-Z does, and returns when it goes on.
function Editor:suspend() end

---@param line string for the arrow keys and Ctrl-R
function Editor:remember(line) end

function Editor:close() end

return M
