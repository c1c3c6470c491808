---@meta
-- projector.discover, and the C module beneath it. docs/discovery.md is the manual.

---@class projector.DiscoverOptions
---@field duration? projector.Duration how long it may take; 65 s by default
---@field address? string use only the interface that has this IPv4 address, or this name
---@field serial? boolean probe the serial ports too, with reads only
---@field ports? string|string[] probe only these serial ports; implies `serial`
---@field network? boolean false only probes serial ports, and ends when that is done
---@field on_found? fun(found: projector.Found) called once for each projector as it is found, in a task of its own

---Text in it is valid UTF-8, but comes from the network and may hold control characters.
---@class projector.Found
---@field options projector.OpenOptions what `projector.open` takes to open it
---@field name string made from its location or its kind, and unique in this search and the site
---@field port string
---@field model? string nil for a Sony that is to be asked for its name
---@field is_guess? true nothing has confirmed that it speaks the port's protocol
---@field methods ("sdap"|"pjlink"|"amx"|"serial")[] how it was found
---@field address? string IPv4
---@field make? string
---@field product? string the model's name, as the projector gives it
---@field serial_number? integer
---@field mac_address? string
---@field location? string
---@field power? "off"|"warming"|"on"|"cooling"
---@field community? string for SDCP; keep it out of logs

---Finds projectors. It finds none in virtual time, or while emulators stand in for a site's projectors.
---@param options? projector.DiscoverOptions
---@return projector.Found[] found in the order in which they were first heard
function projector.discover(options) end

---The module "projector.core.datagram": IPv4 UDP sockets. Addresses are numeric.
---@class projector.core.Datagrams
local datagrams = {}

---Others may share the port. A datagram of more than 2048 bytes is dropped.
---@param address string "0.0.0.0" hears broadcasts and multicasts too
---@param port integer 0 takes a free one
---@param interface integer the index of the only one to hear, or 0
---@param on_datagram fun(datagram: string, address: string, port: integer) must not wait
---@return projector.core.Datagram? socket
---@return string? problem
function datagrams.open(address, port, interface, on_datagram) end

---One entry for each address of each interface that is up.
---@return { name: string, index: integer, address: string, netmask: string }[]? list
---@return string? problem
function datagrams.interfaces() end

---A <close> variable closes it too.
---@class projector.core.Datagram
local Datagram = {} -- luacheck: ignore 241

---@param group string a multicast address
---@param interface integer
---@return true? joined
---@return string? problem
function Datagram:join(group, interface) end

---@param datagram string
---@param address string
---@param port integer
---@param from string an address of this machine
---@param interface integer the one that it leaves by
---@return true? sent
---@return string? problem
function Datagram:send(datagram, address, port, from, interface) end

function Datagram:close() end

return datagrams
