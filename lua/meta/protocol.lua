---@meta
-- projector.protocol and its helpers. docs/protocols.md is the reference.
-- luacheck: no unused

---@alias projector.RefusalKind
---| "not_applicable" # not in this state, or with this signal
---| "later" # the projector is occupied; reads and writes are repeated for a while
---| "rejected" # it has no such command or value
---| "resend" # the request did not arrive whole
---| "denied" # a wrong password, which is not tried again

---The protocol's own options, and the projector's password.
---@alias projector.ProtocolOptions { password?: string, [string]: string|integer|boolean }

---@class projector.Request
---@field operation "get"|"set"|"key"|"action"|"raw" `encode` never gets "raw"
---@field code integer|string of the item or key, as the model has it; "" for "raw"
---@field value? integer|string|(integer|string)[] what is set, an action's argument, or the bytes of "raw"
---@field name? string of the item or key
---@field password? string an action's
---@field options projector.ProtocolOptions

---@class projector.ProtocolLink
---@field options projector.ProtocolOptions
---@field direct boolean it leads to the projector's own network port, and not to its serial port
local Link = {}

---Waits for the next frame, for the bytes before a terminator, or for so many bytes.
---@param wanted? string|integer
---@return string
function Link:read(wanted) end

---Sends these bytes, when the greeting next waits or ends.
---@param bytes string
function Link:write(bytes) end

---Puts these bytes in front of the first request.
---@param bytes string
function Link:prefix(bytes) end

---A get's value; true for an acknowledgement; nil for another request's answer; false for nobody's.
---@alias projector.Answer string|number|(string|number)[]|boolean|nil

---@class projector.ProtocolDefinition
---@field id string small letters, digits and hyphens
---@field frame string|fun(bytes: string): integer?, "noise"? a terminator, or what gives the first frame's size
---@field encode fun(request: projector.Request): string?, string? the bytes; or nil, and why this value cannot be sent
---@field decode fun(frame: string, request: projector.Request): projector.Answer, projector.RefusalKind?, string?
---@field greet? fun(link: projector.ProtocolLink): nil, projector.RefusalKind?, string? runs when the link has opened
---@field port? integer its TCP port, which makes ID://host
---@field model? string for an ID://host that names none
---@field options? table<string, string|integer|boolean|string[]> each one's default, or its words, default first

---Declares a protocol for the models of this site.
---@param definition projector.ProtocolDefinition
---@return string id
function projector.protocol(definition) end

---The digest of a text.
---@param kind "md5"|"sha1"|"sha256"|"sha512"
---@param text string
---@return string hex in small letters
function projector.hash(kind, text) end

---Random bytes from the system's secure source.
---@param count integer up to 65536
---@return string bytes
function projector.random(count) end
