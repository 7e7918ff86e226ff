--- A package as the zone works on it, and its conversions to a row and to what callers get.
--- Everything here raises its failures.
local arguments = require "idnbundle.arguments"
local bundle = require "idnbundle.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local set = require "idnbundle.set"

local record = {}

---@class idnbundle.Record: idnbundle.Bundle
---@field id? integer
---@field ceded idnbundle.Set Its variants that are, or were, another package's. Not held.
---@field holder string
---@field registrar? string
---@field tables string Such as "zh-hans:1 zh-hant:2".
---@field created string
---@field ns string[]
---@field glue table<string, string[]>
---@field ds table<string, string[]> By U-label.

---@class idnbundle.Package: idnbundle.Bundle
---@field holder string
---@field registrar? string
---@field languages string[]
---@field tables { language: string, revision: integer, version?: string, digest: string }[]
---@field created string
---@field ns string[]
---@field glue table<string, string[]>
---@field ds table<string, string[]>

---@param text string
---@return string[]
function record.words(text)
  local words = {}
  for word in text:gmatch("[^ ]+") do
    words[#words + 1] = word
  end
  return words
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

---@param row table
---@return idnbundle.Record
function record.from_row(row)
  return bundle.new({
    id = row.id,
    label = row.label,
    alabel = select(2, core.prepare(row.label)),
    active = record.check(row, core.decode_set(row.active)),
    reserved = record.check(row, core.decode_set(row.reserved)),
    blocked = record.check(row, core.decode_set(row.blocked)),
    ceded = record.check(row, core.decode_set(row.ceded)),
    holder = row.holder,
    registrar = row.registrar,
    tables = row.tables,
    created = row.created,
    capped = row.is_capped == 1 or nil,
    ns = record.words(row.ns),
    glue = record.split_lines(row.glue),
    ds = record.split_lines(row.ds),
  }) --[[@as idnbundle.Record]]
end

local NO_LABELS = set.EMPTY:encode()

---@param labels idnbundle.Set
---@return string
local function encode(labels)
  return labels == set.EMPTY and NO_LABELS or failure.check(labels:encode())
end

---@param it idnbundle.Record
---@return table
function record.to_row(it)
  return {
    id = it.id,
    label = it.label,
    active = encode(it.active),
    reserved = encode(it.reserved),
    blocked = encode(it.blocked),
    ceded = encode(it.ceded),
    holder = it.holder,
    registrar = it.registrar,
    tables = it.tables,
    created = it.created,
    is_capped = it.capped and 1 or 0,
    ns = table.concat(it.ns, " "),
    glue = record.join_lines(it.glue),
    ds = record.join_lines(it.ds),
  }
end

--- Gives these labels of the record a status, in place; nil takes them out.
---@param it idnbundle.Record
---@param labels idnbundle.Set
---@param status idnbundle.Status?
function record.set_status(it, labels, status)
  local changed = it:with(labels, status)
  it.active, it.reserved, it.blocked = changed.active, changed.reserved, changed.blocked
end

--- The key rows that a record must have. Ceded labels count, so that related packages are found.
---@param it idnbundle.Record
---@param keymap userdata
---@return string[]
function record.keys(it, keymap)
  return (failure.check(keymap:keys(it.active, it.reserved, it.blocked, it.ceded)))
end

---@param it idnbundle.Record
---@param settings idnbundle.Settings
---@return idnbundle.Package
function record.to_package(it, settings)
  local package = arguments.merge(it, { languages = {}, tables = {} })
  package.id, package.ceded = nil, nil
  for index, row in ipairs(settings:revisions_of(it.tables)) do
    package.languages[index] = row.language
    package.tables[index] = {
      language = row.language,
      revision = row.revision,
      version = row.version,
      digest = row.digest,
    }
  end
  return bundle.new(package) --[[@as idnbundle.Package]]
end

return record
