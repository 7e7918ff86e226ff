--- Which of some tables allow a label, or else why not, and what would do instead. No TLD and no asker comes into it.
local Languages = require "idnbundle.table.languages"
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local meter = require "idnbundle.base.meter"
local typed = require "idnbundle.search.typed"
local understand = require "idnbundle.label.understand"
local warnings = require "idnbundle.lookalike.warnings"

---@type fun(label: string, tables: idnbundle.Table[]|table<string, idnbundle.Table>): idnbundle.Answer?, string?, idnbundle.Detail?
return meter.public(function(label, tables)
  arguments.expect(label, "string", "a label")
  local languages, answer = Languages.new(tables), answers.new(understand(typed.trim(label)))
  if answer.alabel then
    warnings.of_label(answer)
    answer.languages = languages:tags_allowing(answer.label)
    if not answer.languages[1] then
      answer.refusal = languages:refusal_of(answer.label)
    end
  end
  if answers.needs_suggestions(answer) then
    answers.suggest(answer, languages, function(candidate)
      return languages:allowing(candidate)[1] ~= nil
    end)
  end
  return answer
end)
