-- One line on a terminal that shows what a long wait is for.

local core = require("projector.core")
local text = require("projector.base.text")

local M = {}

local AFTER_SECONDS, EVERY_SECONDS = 1, 0.25
local ERASE = "\r\27[K"
-- Some characters are two columns wide, and a line that has wrapped cannot be erased.
local NO_WRAP, WRAP = "\27[?7l", "\27[?7h"

---@class projector.Progress
---@field private write fun(bytes: string)
---@field private measure fun(): integer? the terminal's width, unless it is another job's just now
---@field private open string[] the steps under way
---@field private doing string
---@field private began number
---@field private is_shown? boolean
---@field package is_mid_line? boolean a script has begun a line, which drawing would wipe out
---@field private is_held? boolean
---@field private timer? projector.core.Timer
local Progress = {}
Progress.__index = Progress

function Progress:erase()
  if self.is_shown then self.write(ERASE) end
  self.is_shown = false
end

---Keeps it off the screen, which a prompt needs.
---@param is_held boolean
function Progress:hold(is_held)
  self:erase()
  self.is_held = is_held
end

---@private
---@param seconds number
function Progress:draw_after(seconds)
  self.timer = core.after(seconds, function()
    local width = not self.is_mid_line and not self.is_held and self.measure() or nil
    if width then
      local line = text.printable(("%3d s  %s"):format((core.now() - self.began) // 1, self.doing))
      self.write(ERASE .. NO_WRAP .. line:sub(1, (utf8.offset(line, width) or #line + 1) - 1) .. WRAP)
    end
    self.is_shown = width ~= nil and not self.is_mid_line
    self:draw_after(EVERY_SECONDS)
  end)
end

---@param doing string
function Progress:tell(doing)
  self.doing = doing
end

---@param doing string
function Progress:enter(doing)
  self.open[#self.open + 1], self.doing = doing, doing
  if #self.open > 1 then return end
  self.began = core.now()
  self:draw_after(AFTER_SECONDS)
end

---@param done? string as it was entered; by default, the latest step
function Progress:leave(done)
  local position = #self.open
  while done and position > 1 and self.open[position] ~= done do position = position - 1 end
  table.remove(self.open, position)
  self.doing = self.open[#self.open]
  if self.doing then return end
  self.timer:cancel()
  self:erase()
end

---Gives an output a progress line, which makes way for all else that is written.
---@param output projector.Output
---@param width integer of the terminal
---@param measure? fun(): integer? its width at each moment; nil while nothing may be drawn
function M.attach(output, width, measure)
  measure = measure or function() return width end
  local progress = setmetatable({ write = output.err, measure = measure, open = {} }, Progress)
  for _, stream in ipairs({ "out", "err" }) do
    local write = output[stream]
    output[stream] = function(bytes)
      progress:erase()
      if bytes ~= "" then progress.is_mid_line = bytes:sub(-1) ~= "\n" end
      write(bytes)
    end
  end
  output.progress = progress
end

return M
