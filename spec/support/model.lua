-- RFC 3743 by brute force. A table is { [source] = { preferred_list, variant_list } }.
local idn = require "idnbundle"
local support = require "spec.support"

local model = {}

local STATUS_OF_COLUMN = { "active", "reserved" }

-- With one-way mappings, sequences on both sides, and variants outside the repertoire.
function model.random_rows(random, alphabet)
  local function column(most)
    local cells = {}
    for index = 1, random(most + 1) - 1 do
      local longest = 1
      if random(5) == 1 then
        longest = 2
      end
      local cell = support.word(random, alphabet, longest)
      -- Loading would compose a letter and a mark, and the model does not.
      if (idn.prepare(cell) or cell) ~= cell or cell:find(".\204") then
        cell = alphabet[1]
      end
      cells[index] = cell
    end
    return cells
  end
  local rows = { [alphabet[1]] = { {}, column(2) } }
  for _, character in ipairs(alphabet) do
    if random(8) > 1 then
      rows[character] = { column(random(2)), column(2) }
    end
  end
  local sequence = random(alphabet) .. random(alphabet)
  if random(2) == 1 then
    rows[sequence] = { column(1), column(2) }
  end
  return rows
end

function model.compile(rows, options)
  local lines = {}
  for index, source in ipairs(support.keys(rows)) do
    lines[index] = ("%s;%s;%s"):format(
      source,
      table.concat(rows[source][1], ","),
      table.concat(rows[source][2], ",")
    )
  end
  return support.table(lines, options)
end

local function products(rows, rest, prefix, column, found)
  if rest == "" then
    found[prefix] = true
  end
  for source, row in pairs(rows) do
    if rest:sub(1, #source) == source then
      local first = 1
      if column == 2 or not row[1][1] then
        first = 0 -- which keeps the source
      end
      for index = first, #row[column] do
        products(
          rows,
          rest:sub(#source + 1),
          prefix .. (row[column][index] or source),
          column,
          found
        )
      end
    end
  end
  return found
end

-- The status of each label of the bundle, or nil if a table refuses the label.
function model.bundle(label, tables)
  local statuses = {}
  for _, column in ipairs({ 2, 1 }) do
    for _, rows in ipairs(tables) do
      local found = products(rows, label, "", column, {})
      if not next(found) then
        return nil
      end
      for variant in pairs(found) do
        if idn.prepare(variant) == variant then
          statuses[variant] = STATUS_OF_COLUMN[column]
        end
      end
    end
  end
  statuses[label] = "active"
  return statuses
end

function model.sets(statuses)
  local sets = { active = {}, reserved = {}, blocked = {} }
  for _, label in ipairs(support.keys(statuses)) do
    table.insert(sets[statuses[label]], label)
  end
  return sets
end

return model
