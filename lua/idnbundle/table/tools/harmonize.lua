--- Says where a zone's tables disagree, so that two valid names which one table calls variants could
--- go to different holders, and gives the guard that prevents it. docs/tables.md defines a finding.
---
--- variant_sets.lua joins the tables' mappings into sets. samples.lua puts the members of each set
--- into short valid labels, and counterexamples.lua joins those into two names that nothing relates.
--- write_guard.lua needs only the sets.
local arguments = require "idnbundle.base.arguments"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local find_counterexamples = require "idnbundle.table.tools.counterexamples"
local samples = require "idnbundle.table.tools.samples"
local tables = require "idnbundle.table"
local write_guard = require "idnbundle.table.tools.write_guard"

--- A message lists no more members, and tables in each role, than these. The fields have them all.
local SHOWN_MEMBERS = 8
local SHOWN_TABLES = 3

--- Tables are given by their places in the list.
---@class idnbundle.SetFinding
---@field members string[] The whole variant set.
---@field pair string[] The two members by which the names differ.
---@field relating integer[] The tables that map one of the pair to the other.
---@field not_relating integer[] The tables that allow one of the pair, and do not.
---@field labels string[] Two valid names that are not related.
---@field tables integer[] A table that allows each name.
---@field message string

---@class idnbundle.Harmony
---@field findings idnbundle.SetFinding[]
---@field sets integer How many variant sets the tables have.
---@field guard string RFC 7940 XML.

--- Each table's file name or language, or its place if that does not tell it from the others.
---@param list idnbundle.Table[]
---@return string[]
local function short_names(list)
  local names, uses = {}, {}
  for index, language_table in ipairs(list) do
    names[index] = language_table.language or "table"
    if language_table.file then
      names[index] = language_table.file:match("[^/]*$")
    end
    uses[names[index]] = (uses[names[index]] or 0) + 1
  end
  for index, name in ipairs(names) do
    if uses[name] > 1 then
      names[index] = ("%s #%d"):format(name, index)
    end
  end
  return names
end

---@generic T
---@param items T[]
---@param most integer
---@param show fun(item: T): string
---@return string
local function abridge(items, most, show)
  local shown = {}
  for index = 1, math.min(#items, most) do
    shown[index] = show(items[index])
  end
  if #items > most then
    return ("%s and %d more"):format(table.concat(shown, ", "), #items - most)
  end
  return table.concat(shown, ", ")
end

---@param finding idnbundle.SetFinding
---@param names string[]
---@return string
local function describe(finding, names)
  local function name_of(index)
    return names[index]
  end
  local pair = "they"
  if finding.members[3] then
    pair = ("%s and %s"):format(entries.show(finding.pair[1]), entries.show(finding.pair[2]))
  end
  local relating = abridge(finding.relating, SHOWN_TABLES, name_of)
  local not_relating = abridge(finding.not_relating, SHOWN_TABLES, name_of)
  local verdict = ("variants in %s, not in %s"):format(relating, not_relating)
  if relating == "" then
    verdict = "connected, but not variants in " .. not_relating
  elseif not_relating == "" then
    verdict = ("variants in %s, not in every guard"):format(relating)
  end
  return ("%s: %s are %s; nothing relates %s (%s) to %s (%s)"):format(
    abridge(finding.members, SHOWN_MEMBERS, entries.show),
    pair,
    verdict,
    finding.labels[1],
    names[finding.tables[1]],
    finding.labels[2],
    names[finding.tables[2]]
  )
end

---@param list idnbundle.Table[]
---@param guards idnbundle.Table[]
---@return idnbundle.Harmony
local function harmonize(list, guards)
  local groups, sets = samples.gather(list, guards)
  local examples = find_counterexamples(groups, list, guards)
  local names = short_names(list)
  local findings = {}
  for _, set in ipairs(sets) do
    local example = examples[set]
    if example then
      local finding = {
        members = set.members,
        pair = example.sample.members,
        labels = example.labels,
        tables = { example.tables[1], example.tables[2] },
      }
      finding.relating, finding.not_relating = samples.verdicts(example.sample)
      finding.message = describe(finding, names)
      findings[#findings + 1] = finding
    end
  end
  return { findings = findings, sets = #sets, guard = write_guard(sets) }
end

---@param list idnbundle.Table|idnbundle.Table[]
---@param options? { guards?: idnbundle.Table[] }
---@return idnbundle.Harmony?, string?, idnbundle.Detail?
return function(list, options)
  list = tables.expect_list(list)
  local guards = arguments.options(options, { guards = "table" }).guards or {}
  if next(guards) then
    guards = tables.expect_list(guards)
  end
  return failure.call_public(harmonize, list, guards)
end
