--- The union or the intersection of tables, entry by entry.
local arguments = require "idnbundle.base.arguments"
local columns = require "idnbundle.table.tools.columns"
local failure = require "idnbundle.base.failure"
local tables = require "idnbundle.table"
local write = require "idnbundle.table.tools.write"

local FLAGS = { "simplified", "traditional" }
local OPTIONS =
  { mode = { union = true, intersection = true }, format = tables.FORMATS, language = "string" }

--- One preferred column of a table: for each entry, the texts that it prefers, between spaces.
---@alias idnbundle.Preference table<string, string>

---@param list idnbundle.Entry[]
---@param flag string
---@return idnbundle.Preference
local function preference_of(list, flag)
  local preference = {}
  for _, entry in ipairs(list) do
    local texts = { entry[flag] and entry.text or nil }
    for _, variant in ipairs(entry.variants) do
      texts[#texts + 1] = variant[flag] and variant.text or nil
    end
    preference[entry.text] = " " .. table.concat(texts, " ") .. " "
  end
  return preference
end

--- Joins a preference to the first one that it never contradicts, or else adds it to the list.
---@param preferences idnbundle.Preference[]
---@param added idnbundle.Preference
local function add_preference(preferences, added)
  for index, preference in ipairs(preferences) do
    local agrees = true
    for text, preferred in pairs(added) do
      agrees = agrees and (preference[text] or preferred) == preferred
    end
    if agrees then
      preferences[index] = arguments.merge(preference, added)
      return
    end
  end
  preferences[#preferences + 1] = added
end

--- In a union, each of up to two preferences stays a product of its own, since mixing them would
--- activate labels that no table prefers. In an intersection, all must agree.
---@param preferences idnbundle.Preference[]
---@return boolean
local function prefers(preferences, column, is_union, text, target)
  local function has(preference)
    return preference
      and preference[text]
      and preference[text]:find(" " .. target .. " ", 1, true) ~= nil
  end
  if is_union then
    local own = preferences[column] and preferences[column][text] and preferences[column]
    return has(own or preferences[3 - column])
  end
  for _, preference in ipairs(preferences) do
    if not has(preference) then
      return false
    end
  end
  return true
end

--- Counts the tables that have each mapping at all, and those that have it as a variant.
local function tally(counts, mapping)
  local count = counts[mapping.text] or { held = 0, variant = 0 }
  count.held, count.variant = count.held + 1, count.variant + (mapping.variant and 1 or 0)
  counts[mapping.text] = count
end

---@return idnbundle.Entry
local function merge_entry(text, counts, needed, preferences, is_union)
  local entry, filled = { text = text, variants = {} }, {}
  for _, target in ipairs(arguments.sorted_keys(counts)) do
    if counts[target].held >= needed then
      local mapping = target == text and entry or { text = target }
      for column, flag in ipairs(FLAGS) do
        mapping[flag] = prefers(preferences, column, is_union, text, target) or nil
        filled[flag] = filled[flag] or mapping[flag]
      end
      -- Where there are two preferences, every format takes them as variants too.
      local only_preferred = mapping.simplified
        and counts[target].variant < needed
        and not (is_union and preferences[2])
      mapping.variant = not only_preferred or nil
      entry.variants[#entry.variants + 1] = mapping ~= entry and mapping or nil
    end
  end
  for _, flag in ipairs(FLAGS) do
    entry[flag] = entry[flag] or not filled[flag] or nil
  end
  return entry
end

--- A union has every entry and mapping that some table has; an intersection, those that all have.
--- Returns the text of the new table, in RFC 3743 format unless `format` says otherwise.
---@type fun(tables: idnbundle.Table[], options?: { mode?: "union"|"intersection", format?: idnbundle.Format, language?: string }): string?, string?, idnbundle.Detail?
return failure.returning(function(list, options)
  list, options = tables.expect_list(list), arguments.options(options, OPTIONS)
  local is_union, counts_of, preferences = options.mode ~= "intersection", {}, {}
  for _, language_table in ipairs(list) do
    local read = columns.read(language_table).entries
    for _, flag in ipairs(FLAGS) do
      add_preference(preferences, preference_of(read, flag))
    end
    for _, entry in ipairs(read) do
      counts_of[entry.text] = counts_of[entry.text] or {}
      tally(counts_of[entry.text], entry)
      for _, variant in ipairs(entry.variants) do
        tally(counts_of[entry.text], variant)
      end
    end
  end
  if is_union and preferences[3] then
    columns.refuse_losses({
      ("all but two of the tables' %d different preferences"):format(#preferences),
    })
  end
  local needed, merged = is_union and 1 or #list, { entries = {}, language = options.language }
  for _, text in ipairs(arguments.sorted_keys(counts_of)) do
    if counts_of[text][text].held >= needed then
      table.insert(
        merged.entries,
        merge_entry(text, counts_of[text], needed, preferences, is_union)
      )
    end
  end
  if not merged.entries[1] then
    failure.raise("nothing_in_common", "the tables have no entry in common")
  end
  return write[options.format or "rfc3743"](merged)
end)
