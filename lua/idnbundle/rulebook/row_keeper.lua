--- Keeps the packages of a caller's rows through one change, as a zone's session would, and then says which rows to
--- write. Everything here raises its failures.
local Neighbours = require "idnbundle.rulebook.neighbours"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local relation = require "idnbundle.rulebook.relation"

--- A row as a decision writes it.
---@class idnbundle.WholeRow
---@field label string
---@field origin string
---@field holder? string
---@field registrar? string
---@field languages string[]
---@field active string[]
---@field created? string
---@field member_of? string
---@field keys string[]

---@class idnbundle.RowKeeper: idnbundle.Keeper
---@field book idnbundle.Rulebook
---@field packages idnbundle.Neighbours As the rows gave them. It never changes.
---@field rows idnbundle.GatheredRow[]
---@field asker { holder?: string, registrar?: string }
---@field own_caller idnbundle.Caller
---@field private changed table<integer, idnbundle.Package|false> By id; false once it is deleted.
local RowKeeper = {}
RowKeeper.__index = RowKeeper

--- No row has this number.
local NEW_ID = 0

---@param parts { book: idnbundle.Rulebook, packages: idnbundle.Neighbours, rows: idnbundle.GatheredRow[], asker: table, own_caller: idnbundle.Caller } Becomes the result.
---@return idnbundle.RowKeeper
function RowKeeper.new(parts)
  ---@cast parts table
  parts.changed = {}
  return setmetatable(parts, RowKeeper)
end

-- What idnbundle.Keeper asks for

function RowKeeper:caller()
  return self.own_caller
end

function RowKeeper:for_reading()
  return self
end

function RowKeeper:edit(label)
  local _, ulabel = self.book:key(label)
  local package, status = self.packages:holder_of(self.book, ulabel)
  if not (package and status) then
    self.book:prepare(label) -- which says why, if nobody could have it
    error(failure.new("not_registered", ulabel .. " is not registered"))
  end
  local is_its_own = relation.same_entity(self.book:policy(), self.asker, package)
  if not (is_its_own or self.own_caller.override) then
    local who = "its holder"
    if self.asker.registrar ~= package.registrar then
      who = "the sponsoring registrar"
    end
    local message = ("only %s can change %s"):format(who, package.label)
    failure.raise("not_sponsor", message, { package = package.label })
  end
  return package:copy(), status, ulabel
end

function RowKeeper:neighbours(package)
  local others = {}
  for _, other in ipairs(self.packages) do
    if other.id ~= package.id then
      others[#others + 1] = self.changed[other.id] or other
    end
  end
  return Neighbours.new(others)
end

function RowKeeper:save(package)
  package.original = nil
  self.changed[package.id or NEW_ID] = package
end

function RowKeeper:remove(package)
  self.changed[package.id] = false
end

-- The outcome

--- In code point order.
---@param package idnbundle.Package|false|nil
---@return string[]
local function active_labels(package)
  if not package then
    return {}
  end
  local list, cursor = {}, nil
  repeat
    local page
    page, cursor = failure.check(package.active:page({ limit = 1000, after = cursor }))
    for _, label in ipairs(page) do
      list[#list + 1] = label
    end
    if cursor then
      meter.spend(0) -- which fails if the meter has cut the page short
    end
  until not cursor
  return list
end

--- Adds those of some labels that the others lack.
---@param list string[]
---@param labels string[]
---@param others string[]
local function add_lacking(list, labels, others)
  local is_among_others = {}
  for _, label in ipairs(others) do
    is_among_others[label] = true
  end
  for _, label in ipairs(labels) do
    if not is_among_others[label] then
      list[#list + 1] = label
    end
  end
end

--- A name that its row leaves out of `active` is judged as if it were in the DNS, to be safe. But the caller may be keeping
--- it out, so no change writes it back.
---@param row idnbundle.WholeRow
---@param old idnbundle.Row
local function keep_out_own_label(row, old)
  if old.omits_own_label and not old.book:policy().deactivate_base then
    local others = {}
    add_lacking(others, row.active, { row.label })
    row.active = others
  end
end

--- The rows of a package's primary and members. One that the caller has keeps its own languages and date.
---@param package idnbundle.Package|false|nil
---@param active string[] Its active labels.
---@param given table<string, idnbundle.Row> By whole name.
---@return idnbundle.WholeRow[]
local function rows_of(package, active, given)
  if not package then
    return {}
  end
  local book, whole_rows = package.book, {}
  for index, registration in ipairs(package:registrations()) do
    local label = registration.label
    local row = {
      label = label,
      origin = book.origin,
      holder = package.holder,
      registrar = package.registrar,
      created = registration.created,
    }
    if registration == package then
      row.languages, row.active = package:languages(), {}
      add_lacking(row.active, active, arguments.sorted_keys(package.members))
    else
      row.languages, row.active = arguments.merge(package.members[label].languages), { label }
      row.member_of = package.label
    end
    row.keys = book:keys(arguments.joined({ label, row.member_of }, row.active))
    local old = given[label .. book.suffix]
    if old then
      row.created = old.created
      keep_out_own_label(row, old)
      if old.languages and old.languages[1] then
        row.languages = arguments.merge(old.languages)
      end
    end
    whole_rows[index] = row
  end
  return whole_rows
end

--- Adds what has become of one package to a decision.
---@param decision idnbundle.Decision
---@param old idnbundle.Package?
---@param new idnbundle.Package|false
---@param given table<string, idnbundle.Row>
local function add_difference(decision, old, new, given)
  local had, has = active_labels(old), active_labels(new)
  local old_rows, by_label = rows_of(old, had, given), {}
  for _, row in ipairs(old_rows) do
    by_label[row.label] = row
  end
  for _, row in ipairs(rows_of(new, has, given)) do
    if not arguments.are_equal(row, by_label[row.label]) then
      table.insert(decision.put, row)
    end
    by_label[row.label] = nil
  end
  for _, row in ipairs(old_rows) do
    if by_label[row.label] then
      table.insert(decision.remove, { label = row.label, origin = row.origin })
    end
  end
  add_lacking(decision.publish, has, had)
  add_lacking(decision.unpublish, had, has)
end

--- Fills in `put`, `remove`, `publish` and `unpublish`.
---@param decision idnbundle.Decision
function RowKeeper:report(decision)
  local given = {}
  for _, row in ipairs(self.rows) do
    given[row.label .. row.book.suffix] = row
  end
  for _, old in ipairs(self.packages) do
    if self.changed[old.id] ~= nil then
      add_difference(decision, old, self.changed[old.id], given)
    end
  end
  if self.changed[NEW_ID] then
    add_difference(decision, nil, self.changed[NEW_ID], given)
  end
end

return RowKeeper
