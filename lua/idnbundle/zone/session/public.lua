--- Packages and tables as callers get them. What a caller gets is its own to change.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"

local public = {}

---@class idnbundle.PublicPackage: idnbundle.Bundle, idnbundle.Registration
---@field origin string
---@field holder string
---@field registrar? string
---@field languages string[]
---@field tables { language: string, revision: integer, version?: string, digest: string }[]
---@field version? integer
---@field hold? "operator"|"registrar"
---@field warnings? idnbundle.ServerWarning[]
---@field standing? idnbundle.Standing
---@field ds table<string, string[]>
---@field members (idnbundle.Registration|{ languages: string[], standing?: idnbundle.Standing })[]

---@class idnbundle.PublicTable
---@field language string
---@field revision integer
---@field version? string
---@field digest string
---@field format idnbundle.Format
---@field added string
---@field guard? boolean
---@field current? boolean

--- An empty list or map may be one that all packages share.
---@generic T: table
---@param values T
---@return T
local function own(values)
  if next(values) == nil then
    return {}
  end
  return values
end

---@param package idnbundle.Package
---@return table[]
local function members_of(package)
  local members = {}
  if package.member_count > 0 then
    for index, label in ipairs(arguments.sorted_keys(package.members)) do
      local member = package.members[label]
      members[index] = {
        label = member.label,
        alabel = member.alabel,
        created = member.created,
        languages = member.languages,
        ns = own(member.ns),
        glue = own(member.glue),
        hold = member.holds and member.holds[1],
        holds = member.holds or {},
        locks = member.locks or {},
      }
    end
  end
  return members
end

---@param package idnbundle.Package
---@param caller? idnbundle.Caller That has changed it.
---@return idnbundle.PublicPackage
function public.package(package, caller)
  local languages, tables = {}, {}
  for index, revision in ipairs(package.book:revisions_of(package.tables)) do
    ---@cast revision idnbundle.StoredRevision
    languages[index] = revision.language
    tables[index] = {
      language = revision.language,
      revision = revision.revision,
      version = revision.version,
      digest = revision.digest,
    }
  end
  local result = bundle.new({
    label = package.label,
    alabel = package.alabel,
    origin = package.book.origin,
    active = package.active,
    reserved = package.reserved,
    blocked = package.blocked,
    holder = package.holder,
    registrar = package.registrar,
    created = package.created,
    ns = own(package.ns),
    glue = own(package.glue),
    ds = own(package.ds),
    hold = package.holds and package.holds[1],
    holds = package.holds or {},
    locks = package.locks or {},
    version = package.version,
    languages = languages,
    tables = tables,
    members = members_of(package),
  })
  result.capped, result.notes = package.capped, caller and caller.notes
  return result --[[@as idnbundle.PublicPackage]]
end

---@param revision idnbundle.StoredRevision
---@return idnbundle.PublicTable
function public.table(revision)
  return {
    language = revision.language,
    revision = revision.revision,
    version = revision.version,
    digest = revision.digest,
    format = revision.format,
    added = revision.added,
    guard = revision.is_guard or nil,
    problem = revision.problem,
  }
end

return public
