-- projector.exec: runs another program, with no shell in between.

local check = require("projector.base.check")
local child = require("projector.core.child")
local core = require("projector.core")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local outside = require("projector.host.outside")
local secrets = require("projector.base.secrets")
local sites = require("projector.site")
local steps = require("projector.task.steps")
local wait = require("projector.task.wait")

local M = {}

local DEFAULT_SECONDS = 60
local INPUT_LIMIT = 16 * 1024 * 1024
local PROGRAM_LIMIT = 32
local USAGE = 'projector.exec{ "program", "argument", ... }'
-- These are the service manager's words to this process alone.
local NOT_INHERITED = { "NOTIFY_SOCKET", "WATCHDOG_PID", "WATCHDOG_USEC" }

local enter = wait.gate(PROGRAM_LIMIT)

---@class projector.ExecRequest
---@field [integer] string|number the program, and then its arguments
---@field timeout? projector.Duration 60 s by default
---@field input? string its standard input
---@field env? table<string, string|number|false> changes to the environment; false removes a variable
---@field cwd? string
---@field check? boolean false returns the result whatever the exit status

---@class projector.ExecResult
---@field status integer the exit status, or 128 plus the signal
---@field signal? integer the one that ended it
---@field stdout string
---@field stderr string
---@field truncated? boolean output beyond the limit was dropped

---@type projector.Checker
local function check_word(value, what)
  if type(value) == "number" then return tostring(value) end
  if check.string(value, what):find("\0", 1, true) then errors.raise("bad_value", what .. " holds a zero byte") end
  return value
end

---@type projector.Checker
local function check_environment(value, what)
  local changes = {}
  for name, setting in pairs(check.table(value, what)) do
    if type(name) ~= "string" or not name:find("^[^=\0]+$") then
      errors.raise("bad_value", what .. ' takes names and values, as in { LANG = "C" }')
    end
    changes[name] = setting and check_word(setting, what .. "." .. name)
  end
  return changes
end

local OPTIONS = { timeout = check.period, input = check.string, env = check_environment, cwd = check_word,
  check = check.boolean }

---@return string[] words
---@return table options
local function read_request(request)
  if type(request) ~= "table" then errors.raise("bad_value", "write " .. USAGE .. ", with each word apart") end
  local words, named, last = {}, {}, 0
  for key, value in pairs(request) do
    if math.type(key) == "integer" and key > 0 then last = math.max(last, key) else named[key] = value end
  end
  for position = 1, last do
    words[position] = check_word(request[position], position == 1 and "the program" or "argument " .. position - 1)
  end
  if (words[1] or "") == "" then errors.raise("bad_value", "the program is missing; write " .. USAGE) end
  local options = check.options(named, OPTIONS, "projector.exec")
  if #(options.input or "") > INPUT_LIMIT then
    errors.raise("limit", ("input is larger than %d bytes"):format(INPUT_LIMIT))
  end
  return words, options
end

local function describe(words)
  local shown = {}
  for position, word in ipairs(words) do
    shown[position] = word:find("^[^%s'\"]+$") and word or "'" .. word .. "'"
  end
  return table.concat(shown, " ")
end

local function build_environment(changes)
  local variables, list = child.environment(), {}
  for _, name in ipairs(NOT_INHERITED) do variables[name] = nil end
  for name, value in pairs(changes or {}) do variables[name] = value or nil end
  for position, name in ipairs(names.sorted(variables)) do list[position] = name .. "=" .. variables[name] end
  return list
end

local function refuse_start(program, options, problem, code)
  if options.cwd and core.file_kind(options.cwd) ~= "directory" then
    problem = "there is no directory " .. outside.line(options.cwd)
  elseif code == "ENOENT" then
    problem = "there is no such program" .. (program:find(" ") and "; give each word apart, as in " .. USAGE or "")
  end
  errors.raise(code == "EACCES" and "denied" or "unreachable", ("cannot run %s: %s"):format(program, problem))
end

local function spawn(words, options, program)
  core.check_can_wait()
  local seconds = options.timeout or DEFAULT_SECONDS
  local deadline, bell, result = wait.deadline(seconds), core.bell(), nil
  local _ <close> = enter(deadline)
    or errors.raise("busy", ("cannot run %s: %d programs are running already"):format(program, PROGRAM_LIMIT))
  local directory = sites.locate(options.cwd or ".")
  local settings = { arguments = words, environment = build_environment(options.env),
    directory = directory ~= "." and directory or nil, input = options.input, shares_output = options.shares_output }
  local process <close>, problem, code = child.start(settings, function(status, signal, stdout, stderr, truncated)
    result = { status = signal > 0 and 128 + signal or status, signal = signal > 0 and signal or nil, stdout = stdout,
      stderr = stderr, truncated = truncated or nil }
    bell:ring()
  end)
  if not process then refuse_start(program, options, problem, code) end
  return wait.till(bell, deadline, function() return result end)
    or errors.raise("timeout", ("%s was not done after %g s, and has been killed"):format(program, seconds))
end

---A program's last words usually say why it failed.
local function explain(program, result)
  local ending = result.signal and "was ended by signal " .. result.signal or "failed with status " .. result.status
  local last
  for line in secrets.redact(result.stderr):sub(-1000):gmatch("%S[^\r\n]*") do last = line end
  return ("%s %s%s"):format(program, ending, last and ": " .. outside.line(last) or "")
end

---Runs words that have been checked.
---@param words string[]
---@param options table those of projector.ExecRequest, and `shares_output`
---@param description? string for a rehearsal
---@return projector.ExecResult
function M.run(words, options, description)
  -- Arguments stay out of errors and history, since they may hold a password that we know nothing of.
  local program = outside.line(words[1])
  local _ <close> = steps.begin("exec " .. program)
  if outside.recorded("exec", description or describe(words)) then return { status = 0, stdout = "", stderr = "" } end
  local result = spawn(words, options, program)
  if result.status ~= 0 and options.check ~= false then
    errors.raise("rejected", explain(program, result), { result = result })
  end
  return result
end

---Runs a program to its end. One that fails raises `rejected`, with the `result`.
---@param request projector.ExecRequest
---@return projector.ExecResult
function M.exec(request)
  sites.refuse_while_loading("run a program")
  return M.run(read_request(request))
end

return M
