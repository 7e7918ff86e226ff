--- A catalog's manifest: a CSV file of what a TLD's tables cannot say. docs/catalogs.md has its columns. A
--- row with a `tag` is about one table, and a row with only an origin offers ASCII names there.
local arguments = require "idnbundle.base.arguments"
local csv = require "idnbundle.text.csv"
local encoding = require "idnbundle.text.encoding"
local epp = require "idnbundle.catalog.epp"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local files = require "idnbundle.base.files"
local folder = require "idnbundle.table.folder"
local language_tag = require "idnbundle.text.language_tag"
local name = require "idnbundle.label.name"
local slips = require "idnbundle.text.slips"

local manifest = {}

local MAX_BYTES = 64 * 1024 * 1024

--- What a manifest says of one TLD, or of one table.
---@class idnbundle.ManifestSettings
---@field policy? string Presets, separated by spaces.
---@field min_length? integer
---@field ascii? boolean
---@field protocol? "idna2008"|"idna2003"
---@field closure? boolean
---@field columns? string
---@field same_as? string
---@field variant_of? string
---@field prefer? string[]
---@field extension? string

---@class idnbundle.ManifestRow
---@field line integer
---@field origin? string In ASCII, or `folder.ALL`.
---@field tag? string
---@field epp? string
---@field settings idnbundle.ManifestSettings
---@field has_rules? boolean It says something that bears on who may have a name.
---@field problem? string For which the whole row is passed over.
---@field may_be_title? boolean It stands above the header, and does not read as a row that says something.
---@field order_problem? string With a column about orders, which alone is passed over.

-- Each reader takes a cell that is not empty, and gives its value, or else nil and what it should be.

local SWITCHES = { yes = true, y = true, ["true"] = true, ["1"] = true }
for _, no in ipairs({ "no", "n", "false", "0" }) do
  SWITCHES[no] = false
end

---@param cell string
local function read_switch(cell)
  return SWITCHES[cell:lower()], "yes or no"
end

---@param cell string
local function read_length(cell)
  local length = tonumber(cell:match("^(%d%d?)[.,]0*$") or cell:match("^%d%d?$") or "")
  if length and length > 63 then
    length = nil
  end
  return length, "a whole number up to 63"
end

local PROTOCOLS = { ["2003"] = "idna2003", ["2008"] = "idna2008" }

---@param cell string
local function read_protocol(cell)
  return PROTOCOLS[cell:lower():gsub("^idna[ _-]?", "")], "idna2003 or idna2008"
end

---@param cell string
local function read_presets(cell)
  return cell:lower():gsub("[%s,;+|]+", " "):match("^ ?(%S.-) ?$"), "the names of presets"
end

---@param cell string
local function read_origin(cell)
  local origin, problem = name.to_ascii((cell:gsub("^%.", "")))
  return origin and origin:gsub("%.$", ""), "a valid origin: " .. tostring(problem)
end

---@param cell string
local function read_text(cell)
  return cell
end

--- The columns that bear on who may have a name. Two can also be about one table.
local RULE_COLUMNS = {
  policy = read_presets,
  min_length = read_length,
  ascii = read_switch,
  protocol = read_protocol,
  closure = read_switch,
  columns = read_text,
  same_as = read_origin,
  variant_of = read_origin,
}

---@param cell string
local function read_preferences(cell)
  local tags = language_tag.read_list((cell:gsub("[;+|]", " ")))
  return tags[1] and tags, "language tags"
end

---@param cell string
local function read_extension(cell)
  if not epp.is_extension(cell:lower()) then
    return nil, epp.EXTENSIONS
  end
  return cell:lower()
end

--- The columns that bear only on how a name is ordered.
local ORDER_COLUMNS = { prefer = read_preferences, extension = read_extension }

manifest.ORDER_SETTINGS = ORDER_COLUMNS
manifest.TABLE_SETTINGS = { closure = true, columns = true }

local FIELD_OF = { origin = "origin", tld = "origin", tag = "tag", epp = "epp", epptag = "epp" }
for field in pairs(arguments.merge(RULE_COLUMNS, ORDER_COLUMNS)) do
  FIELD_OF[field:gsub("_", "")] = field
end

--- Other words for our columns, which are not read.
local NEAR_HEADINGS = {
  policies = "policy",
  policyname = "policy",
  policypreset = "policy",
  preset = "policy",
  min = "min_length",
  mincharacters = "min_length",
  minchars = "min_length",
  minimumlength = "min_length",
  sameastld = "same_as",
  variantoftld = "variant_of",
}

--- The column that a heading which we do not know may be meant as.
---@param word string
---@return string?
local function meant_by(word)
  local known = arguments.merge(FIELD_OF, NEAR_HEADINGS)
  for _, heading in ipairs(arguments.sorted_keys(known)) do
    if slips.may_mean(word, heading) then
      return known[heading]
    end
  end
  return nil
end

---@class idnbundle.ManifestHeader
---@field misspelt table<integer, string> By column, the problem of a row that has something there.
---@field fields table<integer, string> By column.
---@field width integer
---@field has_rules? boolean
---@field unknown string[]
---@field repeated? string A column with rules that it has twice.

---@param cells string[]
---@return boolean
local function heads_origins(cells)
  for _, cell in ipairs(cells) do
    if FIELD_OF[cell:lower():gsub("%W", "")] == "origin" then
      return true
    end
  end
  return false
end

---@param cells string[]
---@return idnbundle.ManifestHeader
local function read_header(cells)
  local header, has = { fields = {}, misspelt = {}, width = #cells, unknown = {} }, {}
  for index, cell in ipairs(cells) do
    local word = cell:lower():gsub("%W", "")
    local field = FIELD_OF[word]
    header.fields[index] = field
    if RULE_COLUMNS[field] and has[field] then
      header.repeated = field
    end
    has[field or ""] = true
    header.has_rules = header.has_rules or RULE_COLUMNS[field] ~= nil
    if cell == "" then
      header.misspelt[index] = ("column %d has no heading"):format(index)
    elseif not field then
      table.insert(header.unknown, cell)
      local meant = meant_by(word)
      if meant then
        local message =
          "the column %s is unknown; write %s, or give a column of your own a more distinct heading"
        header.misspelt[index], header.has_rules = message:format(fields.quote(cell), meant), true
      end
    end
  end
  return header
end

---@param cells string[]
---@param line integer
---@param header idnbundle.ManifestHeader
---@return idnbundle.ManifestRow
local function read_row(cells, line, header)
  local row, plain = { line = line, settings = {} }, {}
  for index, cell in ipairs(cells) do
    local field = cell ~= "" and header.fields[index]
    local read_setting = RULE_COLUMNS[field] or ORDER_COLUMNS[field]
    if field and read_setting then
      local value, expected = read_setting(cell)
      local problem = nil
      if value == nil then
        problem = ("%s is %s, and must be %s"):format(field, fields.quote(cell), expected)
      end
      row.settings[field] = value
      if problem and field == "extension" then
        row.settings.extension = epp.IN_DOUBT
      end
      if RULE_COLUMNS[field] then
        row.has_rules, row.problem = true, problem or row.problem
      else
        row.order_problem = problem or row.order_problem
      end
    elseif field then
      plain[field] = cell
    elseif cell ~= "" and header.misspelt[index] and header.has_rules then
      row.has_rules, row.problem = true, header.misspelt[index]
    elseif cell ~= "" and index > header.width and header.has_rules then
      row.problem = "the row has more cells than the header; quote cells that hold the separator"
      row.has_rules = true
    end
  end
  row.tag, row.epp, row.origin = plain.tag, plain.epp, folder.ALL
  if plain.origin ~= folder.ALL then
    local expected
    row.origin, expected = read_origin(plain.origin or "")
    if not row.origin then
      row.problem = "the row must have " .. expected
    end
  end
  local says_more = row.has_rules or row.order_problem or next(row.settings)
  if row.epp and not row.tag then
    row.problem = row.problem or "epp needs a tag in the same row"
  elseif row.tag and not row.epp and not says_more then
    row.problem = row.problem
      or "the row has a tag, but says nothing of that table, such as its epp"
  elseif row.epp and (row.epp:find("%c") or row.epp:find("\239\191[\190\191]")) then
    row.problem = row.problem or "the tag for EPP has a character that XML cannot hold"
  end
  return row
end

--- Whether a quoted cell goes on for a whole row's worth of separators, which a remark would not.
---@param cells string[]
---@param header idnbundle.ManifestHeader
---@param separator string
---@return boolean
local function has_swallowed_row(cells, header, separator)
  for _, cell in ipairs(cells) do
    local _, count = (cell:match("[\r\n].*") or ""):gsub(separator, "")
    if count >= header.width - 1 then
      return true
    end
  end
  return false
end

--- Raises a failure if rules that stand in the file would be lost without a word.
---@param header idnbundle.ManifestHeader
---@param cells idnbundle.Cells
---@param line integer
---@param separator string
local function expect_nothing_hidden(header, cells, line, separator)
  if header.repeated then
    local message = ("line %d has the column %s twice"):format(line, header.repeated)
    failure.raise("bad_rows", message, { line = line })
  elseif header.has_rules and cells.last_line and has_swallowed_row(cells, header, separator) then
    local message = "line %d: a quoted cell takes in the rows up to line %d; look for a stray quote"
    failure.raise("bad_rows", message:format(line, cells.last_line), { line = line })
  end
end

--- A spreadsheet that is sorted with its header among the rows leaves some above it, where a title may stand too.
---@param above { cells: string[], line: integer }[]
---@param header idnbundle.ManifestHeader
---@return idnbundle.ManifestRow[]
local function read_rows_above(above, header)
  local rows = {}
  for index, place in ipairs(above) do
    local row = read_row(place.cells, place.line, header)
    row.may_be_title = row.problem ~= nil or not (row.tag or next(row.settings))
    rows[index] = row
  end
  return rows
end

--- Raises a failure if the file as a whole cannot be read.
---@param path string
---@return { rows: idnbundle.ManifestRow[], warnings: { line: integer, message: string }[] }
function manifest.read(path)
  local text = encoding.decode_text(files.read(path, MAX_BYTES))
  local rows, warnings, above, header = {}, {}, {}, nil
  local separator = csv.find_separator(text)
  for cells, line in csv.rows(text, separator) do
    local new_header = heads_origins(cells) and read_header(cells)
    if new_header and (not header or #cells > 1 and #new_header.unknown < #cells - 1) then
      if not header then
        rows = read_rows_above(above, new_header)
      end
      header = new_header -- files that were joined end to end have one each
      for _, heading in ipairs(header.unknown) do
        local message = ("the column %s is unknown, and is passed over"):format(
          fields.quote(heading)
        )
        warnings[#warnings + 1] = { line = line, message = message }
      end
    elseif header and not cells[1]:find("^#") then
      rows[#rows + 1] = read_row(cells, line, header)
    elseif not cells[1]:find("^#") then
      above[#above + 1] = { cells = cells, line = line }
    end
    if header then
      expect_nothing_hidden(header, cells, line, separator or ",")
    end
  end
  if not header then
    failure.raise("missing_column", "the manifest needs a header row: origin, tag, epp")
  end
  return { rows = rows, warnings = warnings }
end

return manifest
