--- The union or the intersection of tables, entry by entry.
local arguments = require "idnbundle.arguments"
local columns = require "idnbundle.table.columns"
local failure = require "idnbundle.failure"
local tables = require "idnbundle.table"
local write = require "idnbundle.table.write"

local FLAGS = { "simplified", "traditional", "variant" }
local OPTIONS =
  { mode = { union = true, intersection = true }, format = tables.FORMATS, language = "string" }

--- Counts, for each mapping by its text, how many tables have it in each column.
local function tally(counts, mapping)
  local count = counts[mapping.text] or { simplified = 0, traditional = 0, variant = 0 }
  for _, flag in ipairs(FLAGS) do
    count[flag] = count[flag] + (mapping[flag] and 1 or 0)
  end
  counts[mapping.text] = count
end

---@param text string
---@param counts table<string, table<string, integer>>
---@param needed integer
---@return idnbundle.Entry
local function merge_entry(text, counts, needed)
  local entry, filled = { text = text, variant = true, variants = {} }, {}
  for _, target in ipairs(arguments.sorted_keys(counts)) do
    local mapping = target == text and entry or { text = target }
    for _, flag in ipairs(FLAGS) do
      mapping[flag] = counts[target][flag] >= needed or nil
      filled[flag] = filled[flag] or mapping[flag]
    end
    -- Every format that has two preferences takes them as variants too.
    mapping.variant = mapping.variant or mapping.simplified ~= mapping.traditional or nil
    entry.variants[#entry.variants + 1] = mapping ~= entry
        and (mapping.variant or mapping.simplified)
        and mapping
      or nil
  end
  entry.simplified = entry.simplified or not filled.simplified or nil
  entry.traditional = entry.traditional or not filled.traditional or nil
  return entry
end

--- A union has every entry and mapping that some table has; an intersection, those that all have.
--- Returns the text of the new table, in RFC 3743 format unless `format` says otherwise.
---@type fun(tables: idnbundle.Table[], options?: { mode?: "union"|"intersection", format?: idnbundle.Format, language?: string }): string?, string?, idnbundle.Detail?
return failure.returning(function(list, options)
  list, options = tables.expect_list(list), arguments.options(options, OPTIONS)
  local needed, counts_of = options.mode == "intersection" and #list or 1, {}
  for _, language_table in ipairs(list) do
    for _, entry in ipairs(columns.read(language_table).entries) do
      counts_of[entry.text] = counts_of[entry.text] or {}
      tally(counts_of[entry.text], entry)
      for _, variant in ipairs(entry.variants) do
        tally(counts_of[entry.text], variant)
      end
    end
  end
  local merged = { entries = {}, language = options.language }
  for _, text in ipairs(arguments.sorted_keys(counts_of)) do
    if counts_of[text][text].variant >= needed then
      table.insert(merged.entries, merge_entry(text, counts_of[text], needed))
    end
  end
  if not merged.entries[1] then
    failure.raise("invalid", "the tables have no entry in common")
  end
  return write[options.format or "rfc3743"](merged)
end)
