-- Gets each notice to each of the running site's recipients. Every recipient has a task of its own while it is owed
-- something, so that none waits for another.

local core = require("projector.core")
local messages = require("projector.delivery.message")
local names = require("projector.base.names")
local outbox = require("projector.delivery.outbox")
local output = require("projector.task.output")
local send = require("projector.delivery.send")
local state = require("projector.state")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

-- What happens within this time makes one message.
local GATHER_SECONDS = 3.5
local DISK_SECONDS = 1
local FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 5, 300
-- A fault that comes and goes gets so many messages at once, and after that one in each interval.
local BURST_COUNT, INTERVAL_SECONDS = 20, 300
local FAREWELL_SECONDS = 2

---@class projector.Courier
---@field id string
---@field recipient projector.alert.Recipient
---@field task? projector.Task
---@field has_news? boolean since its last attempt began
---@field is_sending? boolean
---@field problem? string why its last attempt failed
---@field rested_at number by the monotonic clock, when it will have its whole burst again

---@type projector.Site?
local site
---@type projector.Courier[], string[]
local couriers, ids = {}, {}
local changed = waiting.condition()

---@param owed projector.Notice[]
---@return projector.Notice[] notices all alerts, or else the oldest report
local function next_batch(owed)
  local batch = {}
  for _, notice in ipairs(owed) do batch[#batch + 1] = notice.alert and notice or nil end
  return batch[1] and batch or { owed[1] }
end

---@param courier projector.Courier
---@param batch projector.Notice[]
---@return boolean is_taken
local function attempt(courier, batch)
  local shown, own_site = courier.recipient.shown, site
  courier.is_sending = true
  local _ <close> = tasks.finally(function()
    courier.is_sending = nil
    changed:notify()
  end)
  -- Or a kill could have the next start raise, and send, the same alert again.
  state.hurry(DISK_SECONDS)
  local message = batch[1].report and messages.of_report(own_site, batch[1]) or messages.of_alerts(own_site, batch)
  local failure = send.to(own_site.settings.alerts, courier.recipient, message)
  local problem = failure and failure.message
  if not failure then outbox.note_told(batch, courier.id, ids) end
  if problem ~= courier.problem then
    output.log_own(problem and ("alerts: cannot deliver to %s: %s; it is tried again"):format(shown, problem)
      or ("alerts: delivered to %s"):format(shown))
  end
  courier.problem = problem
  return not failure
end

---@param courier projector.Courier
local function work(courier)
  local retry_seconds = FIRST_RETRY_SECONDS
  while outbox.owed_to(courier.id)[1] do
    local rest = courier.rested_at - (BURST_COUNT - 1) * INTERVAL_SECONDS - core.now()
    waiting.sleep(math.max(0, rest, courier.has_news and GATHER_SECONDS or 0))
    courier.has_news = nil
    if attempt(courier, next_batch(outbox.owed_to(courier.id))) then
      courier.rested_at, retry_seconds = math.max(courier.rested_at, core.now()) + INTERVAL_SECONDS, FIRST_RETRY_SECONDS
    else
      changed:wait(function() return courier.has_news end, retry_seconds)
      retry_seconds = math.min(2 * retry_seconds, LONGEST_RETRY_SECONDS)
    end
  end
end

local function wake_all()
  for _, courier in ipairs(couriers) do
    courier.has_news = true
    courier.task = courier.task or tasks.start(function()
      local _ <close> = tasks.finally(function() courier.task = nil end)
      work(courier)
    end, { name = "the delivery of alerts", background = true, on_end = function(task)
      if task.failure and not task.cancelled then output.log_own("alerts: " .. tostring(task.failure)) end
    end })
  end
  changed:notify()
end

---Never waits. Before a site runs, it is kept for that site's recipients.
---@param notice { alert?: projector.Alert, raised?: boolean, report?: table }
function M.post(notice)
  if site and not couriers[1] then return end
  outbox.add(notice)
  wake_all()
end

---A recipient that is new gets what the others are still owed, so that nothing is lost to a mistyped address.
---@param given projector.Site
function M.use(given)
  local older, is_listed = {}, {}
  for _, courier in ipairs(couriers) do older[courier.id] = courier end
  site, couriers, ids = given, {}, {}
  for _, recipient in ipairs((site.settings.alerts or {}).to or {}) do
    local id = names.digest(("%s %s"):format(recipient.url or recipient.mailbox, recipient.json or false))
    if not is_listed[id] then
      local courier = older[id] or { id = id, rested_at = -math.huge }
      courier.recipient, older[id], is_listed[id] = recipient, nil, true
      couriers[#couriers + 1], ids[#ids + 1] = courier, id
    end
  end
  for _, courier in pairs(older) do
    if courier.task then courier.task:cancel() end
  end
  outbox.tidy(ids)
  wake_all()
end

---@return { to: string, count: integer, problem: string }[] for each recipient whose last attempt has failed
function M.undelivered()
  local list = {}
  for _, courier in ipairs(couriers) do
    list[#list + 1] = courier.problem
      and { to = courier.recipient.shown, count = #outbox.owed_to(courier.id), problem = courier.problem }
  end
  return list
end

---@param is_orderly? boolean a message that is on its way may still arrive, so that it is not sent again
function M.stop(is_orderly)
  changed:wait(function()
    for _, courier in ipairs(is_orderly and couriers or {}) do
      if courier.is_sending then return false end
    end
    return true
  end, FAREWELL_SECONDS)
  for _, courier in ipairs(couriers) do
    if courier.task then courier.task:cancel() end
  end
  site, couriers, ids = nil, {}, {}
  outbox.close()
end

return M
