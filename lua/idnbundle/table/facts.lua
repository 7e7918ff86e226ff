--- A table's facts: what the core and the file's header say of it, such as its format, size, language
--- and warnings.
local arguments = require "idnbundle.base.arguments"
local metadata = require "idnbundle.table.reader.metadata"
local spaces = require "idnbundle.text.spaces"

---@param compiled userdata
---@return boolean
local function has_ascii(compiled)
  for character in ("-0123456789abcdefghijklmnopqrstuvwxyz"):gmatch(".") do
    if compiled:has(character:byte()) then
      return true
    end
  end
  return false
end

--- Adds what was decided before the core saw the text. The notes stay in order of line.
---@param facts table
---@param reading idnbundle.Reading
local function add_reading(facts, reading)
  facts.reading, facts.columns = reading.version, reading.columns
  facts.columns_from = reading.columns_from
  for _, warning in ipairs(reading.warnings) do
    local at = #facts.notes + 1
    while at > 1 and facts.notes[at - 1].line > warning.line do
      at = at - 1
    end
    table.insert(facts.notes, at, arguments.merge(warning, { is_warning = true }))
  end
end

---@param compiled userdata
---@param text string
---@param reading? idnbundle.Reading Of a text table.
---@return table
return function(compiled, text, reading)
  local facts = compiled:describe()
  if facts.format == "rfc7940" then
    for _, field in ipairs({ "language", "version", "date" }) do
      if facts[field] then
        facts[field] = spaces.trim(facts[field])
      end
    end
    local languages = {}
    for language in (facts.language or ""):gmatch("%S+") do
      languages[#languages + 1] = language
    end
    if languages[2] then -- then none of them is the table's own
      facts.language, facts.languages = nil, languages
    end
    return facts
  end
  add_reading(facts, reading)
  local stated, warning = metadata.read(text)
  facts.language, facts.version, facts.date = stated.language, stated.version, stated.date
  if warning then
    warning.is_warning = true
    table.insert(facts.notes, 1, warning)
  end
  if not has_ascii(compiled) then
    table.insert(facts.notes, {
      kind = "no_ascii",
      line = compiled:entry(1).line,
      message = "the table has no ASCII letters, digits or hyphen, so labels with them are refused",
      is_warning = true,
    })
  end
  return facts
end
