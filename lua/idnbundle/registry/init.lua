--- Reads the files that a registry has: a DNS master file, or an escrow deposit. detect.lua says which
--- a file is, and zone_file.lua or deposit.lua copies what it says into a *stage*, a temporary
--- database (stage.lua). Everything here raises its failures.
local failure = require "idnbundle.base.failure"
local names = require "idnbundle.text.names"

local registry = {}

--- What a file was read as, and how many names it has.
---@class idnbundle.RegistryTotals
---@field kind idnbundle.RegistryKind
---@field names integer Registrations.
---@field variants integer DNAME aliases, or NNDN objects.

--- Loaded only when needed, as the stage is, so that a program that reads no such file needs neither
--- ldns nor SQLite.
---@param kind idnbundle.RegistryKind
---@return fun(stage: idnbundle.Stage, source: idnbundle.Source, origin: string?)
local function load_reader(kind)
  if kind == "deposit" then
    return (require "idnbundle.registry.deposit")
  end
  return (require "idnbundle.registry.zone_file")
end

--- Reads a source to its end, and gives `use` what it says.
---@generic T
---@param source idnbundle.Source Of a known kind.
---@param origin string? Of a zone file's relative names, until it gives its own.
---@param use fun(stage: idnbundle.Stage): T
---@return T
function registry.with_stage(source, origin, use)
  local Stage = require "idnbundle.registry.stage"
  local read = load_reader(source.kind)
  local stage = Stage.new(source.kind)
  local function read_and_use()
    read(stage, source, origin)
    return use(stage)
  end
  return failure.finally(read_and_use, function()
    stage:close()
  end)
end

---@param stage idnbundle.Stage
---@return idnbundle.RegistryTotals
function registry.totals(stage)
  return { kind = stage.kind, names = stage:count("names"), variants = stage:count("variants") }
end

--- A staged name as text. A name under the root keeps its dot, so that it is not taken for a label.
---@param name string
---@return string
function registry.whole_name(name)
  if name == "" or name:find(".", 1, true) then
    return name
  end
  return name .. "."
end

---@param warnings idnbundle.Warning[]
---@return idnbundle.Warning[] warnings The same list, in order of line.
function registry.sort_warnings(warnings)
  table.sort(warnings, function(a, b)
    if a.line ~= b.line then
      return a.line < b.line
    end
    return a.message < b.message
  end)
  return warnings
end

--- The registered names, in the file's order and in the shape that `names.read` gives.
---@param source idnbundle.Source
---@param origin string? To take off the names. Default: the file's own.
---@param keep_whole boolean? Take off no origin but the one that is given.
---@return string[] labels
---@return integer[]|{ warnings: idnbundle.Warning[], totals: idnbundle.RegistryTotals } lines
function registry.labels(source, origin, keep_whole)
  local labels, lines = {}, {}
  registry.with_stage(source, origin, function(stage)
    local taken_off = origin
    if not origin and not keep_whole then
      taken_off = stage.apex
      if taken_off == "" then -- the root
        taken_off = "."
      end
    end
    for staged in stage:each("names") do
      labels[#labels + 1] = names.strip_origin(registry.whole_name(staged.name), taken_off)
      lines[#labels] = staged.line
    end
    lines.warnings = registry.sort_warnings(stage.warnings)
    lines.totals = registry.totals(stage)
  end)
  return labels, lines
end

return registry
