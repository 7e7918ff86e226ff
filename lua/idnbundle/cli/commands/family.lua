--- Commands that keep related names with one entity: `link`, `conflicts` and `refresh`.
local failure = require "idnbundle.base.failure"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

---@param command table
local function dry_run_option(command)
  command:flag("--dry-run", "Report what would happen, and change nothing.")
end

commands[#commands + 1] = {
  name = "link",
  summary = "Make two zones of a database variants of each other, and list their conflicts.",
  example = "idnbundle link 中國 --origin 中国 --db zone.db --dry-run",
  define = function(command)
    command:argument("other", "The origin of the other zone.")
    shared_options.zone_options(command)
    dry_run_option(command)
  end,
  run = function(args)
    local options = { dry_run = args.dry_run, progress = output.progress("packages") }
    output.result(args, check(zones.open(args):link(args.other, options)), function(result)
      output.conflicts(result.conflicts)
      local verb = "linked"
      if args.dry_run then
        verb = "would link"
      end
      line("%s, with %d conflicts", verb, #result.conflicts)
    end)
  end,
}

commands[#commands + 1] = {
  name = "conflicts",
  summary = "List the related packages of a family that belong to different entities.",
  define = shared_options.zone_options,
  run = function(args)
    local conflicts = check(zones.open_family(args):conflicts())
    output.result(args, conflicts, function()
      output.conflicts(conflicts)
      line("%d conflicts", #conflicts)
    end)
    return not conflicts[1]
  end,
}

commands[#commands + 1] = {
  name = "refresh",
  summary = "Recompute a zone's packages under its current tables.",
  example = "idnbundle refresh --db zone.db --dry-run",
  define = function(command)
    shared_options.zone_options(command)
    dry_run_option(command)
  end,
  run = function(args)
    local options = { dry_run = args.dry_run, progress = output.progress("refreshing") }
    output.result(args, check(zones.open(args):refresh(options)), function(report)
      for _, label in ipairs(report.refused) do
        line("left as it is: %s, which its tables or the policy no longer allow", label)
      end
      output.blocked_active(report.blocked_active)
      output.conflicts(report.conflicts)
      local verb = "changed"
      if args.dry_run then
        verb = "would change"
      end
      line(
        "%d packages: %s %d, %d conflicts",
        report.packages,
        verb,
        report.changed,
        #report.conflicts
      )
    end)
  end,
}

return commands
