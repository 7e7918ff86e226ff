--- A zone's packages as CSV that `import` reads back: a row for each primary, member, and name that is kept back.
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local csv = require "idnbundle.text.csv"
local encoding = require "idnbundle.text.encoding"
local epp_status = require "idnbundle.text.epp_status"
local failure = require "idnbundle.base.failure"
local lists = require "idnbundle.zone.settings.lists"
local set = require "idnbundle.label.set"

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

---@param cells table<string, string> By column.
---@return string
local function line_of(cells)
  local ordered = {}
  for index, column in ipairs(COLUMNS) do
    ordered[index] = cells[column] or ""
  end
  return csv.line(ordered)
end

--- Whole names are written, because a spreadsheet would turn the label 007 into a number.
---@param book idnbundle.Rulebook
---@param label string
---@return string
local function whole_name(book, label)
  if book.suffix == "" then
    return label .. "."
  end
  return label .. book.suffix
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
      active[#active + 1] = whole_name(package.book, label)
    end
  end
  local moved_labels = {}
  if package.moved ~= set.EMPTY then
    moved_labels = failure.check(package.moved:page({ limit = MAX_MOVED }))
  end
  for _, label in ipairs(moved_labels) do
    local status = "reserved"
    if package:status(label) == "blocked" then
      status = "blocked"
    end
    moved[whole_name(package.book, label)] = { status }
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
    cells = { ds = in_one_line(ds), member_of = whole_name(package.book, package.label) }
  end
  cells.domain, cells.created = whole_name(package.book, registration.label), registration.created
  cells.holder, cells.registrar = package.holder, package.registrar
  cells.languages = table.concat(languages, " ")
  cells.ns, cells.glue = table.concat(registration.ns, " "), in_one_line(registration.glue)
  cells.status = table.concat(epp_status.of(registration), " ")
  return line_of(cells)
end

--- A name that is kept back has no holder, and a status of our own.
---@param book idnbundle.Rulebook
---@param entry idnbundle.ListEntry
---@return string
local function row_of_kept_back(book, entry)
  return line_of({
    domain = whole_name(book, entry.label),
    glue = in_one_line(codecs.split_lines(entry.glue or "")),
    status = epp_status.KEPT_BACK,
  })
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
      cut_short[#cut_short + 1] = whole_name(package.book, package.label)
    end
    for _, registration in ipairs(package:registrations()) do
      write(row_of(package, registration))
    end
  end)
  for _, settings in ipairs(zones) do
    for _, entry in ipairs(lists.withheld_by_zone(session:in_zone(settings))) do
      write(row_of_kept_back(settings.book, entry))
    end
  end
  return { packages = packages, cut_short = cut_short[1] and cut_short }
end
