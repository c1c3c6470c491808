local annotations = require("projector.api.annotations")
local core = require("projector.core")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local places = require("projector.host.places")
local text = require("projector.base.text")

local ANNOTATIONS = "annotations"
-- The last line of each file that is ours to replace.
local MARK = "-- Written by `projector init`, which replaces this file for as long as it has this line.\n"

---@class projector.Scaffold
---@field folder string as it was given
---@field invocation projector.Invocation
---@field files { path: string, outcome: "written"|"kept"|"refreshed"|"current"|"removed" }[]
local Scaffold = {}
Scaffold.__index = Scaffold

---@param name string
---@return string path as the user would write it
---@return string located
function Scaffold:path(name)
  local path = self.folder == "." and name or self.folder:gsub("/*$", "/", 1) .. name
  return path, self.invocation:locate(path)
end

---@param name string
---@return string? content "" for what is there and cannot be read, such as a link that leads nowhere
function Scaffold:read(name)
  local _, path = self:path(name)
  if not core.file_kind(path) and not core.read_link(path) then return nil end
  local is_readable, content = pcall(text.read, core.file_kind(path) == "file" and path or "")
  return is_readable and content or ""
end

---@param name string
---@param outcome string
function Scaffold:note(name, outcome)
  table.insert(self.files, { path = self:path(name), outcome = outcome })
end

---A full disk leaves no half of a file, which the next run would take for the user's.
---@param name string
---@param content string
---@param outcome string
function Scaffold:write(name, content, outcome)
  local shown, path = self:path(name)
  places.make_directory(path:match("^.*/") or ".", "777")
  local draft = path .. ".projector-init"
  local file, problem = io.open(draft, "wb")
  if file then
    problem = select(2, file:write(content))
    problem = select(2, file:close()) or problem or select(2, os.rename(draft, path))
  end
  if not problem then return self:note(name, outcome) end
  os.remove(draft)
  errors.raise("bad_value", ("cannot write %s: %s"):format(shown, problem:match("[^:]*$"):match("^ ?(.*)")))
end

---@param name string
---@param template string
function Scaffold:offer(name, template)
  if self:read(name) then return self:note(name, "kept") end
  self:write(name, core.built_in_text("lua/templates/" .. template), "written")
end

function Scaffold:refresh_annotations()
  local wanted = annotations.public()
  for _, file in ipairs(core.list_directory(select(2, self:path(ANNOTATIONS))) or {}) do
    if file:find("%.lua$") then wanted[file] = wanted[file] or false end
  end
  for _, file in ipairs(names.sorted(wanted)) do
    local name, content = ANNOTATIONS .. "/" .. file, wanted[file] and wanted[file] .. "\n" .. MARK
    local found = self:read(name)
    if found and not found:find(MARK, 1, true) then
      if content then self:note(name, "kept") end
    elseif not content then
      if os.remove(select(2, self:path(name))) then self:note(name, "removed") end
    elseif found == content then
      self:note(name, "current")
    else
      self:write(name, content, found and "refreshed" or "written")
    end
  end
end

---@param word string
---@return string
local function for_shell(word)
  word = word:gsub("^%-", "./-")
  return word:find("^[%w_./-]+$") and word or "'" .. word:gsub("'", "'\\''") .. "'"
end

---@param folder string
---@return string
local function next_steps(folder)
  local site = places.environment("PROJECTOR_SITE") and " --site site.lua" or ""
  local rows = {
    { ("  projector%s status"):format(site), "ask both emulated projectors how they are" },
    { ('  projector%s scene "movie night"'):format(site), "run a scene; add --trace to see each frame" },
    { ("  projector%s repl"):format(site), "try things out, with completion" },
  }
  if folder ~= "." then table.insert(rows, 1, { "  cd " .. for_shell(folder) }) end
  return ("\nNext:\n%s\n\nThen put your own projectors into site.lua."):format(text.columns(rows))
end

---@param invocation projector.Invocation
---@param folder? string
local function run(invocation, folder)
  if folder == "" then errors.raise("bad_value", "DIR must not be empty; . is this folder") end
  local self = setmetatable({ folder = folder or ".", invocation = invocation, files = {} }, Scaffold)
  local kind = core.file_kind(invocation:locate(self.folder))
  if kind and kind ~= "directory" or not kind and self.folder:find("%.lua$") then
    errors.raise("bad_value", ("%s is not a folder; name the folder that site.lua is to be in"):format(self.folder))
  end
  self:offer("site.lua", "site.lua")
  local settings = self:read(".luarc.jsonc") and ".luarc.jsonc" or ".luarc.json"
  self:offer(settings, "luarc.json")
  self:refresh_annotations()

  local rows = {}
  for position, file in ipairs(self.files) do rows[position] = { file.outcome, file.path } end
  invocation:result({ files = self.files }, text.columns(rows))
  if not self:read(settings):find(ANNOTATIONS, 1, true) then
    invocation:remark(('For completion, add "%s" to "workspace.library" in %s.')
      :format(ANNOTATIONS, self:path(settings)))
  end
  if self.files[1].outcome == "written" then invocation.output.err(next_steps(self.folder) .. "\n") end
end

---@type projector.Command
return {
  usage = "[DIR]",
  summary = "write a commented site that runs at once",
  details = "It writes site.lua, and for editors with the Lua language server .luarc.json and annotations/.\n"
    .. "It never overwrites a file of yours. Run it again after an upgrade, to refresh the annotations.",
  at_most = 1,
  run = run,
}
