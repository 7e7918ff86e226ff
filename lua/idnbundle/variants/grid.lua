--- Each part of a label with its variants under some tables, for display.

---@class idnbundle.GridCell
---@field position integer
---@field text string A character, or a sequence that has variants of its own.
---@field variants { text: string, preferred?: boolean, type?: string }[]

--- Raises a failure.
---@param ulabel string
---@param list idnbundle.Table[]
---@param flags integer
---@return idnbundle.GridCell[]
return function(ulabel, list, flags)
  local cells, found = {}, {}
  for _, language_table in ipairs(list) do
    for _, step in ipairs(language_table:choices(ulabel, flags)) do
      local place = step.position .. " " .. step.source
      if not found[place] then
        found[place] = { position = step.position, text = step.source, variants = {} }
        cells[#cells + 1] = found[place]
      end
      local mapping = place .. " " .. step.text
      if step.text ~= step.source then
        if not found[mapping] then
          found[mapping] = { text = step.text, type = step.type }
          table.insert(found[place].variants, found[mapping])
        end
        found[mapping].preferred = found[mapping].preferred or step.simplified or step.traditional
      end
    end
  end
  table.sort(cells, function(a, b)
    if a.position ~= b.position then
      return a.position < b.position
    end
    return #a.text < #b.text
  end)
  return cells
end
