local lookup = require("projector.device.lookup")
local targets = require("projector.cli.targets")

---@type projector.Command
return {
  usage = "DEVICE KEY...",
  summary = "press remote keys; nothing confirms them",
  details = "  projector ir cinema menu down enter",
  at_least = 2,
  is_served = true,
  takes_device = true,
  run = function(invocation, name, ...)
    local keys = { ... }
    targets.act(invocation, name, function(device)
      for _, key in ipairs(keys) do device:learn(key, "key") end
      for _, key in ipairs(keys) do lookup.key(device, key) end
      for _, key in ipairs(keys) do device:ir(key) end
    end)
  end,
}
