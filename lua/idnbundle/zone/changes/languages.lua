--- Registers a name again under other languages. Raises its failures.
local remake = require "idnbundle.rulebook.remake"

---@param session idnbundle.Session
---@param label string
---@param languages string[]
---@return idnbundle.Package
return function(session, label, languages)
  local old, act = session:edit(label), session:act()
  local remade = remake.draft_languages(old, languages, act)
  local judgement = remake.judge_languages(remade, session:neighbours(remade.package), act)
  local package = judgement.package
  local detail = ("from %s to %s"):format(old.tables, package.tables)
  session:save_judgement(judgement, { action = "set_languages", detail = detail })
  return package
end
