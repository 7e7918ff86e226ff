--- Finds what is doubtful in tables.
local arguments = require "idnbundle.base.arguments"
local check_one_way = require "idnbundle.table.tools.one_way"
local core = require "idnbundle.core"
local entries = require "idnbundle.table.entries"
local tables = require "idnbundle.table"

local show = entries.show

---@class idnbundle.Finding
---@field kind string
---@field message string
---@field line integer
---@field table integer Its place in the list.
---@field file? string

---@alias idnbundle.Report fun(kind: string, line: integer, format: string, ...)

---@param entry idnbundle.Entry
---@param report idnbundle.Report
local function check_codepoints(entry, report)
  local function check(text, line)
    for _, codepoint in ipairs(core.codepoints(text)) do
      local class = core.classify(codepoint)
      if class == "mapped" then
        report("idna_changes", line, "IDNA mapping changes U+%04X, so no label has it", codepoint)
      elseif class == "disallowed" then
        report("idna_refuses", line, "IDNA2008 does not allow U+%04X", codepoint)
      end
    end
  end
  check(entry.text, entry.line)
  for _, variant in ipairs(entry.variants) do
    if variant.text ~= entry.text then
      check(variant.text, variant.line)
    end
  end
end

--- Whether the text is an entry, or each of its code points is one.
---@param by_text table<string, idnbundle.Entry>
---@param text string
---@return boolean
local function is_spelt_by(by_text, text)
  if by_text[text] then
    return true
  end
  for _, codepoint in ipairs(core.codepoints(text)) do
    if not by_text[core.character(codepoint)] then
      return false
    end
  end
  return true
end

--- The first variant of `target` that is neither `entry` nor one of its variants.
---@param entry idnbundle.Entry
---@param target idnbundle.Entry
---@return idnbundle.Mapping?
local function find_unshared_variant(entry, target)
  for _, further in ipairs(target.variants) do
    if further.text ~= entry.text and not entry.targets[further.text] then
      return further
    end
  end
  return nil
end

---@param entry idnbundle.Entry
---@param by_text table<string, idnbundle.Entry>
---@param report idnbundle.Report
local function check_mappings(entry, by_text, report)
  local source = show(entry.text)
  local is_transitive = true -- only its first breach is reported
  for _, variant in ipairs(entry.variants) do
    local target = by_text[variant.text]
    if (variant.simplified or variant.traditional) and not is_spelt_by(by_text, variant.text) then
      report(
        "preferred_outside",
        variant.line,
        "%s prefers %s, which is not in the repertoire",
        source,
        show(variant.text)
      )
    end
    if entry.targets[variant.text] == variant and not (target and target.targets[entry.text]) then
      report(
        "one_way",
        variant.line,
        "%s maps to %s, which does not map back",
        source,
        show(variant.text)
      )
    end
    if target and is_transitive then
      local further = find_unshared_variant(entry, target)
      if further then
        is_transitive = false
        report(
          "not_transitive",
          variant.line,
          "%s maps to %s, but not to its variant %s",
          source,
          show(variant.text),
          show(further.text)
        )
      end
    end
  end
end

---@param entry idnbundle.Entry
---@return string
local function variant_set(entry)
  local targets = arguments.sorted_keys(entry.targets)
  if #targets == 0 then
    return "none"
  end
  return table.concat(targets, " ")
end

--- With several tables, also reports each entry to which a later one gives other variants than an
--- earlier one does.
---@param list idnbundle.Table|idnbundle.Table[]
---@return idnbundle.Finding[]
return function(list)
  local findings, first_seen = {}, {}
  for index, language_table in ipairs(tables.expect_list(list)) do
    local function report(kind, line, format, ...)
      findings[#findings + 1] = {
        kind = kind,
        line = line,
        message = format:format(...),
        table = index,
        file = language_table.file,
      }
    end
    for _, note in ipairs(language_table.facts.notes) do
      report(note.kind, note.line, "%s", note.message)
    end
    local all, by_text = entries.read(language_table)
    for _, entry in ipairs(all) do
      check_codepoints(entry, report)
      check_mappings(entry, by_text, report)
      local earlier, variants = first_seen[entry.text], variant_set(entry)
      if not earlier then
        first_seen[entry.text] = { title = language_table.title, variants = variants }
      elseif earlier.variants ~= variants then
        report(
          "disagreement",
          entry.line,
          "the variants of %s are %s here, and %s in %s",
          show(entry.text),
          variants,
          earlier.variants,
          earlier.title
        )
      end
    end
    check_one_way(language_table, all, report)
  end
  for _, finding in ipairs(findings) do
    if finding.kind == "disagreement" then
      finding.message = finding.message .. "; `table harmonize` says which disagreements matter"
      break
    end
  end
  return findings
end
