-- No label that mixes scripts is registered or activated. Japanese may mix Han, Hiragana and
-- Katakana; Korean, Han and Hangul; Chinese, Han and Bopomofo. Digits and hyphens go with any.
--
--   preset("single-script", { ascii_with_cjk = true })   -- those three may also have a to z
local options = ...

local CJK = { Han = true, Hiragana = true, Katakana = true, Hangul = true, Bopomofo = true }

local function has_one_script(label)
  local scripts, mixed = idn.scripts(label)
  if mixed and options.ascii_with_cjk then
    local others, others_mixed = idn.scripts((label:gsub("[a-z]", "")))
    mixed = others_mixed or not CJK[others[1]]
  end
  local reason = "the name mixes scripts: " .. table.concat(scripts, ", ")
  return not mixed, reason, { code = "mixed_scripts", scripts = scripts }
end

return {
  admit = function(request)
    return has_one_script(request.label)
  end,

  activate = has_one_script,
}
