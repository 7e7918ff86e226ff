--- Brings a file of existing registrations into a zone, oldest first, and reports on every row. Every
--- format passes here, so the promises of an import are kept here: no name comes free, no address is lost, and the serial goes on.
local KeepBack = require "idnbundle.import.keep_back"
local Servers = require "idnbundle.zone.session.servers"
local apex = require "idnbundle.zone.files.apex"
local arguments = require "idnbundle.base.arguments"
local compare = require "idnbundle.import.compare"
local failure = require "idnbundle.base.failure"
local import_row = require "idnbundle.import.registration"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local owner_of = require("idnbundle.store.server_uses").owner_of
local place_hosts = require "idnbundle.import.hosts"
local read = require "idnbundle.import.read"
local serial = require "idnbundle.zone.files.serial"
local variants = require "idnbundle.import.variants"

--- A row, and an older package that it is related to. `was` is the status that its label had there.
---@alias idnbundle.Collision { line: integer, label: string, package: string, origin?: string, same_holder: boolean, was?: idnbundle.Status }

--- A bad row. `zone` is the one to make, for a name on a lower level.
---@alias idnbundle.ImportProblem { line: integer, label: string, code: string, reason: string, message: string, zone?: string }

---@class idnbundle.ImportInput
---@field rows idnbundle.ImportRows
---@field old? idnbundle.Stage A zone file to compare with.

---@class idnbundle.ImportReport
---@field imported integer
---@field ignored_columns string[]
---@field unchanged integer Rows that the zone had already.
---@field collisions idnbundle.Collision[]
---@field problems idnbundle.ImportProblem[]
---@field kept_back? idnbundle.KeptBack[]
---@field differences? idnbundle.DnsDifference[]
---@field warnings? idnbundle.Warning[] What was passed over, or kept though it is over a limit.
---@field server_warnings? idnbundle.ServerWarning[]
---@field source? idnbundle.RegistryTotals Of a zone file or a deposit.
---@field variants? { in_packages: integer, withheld: integer } What became of that file's variants.

--- A name that the zone has needs nothing, even if today's tables would not give it.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@return boolean
local function is_there(session, row)
  local ulabel = name.prepare_existing(row.label)
  if not ulabel then
    return false
  end
  local neighbours = session:packages_with((session.family:key_of(ulabel)))
  local package = neighbours:holder_of(session.settings.book, ulabel)
  if not package then
    return false
  end
  return package:is_registered_as(ulabel) and package.holder == row.holder
end

--- For a row whose name is not directly under a zone of the family. A label alone is one of the session's zone.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param options table
local function place_unlocated(session, row, options)
  if not (row.is_whole or options.whole_names or name.split(row.label)[2]) then
    return
  end
  local whole_name = name.spell_existing(row.label)
  local parent = whole_name:match("^[^.]*%.(.+)$")
  if parent and owner_of(whole_name, session.family.by_origin) then
    row.zone_to_make = parent
    row.problem = "it is not directly under any of the family's zones; make a zone "
      .. parent
      .. " for it"
  elseif row.is_whole then
    row.problem = row.problem or "it is not directly under any of the family's zones"
  elseif options.whole_names then
    row.problem = "it is not a whole name in any of the family's zones, and no origin was given"
  end
  row.is_unlocated = parent ~= nil or row.is_whole
end

--- Gives each row its own label, and its zone as `settings`. A server is asked about all their keys at once.
---@param session idnbundle.Session
---@param rows idnbundle.ImportRow[]
---@param options table
local function locate_all(session, rows, options)
  local keys, is_remote = {}, session.store:is_remote()
  for _, row in ipairs(rows) do
    local settings, label = session.family:locate(row.label, session.settings)
    if label == row.label then
      place_unlocated(session, row, options)
    end
    row.label, row.settings, row.may_be_invalid = label, settings, options.keep_invalid
    if is_remote then
      keys[#keys + 1] = session.family.keymap:key(label)
    end
  end
  if keys[1] then
    session.store:look_ahead(session.family.id, keys)
  end
end

--- A whole name that the input gives to someone, and that the import could not.
---@alias idnbundle.Unregistered { line: integer, name: string, because: string }

--- The state of one import.
---@class idnbundle.Import
---@field report idnbundle.ImportReport
---@field unregistered idnbundle.Unregistered[]
---@field first_id? integer Of its first new package.

---@param import idnbundle.Import
---@param problem idnbundle.ImportProblem
---@param whole_names string[]
local function refuse(import, problem, whole_names)
  table.insert(import.report.problems, problem)
  local because = "its row is bad"
  if problem.zone then
    because = "names are registered under it"
  end
  for _, whole_name in ipairs(whole_names) do
    table.insert(import.unregistered, { line = problem.line, name = whole_name, because = because })
  end
end

--- A bad row's own name, and the others that it says are its holder's.
---@param row idnbundle.ImportRow
---@return string[]
local function names_in(row)
  local texts = arguments.joined(row.active or {}, arguments.sorted_keys(row.moved or {}))
  local book, whole_names = row.settings.book, {}
  for index, text in ipairs(texts) do
    whole_names[index] = book:strip_origin(text) .. book.suffix
  end
  if row.is_unlocated then
    table.insert(whole_names, row.label)
  else
    table.insert(whole_names, row.label:gsub('"', "") .. book.suffix)
  end
  return whole_names
end

--- Imports a row, or finds it there already, or adds to the report's problems.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param import idnbundle.Import
local function account_for(session, row, import)
  if row.first_line and not row.problem then
    if is_there(session, row) then
      import.report.unchanged = import.report.unchanged + 1
      return
    end
    row.problem = ("it goes with line %d, which is bad"):format(row.first_line)
  end
  local id, caught =
    failure.catch(meter.run_with, meter.JOB_STEPS, import_row, session, row, import.report)
  if not caught then
    import.first_id = import.first_id or id
  elseif failure.is_breakdown(caught) then
    failure.throw(caught)
  elseif not row.problem and is_there(session, row) then
    import.report.unchanged = import.report.unchanged + 1
  else
    local problem = {
      line = row.line,
      label = row.label,
      code = caught.code,
      reason = caught.reason,
      message = caught.message,
      zone = row.zone_to_make,
    }
    refuse(import, problem, names_in(row))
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
        owners[select(2, name.prepare_existing(ulabel)) .. new.book.suffix] = true
      end
    end
    transitions[index] = nil
  end
end

--- The zone goes on from an old system's serial, and with its servers unless it knows its own.
---@param session idnbundle.Session
---@param owner string As a stage has it.
---@param old_serial integer
---@param records table
---@param report idnbundle.ImportReport
local function take_over_apex(session, owner, old_serial, records, report)
  session = session:anew()
  local settings = session.family.by_origin[owner] or owner == "" and session.family.by_origin["."]
  if not settings then
    return
  end
  session = session:in_zone(settings)
  serial.note_imported(session, old_serial)
  if settings.row.servers[1] or records.ns[1] == "localhost" then -- a stand-in, which serves nobody
    return
  end
  local own, caught = failure.catch(apex.of, settings, records)
  if own then
    apex.remember(session, own)
  elseif records.ns[1] then
    local message = "the zone's own name servers are not kept: " .. tostring(caught)
    table.insert(report.warnings, { line = 1, message = message })
  end
end

--- Accounts for all that the input has beside its good rows.
---@param session idnbundle.Session
---@param input idnbundle.ImportInput
---@param import idnbundle.Import
local function leave_nothing_out(session, input, import)
  local stage, report = input.rows.stage, import.report
  if report.source then
    local strays = variants.settle(session, stage, report, function(problem, whole_name)
      refuse(import, problem, { whole_name })
    end)
    import.unregistered = arguments.joined(import.unregistered, strays)
    if report.source.kind == "zone_file" and report.variants.in_packages > 0 then
      local message =
        "its DNAME records stay aliases only if each zone file is written with --dname"
      table.insert(report.warnings, { line = 1, message = message })
    end
  end
  local kept_back, earlier_glue = KeepBack.open(session)
  if stage.guesses_variants then
    kept_back.guessed_from = import.first_id
  end
  for _, unregistered in ipairs(import.unregistered) do
    kept_back:add(unregistered.name, unregistered.line, unregistered.because)
  end
  kept_back.guessed_from = nil
  for _, file in ipairs({ stage, input.old }) do
    for mention in file:each("mentions") do
      kept_back:add(mention.name, mention.line, mention.because)
    end
  end
  place_hosts(session, stage, kept_back, earlier_glue, report)
  kept_back:save()
  report.kept_back = kept_back.names[1] and kept_back.names
  for _, file in ipairs({ stage, input.old }) do
    for owner, given in pairs(file.serials) do
      take_over_apex(session, owner, given, file.apexes[owner], report)
    end
  end
end

--- Raises `invalid`, with the report as `detail.report`, on bad rows unless they are to be skipped.
---@param session idnbundle.Session
---@param input idnbundle.ImportInput
---@param options table
---@return idnbundle.ImportReport
return function(session, input, options)
  session.family:expect_fresh_keys()
  local stage = input.rows.stage
  local report = {
    imported = 0,
    unchanged = 0,
    collisions = {},
    problems = {},
    ignored_columns = stage.ignored_columns or {},
    warnings = arguments.merge(stage.warnings), -- a copy, because a transaction may be tried again
    source = stage.kind and read.totals(stage),
  }
  local import, total = { report = report, unregistered = {} }, input.rows.total
  session:remember_neighbours()
  session.transitions = {}
  local sessions, owners = {}, {}
  for _, settings in ipairs(session.family.zones) do
    sessions[settings] = session:in_zone(settings)
  end
  session.store:expect_bulk()
  local done = 0
  while done < total do
    local rows = input.rows:after(done)
    locate_all(session, rows, options)
    for _, row in ipairs(rows) do
      account_for(sessions[row.settings], row, import)
      done = done + 1
      if options.progress then
        options.progress(done, total)
      end
    end
    take_owners(session, owners)
  end
  leave_nothing_out(session, input, import)
  take_owners(session, owners)
  local after = session:anew()
  report.server_warnings = Servers.under(after, arguments.sorted_keys(owners))
  read.sort_warnings(report.warnings)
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
  report.differences = input.old and compare(after, input.old)
  if (report.differences or {})[1] and not (options.force or options.dry_run) then
    local message = "%d delegations would differ from the old zone file; nothing was imported"
    failure.raise(
      "differs",
      message:format(#report.differences),
      { report = report, option = "force" }
    )
  end
  return report
end
