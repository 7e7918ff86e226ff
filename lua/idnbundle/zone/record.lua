--- A *record* is a package as the zone works on it. Here are its conversions to a row and to what callers
--- get. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local set = require "idnbundle.label.set"

local record = {}

--- What a registered name has of its own. The primary, for which a package is named, is one such
--- name, and each member is another. Variants that were only activated share the primary's.
---@class idnbundle.Registration
---@field label string
---@field alabel string
---@field created string
---@field ns string[]
---@field glue table<string, string[]>
---@field hold? "operator"|"registrar" Who has taken it out of the zone file.

---@class idnbundle.Member: idnbundle.Registration
---@field languages string[] Of its request; none if no table allowed it.
---@field variants idnbundle.Set The bundle that it would have had as a primary. Not held.

---@class idnbundle.Record: idnbundle.Bundle, idnbundle.Registration
---@field id? integer
---@field settings idnbundle.Settings Of its zone.
---@field ceded idnbundle.Set Its variants that are, or were, another package's. Not held.
---@field moved idnbundle.Set Labels that it holds whatever its tables say, as after a `move`.
---@field members table<string, idnbundle.Member> By U-label.
---@field former_members? string[] The latest to be deleted, oldest first.
---@field holder string
---@field registrar? string
---@field tables string Such as "zh-hans:1 zh-hant:2".
---@field ds table<string, string[]> By U-label, for members too.
---@field stored? { sets: idnbundle.Set[], has_members: boolean } What the store has of it.

---@class idnbundle.Package: idnbundle.Bundle, idnbundle.Registration
---@field origin string
---@field holder string
---@field registrar? string
---@field languages string[]
---@field tables { language: string, revision: integer, version?: string, digest: string }[]
---@field ds table<string, string[]>
---@field members idnbundle.Registration[]

---@param text string
---@return string[]
function record.words(text)
  local words = {}
  for word in text:gmatch("[^ ]+") do
    words[#words + 1] = word
  end
  return words
end

--- A truth value as it is stored, since SQLite has no booleans.
---@param value any
---@return 0|1
function record.flag(value)
  if value then
    return 1
  end
  return 0
end

--- A map of lists is stored as lines of "key value".
---@param map table<string, string[]>
---@return string
function record.join_lines(map)
  if not next(map) then
    return ""
  end
  local lines = {}
  for _, key in ipairs(arguments.sorted_keys(map)) do
    for _, value in ipairs(map[key]) do
      lines[#lines + 1] = key .. " " .. value
    end
  end
  return table.concat(lines, "\n")
end

---@param text string
---@return table<string, string[]>
function record.split_lines(text)
  local map = {}
  for key, value in text:gmatch("([^ \n]+) ([^\n]+)") do
    map[key] = map[key] or {}
    table.insert(map[key], value)
  end
  return map
end

--- Whether a set has a label. One that cannot be searched to its end is taken to have one.
---@param labels idnbundle.Set
---@return boolean
function record.has_any(labels)
  return not labels:is_empty()
end

---@param ulabel string
---@return idnbundle.Set
function record.only(ulabel)
  return (failure.check(core.set({ ulabel })))
end

--- Raises the failure of a stored set, naming its package.
---@param row table
function record.check(row, result, message, detail)
  if result == nil then
    detail.package = row.label
    failure.check(nil, ("package %s: %s"):format(row.label, message), detail)
  end
  return result
end

--- The status of a prepared label in a row's sets, without decoding them into Lua.
---@param row table
---@param ulabel string
---@return idnbundle.Status?
function record.status_in(row, ulabel)
  return bundle.STATUSES[record.check(
    row,
    core.locate(ulabel, row.active, row.reserved, row.blocked)
  )]
end

--- The sets from which a record's key rows are made. Labels that it does not hold count too, so that
--- related packages are found.
---@param package idnbundle.Record
---@return idnbundle.Set[]
function record.sets(package)
  local of_members = set.EMPTY
  for _, member in pairs(package.members) do
    of_members = of_members + member.variants
  end
  return { package.active, package.reserved, package.blocked, package.ceded, of_members }
end

--- Notes that the store has the record as it now is.
---@param package idnbundle.Record
function record.mark_stored(package)
  package.stored = { sets = record.sets(package), has_members = next(package.members) ~= nil }
end

---@param row table
---@param member_rows table[]
---@param settings idnbundle.Settings
---@return idnbundle.Record
function record.from_row(row, member_rows, settings)
  local package = bundle.new({
    id = row.id,
    settings = settings,
    label = row.label,
    alabel = select(2, core.prepare(row.label)),
    active = record.check(row, core.decode_set(row.active)),
    reserved = record.check(row, core.decode_set(row.reserved)),
    blocked = record.check(row, core.decode_set(row.blocked)),
    ceded = record.check(row, core.decode_set(row.ceded)),
    moved = set.EMPTY,
    members = {},
    holder = row.holder,
    registrar = row.registrar,
    tables = row.tables,
    created = row.created,
    capped = row.is_capped == 1 or nil,
    ns = record.words(row.ns),
    glue = record.split_lines(row.glue),
    ds = record.split_lines(row.ds),
    hold = row.hold,
    former_members = row.former_members and record.words(row.former_members),
  }) --[[@as idnbundle.Record]]
  if row.moved then
    package.moved = record.check(row, core.decode_set(row.moved))
  end
  for _, member in ipairs(member_rows) do
    package.members[member.label] = {
      label = member.label,
      alabel = select(2, core.prepare(member.label)),
      languages = record.words(member.languages),
      variants = record.check(row, core.decode_set(member.variants)),
      created = member.created,
      ns = record.words(member.ns),
      glue = record.split_lines(member.glue),
      hold = member.hold,
    }
  end
  record.mark_stored(package)
  return package
end

--- The primary, and then the members in code point order.
---@param package idnbundle.Record
---@return idnbundle.Registration[]
function record.names(package)
  local names = { package }
  if next(package.members) then
    for _, label in ipairs(arguments.sorted_keys(package.members)) do
      names[#names + 1] = package.members[label]
    end
  end
  return names
end

local NO_LABELS = set.EMPTY:encode()

---@param labels idnbundle.Set
---@return string
local function encode(labels)
  if labels == set.EMPTY then
    return NO_LABELS
  end
  return (failure.check(labels:encode()))
end

---@param package idnbundle.Record
---@return table
function record.to_row(package)
  local row = {
    id = package.id,
    label = package.label,
    active = encode(package.active),
    reserved = encode(package.reserved),
    blocked = encode(package.blocked),
    ceded = encode(package.ceded),
    holder = package.holder,
    registrar = package.registrar,
    tables = package.tables,
    created = package.created,
    is_capped = record.flag(package.capped),
    ns = table.concat(package.ns, " "),
    glue = record.join_lines(package.glue),
    ds = record.join_lines(package.ds),
    hold = package.hold,
    members = #record.names(package) - 1,
    former_members = package.former_members and table.concat(package.former_members, " "),
  }
  if package.moved ~= set.EMPTY and record.has_any(package.moved) then
    row.moved = encode(package.moved)
  end
  return row
end

---@param member idnbundle.Member
---@return table
function record.to_member_row(member)
  return {
    label = member.label,
    languages = table.concat(member.languages, " "),
    variants = encode(member.variants),
    created = member.created,
    ns = table.concat(member.ns, " "),
    glue = record.join_lines(member.glue),
    hold = member.hold,
  }
end

--- Gives these labels of the record a status, in place; nil takes them out.
---@param package idnbundle.Record
---@param labels idnbundle.Set
---@param status idnbundle.Status?
function record.set_status(package, labels, status)
  local changed = package:with(labels, status)
  package.active, package.reserved, package.blocked =
    changed.active, changed.reserved, changed.blocked
end

---@param sets idnbundle.Set[] From `record.sets`.
---@param keymap userdata
---@return string[]
function record.keys(sets, keymap)
  return (failure.check(keymap:keys(arguments.unpack(sets))))
end

---@param package idnbundle.Record
---@return string[]
function record.languages(package)
  return record.words((package.tables:gsub(":%d+", "")))
end

--- The record as callers get it.
---@param package idnbundle.Record
---@return idnbundle.Package
function record.to_package(package)
  local public = {
    label = package.label,
    alabel = package.alabel,
    origin = package.settings.origin,
    active = package.active,
    reserved = package.reserved,
    blocked = package.blocked,
    capped = package.capped,
    holder = package.holder,
    registrar = package.registrar,
    created = package.created,
    ns = package.ns,
    glue = package.glue,
    ds = package.ds,
    hold = package.hold,
    languages = {},
    tables = {},
    members = {},
  }
  for index, row in ipairs(package.settings:revisions_of(package.tables)) do
    public.languages[index] = row.language
    public.tables[index] = {
      language = row.language,
      revision = row.revision,
      version = row.version,
      digest = row.digest,
    }
  end
  local names = record.names(package)
  for index = 2, #names do
    local member = arguments.merge(names[index])
    member.variants = nil
    public.members[index - 1] = member
  end
  return bundle.new(public) --[[@as idnbundle.Package]]
end

return record
