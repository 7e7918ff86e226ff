--- What the headings of a text table's header row say of its columns.
local cells = require "idnbundle.table.reader.cells"

local headings = {}

local MAX_WORDS = 6

-- The first rule that has a match wins, so "Variant name" is a name and "Character variant" is not
-- a character. A rule with no role leaves the column to be known by its content.
local RULES = {
  { "name", " names? ", " description", " comments? ", " notes? ", " remarks? " },
  { "decimal", " dec ", " decimal " },
  { "ignore", " utf ", " script ", " references? ", " refs? ", " category ", " block " },
  { false, " variants? type ", " variants? status ", " version " },
  { "variants", " non ?preferred ", " not preferred " },
  { "simplified", " preferred .*simplified ", " simplified .*preferred " },
  { "traditional", " preferred .*traditional ", " traditional .*preferred " },
  { "preferred", " preferred ", " pref " },
  { "variants", " variant", " simplified ", " traditional " },
  { "status", " status ", "^ allowed $", "^ permitted $" },
  { "codepoint", " code ?points? ", " codes? ", " unicode ", " cp ", " hex", " ucs ", "^ valid $" },
  { "character", " char ", " characters? ", " glyph ", " letter ", " symbol " },
  { "number", "^ no $", "^ nr $", "^ number $", "^ row $", "^ index $", "^ id $" },
}

---@param heading string
---@return idnbundle.ColumnRole?
function headings.role(heading)
  local words = (" " .. heading:gsub("(%l)(%u)", "%1 %2"):lower() .. " "):gsub("%A+", " ")
  for _, rule in ipairs(RULES) do
    for index = 2, #rule do
      if words:find(rule[index]) then
        return rule[1] or nil
      end
    end
  end
end

local OF_CODEPOINTS =
  { codepoint = true, variants = true, preferred = true, simplified = true, traditional = true }

--- Whether these cells are headings: a few words each, of which one names a column that matters.
--- "Status,Final" and "Variants,none" are facts about the table, so those words do not count first.
---@param texts string[]
---@param must_know_all? boolean
---@return boolean
function headings.are(texts, must_know_all)
  local count, matters = 0, false
  for index, text in ipairs(texts) do
    local kind = cells.kind(text)
    if kind == "codepoints" or kind == "number" or text:find("[Uu]%+%x%x%x%x") then
      return false
    elseif #text > 100 or select(2, text:gsub("%S+", "")) > MAX_WORDS then
      return false
    elseif kind ~= "empty" then
      local role = headings.role(text)
      if must_know_all and not role then
        return false
      end
      count = count + 1
      if role == "codepoint" then
        matters = true
      elseif index > 1 and (OF_CODEPOINTS[role] or role == "status") then
        matters = true
      end
    end
  end
  return count >= 2 and matters
end

return headings
