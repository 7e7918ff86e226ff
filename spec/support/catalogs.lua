-- Folders of tables, for the specs of catalogs.
local support = require "spec.support"

local catalogs = {}

-- Writes files by their paths within a new folder, and returns it.
function catalogs.folder(files)
  local folder = support.path()
  support.run("mkdir " .. folder)
  for name, text in pairs(files) do
    if name:find("/") then
      support.run("mkdir -p " .. support.quote(folder .. "/" .. name:match("^(.*)/")))
    end
    support.write(folder .. "/" .. name, text)
  end
  return folder
end

-- A list of code points: a to z, the digits, the hyphen, and these.
function catalogs.latin(letters)
  local rows = { "U+002D", "U+0030..U+0039", "U+0061..U+007A" }
  for letter in letters:gmatch("[^\128-\191][\128-\191]*") do
    rows[#rows + 1] = support.hex(letter, "U+")
  end
  return table.concat(rows, "\n") .. "\n"
end

-- A corpus table under a header that no other file has.
function catalogs.with_own_header(text, origin, number)
  if text:find("<lgr", 1, true) then
    return (
      text:gsub("<meta>", ("<meta>%s<!-- for %s -->"):format(("\n"):rep(number % 5), origin), 1)
    )
  end
  local header = ("# Registry of %s\n# Version: %d\n%s"):format(
    origin,
    number,
    ("\n"):rep(number % 5)
  )
  return header .. text:gsub("^\239\187\191", "")
end

-- Labels from the entries of a table. About half are spoilt with an entry of another.
function catalogs.seeded_labels(random, tables, count)
  local entries_of, labels = {}, {}
  for index, language_table in ipairs(tables) do
    entries_of[index] = {}
    for entry in language_table:entries() do
      table.insert(entries_of[index], entry.text)
    end
  end
  for index = 1, count do
    labels[index] = support.word(random, entries_of[index % #tables + 1], 5)
    if random(2) == 1 then
      labels[index] = labels[index] .. random(random(entries_of))
    end
  end
  return labels
end

return catalogs
