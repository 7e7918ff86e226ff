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
    local more = losses[2] and (", and %d more"):format(#losses - 1) or ""
    failure.raise(
      "lossy_conversion",
      "the result would give other bundles: it would lose " .. losses[1] .. more,
      { lost = losses }
    )
  end
end

--- A ruleset gives the stricter status to a label that two routes reach, and a text table the more
--- generous; and they split a label into sequences differently. Neither can show unless entries or
--- variants differ in length.
---@param list idnbundle.Entry[]
---@param losses string[]
function columns.check_routes(list, losses)
  local singles, uneven, prefers = {}, nil, false
  for _, entry in ipairs(list) do
    singles[entry.text] = true
  end
  for _, entry in ipairs(list) do
    local codepoints = core.codepoints(entry.text)
    for _, codepoint in ipairs(codepoints[2] and codepoints or {}) do
      if not singles[core.character(codepoint)] then
        losses[#losses + 1] = ("the use of U+%04X only within %s"):format(
          codepoint,
          entries.show(entry.text)
        )
      end
    end
    for _, variant in ipairs(entry.variants) do
      uneven = uneven or (codepoints[2] or #core.codepoints(variant.text) ~= 1) and entry
      prefers = prefers or variant.simplified or variant.traditional
    end
    uneven = uneven or codepoints[2] and not (entry.simplified and entry.traditional) and entry
  end
  if uneven and prefers then
    losses[#losses + 1] = ("the status of labels reached in two ways, since the table has both preferred variants and a sequence (%s)"):format(
      entries.show(uneven.text)
    )
  end
end

--- What each variant type of a ruleset means in columns, if its actions are ours or only defaults.
---@param actions table[]
---@param losses string[]
---@return fun(variant: idnbundle.Mapping): table?
---@return boolean? ours
local function types_under(actions, losses)
  local ours = #actions == #columns.ACTIONS
  for index, action in ipairs(actions) do
    local expected = columns.ACTIONS[index]
    ours = ours
      and action.disposition == expected[1]
      and action.trigger == expected[2]
      and not (action.match or action.not_match)
  end
  if ours then
    return function(variant)
      return columns.TYPES[variant.type]
    end, true
  end
  for _, action in ipairs(actions) do
    if
      action.trigger
      or action.match
      or action.not_match
      or not (action.disposition == "valid" or action.disposition == "allocatable")
    then
      losses[#losses + 1] = ("the %s action on line %d"):format(action.disposition, action.line)
    end
  end
  return function(variant)
    local held_back = variant.type == "blocked"
      or variant.type == "invalid"
      or variant.type == "activated"
    return (actions[1] or not held_back) and columns.TYPES.other or nil
  end
end

---@param ruleset idnbundle.Table
---@return idnbundle.Entry[]
local function from_ruleset(ruleset)
  local losses, list = {}, {}
  local all, by_text = entries.read(ruleset)
  local columns_of, ours = types_under(ruleset.facts.actions, losses)
  for _, entry in ipairs(all) do
    local row = arguments.merge(columns.TYPES.both, { text = entry.text, variants = {} })
    for index = 0, #entry.variants do
      local mapping = entry.variants[index] or entry
      local where = ("%s on line %d"):format(entries.show(mapping.text), mapping.line)
      local found, reflexive = mapping ~= entry and columns_of(mapping), mapping.text == entry.text
      if mapping.when or mapping.not_when then
        losses[#losses + 1] = ("the context rule %s of %s"):format(
          mapping.when or mapping.not_when,
          where
        )
      elseif reflexive and mapping.type == columns.OUTSIDE and ours then
        row.is_outside = true
      elseif mapping ~= entry and (not found or mapping.text == "") then
        losses[#losses + 1] = ("the %s variant %s"):format(mapping.type or "null", where)
      elseif found and reflexive and ours then
        row.simplified, row.traditional = found.simplified, found.traditional
      elseif found and not reflexive then
        table.insert(row.variants, arguments.merge(found, { text = mapping.text }))
        for _, codepoint in ipairs(core.codepoints(mapping.text)) do
          losses[#losses + 1] = not by_text[core.character(codepoint)]
              and "the ineligibility of the variant " .. where
            or nil
        end
      end
    end
    list[#list + 1] = not row.is_outside and row or nil
  end
  columns.check_routes(list, losses)
  columns.refuse_losses(losses)
  return list
end

---@param text_table idnbundle.Table
---@return idnbundle.Entry[]
local function from_text(text_table)
  local list, singles, in_use, all = {}, {}, {}, entries.read(text_table)
  for _, entry in ipairs(all) do
    local codepoints = core.codepoints(entry.text)
    singles[codepoints[2] and 0 or codepoints[1]] = entry
    for _, codepoint in ipairs(entry.implied and {} or codepoints) do
      in_use[codepoint] = true
    end
  end
  for _, entry in ipairs(all) do
    -- Written out, a sequence that closure implied joins the repertoire. That changes nothing if
    -- its code points are there already, and no label can have it if one is in no entry at all.
    local usable = true
    for _, codepoint in ipairs(entry.implied and core.codepoints(entry.text) or {}) do
      local single = singles[codepoint]
      usable = usable and single
      if in_use[codepoint] and not (single and single.simplified and single.traditional) then
        columns.refuse_losses({ "the mappings back from " .. entries.show(entry.text) })
      end
      entry.simplified, entry.traditional, entry.variant = true, true, true
    end
    list[#list + 1] = usable and entry or nil
  end
  return list
end

--- Raises `lossy` for a ruleset that says more than columns can.
---@param language_table idnbundle.Table
---@return idnbundle.Columns
function columns.read(language_table)
  local facts = language_table.facts
  return {
    entries = facts.format == "rfc7940" and from_ruleset(language_table)
      or from_text(language_table),
    language = language_table.language,
    version = facts.version,
    date = facts.date,
  }
end

return columns
