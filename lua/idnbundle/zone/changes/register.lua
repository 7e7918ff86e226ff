--- Registers a label: as a new package, or as a member of a package that its entity has already. The
--- rulebook drafts and judges; the zone gathers the neighbours in between, and saves the result.
--- Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local drafts = require "idnbundle.rulebook.draft"
local judge = require "idnbundle.rulebook.judge"

local register = {}

---@class idnbundle.RegisterOptions: idnbundle.Request
---@field actor? string
---@field data? table
---@field ns? string[]
---@field glue? table<string, string[]>
---@field ds? string[]
---@field override? boolean The name may be a withheld one.

--- The three steps. Nothing is saved.
---@param session idnbundle.Session
---@param label string
---@param request idnbundle.Request
---@param act idnbundle.Act
---@return idnbundle.Judgement
---@return idnbundle.Draft
---@return idnbundle.Neighbours
---@return string[] keys The draft's.
function register.rehearse(session, label, request, act)
  local book = session.settings.book
  local draft = drafts.make(book, label, request, act)
  local keys = draft.package:keys(book.family.keymap)
  local neighbours
  if act:policy_of(book).keep_together then
    neighbours = session:gather_widely(keys)
  else
    neighbours = session:gather(keys)
  end
  return judge(draft, neighbours, act), draft, neighbours, keys
end

---@param session idnbundle.Session
---@param label string
---@param options idnbundle.RegisterOptions
---@return idnbundle.Package
function register.run(session, label, options)
  local request = options --[[@as idnbundle.Request]]
  if not options.holder then
    local holder = session.settings.book:holder_of(options)
    request = { languages = options.languages, holder = holder, registrar = options.registrar }
  end
  arguments.expect(request.holder, "string", "option 'holder'")
  local act = session:act()
  local judgement, draft, neighbours, keys = register.rehearse(session, label, request, act)
  local package, ulabel = judgement.package, draft.package.label
  package:set_name_servers(ulabel, options.ns, options.glue, act, neighbours)
  if options.ds and options.ds[1] then
    package:set_ds(ulabel, options.ds, act)
  end

  local remark = ""
  if options.override then
    remark = ", overriding the withheld names"
  end
  if package.id then
    session:save(package, { action = "register_member", detail = ulabel .. remark, label = ulabel })
  else
    local detail = "for " .. package.holder .. " under " .. package.tables .. remark
    session:save_judgement(judgement, { action = "register", detail = detail }, keys)
  end
  return package
end

return register
