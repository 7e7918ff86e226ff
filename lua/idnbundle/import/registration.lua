--- Brings one existing registration into a zone, as a package or as a member of one, and reports whom it
--- meets there. Raises its failures.
local Draft = require "idnbundle.rulebook.draft"
local OWN_LABEL = require("idnbundle.import.stage").OWN_LABEL
local adopt = require "idnbundle.rulebook.adopt"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"
local name_servers = require "idnbundle.rulebook.name_servers"
local names = require "idnbundle.text.names"
local read_statement = require "idnbundle.import.statement"
local relation = require "idnbundle.rulebook.relation"
local variants = require "idnbundle.import.variants"

--- Gives a package, or a member of it, the row's name servers, DS records, holds and locks.
---@param package idnbundle.Package
---@param ulabel string
---@param row idnbundle.ImportRow
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Neighbours
local function apply_records(package, ulabel, row, caller, neighbours)
  local registration, glue, ns = package:registration_of(ulabel), nil, row.ns
  if ns and ns[1] then -- hosts.lua finds a place for the addresses of other hosts
    for _, host in ipairs(fields.hosts(ns, fields.tolerate_all)) do
      if name_servers.needs_glue(package, registration, host) then
        glue = glue or {}
        glue[host] = row.source:addresses_of(row, host)
      end
    end
  end
  if not ns and registration.ns[1] then -- a member that has taken over the primary's
    ns = {}
  end
  package:set_name_servers(ulabel, ns, glue, caller, neighbours)
  if row.holds or registration.holds then
    package:set_holds(ulabel, row.holds, caller, neighbours)
  end
  if row.locks then
    package:set_locks(ulabel, row.locks)
  end
  if not row.ds then
    return
  end
  for label, records in pairs(row.ds) do
    local owner = ulabel
    if label ~= OWN_LABEL then
      owner = failure.check(name.prepare_existing(label))
    end
    if not package:status(owner) then
      failure.raise("bad_row", owner .. " has DS records but is no variant of the name")
    end
    package:set_ds(owner, records, caller)
  end
end

--- The report's entries for the packages that a row has met. One entity's packages in two zones are
--- what a family is for, and no collision.
---@param row idnbundle.ImportRow
---@param new idnbundle.Package
---@param related idnbundle.Package[]
---@param neighbours idnbundle.Neighbours
---@return idnbundle.Collision[]
local function collisions_of(row, new, related, neighbours)
  local collisions, book, label = {}, new.book, new.label
  local holding, status = neighbours:holder_of(book, label)
  for _, other in ipairs(related) do
    local collision = {
      line = row.line,
      label = label,
      package = other.label,
      same_holder = other.holder == new.holder,
    }
    if other == holding then
      collision.was = status
    elseif other.book ~= book then
      collision.origin, collision.was = other.book.origin, other:status(label)
    end
    if other.book == book or not relation.same_entity(book:policy(), new, other) then
      collisions[#collisions + 1] = collision
    end
  end
  return collisions
end

--- The package that a row names as its primary.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@return idnbundle.Package
local function find_named_primary(session, row)
  local package = session:search(names.strip_origin(row.primary, session.settings.origin))
  if not package or not relation.same_entity(package.book:policy(), package, row) then
    local message = "its primary %s is not registered to the same holder and registrar"
    failure.raise("no_primary", message:format(fields.quote(row.primary)))
  end
  return package --[[@as idnbundle.Package]]
end

---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param draft idnbundle.Draft
---@param primary idnbundle.Package
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
---@return idnbundle.Collision[]
local function import_member(session, row, draft, primary, neighbours, caller)
  local judgement, new = adopt.as_member(draft, primary, neighbours, caller), draft:package()
  apply_records(judgement.package, new.label, row, caller, neighbours)
  local rivals = relation.rivals(new, neighbours, new.book:policy())
  local collisions = collisions_of(row, new, rivals, neighbours)
  session:save_judgement(
    judgement,
    { action = "import_member", detail = new.label, label = new.label }
  )
  return collisions
end

--- Whether the row has its own label whatever the tables say, as `export` writes a member that no table
--- allowed, once that has become the primary.
---@param row idnbundle.ImportRow
---@param package idnbundle.Package
---@return boolean
local function has_own_label_moved(row, package)
  for text in pairs(row.moved or {}) do
    if name.prepare_existing(names.strip_origin(text, package.book.origin)) == package.label then
      return true
    end
  end
  return false
end

---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param draft idnbundle.Draft
---@param keys string[] The draft's.
---@param neighbours idnbundle.Neighbours The draft's.
---@param caller idnbundle.Caller
---@return idnbundle.Collision[]?
---@return integer id
local function import_package(session, row, draft, keys, neighbours, caller)
  local refusal = draft.refusal
  if refusal and has_own_label_moved(row, draft:package()) then
    draft:keep_despite_tables()
  elseif refusal and row.may_be_invalid then
    draft:keep_despite_tables()
    caller:warn(refusal.message)
  elseif refusal and refusal.code ~= "limit" then
    local message = refusal.message .. "; --keep-invalid would keep it"
    failure.throw(failure.with(refusal, { message = message }))
  end
  local request = draft:expect_bundle()
  local statement
  if row.variants then
    statement = variants.statement(request, row.variants)
  else
    statement = read_statement(request, row)
  end
  if statement ~= adopt.NO_STATEMENT then
    keys = failure.check(session.family.keymap:keys(request:all(), statement.established))
    neighbours = session:gather(keys)
  end
  local judgement = adopt.as_package(draft, statement, neighbours, caller)
  local package, collisions = judgement.package, nil
  apply_records(package, package.label, row, caller, neighbours)
  if neighbours[1] then
    local related = relation.related(package, neighbours)
    relation.check_room(#related)
    collisions = collisions_of(row, package, related, neighbours)
  end
  local detail = "for " .. package.holder .. " under " .. package.tables
  session:save_judgement(judgement, { action = "import", detail = detail }, keys)
  return collisions, package.id
end

--- Writes nothing, and reports nothing, until the row is known to be good.
---@param session idnbundle.Session
---@param row idnbundle.ImportRow
---@param report idnbundle.ImportReport
---@return integer? id Of a new package.
return function(session, row, report)
  if row.problem then
    failure.raise("bad_row", row.problem)
  end
  local primary, caller = row.primary and find_named_primary(session, row), session:caller("import")
  local draft =
    Draft.of_existing(session.settings.book, row.label, row --[[@as idnbundle.Existing]], caller)
  local keys = draft:keys()
  local neighbours = session:gather(keys)
  if draft.is_invalid then
    primary = nil -- no bundle has it
  elseif not primary and not row.active then
    primary = adopt.find_primary(draft:package(), neighbours)
  end
  local collisions, id
  if primary then
    collisions = import_member(session, row, draft, primary, neighbours, caller)
  else
    collisions, id = import_package(session, row, draft, keys, neighbours, caller)
  end

  report.imported = report.imported + 1
  if collisions then
    local count = #report.collisions
    for index, collision in ipairs(collisions) do
      report.collisions[count + index] = collision
    end
  end
  if caller.warnings then
    for _, warning in ipairs(caller.warnings) do
      local message = ("%s is kept as it was: %s"):format(draft.label, warning)
      table.insert(report.warnings, { line = row.line, message = message })
    end
  end
  return id
end
