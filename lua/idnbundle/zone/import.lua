--- Brings existing registrations into a zone. They exist already, so the policy is not asked to
--- admit them, and each keeps its own label even where an older name has it as a variant.
local core = require "idnbundle.core"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local names = require "idnbundle.text.names"
local read_rows = require "idnbundle.zone.import_rows"
local record = require "idnbundle.zone.record"
local register = require "idnbundle.zone.register"
local request = require "idnbundle.zone.request"

---@class idnbundle.ImportReport
---@field imported integer
---@field ignored_columns string[]
---@field unchanged integer Rows that the zone had already.
---@field collisions { line: integer, label: string, package: string, same_holder: boolean, was?: idnbundle.Status }[]
---@field problems { line: integer, label: string, code: string, message: string }[]

---@param text string As `export` writes a map of lists.
---@param what string
local function read_map(text, what)
  local lines = text:gsub("%s*;%s*", "\n")
  if lines:gsub("[^ \n]+ [^\n]+", ""):find("%S") then
    failure.raise("invalid", ("cannot read the %s %s"):format(what, fields.quote(text)))
  end
  return record.split_lines(lines)
end

--- The row's own list of active labels takes the place of the table's preferences.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@param row idnbundle.ImportRow
local function apply_active(session, it, row)
  local labels = {}
  for index, text in ipairs(row.active) do
    labels[index] = failure.check(core.prepare(names.strip_origin(text, session.settings.origin)))
    failure.check(session.settings:fits_origin(labels[index]))
    if not (it.active:contains(labels[index]) or it.reserved:contains(labels[index])) then
      failure.raise(
        "invalid",
        labels[index] .. " cannot be active: it is blocked, or is no variant of the name"
      )
    end
  end
  decide.check_cap(session.settings:policy(), #labels)
  record.set_status(it, it.active, "reserved")
  record.set_status(it, failure.check(core.set(labels)), "active")
  if not it.active:contains(it.label) and not session.settings:policy().deactivate_base then
    failure.raise("invalid", "the list of active labels must have the name itself")
  end
end

---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@return idnbundle.Record, idnbundle.Case
local function draft(session, row)
  if row.problem then
    failure.raise("invalid", row.problem)
  end
  local it, case = request.draft(session.settings, row.label, row)
  it.created = row.created
  row.won = {}
  for text, statuses in pairs(row.moved and read_map(row.moved, "moved labels") or {}) do
    local ulabel = failure.check(core.prepare(names.strip_origin(text, session.settings.origin)))
    if ulabel ~= it.label then
      record.set_status(
        it,
        failure.check(core.set({ ulabel })),
        statuses[1] == "blocked" and "blocked" or "reserved"
      )
      row.won[#row.won + 1] = ulabel
    end
  end
  if row.active then
    apply_active(session, it, row)
  end
  request.set_servers(session.settings, it, row.ns, row.glue and read_map(row.glue, "glue"))
  for label, ds in pairs(row.ds and read_map(row.ds, "DS records") or it.ds) do
    local ulabel = failure.check(core.prepare(label))
    it.ds[ulabel] = it:status(ulabel) and fields.ds(ds)
      or failure.raise("invalid", ulabel .. " has DS records but is no variant of the name")
  end
  return it, case
end

--- An older package gives up the row's own label. It also gives up the labels that the row lists as
--- active or moved, unless it has them active itself or is named for them.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@param other idnbundle.Record
---@param row idnbundle.ImportRow
---@return string[] labels
local function claim(session, it, other, row)
  local labels = other:status(it.label) and { it.label } or {}
  if row.active or row.won[1] then
    local won = failure.check(core.set(row.won))
    for label in
      ((row.active and it.active + won or won) * (other.reserved + other.blocked)):labels()
    do
      labels[#labels + 1] = label ~= it.label and label ~= other.label and label or nil
    end
  end
  for _, label in ipairs(labels) do
    register.cede(session.settings, other, label)
  end
  return labels
end

--- Writes nothing until the row is known to be good.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param report idnbundle.ImportReport
local function import_row(session, row, report)
  local it, case = draft(session, row)
  local keys = record.keys(it, session.settings.keymap)
  local neighbours, crowded = session:neighbours(keys)
  local was, claimed = {}, {}
  for _, other in ipairs(neighbours) do
    if other.label == it.label then
      failure.raise("taken", "it is already registered to another holder")
    end
    was[other], claimed[other] = other:status(it.label), claim(session, it, other, row)
  end
  local overlaps = register.settle(session.settings:policy(), it, case, neighbours)
  register.commit(session, it, overlaps, keys, crowded)
  session:log(it.label, "import", ("for %s under %s"):format(it.holder, it.tables))
  for _, ulabel in ipairs(row.won) do
    session:log(it.label, "move_in", ulabel .. " by import")
  end
  for _, overlap in ipairs(overlaps) do
    local other = overlap.other
    if claimed[other][1] then
      session:save(
        other,
        "move_out",
        ("%s to %s"):format(table.concat(claimed[other], " "), it.label)
      )
    end
    table.insert(report.collisions, {
      line = row.line,
      label = it.label,
      package = other.label,
      same_holder = other.holder == it.holder,
      was = was[other],
    })
  end
  report.imported = report.imported + 1
  return true
end

--- A name that the zone has needs nothing, even if today's tables would not give it.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@return boolean
local function is_there(session, row)
  local ulabel = core.prepare(row.label)
  local it = ulabel and session:search(ulabel)
  return it and it.label == ulabel and it.holder == row.holder or false
end

--- Raises `invalid`, with the report as `detail.report`, on bad rows unless they are to be skipped.
---@param session idnbundle.Session
---@param bytes string
---@param options table
---@return idnbundle.ImportReport
return function(session, bytes, options)
  local total, ignored, row_at = read_rows(bytes, session.settings.origin, session.now, options)
  local report =
    { imported = 0, unchanged = 0, collisions = {}, problems = {}, ignored_columns = ignored }
  session.store.db:expect_bulk()
  for index = 1, total do
    local row = row_at(index)
    local done, message, detail = failure.catch(import_row, session, row, report)
    if
      not done
      and (
        detail.code == "store"
        or detail.code == "memory"
        or detail.code == "policy" and detail.file
      )
    then
      failure.check(nil, message, detail)
    elseif not done and is_there(session, row) then
      report.unchanged = report.unchanged + 1
    elseif not done then
      table.insert(
        report.problems,
        { line = row.line, label = row.label, code = detail.code, message = message }
      )
    end
    if options.progress then
      options.progress(index, total)
    end
  end
  table.sort(report.problems, function(a, b)
    return a.line < b.line
  end)
  local first = report.problems[1]
  if first and not options.skip_bad_rows then
    local message = "line %d: %s (%d bad rows in all; nothing was imported)"
    failure.raise(
      "invalid",
      message:format(first.line, first.message, #report.problems),
      { line = first.line, report = report }
    )
  end
  return report
end
