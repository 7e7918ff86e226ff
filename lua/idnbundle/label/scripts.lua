--- The scripts that a label is written in, such as Latin or Han.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"

--- Digits, hyphens and marks that all scripts share belong to none.
---@param text string
---@return string[] scripts By their Unicode names, in order.
---@return boolean mixed Whether no one writing system has them all.
return function(text)
  arguments.expect(text, "string", "a label")
  if text:find("^[xX][nN]%-%-") then
    text = core.map(text) or text
  end
  local found = {}
  for _, codepoint in ipairs(core.codepoints(text)) do
    local _, script = core.classify(codepoint)
    found[script] = true
  end
  found.Common, found.Inherited = nil, nil
  return arguments.sorted_keys(found), core.mixes_scripts(text)
end
