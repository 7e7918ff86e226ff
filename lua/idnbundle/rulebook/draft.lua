--- A *draft* is a name as it would be in an empty zone. Its labels cost far more than the test of whether its tables
--- accept it, so they are built only when they are asked for. Everything here raises its failures.
local Package = require "idnbundle.rulebook.package"
local bundles = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local hooks = require "idnbundle.policy.hooks"
local runner = require "idnbundle.policy.runner"
local set = require "idnbundle.label.set"

--- A name that is registered already, as an import or a caller's row gives it.
---@class idnbundle.Existing
---@field languages? string[]
---@field holder? string
---@field registrar? string
---@field created? string By default, now.

--- Who is to have which label.
---@alias idnbundle.NameAndOwner { label: string, alabel: string, holder?: string, registrar?: string, created?: string }

---@class idnbundle.Draft
---@field book idnbundle.Rulebook
---@field label string
---@field choice idnbundle.TableChoice
---@field case idnbundle.Case What the policy is told of it.
---@field refusal? idnbundle.Failure Why its tables give it no bundle. It is then *bare*: it has only its own label, and can still become a member.
---@field is_invalid? boolean The refusal is not a table's, but IDNA's or the origin's.
---@field private caller idnbundle.Caller
---@field private known_keys? string[]
---@field private built? idnbundle.Package
---@field private blocked_by_tables idnbundle.Set
local Draft = { blocked_by_tables = set.EMPTY }
Draft.__index = Draft

---@param book idnbundle.Rulebook
---@param ulabel string
---@param tables idnbundle.Table[]
---@return idnbundle.Failure?
local function find_refusal(book, ulabel, tables)
  if not tables[1] and not book:needs_no_table(ulabel) then
    return book:lack_of_tables()
  end
  for _, language_table in ipairs(tables) do
    local refusal = language_table:refusal_of(ulabel, book.flags)
    if refusal then
      return refusal
    end
  end
  return nil
end

---@param book idnbundle.Rulebook
---@param name idnbundle.NameAndOwner
---@param choice idnbundle.TableChoice
---@param caller idnbundle.Caller
---@return idnbundle.Draft
local function unchecked(book, name, choice, caller)
  local case = {
    label = name.label,
    alabel = name.alabel,
    flags = book.flags,
    tables = choice.tables,
    book = book,
    holder = name.holder,
    registrar = name.registrar,
    created = name.created or caller.now,
    caller = caller,
  }
  return setmetatable(
    { book = book, label = name.label, choice = choice, case = case, caller = caller },
    Draft
  )
end

---@param book idnbundle.Rulebook
---@param name idnbundle.NameAndOwner Valid under the book's origin.
---@param choice idnbundle.TableChoice
---@param caller idnbundle.Caller
---@return idnbundle.Draft
function Draft.new(book, name, choice, caller)
  local self = unchecked(book, name, choice, caller)
  self.refusal = find_refusal(book, name.label, choice.tables)
  return self
end

--- For a name that exists already. If IDNA or the origin refuses its label, the draft is bare and has that refusal.
---@param book idnbundle.Rulebook
---@param label string
---@param existing idnbundle.Existing
---@param caller idnbundle.Caller
---@return idnbundle.Draft
function Draft.of_existing(book, label, existing, caller)
  local ulabel, alabel, detail = core.prepare(label, book.flags)
  local refusal
  if ulabel then
    refusal = book:origin_refusal(ulabel)
  else
    refusal = failure.of(alabel, detail)
  end
  if refusal and refusal.reason == "name_too_long" then
    failure.throw(refusal)
  end
  fields.party(existing.holder, "holder")
  fields.party(existing.registrar, "registrar")
  if not refusal then
    local choice = book:tables_of_existing(ulabel, existing.languages)
    local name = {
      label = ulabel,
      alabel = alabel,
      holder = existing.holder,
      registrar = existing.registrar,
      created = existing.created,
    }
    return Draft.new(book, name, choice, caller)
  end
  local package = Package.of_invalid(book, label, existing, existing.created or caller.now)
  local self = unchecked(book, package, book:tables_of({}, package.label), caller)
  self.built, self.refusal, self.is_invalid = package, refusal, true
  return self
end

--- Raises unless the policy admits the name.
function Draft:admit()
  hooks.admit(self.caller:policy_of(self.book), self.case)
end

---@return idnbundle.Package
function Draft:package()
  if not self.built then
    local case, ids = self.case, ""
    local bundle
    if self.refusal then
      bundle = bundles.of_one(case.label, case.alabel, case.flags)
    else
      bundle, self.blocked_by_tables = hooks.bundle(self.caller:policy_of(self.book), case)
      ids = self.choice.ids
    end
    self.built = Package.new(self.book, bundle, ids, case, case.created)
  end
  return self.built
end

--- What its tables block, whatever the policy has made of that.
---@return idnbundle.Set
function Draft:blocked()
  self:package()
  return self.blocked_by_tables
end

--- The index keys under which its neighbours are found.
---@return string[]
function Draft:keys()
  self.known_keys = self.known_keys or self:package():keys(self.book:keymap())
  return self.known_keys
end

--- Raises the refusal of a bare draft.
---@return idnbundle.Package
function Draft:expect_bundle()
  if self.refusal then
    failure.throw(self.refusal)
  end
  return self:package()
end

--- Makes a bare draft into that of a primary that exists already, although its tables refuse its label.
function Draft:keep_despite_tables()
  self.built, self.refusal = self:package():copy(), nil
  if not self.is_invalid then
    self.built:keep_own_label(self.choice.ids)
  end
end

--- For a caller who stores one index key for each name. Raises if the policy has added a label with another.
function Draft:expect_one_key()
  local hook = hooks.last_shaping_hook(self.caller:policy_of(self.book))
  if hook and self:keys()[2] then
    local message =
      "the policy adds a label with another index key to %s, which only a zone can keep"
    runner.blame(hook, message:format(self.label))
  end
end

return Draft
