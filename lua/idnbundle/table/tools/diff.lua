--- What differs between two versions of a table.
local arguments = require "idnbundle.base.arguments"
local convert = require "idnbundle.table.tools.convert"
local entries = require "idnbundle.table.entries"
local tables = require "idnbundle.table"

--- Each mapping of an entry, keeping included, as "text (role)".
---@param entry idnbundle.Entry
---@return table<string, true>
local function facts_of(entry)
  local facts = {}
  for _, variant in ipairs(entry.variants) do
    local role = entries.role(variant)
    facts[entries.show(variant.text) .. (role == "" and "" or ": " .. role)] = true
  end
  if entries.role(entry) ~= "" then
    facts["itself: " .. entries.role(entry)] = true
  end
  return facts
end

local function missing_from(b, a)
  local missing = {}
  for _, fact in ipairs(arguments.sorted_keys(a)) do
    missing[#missing + 1] = not b[fact] and fact or nil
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
    local rule = action.match and " match " .. action.match
      or action.not_match and " not-match " .. action.not_match
    facts[("action %d: %s%s%s"):format(
      index,
      action.disposition,
      rule or "",
      action.trigger and " " .. action.trigger or ""
    )] =
      true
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
    return text and tables.parse(text)
  end
  local is_mixed = (old.facts.format == "rfc7940") ~= (new.facts.format == "rfc7940")
  for _, format in ipairs(is_mixed and { "rfc3743", "rfc7940" } or {}) do
    local first, second = as(format, old), as(format, new)
    if first and second then
      return first, second
    end
  end
  return old, new
end

---@class idnbundle.Diff
---@field same boolean
---@field added string[] Entries.
---@field removed string[]
---@field changed { text: string, added: string[], removed: string[] }[]
---@field rules { added: string[], removed: string[] }

---@param old idnbundle.Table
---@param new idnbundle.Table
---@return idnbundle.Diff
return function(old, new)
  old, new = in_common_terms(tables.expect(old), tables.expect(new))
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
    diff.removed[#diff.removed + 1] = not new_by_text[entry.text] and entry.text or nil
  end
  for _, entry in ipairs(new_list) do
    local earlier = old_by_text[entry.text]
    local before, after = earlier and facts_of(earlier), facts_of(entry)
    local change = earlier
      and {
        text = entry.text,
        added = missing_from(before, after),
        removed = missing_from(after, before),
      }
    if not change then
      diff.added[#diff.added + 1] = entry.text
    elseif change.added[1] or change.removed[1] then
      diff.changed[#diff.changed + 1] = change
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
