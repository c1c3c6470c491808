---@meta
-- luacheck: no unused
-- The modules in C beside "projector.core". Their callbacks come from the loop, and cannot wait.
error("this file only describes what is written in C")

---@class projector.core.database
local database = {}

---@class projector.core.Transaction
---@field directory string
---@field migrations string[]
---@field statements table[] each is SQL and then its parameters: strings, integers, or false for NULL
---@field writes? boolean
---@field verifies? boolean check the whole file afterwards
---@field keeps_damaged? boolean fail on a damaged file, and do not set it aside

---Runs statements as one transaction, on a worker thread. The virtual clock stands still meanwhile.
---The outcome is "done", "failed", "busy", "newer" or "damaged". `results` has a list of rows for each statement begun.
---@param transaction projector.core.Transaction
---@param on_end fun(outcome: string, detail: string, results: table[][], was_blank: boolean, has_changed: boolean)
---@return true? started
---@return string? problem
function database.transact(transaction, on_end) end

---Whole files, on a worker thread. The virtual clock stands still meanwhile.
---@class projector.core.file
local file = {}

---@param on_end fun(problem: string?, stamp: string?, bytes: string?) gets no bytes if the stamp is the known one
---@param path string
---@param limit integer it reads one byte more, at most
---@param known? string the stamp of an earlier reading; it changes whenever the file does
function file.read(on_end, path, limit, known) end

---After a power cut the file is the old one or the new one. Its folder is made if need be.
---@param on_end fun(problem: string?)
---@param path string
---@param bytes string
function file.replace(on_end, path, bytes) end

---@class projector.core.child
local child = {}

---@class projector.core.ChildSettings
---@field arguments string[]
---@field environment string[] "NAME=value"
---@field directory? string
---@field input? string
---@field shares_output? boolean it writes where we do, and nothing is collected

---@param settings projector.core.ChildSettings
---@param on_end fun(status: integer, signal: integer, stdout: string, stderr: string, truncated: boolean)
---@return userdata? child closing it as a `<close>` variable kills its process group, unless it has ended
---@return string? problem
---@return string? code such as "ENOENT"
function child.start(settings, on_end) end

---@return table<string, string>
function child.environment() end

---A file that reads `text`, and closes as one from io.popen does.
---@param text string
---@param status integer
---@param signal integer
---@return file*
function child.output_file(text, status, signal) end

---@class projector.core.transfer
---@field body_limit integer
local transfer = {}

---@class projector.core.Transfer
---@field url string
---@field method? string of an HTTP request
---@field headers? string lines, each ended by a zero byte
---@field body? string
---@field ca_file? string
---@field mail_to? string makes it a mail, whose whole message is `body`
---@field mail_from? string
---@field user? string
---@field password? string
---@field needs_tls? boolean
---@field tries_tls? boolean

---Starts one HTTP request, or one mail. The cause of a success is "none".
---@param settings projector.core.Transfer
---@param on_end fun(cause: string, detail: string, status: integer, head: string, body: string, redirect: string?)
---@return userdata? transfer keep it in a `<close>` variable, which abandons and frees it
---@return string? problem
function transfer.start(settings, on_end) end

---@class projector.core.json
local json = {}

---@param text string
---@param null any stands for null
---@param object_class table the metatable of empty objects
---@param depth_limit integer
---@return any value nil on failure
---@return projector.ErrorCode? code
---@return string? problem
function json.decode(text, null, object_class, depth_limit) end

---The module "projector.core.digest".
---@class projector.core.Digest
---@field hash fun(kind: "md5"|"sha1"|"sha256"|"sha512", text: string): string
---@field random fun(count: integer): string up to 256 bytes
