--- Commands that keep a zone's data safe: `verify`, `backup`, `dump` and `restore`.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

commands[#commands + 1] = {
  name = "verify",
  summary = "Prove that no label is in two packages, and that keys and sets are sound.",
  define = shared_options.zone_options,
  run = function(args)
    local result, message, detail =
      zones.open_family(args, true):verify({ progress = output.progress("verifying") })
    if detail and detail.problems and not args.json then
      for _, problem in ipairs(detail.problems) do
        line("%s", problem)
      end
    end
    output.result(args, check(result, message, detail), function()
      for _, warning in ipairs(result.warnings or {}) do
        output.note("warning: %s", warning)
      end
      line("sound: %d packages, %d keys", result.packages, result.keys)
    end)
  end,
}

local function print_copied(result)
  line("copied %d packages", result.packages)
end

local backup = {
  name = "backup",
  summary = "Copy a live zone with its family, from either store, to a new SQLite file.",
  define = function(command)
    command:argument("file")
    shared_options.zone_options(command)
  end,
  run = function(args)
    local options = { progress = output.progress("copying") }
    output.result(args, check(zones.open_family(args):backup(args.file, options)), print_copied)
  end,
}
commands[#commands + 1] = backup
commands[#commands + 1] =
  arguments.merge(backup, { name = "dump", summary = "The same as backup." })

commands[#commands + 1] = {
  name = "restore",
  summary = "Copy the zones of a backup into a database, in either store.",
  define = function(command)
    command:argument("file")
    shared_options.zone_options(command)
  end,
  run = function(args)
    output.result(
      args,
      check(
        idn.restore_zone(
          args.file,
          args.db,
          { origin = args.origin, deadline = args.deadline, progress = output.progress("copying") }
        )
      ),
      print_copied
    )
  end,
}

return commands
