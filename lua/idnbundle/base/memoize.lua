--- Wraps a pure function of a string so that it remembers its results, in bounded memory. For
--- inputs that mostly repeat, such as name servers and dates.
local MAX_RESULTS = 10000

---@generic T
---@param compute fun(text: string): T
---@return fun(text: string): T
return function(compute)
  local results, count = {}, 0
  return function(text)
    if not results[text] then
      if count == MAX_RESULTS then
        results, count = {}, 0
      end
      count = count + 1
      results[text] = compute(text)
    end
    return results[text]
  end
end
