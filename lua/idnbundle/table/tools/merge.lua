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
    local texts = {}
    if entry[flag] then
      texts[1] = entry.text
    end
    for _, variant in ipairs(entry.variants) do
      if variant[flag] then
        texts[#texts + 1] = variant.text
      end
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
      if preference[text] and preference[text] ~= preferred then
        agrees = false
      end
    end
    if agrees then
      preferences[index] = arguments.merge(preference, added)
      return
    end
  end
  preferences[#preferences + 1] = added
end

---@param preference idnbundle.Preference?
---@param text string An entry.
---@param target string
---@return boolean
local function lists(preference, text, target)
  if not preference or not preference[text] then
    return false
  end
  return preference[text]:find(" " .. target .. " ", 1, true) ~= nil
end

--- In a union, each of up to two preferences stays a product of its own, since mixing them would
--- activate labels that no table prefers. In an intersection, all must agree.
---@param preferences idnbundle.Preference[]
---@param column 1|2 Simplified or traditional.
---@param is_union boolean
---@param text string An entry.
---@param target string
---@return boolean
local function prefers(preferences, column, is_union, text, target)
  if is_union then
    local own, other = preferences[column], preferences[3 - column]
    if own and own[text] then
      return lists(own, text, target)
    end
    return lists(other, text, target)
  end
  for _, preference in ipairs(preferences) do
    if not lists(preference, text, target) then
      return false
    end
  end
  return true
end

--- How many tables have a mapping at all, and how many have it as a variant.
---@alias idnbundle.MappingCount { held: integer, variant: integer }

---@param counts table<string, idnbundle.MappingCount> By target.
---@param mapping idnbundle.Mapping
local function tally(counts, mapping)
  local count = counts[mapping.text] or { held = 0, variant = 0 }
  count.held = count.held + 1
  if mapping.variant then
    count.variant = count.variant + 1
  end
  counts[mapping.text] = count
end

---@param text string
---@param counts table<string, idnbundle.MappingCount> By target.
---@param needed integer How many tables must have a mapping.
---@param preferences idnbundle.Preference[]
---@param is_union boolean
---@return idnbundle.Entry
local function merge_entry(text, counts, needed, preferences, is_union)
  local entry = { text = text, variants = {} }
  local is_filled = {} -- by preferred column
  for _, target in ipairs(arguments.sorted_keys(counts)) do
    if counts[target].held >= needed then
      local mapping = entry -- which stands for the keeping of it
      if target ~= text then
        mapping = { text = target }
        table.insert(entry.variants, mapping)
      end
      for column, flag in ipairs(FLAGS) do
        if prefers(preferences, column, is_union, text, target) then
          mapping[flag] = true
          is_filled[flag] = true
        end
      end
      -- Where there are two preferences, every format takes them as variants too.
      local has_two_preferences = is_union and #preferences > 1
      if not mapping.simplified or counts[target].variant >= needed or has_two_preferences then
        mapping.variant = true
      end
    end
  end
  for _, flag in ipairs(FLAGS) do
    if not is_filled[flag] then -- an empty column keeps the character
      entry[flag] = true
    end
  end
  return entry
end

--- A union has every entry and mapping that some table has; an intersection, those that all have.
--- Returns the text of the new table, in RFC 3743 format unless `format` says otherwise.
---@type fun(tables: idnbundle.Table[], options?: { mode?: "union"|"intersection", format?: idnbundle.Format, language?: string }): string?, string?, idnbundle.Detail?
return failure.returning(function(list, options)
  list = tables.expect_list(list)
  options = arguments.options(options, OPTIONS)
  local is_union = options.mode ~= "intersection"
  local counts_of = {} -- by entry, and then by the text that it maps to
  local preferences = {}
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
  local needed = #list
  if is_union then
    needed = 1
  end
  local merged = { entries = {}, language = options.language }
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
