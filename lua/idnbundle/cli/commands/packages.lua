--- Commands on one package, and on lists of them.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local names = require "idnbundle.text.names"
local output = require "idnbundle.cli.output"
local result_json = require "idnbundle.text.result_json"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

---@param heading string
---@param map table<string, string[]>
local function print_map(heading, map)
  for _, owner in ipairs(arguments.sorted_keys(map)) do
    line("%s: %s %s", heading, owner, table.concat(map[owner], ", "))
  end
end

---@param registration idnbundle.Registration
---@param indent string
local function print_registration(registration, indent)
  line("%screated: %s", indent, registration.created)
  for _, party in ipairs(registration.holds) do
    line("%son hold, by the %s", indent, party)
  end
  for _, party in ipairs(registration.locks) do
    line("%slocked, by the %s", indent, party)
  end
  line("%sns: %s", indent, output.words(registration.ns, "none"))
  print_map(indent .. "glue", registration.glue)
end

---@param package idnbundle.Package
local function print_package(package, limit)
  local tables = {}
  for index, used in ipairs(package.tables) do
    tables[index] = ("%s (revision %d)"):format(used.language, used.revision)
  end
  line("%s  %s", package.label, package.alabel)
  if package.registrar then
    line("holder: %s, through %s", package.holder, package.registrar)
  else
    line("holder: %s", package.holder)
  end
  line("languages: %s", table.concat(tables, ", "))
  print_registration(package, "")
  print_map("ds", package.ds)
  for _, member in ipairs(package.members) do
    line("member: %s  %s", member.label, member.alabel)
    print_registration(member, "  ")
  end
  line("version: %.0f", package.version)
  output.sets(package, limit)
end

--- A deleted member's label goes back to its package, and so can still be looked up.
---@param zone idnbundle.Zone
---@param label string
---@param package idnbundle.Package
local function print_deletion(zone, label, package)
  if zone:lookup(label) then
    line("deleted %s, which is reserved again for %s", idn.prepare(label), package.label)
  else
    line("deleted %s", package.label)
  end
end

--- Adds a command that takes a label and prints the package that `act` returns. `act` is given the
--- options that every change takes.
---@param name string
---@param summary string
---@param act fun(zone: idnbundle.Zone, label: string, args: table, options: table): idnbundle.Package?, string?, idnbundle.Detail?
---@param define? fun(command: table)
local function package_command(name, summary, act, define)
  commands[#commands + 1] = {
    name = name,
    summary = summary,
    define = function(command)
      command:argument("label", "A label or a whole name, in Unicode or as xn--.")
      if define then
        define(command)
      end
      shared_options.zone_options(command)
      if name ~= "lookup" then
        shared_options.data_option(command)
        command
          :option(
            "--if-version",
            "Do nothing, and exit with 1, if the package has another version."
          )
          :argname("<version>")
      end
      command:option("--limit", "Labels to show of each set."):convert(shared_options.whole_number)
    end,
    run = function(args)
      local zone, label = zones.locate(args, args.label)
      local options = { if_version = args.if_version }
      if args.data then
        options.data = shared_options.data(args)
      end
      local package = check(act(zone, label, args, options))
      output.warn_once(package.warnings or {})
      if args.json then
        output.result(args, result_json.bundle(package, { limit = args.limit }))
      elseif name == "delete" then
        print_deletion(zone, label, package)
      else
        print_package(package, args.limit)
      end
    end,
  }
end

local function glue_option(command)
  command
    :option("--glue", "An address of a name server inside the package. Repeat for more.")
    :argname("<host=address>")
    :count("*")
end

local function override_option(command)
  command:flag("--override", "Allow a name that the zone withholds.")
end

package_command(
  "register",
  "Register a label with its variants.",
  function(zone, label, args, options)
    local by_registrar = not check(check(zone:previewer()):needs_holder())
    if not args.holder and not (args.registrar and by_registrar) then
      failure.raise("misuse", "missing option '--holder'")
    end
    return zone:register(label, {
      data = options.data,
      if_version = options.if_version,
      override = args.override,
      holder = args.holder,
      registrar = args.registrar,
      actor = shared_options.actor(args),
      languages = shared_options.list(args.language),
      ns = shared_options.list(args.ns),
      glue = shared_options.glue(args.glue),
      ds = args.ds,
    })
  end,
  function(command)
    command:option(
      "--holder",
      "Who holds the package. Required, unless the policy compares registrars alone."
    )
    shared_options.language_option(command)
    command:option("--registrar", "The sponsoring registrar.")
    command:option("--ns", "A name server. Repeat for more."):count("*")
    glue_option(command)
    command:option("--ds", "A DS record's data. Repeat for more."):count("*")
    override_option(command)
  end
)

package_command(
  "activate",
  "Put a reserved label into the zone.",
  function(zone, label, args, options)
    options.glue, options.override = shared_options.glue(args.glue), args.override
    return zone:activate(label, options)
  end,
  function(command)
    glue_option(command)
    override_option(command)
  end
)

for name, summary in pairs({
  lookup = "Show the package that holds a label.",
  deactivate = "Take an active label out of the zone.",
}) do
  package_command(name, summary, function(zone, label, _, options)
    return zone[name](zone, label, options)
  end)
end

for name, summary in pairs({
  hold = "Take a name out of the zone file. It stays registered.",
  release = "End your hold on a name.",
  lock = "Freeze a name, so that no registrar can change it. It stays in the zone file.",
  unlock = "End your lock on a name.",
}) do
  package_command(name, summary, function(zone, label, args, options)
    options.registrar, options.actor = args.registrar, shared_options.actor(args)
    return zone[name](zone, label, options)
  end, function(command)
    command:option("--registrar", "Act for the name's registrar, and not as the operator.")
  end)
end

package_command(
  "delete",
  "Delete a name with all its variants and members. A member goes alone.",
  function(zone, label, args, options)
    options.alone = args.alone
    return zone:delete(label, options)
  end,
  function(command)
    command:flag("--alone", "Keep the members; the oldest takes the primary's place.")
  end
)

package_command(
  "transfer",
  "Give a whole package to another holder.",
  function(zone, label, args, options)
    options.to_registrar, options.related = args.registrar, args.related
    if args.alone then
      options.related = false
    end
    if args.if_related[1] then
      options.if_related = shared_options.list(args.if_related) or {}
    end
    return zone:transfer(label, args.holder, options)
  end,
  function(command)
    command:option("--holder", "The new holder."):count(1)
    command:option("--registrar", "The new sponsoring registrar.")
    command
      :option(
        "--if-related",
        "Do nothing if any other name would go along. Repeat for more; '' for none."
      )
      :argname("<name>")
      :count("*")
    command:mutex(
      command:flag("--related", "Also transfer the entity's related packages, in the whole family."),
      command:flag("--alone", "If the package is in a conflict, leave those behind.")
    )
  end
)

package_command(
  "set-ns",
  "Replace the name servers of a package, or of a member.",
  function(zone, label, args, options)
    options.glue = shared_options.glue(args.glue)
    return zone:set_ns(label, shared_options.list(args.host) or {}, options)
  end,
  function(command)
    command:argument("host", "With none, the package is no longer delegated."):args("*")
    glue_option(command)
  end
)

package_command(
  "set-ds",
  "Replace one active label's DS records.",
  function(zone, label, args, options)
    return zone:set_ds(label, args.record, options)
  end,
  function(command)
    command
      :argument("record", "Each in quotes: '12345 13 2 9F86D0...'. With none, they are removed.")
      :args("*")
  end
)

package_command(
  "set-languages",
  "Register a package again under other languages.",
  function(zone, label, args, options)
    return zone:set_languages(label, shared_options.list(args.language) or {}, options)
  end,
  function(command)
    command:argument("language"):args("+")
  end
)

package_command(
  "move",
  "Move one label to another package, to settle a dispute.",
  function(zone, label, args, options)
    options.status = args.status
    return zone:move(label, names.strip_origin(args.destination, zone.origin), options)
  end,
  function(command)
    command:argument("destination", "Any label of the package that gets it.")
    command:option("--status", "Its status there."):choices({ "reserved", "blocked" })
  end
)

commands[#commands + 1] = {
  name = "list",
  summary = "List packages, one a line.",
  define = function(command)
    command:option("--holder", "Only this holder's.")
    command:option("--registrar", "Only this registrar's.")
    shared_options.zone_options(command)
  end,
  run = function(args)
    local zone, cursor = zones.open(args), nil
    repeat
      local packages
      packages, cursor =
        check(zone:list({ holder = args.holder, registrar = args.registrar, after = cursor }))
      for _, package in ipairs(packages) do
        if args.json then
          package.active, package.reserved, package.blocked = nil, nil, nil
          output.list_item(package)
        else
          output.fields(package.label, package.alabel, package.holder, package.created)
        end
      end
    until not cursor
    output.end_list(args)
  end,
}

table.sort(commands, function(a, b)
  return a.name < b.name
end)

return commands
