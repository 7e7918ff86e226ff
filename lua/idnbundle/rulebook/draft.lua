--- The first step of a registration: from a request to its *draft*, the package that it would be in an
--- empty zone.
local Package = require "idnbundle.rulebook.package"
local checks = require "idnbundle.rulebook.checks"
local core = require "idnbundle.core"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local set = require "idnbundle.label.set"

local drafts = {}

---@class idnbundle.Request
---@field languages? string[]
---@field holder? string
---@field registrar? string
---@field created? string By default, now.
---@field existing? boolean The name is registered already, so the policy is not asked to admit it.

---@class idnbundle.Draft
---@field public package idnbundle.Package
---@field blocked idnbundle.Set What its tables block, whatever the policy has made of that.
---@field refusal? { message: string, detail: idnbundle.Detail } Why no table gives it a bundle.

--- A package of one label and no table.
---@param book idnbundle.Rulebook
---@param label string
---@param request idnbundle.Request
---@param act idnbundle.Act
---@return idnbundle.Package
function drafts.bare(book, label, request, act)
  local ulabel, alabel = failure.check(core.prepare(label))
  failure.check(book:fits_origin(ulabel))
  local only = set.only(ulabel)
  local bundle =
    { label = ulabel, alabel = alabel, active = only, reserved = set.EMPTY, blocked = set.EMPTY }
  return Package.new(book, bundle, "", request, request.created or act.now)
end

--- If a table refuses the label, or there is none, the draft is bare and has the refusal: the label may
--- still become a member. Any other refusal, such as the policy's, is raised.
---@param book idnbundle.Rulebook
---@param label string
---@param request idnbundle.Request
---@param act idnbundle.Act
---@return idnbundle.Draft
function drafts.make(book, label, request, act)
  local ulabel, alabel = failure.check(core.prepare(label))
  if not book.origin_fits_all then
    failure.check(book:fits_origin(ulabel))
  end
  fields.party(request.holder, "holder")
  fields.party(request.registrar, "registrar")
  local _, message, detail
  if book.languages[1] or request.languages and request.languages[1] then
    local choice = book:tables_for(ulabel, request.languages)
    local case = {
      label = ulabel,
      alabel = alabel,
      tables = choice.tables,
      book = book,
      holder = request.holder,
      registrar = request.registrar,
      time = act.now,
      data = act.data,
    }
    local is_admitted = request.existing or not checks.applies("admit", act)
    local bundle, blocked
    bundle, blocked, detail = decide.bundle(act:policy_of(book), case, is_admitted)
    if bundle then
      local package = Package.new(book, bundle, choice.ids, request, request.created or act.now)
      return { package = package, blocked = blocked }
    end
    message = blocked --[[@as string]]
    if
      not failure.is_refusal(detail --[[@as idnbundle.Detail]])
    then
      failure.check(nil, message, detail)
    end
  else
    _, message, detail = book:language_failure("the zone has no language", "")
  end
  return {
    package = drafts.bare(book, ulabel, request, act),
    blocked = set.EMPTY,
    refusal = { message = message, detail = detail },
  }
end

--- Raises the refusal of a bare draft.
---@param draft idnbundle.Draft
---@return idnbundle.Draft
function drafts.expect_bundle(draft)
  if draft.refusal then
    failure.check(nil, draft.refusal.message, draft.refusal.detail)
  end
  return draft
end

return drafts
