--- Questions about the names that a zone has. Everything here raises its failures.
local Servers = require "idnbundle.zone.session.servers"
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"
local public = require "idnbundle.zone.session.public"
local relation = require "idnbundle.rulebook.relation"

local packages = {}

local DEFAULT_PAGE, MAX_PAGE = 1000, 100000

---@class idnbundle.RelatedPackage: idnbundle.PublicPackage
---@field same_entity boolean

---@alias idnbundle.ListOptions { holder?: string, registrar?: string, after?: string, limit?: integer }

---@param session idnbundle.Session
---@param label string
---@return string
function packages.index_key(session, label)
  return (failure.check(session.family.keymap:key(label)))
end

---@param session idnbundle.Session
---@param a string
---@param b string
---@return boolean
function packages.are_related(session, a, b)
  a, b = failure.check(core.prepare(a)), failure.check(core.prepare(b))
  return a == b or session.settings.book.family.relations:disposition(a, b) ~= nil
end

---@param session idnbundle.Session
---@param label string
---@param options { standing?: boolean }
---@return idnbundle.PublicPackage
function packages.lookup(session, label, options)
  local package, servers = session:find(label), Servers.new(session)
  local result = public.package(package)
  if servers:examine(package) then
    result.warnings = servers.warnings
  end
  if options.standing then
    result.standing = servers:standing(package)
    for _, member in ipairs(result.members) do
      member.standing = servers:standing(package.members[member.label])
    end
  end
  return result
end

---@param session idnbundle.Session
---@param label string
---@return idnbundle.RelatedPackage[]
function packages.related(session, label)
  local package, related = session:find(label), {}
  for index, other in ipairs(relation.related(package, session:neighbours(package))) do
    related[index] = public.package(other)
    related[index].same_entity = relation.same_entity(package.book:policy(), package, other)
  end
  return related
end

---@param session idnbundle.Session
---@param options idnbundle.ListOptions
---@return { packages: idnbundle.PublicPackage[], cursor?: string }
local function read_page(session, options)
  local limit, after = math.min(options.limit or DEFAULT_PAGE, MAX_PAGE), ""
  if options.after and options.after ~= "" then
    after = failure.check(name.prepare_existing(options.after))
  end
  local rows = session.store:packages_by_label(session.settings.id, {
    holder = fields.party(options.holder, "holder"),
    registrar = fields.party(options.registrar, "registrar"),
    after = after,
    limit = limit + 1,
  })
  local page = { packages = {} }
  for index = 1, math.min(#rows, limit) do
    after = rows[index].label
    page.packages[index] = public.package(session:load(rows[index]))
  end
  if #rows > limit then
    page.cursor = after
  end
  return page
end

---@param zone idnbundle.Zone
---@param options idnbundle.ListOptions
---@return idnbundle.PublicPackage[]
---@return string? cursor
function packages.list(zone, options)
  local page = Session.run(zone, "read", nil, read_page, options)
  return page.packages, page.cursor
end

return packages
