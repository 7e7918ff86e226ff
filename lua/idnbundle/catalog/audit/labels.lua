--- The labels that an export's row names. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local name_cells = require "idnbundle.text.name_cells"
local rows = require "idnbundle.rulebook.rows"

local labels = {}

--- A row's label, and the others that it names.
---@param row idnbundle.ExportRow
---@param book idnbundle.Rulebook
---@param label string
---@return idnbundle.Row
function labels.of_row(row, book, label)
  local active = row.active and name_cells.words(row.active)
  if row.active == "(none)" then
    active = {}
  end
  local read = rows.read_labels({ active = active, member_of = row.primary }, book, label)
  for moved in (row.moved or ""):gmatch("([^%s;]+) +%a+") do
    local key, ulabel = book:key(book:strip_origin(moved))
    read.moved = arguments.joined(read.moved or {}, { ulabel })
    table.insert(read.keys, key)
  end
  return read
end

return labels
