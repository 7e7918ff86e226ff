--- The codes of ISO 15924, such as Cyrl, by which a browser can name scripts in its reader's language.
local core = require "idnbundle.core"

---@param scripts string[] By their Unicode names. One that has no code stays as it is.
---@return string[]
return function(scripts)
  local codes = {}
  for index, script in ipairs(scripts) do
    codes[index] = core.script_code(script) or script
  end
  return codes
end
