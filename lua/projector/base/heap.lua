-- A binary heap in a plain list, whose first entry is the least.

local M = {}

---Restores the order after the entry at `position` has grown.
---@generic T
---@param heap T[]
---@param position integer
---@param is_less fun(a: T, b: T): boolean
function M.sink(heap, position, is_less)
  local entry = heap[position]
  while true do
    local child = 2 * position
    if heap[child + 1] and is_less(heap[child + 1], heap[child]) then child = child + 1 end
    if not heap[child] or not is_less(heap[child], entry) then break end
    heap[position], position = heap[child], child
  end
  heap[position] = entry
end

---@generic T
---@param list T[] becomes a heap
---@param is_less fun(a: T, b: T): boolean
function M.order(list, is_less)
  for position = #list // 2, 1, -1 do M.sink(list, position, is_less) end
end

---@generic T
---@param heap T[]
---@param is_less fun(a: T, b: T): boolean
function M.drop_least(heap, is_less)
  local last = table.remove(heap)
  if not heap[1] then return end
  heap[1] = last
  M.sink(heap, 1, is_less)
end

return M
