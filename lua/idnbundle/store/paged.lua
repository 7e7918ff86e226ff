--- Iterates over the result of a query a page at a time, in constant memory.
local paged = { SIZE = 500 }

---@param start table Stands for a row before the first.
---@param fetch fun(last: table): table[] Gives up to `paged.SIZE` rows that follow `last`.
---@return fun(): table?
function paged.rows(start, fetch)
  local rows, index = fetch(start), 0
  return function()
    if index == paged.SIZE then
      rows, index = fetch(rows[paged.SIZE]), 0
    end
    index = index + 1
    return rows[index]
  end
end

--- A zone's rows in a table that has ids, oldest first.
---@param db idnbundle.Driver
---@param source string Such as "* FROM idn_history".
---@param zone integer
---@param after? integer An id.
---@return fun(): table?
function paged.by_id(db, source, zone, after)
  -- "+ 0" keeps the planner off the index on `zone`, which would have to be sorted for each page.
  local sql = ("SELECT %s WHERE zone + 0 = $1 AND id > $2 ORDER BY id LIMIT %d"):format(
    source,
    paged.SIZE
  )
  return paged.rows({ id = after or 0 }, function(last)
    return db:query(sql, zone, last.id)
  end)
end

return paged
