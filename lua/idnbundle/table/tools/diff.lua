--- What differs between two versions of a table.
local arguments = require "idnbundle.base.arguments"
local convert = require "idnbundle.table.tools.convert"
local entries = require "idnbundle.table.entries"
local prove = require "idnbundle.table.review.proof"
local tables = require "idnbundle.table"

--- Each mapping of an entry, keeping included, as "text: role".
---@param entry idnbundle.Entry
---@return table<string, true>
local function facts_of(entry)
  local facts = {}
  for _, variant in ipairs(entry.variants) do
    local role = entries.role(variant)
    local fact = entries.show(variant.text)
    if role ~= "" then
      fact = fact .. ": " .. role
    end
    facts[fact] = true
  end
  if entries.role(entry) ~= "" then
    facts["itself: " .. entries.role(entry)] = true
  end
  return facts
end

--- The facts of `a` that `b` lacks, in order.
---@param b table<string, true>
---@param a table<string, true>
---@return string[]
local function missing_from(b, a)
  local missing = {}
  for _, fact in ipairs(arguments.sorted_keys(a)) do
    if not b[fact] then
      missing[#missing + 1] = fact
    end
  end
  return missing
end

--- Rules are compared by the digests that the core gives of what they match, so a change of layout
--- or comment is none. Actions are numbered, because their order matters.
---@param language_table idnbundle.Table
---@return table<string, true>
local function rules_of(language_table)
  local facts = {}
  for index, action in ipairs(language_table.facts.actions) do
    local fact = ("action %d: %s"):format(index, action.disposition)
    if action.match then
      fact = fact .. " match " .. action.match
    elseif action.not_match then
      fact = fact .. " not-match " .. action.not_match
    end
    if action.trigger then
      fact = fact .. " " .. action.trigger
    end
    facts[fact] = true
  end
  for rule, digest in pairs(language_table.compiled:rule_digests()) do
    facts[("rule %s (%s)"):format(rule, digest)] = true
  end
  return facts
end

--- A ruleset and a text table are compared as text if the ruleset can be, and else as rulesets.
---@param old idnbundle.Table
---@param new idnbundle.Table
---@return idnbundle.Table, idnbundle.Table
local function in_common_terms(old, new)
  local function as(format, language_table)
    if (language_table.facts.format == "rfc7940") == (format == "rfc7940") then
      return language_table
    end
    local text = convert(language_table, format)
    if not text then
      return nil
    end
    return (tables.parse(text))
  end
  if (old.facts.format == "rfc7940") == (new.facts.format == "rfc7940") then
    return old, new
  end
  for _, format in ipairs({ "rfc3743", "rfc7940" }) do
    local first, second = as(format, old), as(format, new)
    if first and second then
      return first, second
    end
  end
  return old, new
end

--- The labels that the new version accepts, beside the old one's, with an example each way.
---@alias idnbundle.LabelsDiff { accepts?: "same"|"more"|"fewer"|"other", gained?: string, lost?: string, undecided?: string }

---@param old idnbundle.Table
---@param new idnbundle.Table
---@return idnbundle.LabelsDiff
local function compare_labels(old, new)
  local gains, losses = prove(new, old, false), prove(old, new, false)
  local labels =
    { gained = (gains.examples[1] or {}).label, lost = (losses.examples[1] or {}).label }
  if gains.within == nil then
    labels.undecided = gains.undecided
  elseif losses.within == nil then
    labels.undecided = losses.undecided
  elseif labels.gained and labels.lost then
    labels.accepts = "other"
  elseif labels.gained then
    labels.accepts = "more"
  elseif labels.lost then
    labels.accepts = "fewer"
  else
    labels.accepts = "same"
  end
  return labels
end

---@class idnbundle.Diff
---@field labels? idnbundle.LabelsDiff
---@field same boolean
---@field added string[] Entries.
---@field removed string[]
---@field changed { text: string, added: string[], removed: string[] }[]
---@field rules { added: string[], removed: string[] }

local diffs = {}

--- All but `labels`, which takes a proof.
---@param old idnbundle.Table
---@param new idnbundle.Table
---@return idnbundle.Diff
function diffs.of_entries(old, new)
  old, new = in_common_terms(old, new)
  local old_list, old_by_text = entries.read(old)
  local new_list, new_by_text = entries.read(new)
  local old_rules, new_rules = rules_of(old), rules_of(new)
  local diff = {
    added = {},
    removed = {},
    changed = {},
    rules = {
      added = missing_from(old_rules, new_rules),
      removed = missing_from(new_rules, old_rules),
    },
  }
  for _, entry in ipairs(old_list) do
    if not new_by_text[entry.text] then
      table.insert(diff.removed, entry.text)
    end
  end
  for _, entry in ipairs(new_list) do
    local earlier = old_by_text[entry.text]
    if earlier then
      local before, after = facts_of(earlier), facts_of(entry)
      local added, removed = missing_from(before, after), missing_from(after, before)
      if #added > 0 or #removed > 0 then
        table.insert(diff.changed, { text = entry.text, added = added, removed = removed })
      end
    else
      table.insert(diff.added, entry.text)
    end
  end
  diff.same = not (
    diff.added[1]
    or diff.removed[1]
    or diff.changed[1]
    or diff.rules.added[1]
    or diff.rules.removed[1]
  )
  return diff
end

---@param old idnbundle.Table
---@param new idnbundle.Table
---@return idnbundle.Diff
function diffs.whole(old, new)
  local diff = diffs.of_entries(tables.expect(old), tables.expect(new))
  diff.labels = compare_labels(old, new)
  return diff
end

return diffs
