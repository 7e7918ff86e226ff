--- What a row of a CSV file says of its variants, as a statement for the rulebook. Raises its failures.
local adopt = require "idnbundle.rulebook.adopt"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local set = require "idnbundle.label.set"

---@param text string A label, or a whole name.
---@param draft idnbundle.Package
---@return string
local function read_label(text, draft)
  local label = names.strip_origin(text, draft.book.origin)
  if name.prepare_existing(label) == draft.label then -- which need not be valid
    return draft.label
  end
  return (draft.book:prepare(label))
end

--- The row's own list of active labels takes the place of the tables' preferences.
---@param draft idnbundle.Package
---@param listed string[]
---@param allowed idnbundle.Set
---@return idnbundle.Set
local function read_active(draft, listed, allowed)
  local labels = {}
  for index, text in ipairs(listed) do
    labels[index] = read_label(text, draft)
    if labels[index] ~= draft.label then
      draft.book:expect_under_origin(labels[index])
    end
    if not allowed:contains(labels[index]) then
      local problem = " cannot be active: it is blocked, or is no variant of the name"
      failure.raise("bad_row", labels[index] .. problem)
    end
  end
  local active = draft.book:set(labels)
  if not active:contains(draft.label) and not draft.book:policy().deactivate_base then
    failure.raise("bad_row", "the list of active labels must have the name itself")
  end
  return active
end

---@param draft idnbundle.Package
---@param row idnbundle.ImportRow
---@return idnbundle.Statement
return function(draft, row)
  if not (row.moved or row.active) then
    return adopt.NO_STATEMENT
  end
  local moved = { reserved = {}, blocked = {} }
  for text, statuses in pairs(row.moved or {}) do
    table.insert(moved[statuses[1]] or moved.reserved, read_label(text, draft))
  end
  local only = draft.book:only(draft.label)
  local reserved = draft.book:set(moved.reserved) - only
  local blocked = draft.book:set(moved.blocked) - only
  local active = row.active
    and read_active(draft, row.active, draft.active + draft.reserved + reserved - blocked)
  return {
    active = active,
    reserved = reserved,
    blocked = blocked,
    established = reserved + blocked + (active or set.EMPTY),
  }
end
