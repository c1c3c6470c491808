-- Prints docs/projectors.md from the built-in models' tables.
--
--     build/projector run tools/projectors_page.lua > docs/projectors.md

local describe = require("projector.model.describe")
local models = require("projector.model")

print([[
# Projectors

This page is generated from the tables in `models/`; `projector models MODEL` prints the same. The tables follow the
makers' protocol manuals, and their comments mark what is assumed. None has been tested against a real projector.
For another projector, see [Add a projector](add-a-projector.md).

| model | projector | ports |
|---|---|---|]])

local all = models.all()
for _, model in ipairs(all) do
  print(("| [`%s`](#%s) | %s | %s |"):format(model.id, model.id, model.name, describe.ports_text(model)))
end
for _, model in ipairs(all) do
  local whole = describe.whole(model)
  print(("\n## %s\n\n| item | use | values |\n|---|---|---|"):format(model.id))
  for _, item in ipairs(whole.items) do
    local values = describe.values_text(item):gsub("|", "\\|")
    print(("| `%s` | %s | %s |"):format(table.concat({ item.name, table.unpack(item.aliases) }, "` or `"),
      describe.use_text(item), values))
  end
  print(("\nKeys: %s."):format(table.concat(whole.keys, ", ")))
end
