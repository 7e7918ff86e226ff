--- Wraps a pure function of a string or a number so that it remembers its results, in bounded memory. For
--- inputs that mostly repeat, such as name servers and dates.
local MAX_RESULTS = 10000

---@generic K, T
---@param compute fun(key: K): T
---@return fun(key: K): T
return function(compute)
  local results, count = {}, 0
  return function(key)
    if results[key] == nil then
      if count == MAX_RESULTS then
        results, count = {}, 0
      end
      count = count + 1
      results[key] = compute(key)
    end
    return results[key]
  end
end
