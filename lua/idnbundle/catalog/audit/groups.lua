--- Finds the rows of an export that share index keys, and judges each such group as a zone would after an import.
--- Raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local labels = require "idnbundle.catalog.audit.labels"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local name_cells = require "idnbundle.text.name_cells"
local packages_of = require "idnbundle.rulebook.row_packages"
local relation = require "idnbundle.rulebook.relation"
local rows = require "idnbundle.rulebook.rows"

---@class idnbundle.AuditedRow: idnbundle.GatheredRow
---@field exported idnbundle.ExportRow

---@class idnbundle.Groups
---@field private auditor idnbundle.Auditor
---@field private first_with table<idnbundle.Family, table<integer, integer>> A row's place, by the hash of a key.
---@field private joined table<integer, integer> For each row that shares a key: the place of another, or its own. They lead to the first.
local Groups = {}
Groups.__index = Groups

--- A name among very many rivals is listed with the oldest of them.
local MAX_RIVALS = 100

---@param auditor idnbundle.Auditor
---@return idnbundle.Groups
function Groups.new(auditor)
  return setmetatable({ auditor = auditor, first_with = {}, joined = {} }, Groups)
end

--- The place of the first row that shares keys with this one, directly or through others.
---@private
---@param place integer
---@return integer
function Groups:first_of(place)
  local joined = self.joined
  joined[place] = joined[place] or place
  while joined[place] ~= place do
    joined[place] = joined[joined[place]]
    place = joined[place]
  end
  return place
end

--- Notes that a row has the key of a label.
---@param book idnbundle.Rulebook
---@param ulabel string
---@param place integer
function Groups:note_key(book, ulabel, place)
  local hash = book:keymap():hash(ulabel, book.flags + name.EXISTING)
  local first_with = self.first_with[book.family] or {}
  self.first_with[book.family] = first_with
  if not first_with[hash] then
    first_with[hash] = place
  elseif first_with[hash] ~= place then
    local a, b = self:first_of(first_with[hash]), self:first_of(place)
    self.joined[math.max(a, b)] = math.min(a, b)
  end
end

--- A row with no holder is nobody else's.
---@private
---@param row idnbundle.ExportRow
---@return idnbundle.AuditedRow
function Groups:read(row)
  local book, label = self.auditor:locate(row.name)
  ---@cast book idnbundle.Rulebook
  local read = failure.catch(labels.of_row, row, book, label) or rows.read_labels({}, book, label)
  ---@cast read table
  read.number, read.exported, read.is_whole, read.is_exported = row.line, row, true, true
  read.holder = book:holder_of(row) or ("(line %d)"):format(row.line)
  read.registrar, read.languages = row.registrar, name_cells.words(row.languages or "")
  read.created = row.created and date.parse(row.created, self.auditor.options.date_order)
  return read
end

--- Each name once. One that two entities have is in a conflict with itself.
---@private
---@param exported idnbundle.ExportRow[]
---@return idnbundle.AuditedRow[]
function Groups:read_distinct(exported)
  local distinct, by_name = {}, {}
  for _, row in ipairs(exported) do
    local read = self:read(row)
    local whole = name.whole(read.label, read.book.origin)
    local first = by_name[whole]
    if not first then
      distinct[#distinct + 1], by_name[whole] = read, read
    elseif first.holder == read.holder and first.registrar == read.registrar then
      rows.merge_repeat(first, read)
    elseif row.holder or first.exported.holder then
      local message = "line %d has this name for another holder or registrar"
      self.auditor:find("conflict", row, message:format(first.number), whole)
    end
  end
  return distinct
end

--- Whether a package's own tables block a label as a variant of its name.
---@param package idnbundle.Package
---@param ulabel string
---@return boolean
local function is_blocked_by(package, ulabel)
  local book = package.book
  for _, language_table in ipairs(book:tables(book:revisions_of(package.tables))) do
    if
      core.prepare(ulabel, book.flags)
      and language_table:status_of(package.label, ulabel, false, book.flags) == "blocked"
    then
      return true
    end
  end
  return false
end

---@private
---@param packages idnbundle.Package[]
---@param row_of table<string, idnbundle.ExportRow> By whole name.
---@param place integer Of the package that is judged.
function Groups:check_package(packages, row_of, place)
  local package, rivals = packages[place], 0
  local own_name, policy = name.whole(package.label, package.book.origin), package.book:policy()
  for other_place, other in ipairs(packages) do
    if rivals == MAX_RIVALS then
      return
    elseif relation.same_entity(policy, package, other) then
      if other_place < place and is_blocked_by(other, package.label) then
        local other_name = name.whole(other.label, other.book.origin)
        self.auditor:find(
          "blocked_active",
          row_of[own_name],
          "it is a blocked variant of " .. other_name,
          other_name
        )
      end
    elseif relation.are_related(package, other) then
      local other_name = name.whole(other.label, other.book.origin)
      local message = ("it is related to %s on line %d, which is another's"):format(
        other_name,
        row_of[other_name].line
      )
      self.auditor:find("conflict", row_of[own_name], message, other_name)
      rivals = rivals + 1
    end
  end
  for ulabel in pairs(package.members) do
    if is_blocked_by(package, ulabel) then
      self.auditor:find(
        "blocked_active",
        row_of[name.whole(ulabel, package.book.origin)],
        "it is a blocked variant of " .. own_name,
        own_name
      )
    end
  end
end

---@private
---@param exported idnbundle.ExportRow[]
function Groups:check_group(exported)
  local distinct, row_of = self:read_distinct(exported), {}
  if not distinct[2] then
    return
  end
  local now = date.format(os.time())
  for _, read in ipairs(distinct) do
    row_of[name.whole(read.label, read.book.origin)], read.created =
      read.exported, read.created or now
  end
  rows.sort(distinct)
  local packages = packages_of(distinct, now)
  for place in ipairs(packages) do
    meter.run_with(meter.JOB_STEPS, self.check_package, self, packages, row_of, place)
  end
end

--- Call it once every row has been checked.
---@param export idnbundle.Export
function Groups:check(export)
  local groups = {}
  self.first_with = {}
  for _, place in ipairs(arguments.sorted_keys(self.joined)) do
    local first = self:first_of(place)
    groups[first] = groups[first] or {}
    table.insert(groups[first], place)
  end
  for _, places in pairs(groups) do
    local exported = {}
    for index, place in ipairs(places) do
      exported[index] = export:row_at(place)
    end
    self:check_group(exported)
  end
end

return Groups
