--- Brings one existing registration into a zone, as a package or as a member of one. It exists already,
--- so the policy is not asked to admit it, and it keeps its own label even where an older name has that
--- as a variant. Raises its failures.
local core = require "idnbundle.core"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name_servers = require "idnbundle.zone.name_servers"
local names = require "idnbundle.text.names"
local overlaps = require "idnbundle.zone.overlaps"
local record = require "idnbundle.zone.record"
local register = require "idnbundle.zone.register"
local relation = require "idnbundle.zone.relation"
local request = require "idnbundle.zone.request"
local variants = require "idnbundle.zone.import.variants"

---@param text string As `export` writes a map of lists.
---@param what string
local function read_map(text, what)
  local lines = text:gsub("%s*;%s*", "\n")
  if lines:gsub("[^ \n]+ [^\n]+", ""):find("%S") then
    failure.raise("bad_row", ("cannot read the %s %s"):format(what, fields.quote(text)))
  end
  return record.split_lines(lines)
end

--- The row's own list of active labels takes the place of the table's preferences.
---@param session idnbundle.Session
---@param draft idnbundle.Record
---@param row idnbundle.ImportRow
local function apply_active(session, draft, row)
  local labels = {}
  for index, text in ipairs(row.active) do
    labels[index] = failure.check(core.prepare(names.strip_origin(text, session.settings.origin)))
    failure.check(session.settings:fits_origin(labels[index]))
    if not (draft.active:contains(labels[index]) or draft.reserved:contains(labels[index])) then
      failure.raise(
        "bad_row",
        labels[index] .. " cannot be active: it is blocked, or is no variant of the name"
      )
    end
  end
  decide.check_cap(session.settings:policy(), #labels)
  record.set_status(draft, draft.active, "reserved")
  record.set_status(draft, failure.check(core.set(labels)), "active")
  if not draft.active:contains(draft.label) and not session.settings:policy().deactivate_base then
    failure.raise("bad_row", "the list of active labels must have the name itself")
  end
end

--- Of the addresses that a file has for a row's name servers, those that the zone needs as glue.
---@param package idnbundle.Record
---@param registration idnbundle.Registration
---@param row idnbundle.RegistryRow
---@return table<string, string[]>
local function choose_glue(package, registration, row)
  local glue = {}
  for host, addresses in pairs(row.addresses) do
    local owner = name_servers.owner_of(package.settings, host)
    local ulabel = owner and package.active:contains(owner) and core.prepare(owner)
    if ulabel and name_servers.registration_of(package, ulabel) == registration then
      glue[host] = addresses
    end
  end
  return glue
end

--- Gives a package, or a member of it, the row's name servers, DS records and hold.
---@param package idnbundle.Record
---@param registration idnbundle.Registration
---@param row idnbundle.ImportRow
local function apply_records(package, registration, row)
  registration.hold = row.hold
  local glue = row.glue and read_map(row.glue, "glue")
  if row.addresses then
    glue = choose_glue(package, registration, row)
  end
  name_servers.set(package, registration, row.ns or {}, glue)
  if row.own_ds and row.own_ds[1] then
    package.ds[registration.label] = fields.ds(row.own_ds)
  end
  if not row.ds then
    return
  end
  for label, ds in pairs(read_map(row.ds, "DS records")) do
    local ulabel = failure.check(core.prepare(label))
    if not package:status(ulabel) then
      failure.raise("bad_row", ulabel .. " has DS records but is no variant of the name")
    end
    package.ds[ulabel] = fields.ds(ds)
  end
end

---@param session idnbundle.Session
---@param draft idnbundle.Record
---@param row idnbundle.ImportRow
local function apply_moved(session, draft, row)
  for text, statuses in pairs(read_map(row.moved, "moved labels")) do
    local ulabel = failure.check(core.prepare(names.strip_origin(text, session.settings.origin)))
    if ulabel ~= draft.label then
      local status = "reserved"
      if statuses[1] == "blocked" then
        status = "blocked"
      end
      record.set_status(draft, record.only(ulabel), status)
      draft.moved = draft.moved + record.only(ulabel)
    end
  end
end

--- The labels that a row has for certain: its own, and those that it lists as active or moved.
---@param draft idnbundle.Record
---@param row idnbundle.ImportRow
---@return idnbundle.Set
local function established(draft, row)
  local labels = record.only(draft.label) + draft.moved
  if row.stated then
    return labels + row.stated
  elseif row.active then
    return labels + draft.active
  end
  return labels
end

--- An older package of the zone gives up the row's own label. It also gives up the labels that the
--- row lists as active or moved, unless it has them active itself or is named for them.
---@param draft idnbundle.Record
---@param other idnbundle.Record
---@param row idnbundle.ImportRow
---@return string[] labels
local function claim(draft, other, row)
  if other.label == draft.label or other.members[draft.label] then
    failure.raise("registered", "it is already registered to another holder")
  end
  local labels = {}
  if other:status(draft.label) then
    labels[1] = draft.label
  end
  for label in (established(draft, row) * (other.reserved + other.blocked)):labels() do
    if label ~= draft.label and label ~= other.label then
      labels[#labels + 1] = label
    end
  end
  for _, label in ipairs(labels) do
    overlaps.cede(other, label)
  end
  return labels
end

---@param report idnbundle.ImportReport
---@param row idnbundle.ImportRow
---@param draft idnbundle.Record
---@param relative idnbundle.Relative
---@param was idnbundle.Status? Of the row's label in the other package.
local function report_collision(report, row, draft, relative, was)
  local other = relative.other
  local collision = {
    line = row.line,
    label = draft.label,
    package = other.label,
    same_holder = other.holder == draft.holder,
    was = was,
  }
  if other.settings.id ~= draft.settings.id then
    if relative.same_entity then
      return -- that is what a family is for
    end
    collision.origin = other.settings.origin
  end
  table.insert(report.collisions, collision)
end

--- The package of which a row is a member: the one that it names as its primary. Or, where the
--- policy has members, its entity's package that has the label to give.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@return idnbundle.Record?
local function find_primary(session, row)
  local policy = session.settings:policy()
  if row.primary then
    local package = session:search(names.strip_origin(row.primary, session.settings.origin))
    if not package or not relation.same_entity(policy, package, row) then
      local message = "its primary %s is not registered to the same holder and registrar"
      failure.raise("no_primary", message:format(fields.quote(row.primary)))
    end
    return package
  elseif policy.members and not row.active then
    local package, status = session:search(row.label)
    if package and status ~= "blocked" and relation.same_entity(policy, package, row) then
      return package
    end
  end
  return nil
end

---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param package idnbundle.Record
---@param report idnbundle.ImportReport
local function import_member(session, row, package, report)
  local draft = request.draft_or_bare(session.settings, row.label, row, session)
  local holding = session:search(draft.label)
  if holding and (holding.label == draft.label or holding.members[draft.label]) then
    failure.raise("registered", "it is already registered")
  end
  local loser = nil
  if holding and holding.id ~= package.id then
    loser = holding
    overlaps.cede(loser, draft.label)
  end
  if loser or not holding then
    local only = record.only(draft.label)
    package.moved, package.ceded = package.moved + only, package.ceded - only
  end
  local rivals =
    relation.rivals(session, draft, (session:neighbours(draft)), session.settings:policy())
  apply_records(package, register.add_member(package, draft, row.created), row)
  session:save(package, "import_member", draft.label)
  if loser then
    session:save(loser, "move_out", ("%s to %s"):format(draft.label, package.label))
  end
  for _, rival in ipairs(rivals) do
    report_collision(report, row, draft, rival, rival.other:status(draft.label))
  end
end

---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param report idnbundle.ImportReport
local function import_package(session, row, report)
  local draft, case = request.draft(session.settings, row.label, row, session)
  draft.created = row.created
  if row.moved then
    apply_moved(session, draft, row)
  end
  if row.active then
    apply_active(session, draft, row)
  elseif row.variants then
    row.stated = variants.apply(draft, row)
  end
  local neighbours, keys, crowded = session:neighbours(draft)
  local was, claimed = {}, {}
  for _, other in ipairs(neighbours) do
    was[other] = other:status(draft.label)
    claimed[other] = {}
    if other.settings.id == draft.settings.id then
      claimed[other] = claim(draft, other, row)
    end
  end
  if crowded then
    session.refuse_crowded(crowded)
  end
  local relatives = relation.relatives(session, draft, neighbours)
  local judged = overlaps.judge(session.settings:policy(), draft, case, relatives)
  if judged[1] then
    overlaps.trim(draft, judged, established(draft, row))
    draft.moved = draft.moved * draft:all()
  end
  apply_records(draft, draft, row)

  session:insert(draft, keys)
  overlaps.enforce(session, draft, judged)
  session:log(draft, "import", ("for %s under %s"):format(draft.holder, draft.tables))
  for _, overlap in ipairs(judged) do
    local other = overlap.other
    if claimed[other][1] then
      session:save(
        other,
        "move_out",
        ("%s to %s"):format(table.concat(claimed[other], " "), draft.label)
      )
    end
    report_collision(report, row, draft, overlap, was[other])
  end
end

--- Writes nothing until the row is known to be good.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param report idnbundle.ImportReport
return function(session, row, report)
  if row.problem then
    failure.raise("bad_row", row.problem)
  end
  session.comparisons = 0
  local package = find_primary(session, row)
  if package then
    import_member(session, row, package, report)
  else
    import_package(session, row, report)
  end
  report.imported = report.imported + 1
  return true
end
