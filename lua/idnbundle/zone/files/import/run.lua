--- Opens a file to import, whatever its kind, and has init.lua bring its rows in. Raises its failures.
local Session = require "idnbundle.zone.session"
local Source = require "idnbundle.registry.source"
local arguments = require "idnbundle.base.arguments"
local dry_run = require "idnbundle.zone.session.dry_run"
local failure = require "idnbundle.base.failure"
local import = require "idnbundle.zone.files.import"
local registry = require "idnbundle.registry"
local registry_rows = require "idnbundle.registry.rows"

---@class idnbundle.ImportOptions: idnbundle.JobOptions
---@field skip_bad_rows? boolean
---@field whole_names? boolean
---@field encoding? string
---@field date_order? "dmy"|"mdy"
---@field holder? string
---@field languages? string[]

---@param zone idnbundle.Zone
---@param rows string|idnbundle.Stage
---@param options idnbundle.ImportOptions
---@return idnbundle.ImportReport
local function bring_in(zone, rows, options)
  local function run(target)
    return Session.run(target, "alone", options, import, rows, options)
  end
  if options.dry_run then
    return dry_run(zone, {}, run)
  end
  return run(zone)
end

--- The file is read before the transaction, so that a slow pipe keeps no other writer waiting.
---@param zone idnbundle.Zone
---@param input string|file* CSV, a zone file or an escrow deposit: its contents, or the open file.
---@param options idnbundle.ImportOptions
---@return idnbundle.ImportReport
return function(zone, input, options)
  if
    io.type(input --[[@as file*]]) ~= "file"
  then
    arguments.expect(input, "string", "the text to import, unless it is an open file,")
  end
  local source = Source.open(input, options.encoding)
  if not source.kind then
    return bring_in(zone, source:whole(), options)
  elseif source.kind == "zone_file" and not options.holder then
    failure.raise("missing_column", "a zone file names no holders; give one with the holder option")
  end
  local origin = nil
  if not options.whole_names then
    origin = zone.origin
  end
  return registry.with_stage(source, origin, function(stage)
    registry_rows.prepare(stage)
    return bring_in(zone, stage, options)
  end)
end
