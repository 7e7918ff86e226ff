--- Reads the files that a registry has: a DNS master file, or an escrow deposit. detect.lua says which
--- a file is, and zone_file.lua or deposit.lua copies what it says into a *stage*, a temporary
--- database (stage.lua). Everything here raises its failures.
local failure = require "idnbundle.base.failure"
local names = require "idnbundle.text.names"

local read = {}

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
    return (require "idnbundle.import.deposit")
  end
  return (require "idnbundle.import.zone_file")
end

--- Gives `use` an empty stage, and closes that afterwards.
---@generic T
---@param kind idnbundle.RegistryKind?
---@param use fun(stage: idnbundle.Stage): T
---@return T
function read.with_empty_stage(kind, use)
  local stage = require("idnbundle.import.stage").new(kind)
  return failure.finally(function()
    return use(stage)
  end, function()
    stage:close()
  end)
end

--- Reads a source to its end, and gives `use` what it says.
---@generic T
---@param source idnbundle.Source Of a known kind.
---@param origin string? Of a zone file's relative names, until it gives its own.
---@param use fun(stage: idnbundle.Stage): T
---@return T
function read.with_stage(source, origin, use)
  local fill = load_reader(source.kind)
  return read.with_empty_stage(source.kind, function(stage)
    fill(stage, source, origin)
    return use(stage)
  end)
end

---@param stage idnbundle.Stage
---@return idnbundle.RegistryTotals
function read.totals(stage)
  return { kind = stage.kind, names = stage:count("names"), variants = stage:count("variants") }
end

--- A staged name as text. A name under the root keeps its dot, so that it is not taken for a label.
---@param name string
---@return string
function read.whole_name(name)
  if name == "" or name:find(".", 1, true) then
    return name
  end
  return name .. "."
end

---@param warnings idnbundle.Warning[]
---@return idnbundle.Warning[] warnings The same list, in order of line.
function read.sort_warnings(warnings)
  table.sort(warnings, function(a, b)
    if a.line ~= b.line then
      return a.line < b.line
    end
    return a.message < b.message
  end)
  return warnings
end

--- As `names.each`, for a source of any kind. A zone file or a deposit gives its registered names, in its own order.
---@param source idnbundle.Source
---@param options idnbundle.ReadOptions|{ keep_whole?: boolean } Without an `origin`, such a file's own is taken off its
---  names, unless they are to be kept whole.
---@param take fun(label: string, line: integer, cells?: string[], file?: idnbundle.NameFile)
---@return idnbundle.ListNotes|{ totals?: idnbundle.RegistryTotals }
function read.each_name(source, options, take)
  if not source.kind then
    return names.each(source.pieces, options, take)
  end
  return read.with_stage(source, options.origin, function(stage)
    local taken_off = options.origin
    if not taken_off and not options.keep_whole then
      taken_off = stage.apex
      if taken_off == "" then -- the root
        taken_off = "."
      end
    end
    for staged in stage:each("names") do
      take(names.strip_origin(read.whole_name(staged.name), taken_off), staged.line)
    end
    return { warnings = read.sort_warnings(stage.warnings), totals = read.totals(stage) }
  end)
end

return read
