--- What the table tools share: reading all of a table's entries, and naming their parts.
local core = require "idnbundle.core"

local entries = {}

---@param text string
---@param prefix string
---@param separator string
---@return string
function entries.hex(text, prefix, separator)
  local parts = core.codepoints(text)
  for index, codepoint in ipairs(parts) do
    parts[index] = ("%s%04X"):format(prefix, codepoint)
  end
  return table.concat(parts, separator)
end

--- For messages: "ß (U+00DF)".
---@param text string
---@return string
function entries.show(text)
  if text == "" then
    return "nothing"
  end
  local hex = entries.hex(text, "U+", " ")
  if core.prepare(text) ~= text then -- it may be invisible, or change the text around it
    return hex
  end
  return ("%s (%s)"):format(text, hex)
end

--- The entries in order, and by their text. Each gains `targets`: its variants other than itself,
--- by their text.
---@param language_table idnbundle.Table
---@return idnbundle.Entry[]
---@return table<string, idnbundle.Entry>
function entries.read(language_table)
  local list, by_text = {}, {}
  for entry in language_table:entries() do
    entry.targets = {}
    for _, variant in ipairs(entry.variants) do
      if variant.text ~= entry.text then
        entry.targets[variant.text] = variant
      end
    end
    list[#list + 1] = entry
    by_text[entry.text] = entry
  end
  return list, by_text
end

--- What a mapping, or the keeping of an entry, means: its columns, or its type and condition.
---@param mapping idnbundle.Mapping
---@return string
function entries.role(mapping)
  local words = { mapping.type }
  if mapping.simplified and mapping.traditional then
    words[#words + 1] = "preferred"
  elseif mapping.simplified then
    words[#words + 1] = "simplified"
  elseif mapping.traditional then
    words[#words + 1] = "traditional"
  end
  if mapping.variant then
    words[#words + 1] = "variant"
  end
  if mapping.when then
    words[#words + 1] = "when " .. mapping.when
  elseif mapping.not_when then
    words[#words + 1] = "not when " .. mapping.not_when
  end
  return table.concat(words, ", ")
end

return entries
