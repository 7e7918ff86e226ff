--- The names that a zone file or a deposit has as taken but not registered: DNAME aliases, and NNDN
--- objects. Each goes into the package of its original name, or else is withheld, so that none is
--- left free for somebody else. Everything here raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local names = require "idnbundle.text.names"
local read = require "idnbundle.import.read"
local withhold = require("idnbundle.zone.settings.lists").withhold

local variants = {}

local STATUS_OF_STATE =
  { alias = "active", mirrored = "active", withheld = "reserved", blocked = "blocked" }

--- Only what the file publishes is active. An NNDN object says whose its name is, so the package has it
--- whatever the tables say. A DNAME record does not, so it counts only for a variant.
---@param draft idnbundle.Package
---@param staged { name: string, state: string }[] The file's variants of that name.
---@return idnbundle.Statement
function variants.statement(draft, staged)
  local status_of = { [draft.label] = "active" }
  for _, variant in ipairs(staged) do
    local text = read.whole_name(variant.name)
    local label = names.strip_origin(text, draft.book.origin)
    local ulabel = label ~= text and core.prepare(label)
    if ulabel and ulabel ~= draft.label and not draft.book:origin_refusal(ulabel) then
      local was = draft:status(ulabel)
      if variant.state ~= "alias" or was == "reserved" or was == "active" then
        status_of[ulabel] = STATUS_OF_STATE[variant.state]
      end
    end
  end
  local lists = { active = {}, reserved = {}, blocked = {} }
  for ulabel, status in pairs(status_of) do
    table.insert(lists[status], ulabel)
  end
  local active = draft.book:set(lists.active)
  local usable = active + failure.check(core.set(lists.reserved))
  local blocked = failure.check(core.set(lists.blocked))
  return {
    active = active,
    reserved = usable - draft.active - draft.reserved,
    blocked = blocked - draft.blocked,
    established = usable + blocked,
  }
end

--- Whether it is in use or has an owner, unlike a name that the registry merely keeps.
---@param variant table As it is staged.
---@return boolean
local function is_someones(variant)
  return variant.original ~= nil or STATUS_OF_STATE[variant.state] == "active"
end

--- Finds the package that has a variant, and warns if the file wanted something else.
---@param session idnbundle.Session Of the variant's zone.
---@param variant table As it is staged.
---@param label string
---@param warn fun(format: string, ...)
---@return string ulabel
---@return boolean is_in_package
local function locate(session, variant, label, warn)
  local package, status, ulabel = session:search(label)
  if not package then
    if is_someones(variant) then
      warn("%s is withheld, because no package took it as its variant", ulabel)
    end
    return ulabel, false
  end
  local original = variant.original
    and core.prepare(names.strip_origin(read.whole_name(variant.original), session.settings.origin))
  if not original or not package:is_registered_as(original) then
    warn(
      "%s is %s in the package of %s, which the file does not give it to",
      ulabel,
      status,
      package.label
    )
    -- Otherwise that package's holder could activate it.
    return ulabel, status == "active"
  elseif STATUS_OF_STATE[variant.state] == "active" and status ~= "active" then
    warn("%s is %s in the package of %s, and so is not published", ulabel, status, package.label)
  end
  return ulabel, true
end

--- Accounts for every variant once the names are in, and withholds those that have no package.
---@param session idnbundle.Session
---@param stage idnbundle.Stage
---@param report idnbundle.ImportReport
---@param refuse fun(problem: idnbundle.ImportProblem, whole_name: string)
---@return idnbundle.Unregistered[] strays Those of them that must outlast a new list of withheld names.
function variants.settle(session, stage, report, refuse)
  local to_withhold, strays = {}, {}
  report.variants = { in_packages = 0, withheld = 0 }
  for variant in stage:each("variants") do
    local text = read.whole_name(variant.name)
    local settings, label = session.family:locate(text, nil)
    local function warn(format, ...)
      table.insert(report.warnings, { line = variant.line, message = format:format(...) })
    end
    local problem
    if variant.problem then
      problem = failure.new("bad_row", variant.problem)
    elseif not settings then
      local message = "%s is not directly under any of the family's zones"
      problem = failure.new("bad_row", message:format(fields.quote(text)))
    else
      problem = failure.objection(settings.book.prepare, settings.book, label)
    end
    if not problem then
      local ulabel, is_in_package = locate(session:in_zone(settings), variant, label, warn)
      if is_in_package then
        report.variants.in_packages = report.variants.in_packages + 1
      else
        report.variants.withheld = report.variants.withheld + 1
        to_withhold[settings] = to_withhold[settings] or {}
        table.insert(to_withhold[settings], ulabel)
        if is_someones(variant) then
          local because = "no package took it as its variant"
          table.insert(strays, { line = variant.line, name = text, because = because })
        end
      end
    else
      refuse({
        line = variant.line,
        label = label,
        code = problem.code,
        reason = problem.reason,
        message = problem.message,
      }, text)
    end
  end
  for _, settings in ipairs(session.family.zones) do
    if to_withhold[settings] then
      withhold(session:in_zone(settings), (failure.check(core.set(to_withhold[settings]))))
    end
  end
  return strays
end

return variants
