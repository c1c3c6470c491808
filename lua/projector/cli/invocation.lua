-- One command, from its words to its exit status.

local arguments = require("projector.cli.arguments")
local asks = require("projector.task.ask")
local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")
local places = require("projector.host.places")
local secrets = require("projector.base.secrets")
local site_file = require("projector.site.file")
local tasks = require("projector.task")
local text = require("projector.base.text")

local M = {}

M.DONE, M.FAILED, M.WRONG_USAGE = 0, 1, 2
local IS_WRONG_USAGE = { unknown_model = true, unknown_item = true, bad_value = true, read_only = true }

---@class projector.Invocation: projector.Arguments
---@field output projector.Output
---@field context projector.Context of its task
---@field task projector.Task
---@field directory? string the caller's working directory; only in the daemon
---@field client? projector.Client whoever asked; only in the daemon
---@field file? string the text of the file that it names, if that has been read already
---@field own_devices? projector.Device[] the site's, for which its MODEL@PORT stands
---@field lines? table<projector.Line, true> those that it is about
---@field live_site? projector.Site its script's
---@field exit_status? integer a script has asked for it
---@field package has_site? boolean
---@field package data? any the result, for --json
local Invocation = {}
Invocation.__index = Invocation

---@return boolean
function Invocation:is_in_daemon()
  return self.directory ~= nil
end

---Loads the site, if there is one, and makes it the running task's.
---@return projector.Site
function Invocation:site()
  if not self.has_site then
    local site = site_file.load(places.find_site(self.options.site))
    if next(site.settings) then site:enforce_settings() end
    self.context.site, self.has_site = site, true
  end
  return self.context.site
end

---Loads the site for its models alone. Its secrets may be the daemon's, and are not asked for.
function Invocation:load_models()
  require("projector.host.outside").hide_secrets()
  self:site()
end

---For a command that makes no sense without a site.
---@return string
function Invocation:site_path()
  return self.has_site and self.context.site.path or places.find_site(self.options.site)
    or errors.raise("bad_value", "there is no site; `projector init` writes one, and --site FILE names another"
      .. text.namesake("site.lua"))
end

---@return projector.Site
function Invocation:named_site()
  self:site_path()
  return self:site()
end

---@return string
function Invocation:state_directory()
  local directory = places.find_state()
  if directory then return directory end
  self:site_path() -- The lack of a site is the likelier cause.
  errors.raise("bad_value", "there is no home directory to keep the state in; name a place with --state DIR")
end

---Makes the state ready for use, which in the daemon it is.
function Invocation:open_state()
  if not self:is_in_daemon() then self:state_directory() end
  require("projector.state").parts()
end

function Invocation:require_daemon()
  if self:is_in_daemon() then return end
  errors.raise("unreachable", ("no daemon is serving %s; start one with `projector serve`")
    :format(self.options.state or self:site_path()))
end

---In the daemon, --trace then shows only these projectors.
---@param devices projector.Device[]
function Invocation:narrow_trace(devices)
  self.lines = {}
  for _, device in ipairs(devices) do self.lines[device.line] = true end
end

---Makes a script's site the running task's, with its handlers live until `leave`.
---@param site projector.Site
function Invocation:enter(site)
  require("projector.site.events").set_live(site, true)
  self.context.site, self.live_site = site, site
end

---Where a path from the command line leads.
---@param path string
---@return string
function Invocation:locate(path)
  return self.directory and not path:find("^/") and self.directory .. "/" .. path or path
end

---@param path string from the command line; "-" is standard input
---@return string
function Invocation:read(path)
  return self.file or text.read(path)
end

---Prints the result.
---@param data any for --json
---@param lines? string for people; nil prints nothing
function Invocation:result(data, lines)
  self.data = data
  if lines and lines ~= "" and not self.output.json then self.output.out(lines .. "\n") end
end

---@param line string
function Invocation:remark(line)
  self.output.err(text.printable(secrets.redact(line)) .. "\n")
end

---@param failure projector.Error
---@return boolean
function M.is_wrong_usage(failure)
  return failure.is_in_site or IS_WRONG_USAGE[failure.code] or false
end

---@param output projector.Output
---@param failure projector.Error
---@param data? any what was found all the same
---@return integer status
function M.report(output, failure, data)
  local line = text.printable(secrets.redact(tostring(failure)))
  output.err("projector: " .. line .. "\n")
  if failure.traceback and (failure.code == "limit" or output.traces) then
    local traceback = secrets.redact(failure.traceback):gsub("\n\t<projector>[^\n]*", "")
    output.err(traceback:gsub("\n\t%[C%]: in function 'projector%.core%.[^\n]*", "") .. "\n")
  end
  if output.json then output.out(require("projector.base.json").encode({ error = failure, results = data }) .. "\n") end
  return M.is_wrong_usage(failure) and M.WRONG_USAGE or M.FAILED
end

---@param self projector.Invocation
local function run(self)
  arguments.check_count(self)
  self.command.run(self, table.unpack(self.words))
  -- Here, so that a result that JSON cannot hold fails like anything else.
  if self.output.json then
    self.json = require("projector.base.json").encode(self.data == nil and { ok = true } or self.data)
  end
end

---@param parsed projector.Arguments
---@param output projector.Output
---@param site? projector.Site one that is loaded already
---@return projector.Invocation
function M.start(parsed, output, site)
  local self = setmetatable(parsed, Invocation)
  self.output, self.has_site = output, site ~= nil
  self.context = { site = site, output = output, invocation = self, ask = asks.new() }
  self.task = tasks.start(run, { name = "projector " .. self.command.name, context = self.context }, self)
  return self
end

---Its script's handlers hear no more, and its polls end.
function Invocation:leave()
  if not self.live_site then return end
  require("projector.site.events").set_live(self.live_site, false)
  if package.loaded["projector.device.poll"] then require("projector.device.poll").leave(self.live_site) end
end

---Call it when the task has ended.
---@return integer status
function Invocation:conclude()
  self:leave()
  local failure = self.task.failure
  if self.exit_status and failure == self.task.cancelled then
    local ending = self.exit_status == M.DONE and { ok = true }
      or { error = errors.new("script", ("the script ended with status %d"):format(self.exit_status)) }
    self.json = self.output.json and require("projector.base.json").encode(ending)
    if self.exit_status ~= M.DONE then
      if self.json then self.output.out(self.json .. "\n") end
      return self.exit_status
    end
  elseif failure and not (failure == self.task.cancelled and self.command.runs_until_stopped) then
    return M.report(self.output, failure, self.data)
  end
  if self.output.has_failed then
    return M.report(self.output, errors.new("script", "something that ran in the background failed"), self.data)
  end
  if self.json then self.output.out(self.json .. "\n") end
  return M.DONE
end

---os.exit: unwinds the script, so that its clean-up runs and the last gap is kept.
---@param status? boolean|integer
function Invocation:exit(status)
  self.exit_status = (status == nil or status == true) and M.DONE or status == false and M.FAILED
    or check.integer(0, 255)(status, "an exit status")
  self.task:cancel(errors.new("cancelled", "the script called os.exit"))
  core.wait(0)
  error(self.task.cancelled, 0)
end

return M
