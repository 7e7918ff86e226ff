--- The first step of a registration: from a request to its *draft*, the package that it would be in an
--- empty zone.
local Package = require "idnbundle.rulebook.package"
local bundles = require "idnbundle.label.bundle"
local checks = require "idnbundle.rulebook.checks"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local previews = require "idnbundle.policy.preview"
local runner = require "idnbundle.policy.runner"
local set = require "idnbundle.label.set"

local drafts = {}

--- Stands for a holder, or a registrar, that has no name yet.
drafts.STRANGER = "(someone else)"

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
---@field is_invalid? boolean The refusal is not a table's, but IDNA's or the origin's.

--- A package of one label and no table.
---@param book idnbundle.Rulebook
---@param label string
---@param request idnbundle.Request
---@param act idnbundle.Act
---@return idnbundle.Package
function drafts.bare(book, label, request, act)
  local ulabel, alabel = book:prepare(label)
  failure.check(book:fits_origin(ulabel))
  local bundle = bundles.of_one(ulabel, alabel, book.flags)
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
  local ulabel, alabel = book:prepare(label)
  if not book.origin_fits_all then
    failure.check(book:fits_origin(ulabel))
  end
  fields.party(request.holder, "holder")
  fields.party(request.registrar, "registrar")
  local _, message, detail
  local names_languages = request.languages and request.languages[1]
  if book.languages[1] or names_languages or book:needs_no_table(ulabel) then
    local choice = book:tables_for(ulabel, request.languages)
    local case = {
      label = ulabel,
      alabel = alabel,
      flags = book.flags,
      tables = choice.tables,
      book = book,
      holder = request.holder,
      registrar = request.registrar,
      act = act,
      created = request.created or act.now,
    }
    local is_admitted = request.existing or not checks.applies("admit", act)
    local bundle, blocked
    bundle, blocked, detail = decide.bundle(act:policy_of(book), case, is_admitted)
    if bundle then
      local package = Package.new(book, bundle, choice.ids, request, case.created)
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

--- Makes a bare draft into that of a primary that exists already, although its tables refuse its label.
---@param draft idnbundle.Draft
---@param languages string[]?
---@return idnbundle.Draft
function drafts.despite_tables(draft, languages)
  local package = draft.package:copy()
  if not draft.is_invalid then
    package:keep_own_label(package.book:tables_for(package.label, languages).ids)
  end
  return { package = package, blocked = draft.blocked }
end

--- As `make`, for a name that exists already. If IDNA or the origin refuses its label, the draft is bare and has that
--- refusal.
---@param book idnbundle.Rulebook
---@param label string
---@param request idnbundle.Request
---@param act idnbundle.Act
---@return idnbundle.Draft
function drafts.of_existing(book, label, request, act)
  local is_valid, message, detail = core.prepare(label, book.flags)
  if is_valid then
    is_valid, message, detail = book:fits_origin(is_valid)
  end
  if is_valid then
    return drafts.make(book, label, request, act)
  elseif detail and detail.reason == "name_too_long" then
    failure.check(nil, message, detail)
  end
  fields.party(request.holder, "holder")
  fields.party(request.registrar, "registrar")
  local package = Package.of_invalid(book, label, request, request.created or act.now)
  return {
    package = package,
    blocked = set.EMPTY,
    refusal = { message = message, detail = detail },
    is_invalid = true,
  }
end

--- For a caller who stores one index key for each name. Raises if the policy has added a label with another.
---@param draft idnbundle.Draft
---@param act idnbundle.Act
---@return idnbundle.Draft
function drafts.expect_one_key(draft, act)
  local package = draft.package
  local hook = decide.last_shaping_hook(act:policy_of(package.book))
  if hook and package:keys(package.book.family.keymap)[2] then
    local message =
      "the policy adds a label with another index key to %s, which only a zone can keep"
    runner.blame(hook, message:format(package.label))
  end
  return draft
end

--- The bundle that a label would get in an empty zone.
---@param book idnbundle.Rulebook
---@param label string
---@param options idnbundle.PreviewOptions
---@return idnbundle.Preview
function drafts.preview(book, label, options)
  local ulabel, alabel = book:prepare(label)
  failure.check(book:fits_origin(ulabel))
  local now = date.format(os.time())
  return previews.make(book:policy(), {
    label = ulabel,
    alabel = alabel,
    flags = book.flags,
    tables = book:tables_for(ulabel, options.languages).tables,
    book = book,
    act = { now = now },
    created = now,
  }, options)
end

return drafts
