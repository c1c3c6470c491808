-- The steps of a run, for its history and for whoever watches it.

local core = require("projector.core")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local secrets = require("projector.base.secrets")
local tasks = require("projector.task")

local M = {}

local STEPS_AT_MOST, STEPS_DROPPED_TOGETHER = 200, 20
local TEXT_BYTES_AT_MOST = 300

---@class projector.Step
---@field text string
---@field started number
---@field seconds? number nil while it is under way
---@field error? string its code
---@field package progress? projector.Progress
local Step = {}

---@alias projector.StepListener fun(run: projector.Run, device?: projector.Device, item?: projector.Item, value: any)

---@type projector.StepListener[]
local listeners = {}

---@param listener projector.StepListener told as a step of a run begins, and what it writes; must not wait
function M.listen(listener)
  listeners[#listeners + 1] = listener
end

---@param failure any
function Step:__close(failure)
  self.seconds = math.max(0, core.wall() - self.started)
  self.error = failure ~= nil and (errors.is(failure) and failure.code or "script") or nil
  if self.progress then self.progress:leave(self.text) end
  self.progress = nil
  setmetatable(self, nil)
end

---Keep the result in a <close> variable for as long as the step lasts.
---@param text string
---@param ... any the device, item and value, if it is a write
---@return projector.Step?
function M.begin(text, ...)
  local run, progress = tasks.context().run, output.current().progress
  if not run and not progress then return nil end
  text = secrets.redact(text):sub(1, TEXT_BYTES_AT_MOST)
  local step = setmetatable({ text = text, started = core.wall(), progress = progress }, Step)
  if progress then progress:enter(text) end
  if not run then return step end
  -- How a long run began and how it ended tell more than its middle.
  if #run.steps == STEPS_AT_MOST then
    local first = (STEPS_AT_MOST - STEPS_DROPPED_TOGETHER) // 2 + 1
    table.move(run.steps, first + STEPS_DROPPED_TOGETHER, STEPS_AT_MOST + STEPS_DROPPED_TOGETHER, first)
    run.steps_left_out = (run.steps_left_out or 0) + STEPS_DROPPED_TOGETHER
  end
  run.steps[#run.steps + 1] = step
  for _, listener in ipairs(listeners) do listener(run, ...) end
  return step
end

---Keeps the last power that a run has asked of each projector, in the order of the first.
---@param run projector.Run
---@param device projector.Device
---@param way projector.Way
function M.note_switch(run, device, way)
  local switched, line = run.switched, device.line
  if not switched[line] then
    switched[line] = { device = device }
    switched[#switched + 1] = switched[line]
  end
  switched[line].way = way
end

return M
