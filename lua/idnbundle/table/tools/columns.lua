--- A table as columns, the form that all three formats can hold: each entry and each of its
--- variants is in some of the simplified, traditional and variant columns. Conversion and merging
--- go through this form. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"

local columns = {}

---@class idnbundle.Columns
---@field entries idnbundle.Entry[]
---@field language? string
---@field version? string
---@field date? string

--- Variant types for the columns, in the manner of RFC 7940 appendix B.
columns.TYPES = {
  simp = { simplified = true, variant = true },
  trad = { traditional = true, variant = true },
  both = { simplified = true, traditional = true, variant = true },
  ["both-only"] = { simplified = true, traditional = true },
  other = { variant = true },
}

--- The type of a code point that may be in a variant, but not in a requested label (RFC 7940 7.2.1).
columns.OUTSIDE = "out-of-repertoire-var"

--- The actions that give those types the meaning of the columns. Appendix B would block the labels
--- that RFC 3743 reserves, and only allocate those that it activates.
columns.ACTIONS = {
  { "invalid", 'any-variant="' .. columns.OUTSIDE .. '"' },
  { "activated", 'all-variants="simp both both-only"' },
  { "activated", 'all-variants="trad both both-only"' },
  { "allocatable", 'all-variants="simp trad both other"' },
  { "invalid", 'any-variant="both-only"' },
}

--- Raises `lossy` if there is anything on the list.
---@param losses string[]
function columns.refuse_losses(losses)
  if losses[1] then
    local more = ""
    if losses[2] then
      more = (", and %d more"):format(#losses - 1)
    end
    failure.raise(
      "lossy_conversion",
      "the result would give other bundles: it would lose " .. losses[1] .. more,
      { lost = losses }
    )
  end
end

--- Whether an entry can be replaced by something of another length, or is a sequence that is not
--- simply kept.
---@param entry idnbundle.Entry
---@return boolean
local function is_uneven(entry)
  if #core.codepoints(entry.text) > 1 then
    return #entry.variants > 0 or not (entry.simplified and entry.traditional)
  end
  for _, variant in ipairs(entry.variants) do
    if #core.codepoints(variant.text) ~= 1 then
      return true
    end
  end
  return false
end

---@param list idnbundle.Entry[]
---@return boolean
local function has_preferred_variants(list)
  for _, entry in ipairs(list) do
    for _, variant in ipairs(entry.variants) do
      if variant.simplified or variant.traditional then
        return true
      end
    end
  end
  return false
end

--- A ruleset gives the stricter status to a label that two series of mappings lead to, and a text
--- table the more generous; and they split a label into sequences differently. Neither can show
--- unless entries or variants differ in length.
---@param list idnbundle.Entry[]
---@param losses string[] Added to.
function columns.check_sequences(list, losses)
  local is_entry = {}
  for _, entry in ipairs(list) do
    is_entry[entry.text] = true
  end
  local first_uneven = nil
  for _, entry in ipairs(list) do
    for _, codepoint in ipairs(core.codepoints(entry.text)) do
      if not is_entry[core.character(codepoint)] then
        local loss = "the use of U+%04X only within %s"
        table.insert(losses, loss:format(codepoint, entries.show(entry.text)))
      end
    end
    if not first_uneven and is_uneven(entry) then
      first_uneven = entry
    end
  end
  if first_uneven and has_preferred_variants(list) then
    local loss = "the status of labels reached in two ways, since the table has both preferred "
      .. "variants and a sequence (%s)"
    table.insert(losses, loss:format(entries.show(first_uneven.text)))
  end
end

--- Whether a ruleset's actions are those of ACTIONS, as when we wrote it.
---@param actions table[]
---@return boolean
local function are_our_actions(actions)
  if #actions ~= #columns.ACTIONS then
    return false
  end
  for index, action in ipairs(actions) do
    local disposition, trigger = columns.ACTIONS[index][1], columns.ACTIONS[index][2]
    if action.disposition ~= disposition or action.trigger ~= trigger then
      return false
    elseif action.match or action.not_match then
      return false
    end
  end
  return true
end

--- Columns can stand for no other action than one that allows every label.
---@param actions table[]
---@param losses string[] Added to.
local function check_actions(actions, losses)
  for _, action in ipairs(actions) do
    local has_condition = action.trigger or action.match or action.not_match
    local allows = action.disposition == "valid" or action.disposition == "allocatable"
    if has_condition or not allows then
      table.insert(losses, ("the %s action on line %d"):format(action.disposition, action.line))
    end
  end
end

-- The variant types that the default actions (RFC 7940 7.6) do not make allocatable.
local DEFAULT_ACTION_TYPES = { blocked = true, invalid = true, activated = true }

--- A ruleset that is being read as columns.
---@class idnbundle.RulesetReading
---@field by_text table<string, idnbundle.Entry>
---@field has_actions boolean
---@field has_our_actions boolean
---@field losses string[]

--- The columns that a variant's type means. Nil if none do.
---@param reading idnbundle.RulesetReading
---@param variant idnbundle.Mapping
---@return table?
local function columns_of(reading, variant)
  if reading.has_our_actions then
    return columns.TYPES[variant.type]
  elseif reading.has_actions or not DEFAULT_ACTION_TYPES[variant.type] then
    return columns.TYPES.other
  end
  return nil
end

---@param mapping idnbundle.Mapping
---@return string
local function locate(mapping)
  return ("%s on line %d"):format(entries.show(mapping.text), mapping.line)
end

---@param mapping idnbundle.Mapping
---@return string? loss Nil if it has no context.
local function lost_context(mapping)
  local rule = mapping.when or mapping.not_when
  if not rule then
    return nil
  end
  return ("the context rule %s of %s"):format(rule, locate(mapping))
end

--- Puts a variant into the columns of its entry's row, or notes what would be lost.
---@param reading idnbundle.RulesetReading
---@param row idnbundle.Entry|{ is_outside?: true }
---@param variant idnbundle.Mapping
local function add_variant(reading, row, variant)
  local found = columns_of(reading, variant)
  local is_reflexive = variant.text == row.text
  if lost_context(variant) then
    table.insert(reading.losses, lost_context(variant))
  elseif is_reflexive and variant.type == columns.OUTSIDE and reading.has_our_actions then
    row.is_outside = true
  elseif not found or variant.text == "" then
    table.insert(
      reading.losses,
      ("the %s variant %s"):format(variant.type or "null", locate(variant))
    )
  elseif not is_reflexive then
    table.insert(row.variants, arguments.merge(found, { text = variant.text }))
    for _, codepoint in ipairs(core.codepoints(variant.text)) do
      if not reading.by_text[core.character(codepoint)] then
        table.insert(reading.losses, "the ineligibility of the variant " .. locate(variant))
      end
    end
  elseif reading.has_our_actions then
    row.simplified, row.traditional = found.simplified, found.traditional
  end
end

---@param ruleset idnbundle.Table
---@return idnbundle.Entry[]
local function from_ruleset(ruleset)
  local all, by_text = entries.read(ruleset)
  local actions = ruleset.facts.actions
  ---@type idnbundle.RulesetReading
  local reading = {
    by_text = by_text,
    has_actions = #actions > 0,
    has_our_actions = are_our_actions(actions),
    losses = {},
  }
  if not reading.has_our_actions then
    check_actions(actions, reading.losses)
  end
  local list = {}
  for _, entry in ipairs(all) do
    if lost_context(entry) then
      table.insert(reading.losses, lost_context(entry))
    end
    local row = arguments.merge(columns.TYPES.both, { text = entry.text, variants = {} })
    for _, variant in ipairs(entry.variants) do
      add_variant(reading, row, variant)
    end
    if not row.is_outside then
      list[#list + 1] = row
    end
  end
  columns.check_sequences(list, reading.losses)
  columns.refuse_losses(reading.losses)
  return list
end

---@param text_table idnbundle.Table
---@return idnbundle.Entry[]
local function from_text(text_table)
  local all = entries.read(text_table)
  local singles, in_use = {}, {} -- by code point
  for _, entry in ipairs(all) do
    local codepoints = core.codepoints(entry.text)
    if #codepoints == 1 then
      singles[codepoints[1]] = entry
    end
    if not entry.implied then
      for _, codepoint in ipairs(codepoints) do
        in_use[codepoint] = true
      end
    end
  end
  local list = {}
  for _, entry in ipairs(all) do
    local is_usable = true
    -- Written out, a sequence that closure implied joins the repertoire. That changes nothing if
    -- its code points are there already, and no label can have it if one is in no entry at all.
    if entry.implied then
      for _, codepoint in ipairs(core.codepoints(entry.text)) do
        local single = singles[codepoint]
        if not single then
          is_usable = false
        end
        if in_use[codepoint] and not (single and single.simplified and single.traditional) then
          columns.refuse_losses({ "the mappings back from " .. entries.show(entry.text) })
        end
      end
      entry.simplified, entry.traditional, entry.variant = true, true, true
    end
    if is_usable then
      list[#list + 1] = entry
    end
  end
  return list
end

--- Raises `lossy` for a ruleset that says more than columns can.
---@param language_table idnbundle.Table
---@return idnbundle.Columns
function columns.read(language_table)
  local facts = language_table.facts
  local list
  if facts.format == "rfc7940" then
    list = from_ruleset(language_table)
  else
    list = from_text(language_table)
  end
  return {
    entries = list,
    language = language_table.language,
    version = facts.version,
    date = facts.date,
  }
end

return columns
