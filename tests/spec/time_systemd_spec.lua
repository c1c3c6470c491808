-- Generated expressions, compared with `systemd-analyze calendar` (package systemd).

local at = require("projector.time.at")
local randoms = require("projector.emulator.random")
local spec = require("support.spec")
local times = require("support.times")
local zone = require("projector.time.zone")

local ITERATIONS = 6
local ROUNDS, EXPRESSIONS = 5, 60
local FROM_MONTH_END = { "~1", "~03", "~28", "~1,5", "~07/1", "~8/2", "~12/3", "~2..5", "~1..8/3" }

local function generate(random)
  local function field(low, high) return (times.field(random, low, high, "..")) end
  local parts = {}
  if random:chance(0.5) then parts[1] = times.weekdays(random) end
  if random:chance(0.7) then
    local year = times.pick(random, { "", "*-", field(2020, 2035) .. "-" })
    local day = random:chance(0.2) and times.pick(random, FROM_MONTH_END) or "-" .. field(1, 31)
    parts[#parts + 1] = year .. field(1, 12) .. day
  end
  if #parts == 0 or random:chance(0.8) then
    parts[#parts + 1] = field(0, 23) .. ":" .. field(0, 59) .. (random:chance(0.3) and ":" .. field(0, 59) or "")
  end
  return table.concat(parts, " ") .. (random:chance(0.1) and " UTC" or "")
end

---The instants that systemd gives, by expression. Those on which its search gives up are missing.
local function ask_systemd(zone_name, base, texts)
  local complaints_path = os.tmpname()
  local pipe <close> = assert(io.popen(
    ("TZ=%s LC_ALL=C systemd-analyze calendar --iterations=%d --base-time=@%d '%s' 2>%s")
      :format(zone_name, ITERATIONS, base, table.concat(texts, "' '"), complaints_path)))
  local answers, original, instants = {}, nil, nil
  for line in pipe:lines() do
    local label, value = line:match("^%s*(.-): (.*)$")
    if label == "Original form" then
      original = value
    elseif label == "Normalized form" then
      instants = {}
      answers[original or value], original = instants, nil
    elseif label and value:find("%d UTC$") then
      instants[#instants + 1] = times.utc(value)
    end
  end
  local complaints <close> = assert(io.open(complaints_path))
  os.remove(complaints_path)
  for line in complaints:lines() do
    spec.truthy(line:find("^Infinite loop") or line:find("^Failed to determine next elapse"), line)
  end
  return answers
end

local function is_near_change(instant)
  return times.wall(instant + times.DAY) - times.wall(instant - times.DAY) ~= 2 * times.DAY
end

---Returns how many instants were compared.
local function compare(text, base, expected)
  local ok, schedule = pcall(at.new, text)
  if not ok then
    -- What looks like two times, as "6:19,1:38" does, is refused on purpose.
    if text:find("%f[%d]%d+:%d+[,.]+%d+:") and schedule.message:find("two times") then return 0 end
    spec.contains(schedule, "can never happen")
    spec.equal(expected, {}, text)
    return 0
  end
  local after, compared = base, 0
  for index = 1, ITERATIONS do
    local ours, theirs = schedule:next(after), expected[index]
    if not (ours and is_near_change(ours)) then
      if ours and ours < (theirs or math.huge) then
        -- When a step passes the end of its field, systemd 252 can jump over a time that it gives if asked just
        -- before: for "0/5:00" it goes from 20:00 on a month's last day to 05:00.
        spec.equal(ask_systemd(zone.name(), ours - 1, { text })[text][1], ours, text)
        return compared
      end
      spec.equal(times.show(ours), times.show(theirs), ("%s after %s"):format(text, times.show(after)))
      compared = compared + 1
    end
    if not theirs then break end
    after = theirs
  end
  return compared
end

for seed, name in ipairs({ "UTC", "Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "America/Santiago" }) do
  spec.test("next agrees with systemd in " .. name, function()
    zone.use(name)
    local random, compared = randoms.new(seed), 0
    for _ = 1, ROUNDS do
      local base = random:between(times.utc("2021-01-01"), times.utc("2030-01-01"))
      local texts = { "minutely", "hourly", "daily", "weekly", "monthly", "quarterly", "semiannually", "yearly" }
      for _ = 1, EXPRESSIONS do texts[#texts + 1] = generate(random) end
      local answers = ask_systemd(name, base, texts)
      for _, text in ipairs(texts) do
        if answers[text] then compared = compared + compare(text, base, answers[text]) end
      end
    end
    spec.between(compared, ROUNDS * EXPRESSIONS * ITERATIONS * 0.8, math.huge)
  end)
end

spec.run()
