--- The `policy` commands.
local arguments = require "idnbundle.base.arguments"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local policy = require "idnbundle.policy"
local result_json = require "idnbundle.text.result_json"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

---@param text string
---@return string
local function read_time(text)
  local time, problem = date.parse(text)
  if not time then
    failure.raise("misuse", ("the time '%s' %s"):format(text, problem))
  end
  return time
end

---@param args table
---@return table bundle Or a package.
local function try(args)
  if not args.label and args.catalog then -- under the catalog's own policy
    args.label, args.policy = args.policy, nil
  end
  local sources = { db = args.db, catalog = args.catalog, table = args.table[1] }
  if #arguments.sorted_keys(sources) ~= 1 then
    failure.raise("misuse", "give one of --db, --catalog and --table")
  elseif not args.label then
    failure.raise("misuse", "give a policy and then a label")
  end
  local options = {
    policy = shared_options.policy(args.policy),
    holder = args.holder,
    data = shared_options.data(args),
    time = args.time and read_time(args.time),
  }
  if args.table[1] then
    options.origin = args.origin
    return check(idn.bundle(args.label, input.tables(args.table, args), options))
  end
  options.registrar, options.languages = args.registrar, shared_options.list(args.language)
  if args.catalog then
    local catalog, origin, label = input.in_catalog(args, args.label)
    return check(catalog:try(origin, label, options))
  end
  local zone, label = zones.locate(args, args.label)
  return check(zone:try(label, options))
end

---@param result table The bundle or the package that `try` gives.
---@param limit integer?
local function print_trial(result, limit)
  if result.member then
    line("%s  would become a member of %s", result.member, result.label)
  else
    line("%s  %s  would be admitted", result.label, result.alabel)
  end
  output.sets(result, limit)
  for _, overlap in ipairs(result.overlaps or {}) do
    if overlap.verdict == "block" then
      line("stay with %s, and are blocked: %s", overlap.package, output.count(overlap.labels))
    else
      line("stay with %s: %s", overlap.package, output.count(overlap.labels))
    end
  end
end

commands[#commands + 1] = {
  name = "policy try",
  summary = "Show what a policy would do to a label, in a zone, a catalog or tables. Changes nothing.",
  example = "idnbundle policy try mine.lua 聯想 --db zone.db --holder h1",
  define = function(command)
    command:argument(
      "policy",
      shared_options.POLICY_HELP .. " Leave it out to try a catalog's own."
    )
    command:argument("label"):args("?")
    shared_options.catalog_option(command)
    command:option("--holder", "Who asks for it.")
    command:option("--registrar", "With --db or --catalog, through which registrar.")
    command:option("--time", "When, such as 2027-01-15 (default: now).")
    shared_options.data_option(command)
    shared_options.zone_options(command, true)
    shared_options.language_option(command)
    shared_options.table_options(command, "*")
    command:option("--limit", "Labels to show of each set."):convert(shared_options.whole_number)
  end,
  run = function(args)
    local result = try(args)
    if not args.json then
      return print_trial(result, args.limit)
    end
    for _, overlap in ipairs(result.overlaps or {}) do
      overlap.labels = result_json.page(overlap.labels, { limit = args.limit })
    end
    output.result(args, result_json.bundle(result, { limit = args.limit }))
  end,
}

commands[#commands + 1] = {
  name = "policy set",
  summary = "Install a zone's policy. Existing packages stay as they are.",
  define = function(command)
    command:argument("policy", shared_options.POLICY_HELP)
    command:flag("--force", "Install it even if it fails on a few trial labels.")
    shared_options.zone_options(command)
  end,
  run = function(args)
    local zone, chosen = zones.open(args), check(idn.policy(shared_options.policy(args.policy)))
    local warnings = zones.try_policy(zone, chosen, args.force)
    check(zone:set_policy(chosen))
    local installed = check(zone:info()).policy
    installed.warnings = warnings
    output.result(args, installed, function()
      line("installed %s, %s", installed.name, installed.digest)
    end)
  end,
}

commands[#commands + 1] = {
  name = "policy show",
  summary = "Print a zone's policy or a preset, or list the presets.",
  define = function(command)
    command:argument("preset"):args("?")
    shared_options.zone_options(command, true)
  end,
  run = function(args)
    local shown
    if args.preset then
      shown = { name = args.preset, source = policy.preset_source(args.preset) }
    elseif args.db then
      shown = check(zones.open(args):info()).policy
    else
      shown = { presets = policy.PRESETS }
    end
    output.result(args, shown, function()
      if shown.presets then
        output.write(table.concat(shown.presets, "\n") .. "\n")
      else
        output.write(shown.source)
      end
    end)
  end,
}

return commands
