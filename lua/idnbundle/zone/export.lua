--- A zone's packages as CSV that `import` reads back.
local csv = require "idnbundle.text.csv"
local record = require "idnbundle.zone.record"

---@param map table<string, string[]>
---@return string
local function in_one_line(map)
  return (record.join_lines(map):gsub("\n", "; "))
end

--- Whole names are written, because a spreadsheet would turn the label 007 into a number. The
--- byte-order mark tells it that the file is UTF-8.
---@param session idnbundle.Session
---@param write fun(text: string)
---@param progress? fun(done: integer, total: integer)
---@return { packages: integer }
return function(session, write, progress)
  local settings = session.settings
  local suffix = settings.suffix == "" and "." or settings.suffix
  write("\239\187\191" .. csv.line({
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
  }))
  local packages = session:each_package(progress, function(row)
    local it, active, moved = record.from_row(row), {}, {}
    local package = record.to_package(it, settings)
    for label in session:moved_in(it):labels() do
      moved[label .. suffix] = { it:status(label) == "blocked" and "blocked" or "reserved" }
    end
    for label in package.active:labels() do
      active[#active + 1] = label .. suffix
    end
    write(csv.line({
      package.label .. suffix,
      package.holder,
      package.registrar or "",
      table.concat(package.languages, " "),
      package.created,
      row.ns,
      in_one_line(package.glue),
      in_one_line(package.ds),
      active[1] and table.concat(active, " ") or "(none)",
      in_one_line(moved),
    }))
  end)
  return { packages = packages }
end
