--- The scripts that a label is written in, such as Latin or Han.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"

-- Scripts that one writing system uses together (UTS 39 5.1): Japanese, Korean and Chinese.
local SYSTEMS = {
  { Han = true, Hiragana = true, Katakana = true },
  { Han = true, Hangul = true },
  { Han = true, Bopomofo = true },
}

---@param system table<string, true>
---@param scripts string[]
---@return boolean
local function covers(system, scripts)
  for _, script in ipairs(scripts) do
    if not system[script] then
      return false
    end
  end
  return true
end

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
  local scripts = arguments.sorted_keys(found)
  for _, system in ipairs(SYSTEMS) do
    if covers(system, scripts) then
      return scripts, false
    end
  end
  return scripts, #scripts > 1
end
