-- What a command and the daemon say over the socket: frames of a letter, a 32-bit size, and that many bytes.
--
--     from the daemon  b a beat: at once, and then every second
--     the request      w a word of the command line   d the working directory   f the file that it names, as text
--                      t the terminal's width         g go, with the version of this format
--     after it         c cancel, with the reason
--     the answer       o standard output   e standard error   x the exit status   l not the site's, so do it alone
--     for the prompt   p a question, and a its answer   k a text to complete, and its completion   n Ctrl-C

local M = {}

M.VERSION = "1"
M.SOCKET = "socket"
M.BEAT_SECONDS = 1

local HEADER = "<c1I4"
local HEADER_BYTES = 5

---@param kind string
---@param payload? string|integer
---@return string
function M.frame(kind, payload)
  return ("<c1s4"):pack(kind, tostring(payload or ""))
end

---@param on_frame fun(kind: string, payload: string)
---@param bytes_at_most integer of one frame
---@return fun(bytes: string): boolean feed false, for good, once a frame is too large
function M.reader(on_frame, bytes_at_most)
  local pieces, size, needed = {}, 0, HEADER_BYTES
  return function(bytes)
    if not needed then return false end
    pieces[#pieces + 1], size = bytes, size + #bytes
    if size < needed then return true end
    local buffer, position = table.concat(pieces), 1
    needed = HEADER_BYTES
    while #buffer - position + 1 >= HEADER_BYTES do
      local kind, length = HEADER:unpack(buffer, position)
      if length > bytes_at_most or #buffer - position + 1 < HEADER_BYTES + length then
        needed = length <= bytes_at_most and HEADER_BYTES + length or nil
        break
      end
      position = position + HEADER_BYTES + length
      on_frame(kind, buffer:sub(position - length, position - 1))
    end
    pieces = { buffer:sub(position) }
    size = #pieces[1]
    return needed ~= nil
  end
end

return M
