-- The commands, in the order of the help. Each has a file in command/.

local errors = require("projector.base.errors")
local names = require("projector.base.names")

---The commands that need this list are handed it, as `invocation.commands`.
---@class projector.Commands
local M = {}

---@class projector.Option
---@field name string
---@field value? string what the help calls its value, if it takes one
---@field repeats? boolean
---@field help string

---@class projector.Command
---@field name string
---@field usage string its arguments
---@field summary string
---@field details? string|fun(): string
---@field options? projector.Option[]
---@field at_least? integer arguments
---@field at_most? integer
---@field passes_options? boolean options that we do not know are its script's
---@field runs_until_stopped? boolean so a signal is no failure
---@field is_served? boolean it goes through the site's daemon, if one runs
---@field relay? fun(remote: projector.Remote): table its part in this process meanwhile, for a <close> variable
---@field takes_device? boolean as its first argument
---@field file_argument? integer which of its arguments names a file to read
---@field is_rehearsed? boolean it runs in virtual time
---@field run fun(invocation: projector.Invocation, ...: string)

M.NAMES = {
  "get", "set", "ir", "action", "status", "snapshot", "restore",
  "init", "run", "eval", "repl", "scene",
  "models", "ports", "discover", "emulate",
  "check", "next", "rehearse",
  "serve", "reload", "history", "cancel", "pause", "resume",
  "hours", "disable", "enable", "alerts", "usage",
  "fleet",
  "help",
}

-- For programs, so no list shows them.
local HIDDEN_NAMES = { "complete" }

---@type projector.Option[]
M.OPTIONS = {
  { name = "site", value = "FILE", help = "the site, if not $PROJECTOR_SITE or a site.lua in a usual place" },
  { name = "state", value = "DIR", help = "where the site's state is kept" },
  { name = "json", help = "print the result, or the error, as JSON" },
  { name = "trace", help = "show each frame with its time and meaning" },
  { name = "virtual-time", help = "skip every wait; only for emulator ports" },
  { name = "help", help = "show the help, also of a command" },
  { name = "version", help = "show the version" },
}

---@param typed string
---@return projector.Command
function M.find(typed)
  for _, list in ipairs({ M.NAMES, HIDDEN_NAMES }) do
    for _, name in ipairs(list) do
      if name == typed:lower() then
        local command = require("projector.cli.command." .. name)
        command.name = name
        return command
      end
    end
  end
  errors.raise("bad_value", ("there is no command %s; %s"):format(errors.show(typed), names.advice(typed, M.NAMES)))
end

return M
