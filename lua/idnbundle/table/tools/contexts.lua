--- Compares contexts, the `when` and `not-when` rules of entries and mappings, by what they match.
local tables = require "idnbundle.table"

local contexts = { ALWAYS = "always", NEVER = "never" }

--- Published rulesets switch parts of themselves on and off with these two rules.
local SWITCHES = tables
  .parse([[<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data><char cp="0061"/></data><rules>
    <rule name="on"><start/><any count="0+"/><end/></rule>
    <rule name="off"><start/><end/></rule>
  </rules></lgr>]]).compiled
  :rule_digests()

--- Gives a function that returns ALWAYS, NEVER, or a string that is equal for equal contexts,
--- whatever their rules are called.
---@param language_table idnbundle.Table
---@return fun(mapping: { when?: string, not_when?: string }): string
function contexts.reader(language_table)
  local digests = language_table.compiled:rule_digests()
  return function(mapping)
    if mapping.when then
      local digest = digests[mapping.when]
      if digest == SWITCHES.on then
        return contexts.ALWAYS
      elseif digest == SWITCHES.off then
        return contexts.NEVER
      end
      return "when " .. digest
    elseif mapping.not_when then
      local digest = digests[mapping.not_when]
      if digest == SWITCHES.on then
        return contexts.NEVER
      elseif digest == SWITCHES.off then
        return contexts.ALWAYS
      end
      return "not when " .. digest
    end
    return contexts.ALWAYS
  end
end

--- Whether what has this context applies in some places and not in others.
---@param context string
---@return boolean
function contexts.varies(context)
  return context ~= contexts.ALWAYS and context ~= contexts.NEVER
end

--- The `not-when` of a `when`, and the reverse.
---@param context string
---@return string
function contexts.opposite(context)
  return context:match("^not (.*)") or "not " .. context
end

return contexts
