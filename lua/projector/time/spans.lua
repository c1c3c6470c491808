-- Arithmetic on lists of spans. A tidy list is in order, and its spans neither overlap nor touch.

local M = {}

---@param spans projector.time.Span[] is sorted in passing
---@param bridge? integer a gap of up to this many seconds is filled
---@return projector.time.Span[] tidy
function M.merge(spans, bridge)
  table.sort(spans, function(a, b) return a.from < b.from end)
  local merged, last = {}, nil
  for _, span in ipairs(spans) do
    if last and span.from <= last.to + (bridge or 0) then
      last.to = math.max(last.to, span.to)
    else
      last = { from = span.from, to = span.to }
      merged[#merged + 1] = last
    end
  end
  return merged
end

---@param spans projector.time.Span[] tidy
---@param cuts projector.time.Span[] tidy
---@return projector.time.Span[] tidy
function M.subtract(spans, cuts)
  local left, index = {}, 1
  for _, span in ipairs(spans) do
    local from = span.from
    while cuts[index] and cuts[index].from < span.to do
      local cut = cuts[index]
      if cut.from > from then left[#left + 1] = { from = from, to = cut.from } end
      from = math.max(from, cut.to)
      if cut.to > span.to then break end -- It may reach into the next span too.
      index = index + 1
    end
    if from < span.to then left[#left + 1] = { from = from, to = span.to } end
  end
  return left
end

return M
