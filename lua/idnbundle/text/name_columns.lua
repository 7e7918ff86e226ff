--- What the headings of a list of names say of its columns.
local arguments = require "idnbundle.base.arguments"
local epp_status = require "idnbundle.text.epp_status"

local name_columns = {}

-- Each field, and the headings that mean it, best first. "Name" beside "Domain" is a person.
local HEADINGS = {
  label = "label labels ulabel alabel domain domains domainname domainnames idn fqdn dnl ul sld secondleveldomain "
    .. "reservedname reservednames reservedlabel reservedlabels reserveddomain reserveddomains "
    .. "blockedname blockednames withheldname withheldnames brandname brand brands name names",
  holder = "holder holderid registrant registrantid owner",
  registrar = "registrar registrarid sponsor sponsoringregistrar",
  languages = "languages language lang languagetag idntable table",
  created = "created createdat createdon createddate creationdate crdate registered registeredon registrationdate "
    .. "createdate createtime createdtime creationtime datecreated registeredat registereddate regdate dateregistered "
    .. "registrationtime dateofregistration dateofcreation creation registration date",
  ns = "ns nameservers nameserver dnsservers hosts",
  glue = "glue",
  ds = "ds",
  moved = "moved",
  primary = "memberof",
  status = "status statuses eppstatus domainstatus",
  active = "active activelabels activevariants",
}

-- Only an export of registrations has its TLDs there. In another list, such a column may mean anything.
local ORIGIN_HEADINGS = { origin = true, tld = true, zone = true }

-- What may follow a word such as "reserved" in a heading for names.
local KINDS_OF_NAME = {
  [""] = true,
  string = true,
  strings = true,
  word = true,
  words = true,
  term = true,
  terms = true,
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

--- The cells for which `is_heading` holds, and one more, as split_run in src/binding/cells.c looks them up.
---@param cell string?
---@return table<string, true>
function name_columns.like_heading(cell)
  cell = cell or ""
  return arguments.merge(IS_HEADING, { [cell] = true, [cell:lower():gsub("%W", "")] = true })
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
  local heading = cell:lower():gsub("^([ua])%-label", "%1label"):gsub("[%s(_]+utc%)?$", "")
  if is_only_column and (heading == "dnl" or heading == "ul") then
    return "" -- the Trademark Clearinghouse's lists have several columns
  elseif is_only_column then
    return (heading:gsub("[^%w.-]", ""))
  end
  return (heading:gsub("%W", ""))
end

---@param heading string
---@return boolean
local function is_of_further_server(heading)
  return heading:find("^d?ns%d+$") ~= nil or heading:find("^nameserver%d+$") ~= nil
end

--- The column of each field that this row names. A heading such as "NS 2" adds a column to `more_ns`.
---@param cells string[]
---@return table<string, any> columns
function name_columns.read_headings(cells)
  local columns, index_of = { more_ns = {}, width = #cells }, {}
  for index, cell in ipairs(cells) do
    local heading = plain_heading(cell, #cells == 1)
    index_of[heading] = index_of[heading] or index
    if is_of_further_server(heading) then
      table.insert(columns.more_ns, index)
    end
  end
  for field, headings in pairs(HEADINGS) do
    for heading in headings:gmatch("%w+") do
      columns[field] = columns[field] or index_of[heading]
    end
  end
  return columns
end

--- The columns that have a field other than the label, as keys.
---@param columns table<string, any>
---@return table<integer, true>
function name_columns.with_other_fields(columns)
  local found = {}
  for field in pairs(HEADINGS) do
    if field ~= "label" and columns[field] then
      found[columns[field]] = true
    end
  end
  for _, index in ipairs(columns.more_ns or {}) do
    found[index] = true
  end
  return found
end

--- Settles which column has the names, and lists the headings of those that are not read as `ignored`.
---@param columns table<string, any>
---@param cells string[]
---@param label integer
function name_columns.set_label(columns, cells, label)
  for field in pairs(HEADINGS) do
    if columns[field] == label then
      columns[field] = nil
    end
  end
  local is_used = name_columns.with_other_fields(columns)
  columns.label, columns.ignored = label, {}
  for index, cell in ipairs(cells) do
    if index ~= label and ORIGIN_HEADINGS[cell:lower()] and not columns.origin then
      columns.origin = index
    elseif index ~= label and not is_used[index] and cell ~= "" then
      table.insert(columns.ignored, cell)
    end
  end
end

local YES_OR_NO = {}
for word in ("true false yes no y n t f 1 0"):gmatch("%w+") do
  YES_OR_NO[word] = true
end

--- Whether a column headed `active` only says yes or no, as in a billing system's export, and lists no labels.
---@param column integer?
---@param rows { cells: string[] }[]
---@param first integer The first row of data.
---@return boolean
function name_columns.is_yes_or_no(column, rows, first)
  local has_any = false
  for index = first, #rows do
    local cell = (rows[index].cells[column] or ""):lower()
    if cell ~= "" and not YES_OR_NO[cell] then
      return false
    end
    has_any = has_any or cell ~= ""
  end
  return has_any
end

--- Whether some cell is a heading for names.
---@param cells string[]
---@return boolean
function name_columns.heads_names(cells)
  return name_columns.read_headings(cells).label ~= nil
end

---@param cells string[]
---@return integer
function name_columns.count_headings(cells)
  local count = 0
  for _, cell in ipairs(cells) do
    local heading = plain_heading(cell, #cells == 1)
    if IS_HEADING[heading] or is_of_further_server(heading) then
      count = count + 1
    end
  end
  return count
end

--- Whether a row among the data heads the names and some other field. A registered name may be `domain`, so a status
--- such as `active` does not count as a heading.
---@param cells string[]
---@return boolean
function name_columns.is_other_header(cells)
  local found = name_columns.read_headings(cells)
  for index in pairs(name_columns.with_other_fields(found)) do
    if found.label and not epp_status.are_known(cells[index]) then
      return true
    end
  end
  return false
end

--- A row's name, with the TLD that a column such as `origin` gives it.
---@param cells string[]
---@param label_column integer
---@param origin_column integer?
---@return string
function name_columns.whole_name(cells, label_column, origin_column)
  local text, origin = cells[label_column] or "", cells[origin_column] or ""
  if text == "" or origin == "" or text:find(".", 1, true) then
    return text
  end
  return text .. "." .. origin:gsub("^%.", "")
end

--- Whether a heading could be that of the names, although another column's is the likelier.
---@param heading string
---@return boolean
function name_columns.may_head_names(heading)
  local word = plain_heading(heading, false)
  local kind = word:match("^reserved(%a*)$")
    or word:match("^blocked(%a*)$")
    or word:match("^withheld(%a*)$")
  return KINDS_OF_NAME[kind] == true or name_columns.heads_names({ heading, "" })
end

--- Whether a heading may as well stand above people or companies.
---@param heading string
---@return boolean
function name_columns.is_vague(heading)
  return heading:lower():find("^names?$") ~= nil or heading:lower():find("^brand") ~= nil
end

return name_columns
