-- One line on a terminal that shows what a long wait is for.

local core = require("projector.core")
local text = require("projector.text")

local M = {}

local AFTER_SECONDS, EVERY_SECONDS = 1, 0.25
local ERASE = "\r\27[K"

---@class projector.Progress
---@field private write fun(bytes: string)
---@field private width integer
---@field private open integer steps under way
---@field private doing string
---@field private began number
---@field private is_shown? boolean
---@field private timer? projector.core.Timer
local Progress = {}
Progress.__index = Progress

function Progress:erase()
  if self.is_shown then self.write(ERASE) end
  self.is_shown = false
end

---@private
---@param seconds number
function Progress:draw_after(seconds)
  self.timer = core.after(seconds, function()
    local line = text.printable(("%3d s  %s"):format((core.now() - self.began) // 1, self.doing))
    self.write(ERASE .. line:sub(1, (utf8.offset(line, self.width) or #line + 1) - 1))
    self.is_shown = true
    self:draw_after(EVERY_SECONDS)
  end)
end

---@param doing string
function Progress:tell(doing)
  self.doing = doing
end

---@param doing string
function Progress:enter(doing)
  self.open, self.doing = self.open + 1, doing
  if self.open > 1 then return end
  self.began = core.now()
  self:draw_after(AFTER_SECONDS)
end

function Progress:leave()
  self.open = self.open - 1
  if self.open > 0 then return end
  self.timer:cancel()
  self:erase()
end

---Gives an output a progress line, which makes way for all else that is written.
---@param output projector.Output
---@param width integer of the terminal
function M.attach(output, width)
  local progress = setmetatable({ write = output.err, width = width, open = 0 }, Progress)
  for _, stream in ipairs({ "out", "err" }) do
    local write = output[stream]
    output[stream] = function(bytes)
      progress:erase()
      write(bytes)
    end
  end
  output.progress = progress
end

return M
