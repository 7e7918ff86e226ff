--- A family's names as a person looks through them: filtered, counted, and each with its standing.
--- Raises its failures.
local Servers = require "idnbundle.zone.session.servers"
local fields = require "idnbundle.text.fields"
local find_by_text = require "idnbundle.zone.questions.find_by_text"

local DEFAULT_PAGE, MAX_PAGE = 100, 1000

---@alias idnbundle.OverviewOptions { registrar?: string, holder?: string, containing?: string, holder_containing?: string, offset?: integer, limit?: integer }

---@class idnbundle.OverviewName
---@field label string
---@field standing idnbundle.Standing|"reserved"|"blocked" A primary need not be active.

---@class idnbundle.OverviewPackage: idnbundle.OverviewName
---@field origin string
---@field holder string
---@field members idnbundle.OverviewName[]

---@alias idnbundle.Overview { count: integer, offset: integer, packages: idnbundle.OverviewPackage[] }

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
  local store, family = session.store, session.family.id
  local filter = {
    registrar = fields.party(options.registrar, "registrar"),
    holder = fields.party(options.holder, "holder"),
  }
  local found = find_by_text(session, filter, options.containing, options.holder_containing)
  local count = #(found or {})
  if not found then
    count = store:count_matching(family, filter)
  end
  local limit, offset = math.min(options.limit or DEFAULT_PAGE, MAX_PAGE), options.offset or 0
  if offset >= count then -- names have gone since the caller was there, so it gets the last page
    offset = math.max(0, math.floor((count - 1) / math.max(limit, 1)) * limit)
  end
  local rows = {}
  if found then
    for index = 1, math.min(limit, count - offset) do
      rows[index] = store:package(found[offset + index].id)
    end
  else
    rows = store:matching(family, filter, offset, limit)
  end
  local servers, packages = Servers.new(session), {}
  for index, row in ipairs(rows) do
    servers:renew_bound()
    packages[index] = describe(session:load(row), servers)
  end
  return { count = count, offset = offset, packages = packages }
end
