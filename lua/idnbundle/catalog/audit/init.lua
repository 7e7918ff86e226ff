--- An *audit* says what is wrong with the names of an export under a catalog's rules, and what another catalog would
--- change. It needs no database. Raises its failures.
local Auditor = require "idnbundle.catalog.audit.auditor"
local Export = require "idnbundle.catalog.audit.export"
local arguments = require "idnbundle.base.arguments"
local ask = require "idnbundle.rulebook.ask"
local bundles = require "idnbundle.label.bundle"
local meter = require "idnbundle.base.meter"
local name_cells = require "idnbundle.text.name_cells"
local set = require "idnbundle.label.set"

---@class idnbundle.AuditOptions: idnbundle.ReadOptions
---@field date_order? "dmy"|"mdy"
---@field progress? fun(done: integer, total: integer?)

---@class idnbundle.Audit
---@field names integer The rows that were read.
---@field findings idnbundle.AuditFinding[] In order of line.
---@field summary table<string, integer> Their number, by kind.
---@field warnings? idnbundle.Warning[] What was passed over.

--- What a row would get under an auditor's catalog, if it were alone there.
---@param auditor idnbundle.Auditor
---@param row idnbundle.ExportRow
---@return idnbundle.Outcome?
local function outcome_of(auditor, row)
  local book, label = auditor:locate(row.name)
  if not book then
    return nil
  end
  local languages = row.languages and name_cells.words(row.languages)
  return ask(book, label, { holder = row.holder, registrar = row.registrar, languages = languages })
end

--- How the other catalog would answer a row differently, if it would.
---@param auditor idnbundle.Auditor
---@param other_auditor idnbundle.Auditor
---@param row idnbundle.ExportRow
---@return string?
local function find_change(auditor, other_auditor, row)
  local here, there = outcome_of(auditor, row), outcome_of(other_auditor, row)
  if not (here and there) then
    return nil -- their findings differ, if anything does
  elseif there.refusal then
    if here.refusal and here.refusal.reason == there.refusal.reason then
      return nil
    end
    return "it would be refused: " .. there.refusal.message
  elseif here.refusal then
    return "it would be accepted"
  elseif here.book.flags ~= there.book.flags then
    return "it would be under another version of IDNA"
  end
  local before, after = here.attempt:labels(), there.attempt:labels()
  for _, status in ipairs(bundles.STATUSES) do
    local gained, lost = after[status] - before[status], before[status] - after[status]
    if set.has_any(gained) then
      return ("%s would be %s"):format(set.example(gained) or "further labels", status)
    elseif set.has_any(lost) then
      return ("%s would no longer be %s"):format(set.example(lost) or "some labels", status)
    end
  end
  return nil
end

---@param finding idnbundle.AuditFinding
---@return string
local function identity_of(finding)
  return table.concat({ finding.line, finding.kind, finding.other or "" }, " ")
end

--- Notes a change for each of some findings that the others lack.
---@param changes table<integer, idnbundle.AuditFinding> By line.
---@param findings idnbundle.AuditFinding[]
---@param others idnbundle.AuditFinding[]
---@param format string
local function note_lacking(changes, findings, others, format)
  local is_among_others = {}
  for _, other in ipairs(others) do
    is_among_others[identity_of(other)] = true
  end
  for _, finding in ipairs(findings) do
    if not (is_among_others[identity_of(finding)] or changes[finding.line]) then
      local message = format:format(finding.kind, finding.message)
      changes[finding.line] = arguments.merge(finding, { kind = "changed", message = message })
    end
  end
end

--- In order, and with nothing said twice of a name that has several rows.
---@param findings idnbundle.AuditFinding[]
---@param report idnbundle.Audit
local function add_findings(findings, report)
  table.sort(findings, function(a, b)
    if a.line ~= b.line then
      return a.line < b.line
    elseif a.kind ~= b.kind then
      return a.kind < b.kind
    end
    return a.message < b.message
  end)
  local is_said = {}
  for _, finding in ipairs(findings) do
    local saying = table.concat({ finding.name, finding.kind, finding.message }, "\n")
    if finding.kind == "invalid" or finding.other == finding.name or not is_said[saying] then
      is_said[saying] = true
      table.insert(report.findings, finding)
      report.summary[finding.kind] = (report.summary[finding.kind] or 0) + 1
    end
  end
end

---@param input string|file*
---@param book_of fun(origin: string): idnbundle.Rulebook?
---@param other_book_of? fun(origin: string): idnbundle.Rulebook? Of the catalog to compare with.
---@param options idnbundle.AuditOptions
---@return idnbundle.Audit
return function(input, book_of, other_book_of, options)
  if
    io.type(input --[[@as file*]]) ~= "file"
  then
    arguments.expect(input, "string", "the export, unless it is an open file,")
  end
  local auditor, other =
    Auditor.new(book_of, options), other_book_of and Auditor.new(other_book_of, options)
  local export = Export.open(input, options, function(text)
    local book, label = auditor:locate(text)
    return label ~= text and type(book) == "table"
  end)
  local report, changes, progress = { names = 0, findings = {}, summary = {} }, {}, options.progress
  local warnings = export:each(function(row, place)
    auditor:check(row, place)
    if other then
      other:check(row, place)
      local change = not row.problem
        and meter.run_with(meter.JOB_STEPS, find_change, auditor, other, row)
      if change then
        changes[row.line] =
          { kind = "changed", line = row.line, name = auditor:name_of(row.name), message = change }
      end
    end
    report.names = report.names + 1
    if progress then
      progress(report.names)
    end
  end)
  auditor.groups:check(export)
  if other then
    other.groups:check(export)
    note_lacking(changes, other.findings, auditor.findings, "it would have the finding %s: %s")
    note_lacking(
      changes,
      auditor.findings,
      other.findings,
      "it would no longer have the finding %s: %s"
    )
  end
  for _, change in pairs(changes) do
    change.message = "under the other catalog " .. change.message
    table.insert(auditor.findings, change)
  end
  add_findings(auditor.findings, report)
  if progress then
    progress(report.names, report.names)
  end
  report.warnings = warnings[1] and warnings
  return report
end
