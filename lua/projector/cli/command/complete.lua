-- What the scripts in packaging/completion/ call for each Tab.

local errors = require("projector.base.errors")

---@type projector.Command
return {
  usage = "-- bash LINE WORD | -- zsh WORD...",
  summary = "list what may come next on a command line",
  details = "The first line is files, directories or words, and the words follow. No projector is touched.",
  at_least = 2,
  is_rehearsed = true,
  run = function(invocation, shell, ...)
    if shell ~= "bash" and shell ~= "zsh" then errors.raise("bad_value", "the shell is bash or zsh") end
    local kind, lines = require("projector.cli.completion." .. shell).answer(invocation.commands, ...)
    invocation:result({ kind = kind, words = lines }, table.concat({ kind, table.unpack(lines) }, "\n"))
  end,
}
