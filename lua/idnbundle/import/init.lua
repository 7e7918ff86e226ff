--- Importing the names that a registry has already. csv.lua, zone_file.lua or deposit.lua reads the file into a stage, rows.lua
--- gives its registrations in order, and bring_in.lua puts them into the zone. Raises its failures.
local Rows = require "idnbundle.import.rows"
local Session = require "idnbundle.zone.session"
local Source = require "idnbundle.text.source"
local arguments = require "idnbundle.base.arguments"
local dry_run = require "idnbundle.zone.session.dry_run"
local failure = require "idnbundle.base.failure"
local import = require "idnbundle.import.bring_in"
local read = require "idnbundle.import.read"
local stage_csv = require "idnbundle.import.csv"

---@class idnbundle.ImportOptions: idnbundle.JobOptions, idnbundle.LayoutOptions
---@field keep_invalid? boolean
---@field compare? string|file* A zone file.
---@field force? boolean Import although it differs from that.
---@field skip_bad_rows? boolean
---@field whole_names? boolean
---@field encoding? string
---@field date_order? "dmy"|"mdy"
---@field holder? string
---@field languages? string[]

---@param input string|file*
---@param what string
---@param encoding string?
---@return idnbundle.Source
local function open_source(input, what, encoding)
  if
    io.type(input --[[@as file*]]) ~= "file"
  then
    arguments.expect(input, "string", what .. ", unless it is an open file,")
  end
  return Source.open(input, encoding)
end

---@param zone idnbundle.Zone
---@param input idnbundle.ImportInput
---@param options idnbundle.ImportOptions
---@return idnbundle.ImportReport
local function bring_in(zone, input, options)
  local function run(target)
    return Session.run(target, "alone", options, import, input, options)
  end
  if options.dry_run then
    return dry_run(zone, { needs_all = input.old ~= nil }, run)
  end
  return run(zone)
end

--- Gives `use` the staged file.
---@param zone idnbundle.Zone
---@param source idnbundle.Source
---@param options idnbundle.ImportOptions
---@param use fun(input: idnbundle.ImportInput): idnbundle.ImportReport
---@return idnbundle.ImportReport
local function with_input(zone, source, options, use)
  local session = Session.run(zone, "read", nil, function(session)
    return session
  end)
  local function use_stage(stage)
    return use({ rows = Rows.new(stage, session.now, options) })
  end
  if not source.kind then
    return read.with_empty_stage(nil, function(stage)
      stage_csv(stage, source, session, options)
      return use_stage(stage)
    end)
  elseif source.kind == "zone_file" and not options.holder then
    failure.raise("missing_column", "a zone file names no holders; give one with the holder option")
  end
  local origin = nil
  if not options.whole_names then
    origin = zone.origin
  end
  return read.with_stage(source, origin, use_stage)
end

--- Gives `use` the staged zone file that is to be compared. A failure in reading it says which file it is about.
---@param zone idnbundle.Zone
---@param text string|file*
---@param use fun(old: idnbundle.Stage): idnbundle.ImportReport
---@return idnbundle.ImportReport
local function with_old_zone(zone, text, use)
  local is_read = false
  local report, caught = failure.catch(function()
    local source = open_source(text, "the zone file to compare with")
    if source.kind ~= "zone_file" then
      failure.raise("wrong_kind", "it is not a zone file")
    end
    return read.with_stage(source, zone.origin, function(old)
      is_read = true
      return use(old)
    end)
  end)
  if caught and not is_read then
    local file = "the file to compare with"
    failure.throw(failure.with(failure.at(caught, file), { file = file }))
  elseif caught then
    failure.throw(caught)
  end
  return report
end

--- The files are read before the transaction, so that a slow pipe keeps no other writer waiting.
---@param zone idnbundle.Zone
---@param text string|file* CSV, a zone file or an escrow deposit: its contents, or the open file.
---@param options idnbundle.ImportOptions
---@return idnbundle.ImportReport
return function(zone, text, options)
  return with_input(
    zone,
    open_source(text, "the text to import", options.encoding),
    options,
    function(input)
      if not options.compare then
        return bring_in(zone, input, options)
      end
      return with_old_zone(zone, options.compare, function(old)
        input.old = old
        return bring_in(zone, input, options)
      end)
    end
  )
end
