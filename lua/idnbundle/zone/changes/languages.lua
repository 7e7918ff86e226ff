--- Registers a name again under other languages. Raises its failures.
local remake = require "idnbundle.rulebook.remake"

---@param session idnbundle.Session
---@param label string
---@param languages string[]
---@return idnbundle.Package
return function(session, label, languages)
  local old, caller = session:edit(label), session:caller()
  local remade = remake.draft_languages(old, languages, caller)
  local judgement = remake.judge_languages(remade, session:neighbours(remade.package), caller)
  local package = judgement.package
  local detail = ("from %s to %s"):format(old.tables, package.tables)
  session:save_judgement(judgement, { action = "set_languages", detail = detail })
  return package
end
