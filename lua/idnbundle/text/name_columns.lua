--- Which column of a list of names holds what: by its header, or failing that by its content.
local name = require "idnbundle.label.name"

local name_columns = {}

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

local IS_HEADING = {}
for _, headings in pairs(HEADINGS) do
  for heading in headings:gmatch("%w+") do
    IS_HEADING[heading] = true
  end
end

--- A quick test of a cell, which most names fail at once.
---@param cell string?
---@return boolean
function name_columns.is_heading(cell)
  if not cell or cell:find("[.\128-\255]") then
    return false
  end
  return IS_HEADING[cell:lower():gsub("%W", "")] == true
end

--- A cell as it would stand in HEADINGS. In a file of one column a hyphen counts, since the cell may
--- be a label such as "domain-name".
---@param cell string
---@param is_only_column boolean
---@return string
local function plain_heading(cell, is_only_column)
  if cell:find("[\128-\255]") then
    return ""
  end
  local heading = cell:lower():gsub("^([ua])%-label", "%1label")
  if is_only_column then
    return (heading:gsub("[^%w-]", ""))
  end
  return (heading:gsub("%W", ""))
end

--- The column of each field that this row names. A heading such as "NS 2" adds a column to `more_ns`,
--- and one that means nothing to us is listed in `ignored`.
---@param cells string[]
---@return table<string, integer>? columns Nil unless the row names a label column.
function name_columns.read_header(cells)
  local columns = { more_ns = {}, ignored = {}, width = #cells }
  local index_of, is_used = {}, {}
  for index, cell in ipairs(cells) do
    local heading = plain_heading(cell, #cells == 1)
    index_of[heading] = index_of[heading] or index
    if heading:find("^ns%d+$") or heading:find("^nameserver%d+$") then
      table.insert(columns.more_ns, index)
      is_used[index] = true
    end
  end
  for field, headings in pairs(HEADINGS) do
    for heading in headings:gmatch("%w+") do
      if index_of[heading] then
        columns[field] = index_of[heading]
        is_used[index_of[heading]] = true
        break
      end
    end
  end
  if not columns.label then
    return nil
  end
  for index, cell in ipairs(cells) do
    if not is_used[index] and cell ~= "" then
      table.insert(columns.ignored, cell)
    end
  end
  return columns
end

---@param cells string[]
---@return integer
local function count_filled(cells)
  local filled = 0
  for _, cell in ipairs(cells) do
    if cell ~= "" then
      filled = filled + 1
    end
  end
  return filled
end

--- "name" and "domain" are labels too. So a row is a header only if nothing above it is data: a
--- title has fewer cells than the header, or is not a name at all.
---@param rows fun(): string[]?, integer?
---@return table? columns
---@return integer line Of the header, or 0.
function name_columns.find_header(rows)
  local widest_name = 0
  for _ = 1, HEADER_ROWS do
    local cells, line = rows()
    if not cells then
      break
    end
    local columns = name_columns.read_header(cells)
    if columns and count_filled(cells) > widest_name then
      return columns, line
    elseif name.to_ascii(cells[1]) then
      widest_name = math.max(widest_name, count_filled(cells))
    end
  end
  return nil, 0
end

local SAMPLE_ROWS = 50

--- How well a cell would do as a name.
---@param cell string?
---@param is_whole_name fun(text: string): boolean
---@return integer rank 0 for a number, a date or no name; 1 for a name; 2 for an IDN, or one under the origin.
local function rank_of(cell, is_whole_name)
  if not cell or cell:find("^[%d%s/:.,TZ-]*$") or not name.to_ascii(cell) then
    return 0
  end
  local is_idn = cell:find("[\128-\255]") or cell:find("^xn%-%-")
  if is_idn or is_whole_name(cell) then
    return 2
  end
  return 1
end

--- In a file with no header, the names are in the first column, unless it has none and another has,
--- or it has only ASCII words and another has names under the origin.
--- A column counts for what most of its first cells are, so a slip does not change the choice.
---@param rows idnbundle.Rows
---@param is_whole_name fun(text: string): boolean
---@return integer
function name_columns.guess_label_column(rows, is_whole_name)
  local ranks, is_under_origin = {}, {} -- by column
  local count = 0
  for cells in rows do
    if not cells[1]:find("^#") then
      count = count + 1
      for column, cell in ipairs(cells) do
        ranks[column] = ranks[column] or {}
        table.insert(ranks[column], rank_of(cell, is_whole_name))
        is_under_origin[column] = is_under_origin[column] or is_whole_name(cell)
      end
    end
    if count == SAMPLE_ROWS then
      break
    end
  end
  local best, best_rank = 1, 0
  for column, of_column in ipairs(ranks) do
    table.sort(of_column)
    -- The median, with 0 for the rows that are too short to have the column.
    local usual = of_column[#of_column - math.floor(count / 2)] or 0
    if usual > best_rank and (best_rank == 0 or is_under_origin[column]) then
      best, best_rank = column, usual
    end
  end
  return best
end

return name_columns
