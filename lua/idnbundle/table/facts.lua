--- A table's facts: what the core and the file's header say of it, such as its format, size, language
--- and warnings.
local core = require "idnbundle.core"
local metadata = require "idnbundle.table.metadata"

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

--- Notes of one line stay in their order.
---@param notes idnbundle.Warning[]
local function sort_by_line(notes)
  local place = {}
  for index, note in ipairs(notes) do
    place[note] = index
  end
  table.sort(notes, function(a, b)
    if a.line ~= b.line then
      return a.line < b.line
    end
    return place[a] < place[b]
  end)
end

---@param compiled userdata
---@return table
return function(compiled)
  local facts = compiled:describe()
  if facts.format == "rfc7940" then
    for _, field in ipairs({ "language", "version", "date" }) do
      if facts[field] then
        facts[field] = core.trim(facts[field])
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
  sort_by_line(facts.notes)
  local stated, warning = metadata.read(facts.head or "")
  facts.head = nil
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
