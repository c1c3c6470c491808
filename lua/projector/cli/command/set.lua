local errors = require("projector.base.errors")
local targets = require("projector.cli.targets")

---@param words string[]
---@return table<string, string>
---@return integer count
local function pairs_of(words)
  local wanted, count, position = {}, 0, 1
  while words[position] do
    local item, value = words[position]:match("^([^=]+)=(.*)$")
    if not item then item, value, position = words[position], words[position + 1], position + 1 end
    if not value then
      errors.raise("bad_value", ("%s needs a value after it (quote one that has spaces)"):format(errors.show(item)))
    end
    if wanted[item] then errors.raise("bad_value", errors.show(item) .. " is given twice") end
    wanted[item], count, position = value, count + 1, position + 1
  end
  return wanted, count
end

---@type projector.Command
return {
  usage = "DEVICE ITEM VALUE [ITEM VALUE...]",
  summary = "write items, and read them back",
  details = "Several pairs are checked first, and written in a safe order. ITEM=VALUE works too.\n\n"
    .. "  projector set cinema power on input hdmi1 gain_red -5",
  options = {
    { name = "no-verify", help = "trust the acknowledgement" },
    { name = "no-wait", help = "end as soon as the power command is sent" },
  },
  at_least = 2,
  is_served = true,
  takes_device = true,
  run = function(invocation, name, ...)
    local wanted, count = pairs_of({ ... })
    local options = { wait = not invocation.options.no_wait }
    if invocation.options.no_verify then options.verify = false end
    targets.act(invocation, name, function(device)
      if count > 1 then return device:apply(wanted, options) end
      local item, value = next(wanted)
      device:set(item, value, options)
    end)
  end,
}
