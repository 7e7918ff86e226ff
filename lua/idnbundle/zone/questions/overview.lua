--- A family's names as a person looks through them: filtered, counted, and each with its standing.
--- Raises its failures.
local Servers = require "idnbundle.zone.session.servers"
local core = require "idnbundle.core"
local fields = require "idnbundle.text.fields"
local typed = require "idnbundle.search.typed"

local DEFAULT_PAGE, MAX_PAGE = 100, 1000

---@alias idnbundle.OverviewOptions { registrar?: string, holder?: string, containing?: string, offset?: integer, limit?: integer }

---@class idnbundle.OverviewName
---@field label string
---@field standing idnbundle.Standing|"reserved"|"blocked" A primary need not be active.

---@class idnbundle.OverviewPackage: idnbundle.OverviewName
---@field origin string
---@field holder string
---@field members idnbundle.OverviewName[]

---@alias idnbundle.Overview { count: integer, offset: integer, packages: idnbundle.OverviewPackage[] }

--- Part of a name may be typed in capitals, or be a whole name or an A-label.
---@param session idnbundle.Session
---@param text string?
---@return string? part
---@return integer? zone The id of the one zone that the text names.
local function read_part(session, text)
  if not text then
    return nil
  end
  local label, origin = typed.read(text, session.family.by_origin)
  local part = fields.party(core.prepare(label) or core.map(label) or label, "part of a name")
  return part, origin and session.family.by_origin[origin].id
end

---@param package idnbundle.Package
---@param servers idnbundle.Servers
---@return idnbundle.OverviewPackage
local function describe(package, servers)
  local members = {}
  for index, registration in ipairs(package:registrations()) do
    if index > 1 then
      members[index - 1] = { label = registration.label, standing = servers:standing(registration) }
    end
  end
  ---@type string?
  local standing = package:status(package.label)
  if standing == "active" then
    standing = servers:standing(package)
  end
  return {
    label = package.label,
    origin = package.book.origin,
    holder = package.holder,
    standing = standing,
    members = members,
  }
end

---@param session idnbundle.Session
---@param options idnbundle.OverviewOptions
---@return idnbundle.Overview
return function(session, options)
  local filter = {
    registrar = fields.party(options.registrar, "registrar"),
    holder = fields.party(options.holder, "holder"),
  }
  if options.containing and typed.trim(options.containing) ~= "" then
    filter.part, filter.zone = read_part(session, options.containing)
  end
  local limit = math.min(options.limit or DEFAULT_PAGE, MAX_PAGE)
  local count, offset = session.store:count_matching(session.family.id, filter), options.offset or 0
  if offset >= count then -- names have gone since the caller was there, so it gets the last page
    offset = math.max(0, math.floor((count - 1) / math.max(limit, 1)) * limit)
  end
  local servers, packages = Servers.new(session), {}
  for index, row in ipairs(session.store:matching(session.family.id, filter, offset, limit)) do
    servers:renew_bound()
    packages[index] = describe(session:load(row), servers)
  end
  return { count = count, offset = offset, packages = packages }
end
