--- Which of some tables allow a label, or else why not, and what would do instead.
local Languages = require "idnbundle.search.languages"
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local typed = require "idnbundle.search.typed"

---@param label string
---@param tables idnbundle.Table[]|table<string, idnbundle.Table>
---@return idnbundle.Answer?, string?, idnbundle.Detail?
return function(label, tables)
  arguments.expect(label, "string", "a label")
  return failure.catch(
    answers.under_tables,
    typed.trim(label),
    { languages = Languages.new(tables) }
  )
end
