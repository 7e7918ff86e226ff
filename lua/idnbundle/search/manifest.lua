--- A catalog's manifest: a CSV file with the columns `origin`, `tag` and `epp`. A row gives the tag
--- that a registry wants in EPP for a table. A row with only an origin offers ASCII names there.
local csv = require "idnbundle.text.csv"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local name = require "idnbundle.label.name"

local MAX_BYTES = 64 * 1024 * 1024
local HEADINGS = { origin = "origin", tld = "origin", tag = "tag", epp = "epp", epptag = "epp" }

---@class idnbundle.ManifestRow
---@field line integer
---@field origin? string In ASCII.
---@field tag? string
---@field epp? string
---@field problem? string

---@param cells string[]
---@return table<string, integer>? columns Nil if this row is not the header.
local function read_header(cells)
  local columns = {}
  for index, cell in ipairs(cells) do
    local field = HEADINGS[cell:lower():gsub("%W", "")]
    if field then
      columns[field] = index
    end
  end
  if not columns.origin then
    return nil
  end
  return columns
end

---@param cells string[]
---@param line integer
---@param columns table<string, integer>
---@return idnbundle.ManifestRow
local function read_row(cells, line, columns)
  local given = {}
  for field, index in pairs(columns) do
    if cells[index] ~= "" then
      given[field] = cells[index]
    end
  end
  local row = { line = line, tag = given.tag, epp = given.epp }
  local without_dot = (given.origin or ""):gsub("^%.", "")
  local origin, problem = name.to_ascii(without_dot)
  if not origin then
    row.problem = "the origin is not valid: " .. problem
    return row
  end
  row.origin = origin:gsub("%.$", "")
  if (row.tag == nil) ~= (row.epp == nil) then
    row.problem = "a row has both a tag and the one for EPP, or neither"
  end
  return row
end

--- Raises a failure if the file as a whole cannot be read.
---@param path string
---@return idnbundle.ManifestRow[]
return function(path)
  local bytes = failure.check(files.read(path, MAX_BYTES))
  local text = failure.check(encoding.decode_text(bytes))
  local rows, columns = {}, nil
  for cells, line in csv.rows(text, csv.find_separator(text)) do
    if not columns then
      columns = read_header(cells)
    elseif not cells[1]:find("^#") then
      rows[#rows + 1] = read_row(cells, line, columns)
    end
  end
  if not columns then
    failure.raise("missing_column", "the manifest needs a header row: origin, tag, epp")
  end
  return rows
end
