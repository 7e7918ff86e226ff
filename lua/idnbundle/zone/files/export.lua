--- A zone's packages as CSV that `import` reads back: a row for each primary, and one for each member.
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local csv = require "idnbundle.text.csv"
local encoding = require "idnbundle.text.encoding"
local epp_status = require "idnbundle.text.epp_status"
local failure = require "idnbundle.base.failure"

local COLUMNS = {
  "domain",
  "holder",
  "registrar",
  "languages",
  "created",
  "ns",
  "glue",
  "ds",
  "active",
  "moved",
  "status",
  "member_of",
}

--- Of the labels that a package holds whatever its tables say. One that has outlived its primary may have millions.
local MAX_MOVED = 10000

---@param map table<string, string[]>
---@return string
local function in_one_line(map)
  return (codecs.join_lines(map):gsub("\n", "; "))
end

--- Whole names are written, because a spreadsheet would turn the label 007 into a number.
---@param package idnbundle.Package
---@param label string
---@return string
local function whole_name(package, label)
  if package.book.suffix == "" then
    return label .. "."
  end
  return label .. package.book.suffix
end

--- The cells that only a primary's row has.
---@param package idnbundle.Package
---@return table<string, string>
local function primary_cells(package)
  local active, moved, ds = {}, {}, arguments.merge(package.ds)
  for label in package.active:labels() do
    if package.members[label] then
      ds[label] = nil
    else
      active[#active + 1] = whole_name(package, label)
    end
  end
  for _, label in ipairs(failure.check(package.moved:page({ limit = MAX_MOVED }))) do
    local status = "reserved"
    if package:status(label) == "blocked" then
      status = "blocked"
    end
    moved[whole_name(package, label)] = { status }
  end
  if not active[1] then
    active = { "(none)" } -- an empty cell would leave the choice to the tables
  end
  return {
    ds = in_one_line(ds),
    active = table.concat(active, " "),
    moved = in_one_line(moved),
  }
end

---@param package idnbundle.Package
---@param registration idnbundle.Registration
---@return string
local function row_of(package, registration)
  local cells, languages
  if registration == package then
    cells, languages = primary_cells(package), package:languages()
  else
    languages = package.members[registration.label].languages
    local ds = { [registration.label] = package.ds[registration.label] }
    cells = { ds = in_one_line(ds), member_of = whole_name(package, package.label) }
  end
  cells.domain, cells.created = whole_name(package, registration.label), registration.created
  cells.holder, cells.registrar = package.holder, package.registrar
  cells.languages = table.concat(languages, " ")
  cells.ns, cells.glue = table.concat(registration.ns, " "), in_one_line(registration.glue)
  cells.status = table.concat(epp_status.of(registration), " ")
  local ordered = {}
  for index, column in ipairs(COLUMNS) do
    ordered[index] = cells[column] or ""
  end
  return csv.line(ordered)
end

--- The byte-order mark tells a spreadsheet that the file is UTF-8.
---@param session idnbundle.Session
---@param write fun(text: string)
---@param options { family?: boolean, progress?: function }
---@return { packages: integer, cut_short?: string[] } The names whose moved labels are not all written.
return function(session, write, options)
  write(encoding.UTF8_MARK .. csv.line(COLUMNS))
  local zones = { session.settings }
  if options.family then
    zones = session.family.zones
  end
  local cut_short = {}
  local packages = session:each_package(zones, options.progress, function(row)
    local package = session:load(row)
    if failure.check(package.moved:count()) > MAX_MOVED then
      cut_short[#cut_short + 1] = whole_name(package, package.label)
    end
    for _, registration in ipairs(package:registrations()) do
      write(row_of(package, registration))
    end
  end)
  return { packages = packages, cut_short = cut_short[1] and cut_short }
end
