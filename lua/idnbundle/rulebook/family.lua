--- A *family* is the rulebooks of TLDs that are variants of each other; a TLD on its own is a family of
--- one. They have one key map, and any table or guard of any of them relates names in all.
local Relations = require "idnbundle.variants.relations"
local names = require "idnbundle.text.names"

---@class idnbundle.Family
---@field books idnbundle.Rulebook[]
---@field by_origin table<string, idnbundle.Rulebook>
---@field relations idnbundle.Relations
local Family = {}
Family.__index = Family

---@param books idnbundle.Rulebook[] They join it.
---@param relations idnbundle.Relations Of all their tables and guards.
---@return idnbundle.Family
function Family.new(books, relations)
  local self = setmetatable({ books = books, by_origin = {}, relations = relations }, Family)
  for _, book in ipairs(books) do
    book.family, self.by_origin[book.origin] = self, book
  end
  return self
end

---@return string[]
function Family:origins()
  local origins = {}
  for index, book in ipairs(self.books) do
    origins[index] = book.origin
  end
  return origins
end

--- The tables that relate names: the latest of every language and every guard, each once.
---@param books idnbundle.Rulebook[]
---@return idnbundle.ComparedTable[]
function Family.tables_to_compare(books)
  local compared, seen_as_language, seen_as_guard = {}, {}, {}
  for _, book in ipairs(books) do
    for _, revision in pairs(book.latest) do
      local language_table, seen = book.source:load_table(revision), seen_as_language
      if revision.is_guard then
        seen = seen_as_guard
      end
      if not seen[language_table] then
        seen[language_table] = true
        table.insert(compared, { table = language_table, is_guard = revision.is_guard })
      end
    end
  end
  return compared
end

--- A family whose key map is stored. Its tables are compiled when two labels are first compared, so a
--- request that meets no other package never pays for their number.
---@param books idnbundle.Rulebook[]
---@param keymap idnbundle.Keymap
---@return idnbundle.Family
function Family.with_keymap(books, keymap)
  local relations = Relations.new(function()
    return Family.tables_to_compare(books)
  end, 0, keymap)
  return Family.new(books, relations)
end

--- The rulebook of the TLD that a whole name is directly under, and the name's label there.
---@param text string
---@return idnbundle.Rulebook? Nil for anything else, such as a label.
---@return string label Or else the text.
function Family:locate(text)
  for index = 1, #self.books do
    local book = self.books[index]
    local label = names.strip_origin(text, book.origin)
    if label ~= text then
      return book, label
    end
  end
  return nil, text
end

return Family
