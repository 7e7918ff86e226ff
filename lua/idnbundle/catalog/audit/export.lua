--- Reads the rows of an export for an audit, and keeps them in about the bytes that they had. Raises its failures.
local Source = require "idnbundle.text.source"
local core = require "idnbundle.core"
local csv = require "idnbundle.text.csv"
local epp_status = require "idnbundle.text.epp_status"
local failure = require "idnbundle.base.failure"
local name_columns = require "idnbundle.text.name_columns"
local open_name_file = require "idnbundle.text.name_file"

--- The cells of a row that an audit reads. An empty one is nil.
---@class idnbundle.ExportRow
---@field line integer
---@field name string
---@field holder? string
---@field registrar? string
---@field languages? string
---@field active? string
---@field created? string
---@field primary? string
---@field moved? string
---@field problem? string Why its cells cannot be trusted.

--- Rows are kept as lines of CSV, many to a string. A row's *place* says where its line starts.
---@class idnbundle.Export
---@field private file idnbundle.NameFile
---@field private fields string[] Those that the file has, beside the name.
---@field private columns integer[] Theirs.
---@field private blocks string[]
local Export = {}
Export.__index = Export

local OTHER_FIELDS = { "holder", "registrar", "languages", "active", "created", "primary", "moved" }

local BLOCK_BYTES = 65536

---@param input string|file*
---@param options idnbundle.AuditOptions
---@param is_whole idnbundle.IsWhole
---@return idnbundle.Export
function Export.open(input, options, is_whole)
  local source = Source.open(input, options.encoding)
  if source.kind then
    failure.raise(
      "wrong_kind",
      "an audit reads CSV or a list of names, and not a zone file or an escrow deposit"
    )
  end
  local file = open_name_file(source.pieces, options, is_whole)
  local self = setmetatable({ file = file, fields = {}, columns = {}, blocks = {} }, Export)
  for _, field in ipairs(OTHER_FIELDS) do
    if file.columns and file.columns[field] then
      table.insert(self.fields, field)
      table.insert(self.columns, file.columns[field])
    end
  end
  return self
end

---@private
---@param kept string[] The line, the name, and the other fields.
---@return idnbundle.ExportRow
function Export:row_of(kept)
  local row = { line = tonumber(kept[1]), name = kept[2] }
  for index = 1, #self.fields do
    if kept[index + 2] ~= "" then
      row[self.fields[index]] = kept[index + 2]
    end
  end
  return row
end

---@param cells idnbundle.Cells
---@param width number
---@return string?
local function find_problem(cells, width)
  if cells.last_line then
    return ("a quoted cell takes in the lines up to %d; look for a stray quote"):format(
      cells.last_line
    )
  end
  return csv.shape_problem(cells, width)
end

--- Reads the file to its end.
---@param visit fun(row: idnbundle.ExportRow, place: integer)
---@return idnbundle.Warning[]
function Export:each(visit)
  local file, columns, blocks = self.file, self.columns, self.blocks
  local found = file.columns or { width = math.huge }
  local lines, size, kept = {}, 0, {}
  for _, above in ipairs(file.above or {}) do
    visit({ line = above.line, name = above.cells[1], problem = "it stands above the header" }, 0)
  end
  for cells, line in file.rows do
    if cells[found.status] ~= epp_status.KEPT_BACK then
      kept[1], kept[2] =
        tostring(line), name_columns.whole_name(cells, file.label_column, found.origin)
      for index = 1, #columns do
        kept[index + 2] = cells[columns[index]] or ""
      end
      local row, text = self:row_of(kept), csv.line(kept)
      row.problem = find_problem(cells, found.width)
      visit(row, #blocks * BLOCK_BYTES + size)
      lines[#lines + 1], size = text, size + #text
      if size >= BLOCK_BYTES then
        blocks[#blocks + 1], lines, size = table.concat(lines), {}, 0
      end
    end
  end
  if not (file.header or blocks[1] or lines[1]) then -- as a failed export leaves it
    failure.raise("empty_list", "the file has no names")
  end
  if found.ignored and found.ignored[1] and not (found.holder or found.registrar) then
    local message = "no column is headed holder, so each name counts as another holder's"
    table.insert(file.warnings, 1, { line = file.header.line, message = message })
  end
  blocks[#blocks + 1] = table.concat(lines)
  return file.warnings
end

--- One row again, once all have been read.
---@param place integer
---@return idnbundle.ExportRow
function Export:row_at(place)
  local block = self.blocks[math.floor(place / BLOCK_BYTES) + 1]
  return self:row_of((core.split_row(block, place % BLOCK_BYTES + 1, 1, ",")))
end

return Export
