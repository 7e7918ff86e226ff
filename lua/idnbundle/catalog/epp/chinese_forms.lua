--- A name's simplified and traditional forms, from whichever of a TLD's tables gives each. Raises its failures.
local has_two_preferences = require "idnbundle.table.has_two_preferences"
local language_tag = require "idnbundle.text.language_tag"
local preferred = require "idnbundle.table.preferred"

local FORM_OF_SCRIPT = { hans = "simplified", hant = "traditional" }

--- A table with one column of preferred variants gives only the form of its own script. Under zh-hans, 联想 is not the
--- traditional form of 联想.
---@param language_table idnbundle.Table
---@param tag string
---@param form "simplified"|"traditional"
---@return boolean
local function gives(language_table, tag, form)
  return FORM_OF_SCRIPT[language_tag.read(tag).likely_script] == form
    or has_two_preferences(language_table)
end

---@param book idnbundle.Rulebook
---@param ulabel string
---@param language string That of the order, whose table is asked first.
---@return { simplified?: string, traditional?: string } forms Without any that no table gives.
return function(book, ulabel, language)
  local tags, forms = book:offered():tags_allowing(ulabel), {}
  table.insert(tags, 1, language)
  for _, tag in ipairs(tags) do
    local language_table = book:tables_of_language(tag).tables[1]
    for _, form in pairs(FORM_OF_SCRIPT) do
      if not forms[form] and gives(language_table, tag, form) then
        forms[form] = preferred(language_table, ulabel, form)
      end
    end
  end
  return forms
end
