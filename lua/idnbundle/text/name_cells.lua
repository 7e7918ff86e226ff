--- What the cells of a list of names look like.
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local name = require "idnbundle.label.name"

local name_cells = {}

---@alias idnbundle.NameKind
---| "whole" A name directly under the origin.
---| "dotted" Any other name with a dot.
---| "host" One such as ns1.example.net.
---| "url"
---| "label"
---| "number"
---| "date"
---| "text"
---| "empty"

--- Whether a text is a name directly under the origin.
---@alias idnbundle.IsWhole fun(text: string): boolean

-- As in ns1.example.net, and a.nic.example. The second may also be a name under an origin such as co.uk.
local NAME_SERVER, LETTERED_SERVER = "%.d?ns%-?%d*%.", "^%a%.[^.]+%.[^.]+%.?[^.]*$"

local LOOKUP = { lookup = true }

---@param cell string?
---@param is_whole idnbundle.IsWhole?
---@return idnbundle.NameKind
function name_cells.kind(cell, is_whole)
  if not cell or cell == "" then
    return "empty"
  elseif cell:find("^%d[%d,' ]*%.?%d*$") then
    return "number"
  elseif
    cell:find("%d%d%d%d") and date.seconds(cell, "dmy") or cell:find("^%d+[-/.]%d+[-/.]%d+")
  then
    return "date"
  elseif core.prepare(cell) then
    return "label"
  elseif cell:find("^%a+://[^%s/]") then
    return "url"
  elseif cell:find("[\r\n]") and name_cells.several_names(cell, is_whole) then
    return "dotted"
  elseif cell:find("[%s@/:,;|]") then
    return "text"
  elseif ("." .. cell:lower()):find(NAME_SERVER) then
    return "host"
  elseif is_whole and is_whole(cell) then
    return "whole"
  elseif cell:find(LETTERED_SERVER) then
    return "host"
  elseif
    name.to_ascii(cell) or cell:find("^[*_].*%.") and name.to_ascii("x" .. cell:sub(2), LOOKUP)
  then
    return "dotted"
  end
  return "text"
end

--- The items of a cell that holds a list. They may be in brackets and quotes, as JSON and databases write an array.
---@param cell string
---@return string[]? items Nil if it is no such array.
function name_cells.array(cell)
  local inside = cell:match("^%[(.*)%]$") or cell:match("^{(.*)}$")
  if cell == "NULL" or cell == "\\N" then
    return {}
  elseif not inside then
    return nil
  end
  local items = {}
  for item in inside:gmatch("[^,]+") do
    local text = core.trim((item:gsub("[\"']", "")))
    if text ~= "" and text:upper() ~= "NULL" then
      items[#items + 1] = text
    end
  end
  return items
end

--- The words of a cell that holds a list, however it is written.
---@param cell string
---@return string[]
function name_cells.words(cell)
  local array, words = name_cells.array(cell), {}
  if array then
    cell = table.concat(array, " ")
  end
  if cell:find("[\194\227]") then
    cell = cell:gsub("\194\160", " "):gsub("\227\128\128", " ") -- no-break and ideographic spaces
  end
  for word in cell:gmatch("[^%s,;|]+") do
    words[#words + 1] = word
  end
  return words
end

--- The names of a cell that has several, each with a dot.
---@param cell string
---@param is_whole idnbundle.IsWhole?
---@return string[]?
function name_cells.several_names(cell, is_whole)
  local words = name_cells.words(cell)
  for _, word in ipairs(words) do
    local kind = name_cells.kind(word, is_whole)
    if kind ~= "whole" and kind ~= "dotted" then
      return nil
    end
  end
  return words[2] and words
end

--- The hosts and URLs of a cell: one on each of its lines, or as in a hosts file, some after an address.
---@param cell string
---@return string[]
function name_cells.hosts(cell)
  local hosts = {}
  for line in cell:gmatch("[^\r\n]+") do
    local after_address = line:match("^%d+%.%d+%.%d+%.%d+%s+([^#]+)")
      or line:match("^%x*:[%x:]*%s+([^#]+)")
    for text in (after_address or ""):gmatch("%S+") do
      hosts[#hosts + 1] = text
    end
    if not after_address then
      hosts[#hosts + 1] =
        core.trim(line:match("^([^ ]+) +%d+$") or line:match("^([^ ]+) +#") or line)
    end
  end
  return hosts
end

local TOTAL_WORDS = {
  "total",
  "totaal",
  "totale",
  "totals",
  "grand total",
  "sum",
  "summe",
  "gesamt",
  "count",
  "celkom",
  "итого",
  "合计",
  "合計",
  "总计",
  "總計",
}

--- Whether a text opens with a word for a total, and is not spelt as a list would spell that label.
---@param text string
---@return boolean
local function announces_total(text)
  for _, word in ipairs(TOTAL_WORDS) do
    local opening, rest = text:sub(1, #word), text:sub(#word + 1)
    if opening:lower() == word and not rest:find("^[%w.\128-\238-]") then
      return opening ~= word or rest:find("^[:\239]") ~= nil or rest:find("^ %a") ~= nil
    end
  end
  return false
end

--- Whether a cell has dots and could be the name of a registration that today's rules refuse, such as an emoji.
---@param cell string
---@return boolean
local function is_odd_name(cell)
  return name.spell_existing(cell):find("^[%w_-]+%.%a[%w.-]*$") ~= nil
end

--- Whether one of a list's last rows gives a total, as "Total: 3" and "(3 rows)" do.
---@param cells string[]
---@param column integer Of the names.
---@param rows_above integer
---@param has_labels boolean The names above have no dots.
---@return boolean
function name_cells.is_footer(cells, column, rows_above, has_labels)
  local has_number, has_count = false, false
  for _, cell in ipairs(cells) do
    local kind = name_cells.kind(cell)
    if kind == "date" or kind == "dotted" or kind == "host" or is_odd_name(cell) then
      return false
    end
    for number in (" " .. cell .. " "):gmatch("[%s(:=\154](%d[%d,.']*)%f[%s)]") do
      has_number = true
      has_count = has_count or tonumber((number:gsub("%D", ""))) == rows_above
    end
  end
  local own = cells[column] or ""
  if has_number and (announces_total(own) or announces_total(cells[1])) then
    return true
  end
  -- In a list of labels, "shop 3" is a word with its frequency, and "3" a label.
  local may_be_name = has_labels and name.prepare_existing(own:match("^(%S+) +%d+$") or own) ~= nil
  return has_count and not may_be_name
end

return name_cells
