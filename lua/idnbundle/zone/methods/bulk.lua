--- The methods that read or write a whole zone: zone files, lists, backups. Each raises its failures.
local Session = require "idnbundle.zone.session"
local Source = require "idnbundle.registry.source"
local arguments = require "idnbundle.base.arguments"
local copy = require "idnbundle.zone.copy"
local export = require "idnbundle.zone.export"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local import = require "idnbundle.zone.import"
local kinds = require "idnbundle.zone.methods.kinds"
local master_file = require "idnbundle.zone.master_file"
local registry = require "idnbundle.registry"
local registry_rows = require "idnbundle.registry.rows"
local serial = require "idnbundle.zone.serial"
local verify = require "idnbundle.zone.verify"

local expect, merge, options_of = arguments.expect, arguments.merge, arguments.options

---@class idnbundle.Zone
local Zone = {}

--- Damage is a `store` failure whose detail lists the `problems`.
---@param options? { progress?: function }
---@return { packages: integer, keys: integer }
function Zone:verify(options)
  return Session.run(self, "read", nil, verify, options_of(options, kinds.JOB).progress)
end

local MASTER_FILE = {
  ns = "strings",
  glue = "lists",
  hostmaster = "string",
  serial = "count",
  ttl = "count",
  dname = "boolean",
}

---@param out file*|fun(text: string)
---@param options? idnbundle.MasterFileOptions
function Zone:write_master_file(out, options)
  local write, is_unrecorded = files.writer(out), nil
  options = merge(options_of(options, MASTER_FILE))
  if not options.serial then
    options.serial, is_unrecorded = serial.draw(self)
  elseif options.serial < 2 ^ 32 then -- or the file is refused
    serial.note(self, options.serial)
  end
  local totals = Session.run(self, "read", nil, master_file, write, options)
  totals.unrecorded_serial = is_unrecorded
  return totals
end

---@param out file*|fun(text: string)
---@param options? { family?: boolean, progress?: function }
function Zone:export(out, options)
  options = options_of(options, merge(kinds.JOB, { family = "boolean" }))
  return Session.run(self, "read", nil, export, files.writer(out), options)
end

local IMPORT = merge(kinds.DRY_JOB, {
  skip_bad_rows = "boolean",
  whole_names = "boolean",
  encoding = "string",
  date_order = { dmy = true, mdy = true },
  holder = "string",
  languages = "strings",
})

--- A dry run does all the work, and rolls it back.
---@param input string|file* CSV, a zone file or an escrow deposit: its contents, or the open file.
---@param options? table
---@return idnbundle.ImportReport
function Zone:import(input, options)
  if io.type(input) ~= "file" then
    expect(input, "string", "the text to import, unless it is an open file,")
  end
  options = options_of(options, IMPORT)
  local mode = "alone"
  if options.dry_run then
    mode = "rehearsal"
  end
  local source = Source.open(input, options.encoding)
  if not source.kind then
    return Session.run(self, mode, options, import, source:whole(), options)
  elseif source.kind == "zone_file" and not options.holder then
    failure.raise("missing_column", "a zone file names no holders; give one with the holder option")
  end
  -- The file is read before the transaction, so that a slow pipe keeps no other writer waiting.
  local origin = nil
  if not options.whole_names then
    origin = self.origin
  end
  return registry.with_stage(source, origin, function(stage)
    registry_rows.prepare(stage)
    return Session.run(self, mode, options, import, stage, options)
  end)
end

--- Writes a snapshot of the live family as an SQLite file, which `open_zone` and `restore_zone` read.
---@param path string Must not exist yet.
---@param options? { progress?: function }
---@return { packages: integer }
function Zone:backup(path, options)
  expect(path, "string", "a path")
  return copy.to_file(self, path, options_of(options, kinds.JOB).progress)
end

return Zone
