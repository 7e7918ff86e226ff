--- Lists of names: one to a line, or a column of a CSV file, with or without a header.
local arguments = require "idnbundle.arguments"
local core = require "idnbundle.core"
local csv = require "idnbundle.text.csv"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.failure"
local name = require "idnbundle.name"
local remembering = require "idnbundle.remembering"

local names = {}

names.MAX_BYTES = 1024 * 1024 * 1024

-- How far down the header may be, under a title.
local HEADER_ROWS = 10

-- Each field, and the headings that mean it, best first. "Name" beside "Domain" is a person.
local HEADINGS = {
  label = "label labels ulabel alabel domain domains domainname domainnames idn fqdn name names",
  holder = "holder holderid registrant registrantid owner",
  registrar = "registrar registrarid sponsor sponsoringregistrar",
  languages = "languages language lang languagetag idntable table",
  created = "created createdat createdon createddate creationdate crdate registered registeredon registrationdate date",
  ns = "ns nameservers nameserver dnsservers hosts",
  glue = "glue",
  ds = "ds",
  moved = "moved",
  primary = "memberof",
  status = "status statuses eppstatus domainstatus",
  active = "active activelabels activevariants",
}

--- The column of each field that this row names. A heading such as "NS 2" adds a column to `ns`.
---@param cells string[]
---@return table<string, integer>? columns Nil unless the row names a label column.
local function read_header(cells)
  local columns, index_of = { more_ns = {}, width = #cells }, {}
  for index, cell in ipairs(cells) do
    local heading = not cell:find("[\128-\255]")
        and cell:lower():gsub("^([ua])%-label", "%1label"):gsub(cells[2] and "%W" or "[^%w-]", "")
      or ""
    index_of[heading] = index_of[heading] or index
    if heading:find("^ns%d+$") or heading:find("^nameserver%d+$") then
      table.insert(columns.more_ns, index)
    end
  end
  for field, headings in pairs(HEADINGS) do
    for heading in headings:gmatch("%w+") do
      columns[field] = columns[field] or index_of[heading]
    end
  end
  local used = {}
  for field in pairs(HEADINGS) do
    used[columns[field] or 0] = true
  end
  for _, index in ipairs(columns.more_ns) do
    used[index] = true
  end
  columns.ignored = {}
  for index, cell in ipairs(cells) do
    columns.ignored[#columns.ignored + 1] = not used[index] and cell ~= "" and cell or nil
  end
  return columns.label and columns or nil
end

local function count_filled(cells)
  local filled = 0
  for _, cell in ipairs(cells) do
    filled = filled + (cell == "" and 0 or 1)
  end
  return filled
end

--- "name" and "domain" are labels too. So a row is a header only if nothing above it is data: a
--- title has fewer cells than the header, or is not a name at all.
---@param rows fun(): string[]?, integer?
---@return table? columns
---@return integer line Of the header, or 0.
local function find_header(rows)
  local widest_name = 0
  for _ = 1, HEADER_ROWS do
    local cells, line = rows()
    local columns = cells and read_header(cells)
    if columns and count_filled(cells) > widest_name then
      return columns, line
    elseif not cells then
      break
    elseif name.to_ascii(cells[1]) then
      widest_name = math.max(widest_name, count_filled(cells))
    end
  end
  return nil, 0
end

--- The rows of data in a file. Lines that start with # are comments.
---@param bytes string
---@param declared_encoding? string
---@return idnbundle.Rows rows
---@return table<string, integer>? columns Nil if the file has no header.
---@return integer header_line
function names.open(bytes, declared_encoding)
  local text = failure.check(encoding.decode_text(bytes, declared_encoding))
  local separator = csv.find_separator(text)
  local columns, header_line = find_header(csv.rows(text, separator))
  local rows, label_column = csv.rows(text, separator), columns and columns.label or 1
  return function(_, _, again_line, again_at)
    if again_at then
      return rows(nil, nil, again_line, again_at)
    end
    for cells, line, at in rows do
      if
        line > header_line and not (cells[1]:byte(1) == 35 and (label_column == 1 or not cells[2]))
      then
        return cells, line, at
      end
    end
  end,
    columns,
    header_line
end

--- What is not a name is unlike any other.
local ascii_of = remembering(function(text)
  local ascii = name.to_ascii(text)
  return ascii and ascii:gsub("%.$", "") or {}
end)

--- The label of a full name under `origin`. Anything else comes back as it is.
---@param text string
---@param origin? string
---@return string
function names.strip_origin(text, origin)
  if not origin or not text:find("[.\227\239]") or #text > core.limits.name_bytes then
    return text
  end
  local labels = name.split(text)
  local rest = table.concat(labels, ".", 2)
  local under = rest == origin or rest == "" and origin == "." or ascii_of(rest) == ascii_of(origin)
  return under and labels[1] or text
end

local READ_OPTIONS = { encoding = "string", origin = "string" }

--- The labels of a list, unchecked, and the line of each. In a word list such as "的 1398444", a
--- number after the label is dropped. `lines.header` is the line that was taken as a header.
---@type fun(bytes: string, options?: { encoding?: string, origin?: string }): string[]?, integer[]|string, idnbundle.Detail?
names.read = failure.returning(function(bytes, options)
  arguments.expect(bytes, "string", "the list")
  options = arguments.options(options, READ_OPTIONS)
  local rows, columns, header_line = names.open(bytes, options.encoding)
  local column = columns and columns.label or 1
  local labels, lines, count = {}, { header = columns and header_line }, 0
  for cells, line in rows do
    local cell = cells[column] or ""
    if cell:find(" ", 1, true) then
      cell = cell:match("^([^ ]+) +%d+$") or cell:match("^([^ ]+) +#") or cell
    end
    count = count + 1
    labels[count], lines[count] = names.strip_origin(cell, options.origin), line
  end
  return labels, lines
end)

return names
