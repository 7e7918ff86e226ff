--- Brings a file of existing registrations into a zone, oldest first, and reports on every row. The rows
--- come from csv_rows.lua, or from a zone file or deposit that registry/ has read.
local Servers = require "idnbundle.zone.session.servers"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local import_row = require "idnbundle.zone.files.import.row"
local read_rows = require "idnbundle.zone.files.import.csv_rows"
local registry = require "idnbundle.registry"
local registry_rows = require "idnbundle.registry.rows"
local variants = require "idnbundle.zone.files.import.variants"

--- A row, and an older package that it is related to. `was` is the status that its label had there.
---@alias idnbundle.Collision { line: integer, label: string, package: string, origin?: string, same_holder: boolean, was?: idnbundle.Status }

---@class idnbundle.ImportReport
---@field imported integer
---@field ignored_columns string[]
---@field unchanged integer Rows that the zone had already.
---@field collisions idnbundle.Collision[]
---@field problems { line: integer, label: string, code: string, reason: string, message: string }[]
---@field warnings? idnbundle.Warning[] What was passed over, or kept though it is over a limit.
---@field server_warnings? idnbundle.ServerWarning[]
---@field source? idnbundle.RegistryTotals Of a zone file or a deposit.
---@field variants? { in_packages: integer, withheld: integer } What became of that file's variants.

--- A name that the zone has needs nothing, even if today's tables would not give it.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@return boolean
local function is_there(session, row)
  local ulabel = core.prepare(row.label)
  local package = ulabel and session:search(ulabel)
  if not package then
    return false
  end
  return package:is_registered_as(ulabel) and package.holder == row.holder
end

local ROWS_AHEAD = 500

--- Reads the next rows, each with its own label and its zone as `settings`. A server is asked about
--- all their keys at once.
---@param session idnbundle.Session
---@param row_at fun(index: integer): idnbundle.ImportRow
---@param first integer
---@param last integer
---@param options table
---@return idnbundle.ImportRow[]
local function read_ahead(session, row_at, first, last, options)
  local rows, keys, is_remote = {}, {}, session.store:is_remote()
  for index = first, last do
    local row = row_at(index)
    local settings, label = session.family:locate(row.label, session.settings)
    if row.is_whole and label == row.label then
      row.problem = row.problem or "it is not directly under any of the family's zones"
    elseif options.whole_names and label == row.label then
      row.problem = "it is not a whole name in any of the family's zones, and no origin was given"
    end
    row.label, row.settings = label, settings
    rows[#rows + 1] = row
    if is_remote then
      keys[#keys + 1] = session.family.keymap:key(label)
    end
  end
  if keys[1] then
    session.store:look_ahead(session.family.id, keys)
  end
  return rows
end

--- Imports a row, or finds it there already, or adds to the report's problems.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param report idnbundle.ImportReport
local function account_for(session, row, report)
  local message, detail = failure.objection(import_row, session, row, report)
  if not detail then
    return
  elseif not row.problem and is_there(session, row) then
    report.unchanged = report.unchanged + 1
  else
    table.insert(report.problems, {
      line = row.line,
      label = row.label,
      code = detail.code,
      reason = detail.reason,
      message = message,
    })
  end
end

--- Empties the session's list of transitions, since there may be millions.
---@param session idnbundle.Session
---@param owners table<string, true> Gets the names that others rely on, or that have left the zone file.
local function take_owners(session, owners)
  local transitions = session.transitions or {}
  for index = 1, #transitions do
    local old, new = transitions[index].old, transitions[index].new
    ---@cast new -nil
    for owner in pairs(session:server_owners(new)) do
      owners[owner] = true
    end
    local was_published = old and old:published()
    for ulabel in (was_published or ""):gmatch("[^ ]+") do
      if not new:is_published(ulabel) then
        owners[select(2, core.prepare(ulabel)) .. new.book.suffix] = true
      end
    end
    transitions[index] = nil
  end
end

--- The rows of either kind of input.
---@param input string|idnbundle.Stage
---@param session idnbundle.Session
---@param options table
---@param report idnbundle.ImportReport
---@return integer total
---@return fun(turn: integer): idnbundle.ImportRow
local function open_rows(input, session, options, report)
  local function identify(text)
    local settings, label = session.family:locate(text, session.settings)
    return (core.prepare(label) or label) .. settings.book.suffix
  end
  if type(input) == "string" then
    local total, ignored, row_at, warnings = read_rows(input, session.now, options, identify)
    report.ignored_columns, report.warnings = ignored, warnings or {}
    return total, row_at
  end
  -- A copy, because a transaction may be tried again.
  for index, warning in ipairs(input.warnings) do
    report.warnings[index] = warning
  end
  report.source = registry.totals(input)
  return report.source.names,
    function(turn)
      return registry_rows.at(input, turn, session.now, options)
    end
end

--- Raises `invalid`, with the report as `detail.report`, on bad rows unless they are to be skipped.
---@param session idnbundle.Session
---@param input string|idnbundle.Stage The bytes of a CSV file, or a prepared stage.
---@param options table
---@return idnbundle.ImportReport
return function(session, input, options)
  local report = {
    imported = 0,
    unchanged = 0,
    collisions = {},
    problems = {},
    ignored_columns = {},
    warnings = {},
  }
  local total, row_at = open_rows(input, session, options, report)
  session:remember_neighbours()
  session.transitions = {}
  local sessions, owners = {}, {}
  for _, settings in ipairs(session.family.zones) do
    sessions[settings] = session:in_zone(settings)
  end
  session.store:expect_bulk()
  for first = 1, total, ROWS_AHEAD do
    local last = math.min(first + ROWS_AHEAD - 1, total)
    for offset, row in ipairs(read_ahead(session, row_at, first, last, options)) do
      account_for(sessions[row.settings], row, report)
      if options.progress then
        options.progress(first + offset - 1, total)
      end
    end
    take_owners(session, owners)
  end
  if report.source then
    variants.settle(session, input, report)
  end
  report.server_warnings = Servers.under(session, arguments.sorted_keys(owners))
  registry.sort_warnings(report.warnings)
  if not report.warnings[1] then
    report.warnings = nil
  end
  table.sort(report.problems, function(a, b)
    return a.line < b.line
  end)
  local first = report.problems[1]
  if first and not options.skip_bad_rows then
    local message = "line %d: %s (%d bad rows in all; nothing was imported)"
    failure.raise(
      "bad_rows",
      message:format(first.line, first.message, #report.problems),
      { line = first.line, report = report }
    )
  end
  return report
end
