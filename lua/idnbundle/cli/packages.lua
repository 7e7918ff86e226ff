--- Commands on one package, and on lists of them.
local arguments = require "idnbundle.arguments"
local failure = require "idnbundle.failure"
local input = require "idnbundle.cli.input"
local json = require "idnbundle.json"
local names = require "idnbundle.text.names"
local output = require "idnbundle.cli.output"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

---@param package idnbundle.Package
local function print_package(package, limit)
  local tables = {}
  for index, used in ipairs(package.tables) do
    tables[index] = ("%s (revision %d)"):format(used.language, used.revision)
  end
  line("%s  %s", package.label, package.alabel)
  line(
    "holder: %s%s",
    package.holder,
    package.registrar and ", through " .. package.registrar or ""
  )
  line("languages: %s", table.concat(tables, ", "))
  line("created: %s", package.created)
  line("ns: %s", package.ns[1] and table.concat(package.ns, " ") or "none")
  for _, field in ipairs({ "glue", "ds" }) do
    for _, owner in ipairs(arguments.sorted_keys(package[field])) do
      line("%s: %s %s", field, owner, table.concat(package[field][owner], ", "))
    end
  end
  output.sets(package, limit or 10)
end

--- Adds a command that takes a label and prints the package that `act` returns.
---@param name string
---@param summary string
---@param act fun(zone: idnbundle.Zone, label: string, args: table): idnbundle.Package?, string?, idnbundle.Detail?
---@param define? fun(command: table)
local function package_command(name, summary, act, define)
  commands[#commands + 1] = {
    name = name,
    summary = summary,
    define = function(command)
      command:argument("label", "A label in either form, or a whole name in the zone.")
      if define then
        define(command)
      end
      input.zone_options(command)
      command:option("--limit", "Labels to show of each set."):convert(input.whole_number)
    end,
    run = function(args)
      local package = check(act(input.zone(args), input.zone_label(args), args))
      output.result(args, args.json and json.bundle(package, { limit = args.limit }), function()
        if name == "delete" then
          return line("deleted %s", package.label)
        end
        print_package(package, args.limit)
      end)
    end,
  }
end

local function glue_option(command)
  command
    :option("--glue", "An address of a name server inside the package. Repeat for more.")
    :argname("<host=address>")
    :count("*")
end

package_command("register", "Register a label with its variants.", function(zone, label, args)
  return zone:register(label, {
    holder = args.holder,
    registrar = args.registrar,
    actor = input.actor(args),
    languages = input.list(args.language),
    ns = input.list(args.ns),
    glue = input.glue(args.glue),
    ds = args.ds,
  })
end, function(command)
  command:option("--holder", "Who holds the package."):count(1)
  input.language_option(command)
  command:option("--registrar", "The sponsoring registrar.")
  command:option("--ns", "A name server. Repeat for more."):count("*")
  glue_option(command)
  command:option("--ds", "A DS record's data. Repeat for more."):count("*")
end)

for name, summary in pairs({
  lookup = "Show the package that holds a label.",
  activate = "Put a reserved label into the zone.",
  deactivate = "Take an active label out of the zone.",
  delete = "Delete the whole package that holds a label.",
}) do
  package_command(name, summary, function(zone, label)
    return zone[name](zone, label)
  end)
end

package_command("transfer", "Give a whole package to another holder.", function(zone, label, args)
  return zone:transfer(
    label,
    args.holder,
    { to_registrar = args.registrar, related = args.related }
  )
end, function(command)
  command:option("--holder", "The new holder."):count(1)
  command:option("--registrar", "The new sponsoring registrar.")
  command:flag("--related", "Also transfer the holder's packages that share variants with it.")
end)

package_command("set-ns", "Replace a package's name servers.", function(zone, label, args)
  return zone:set_ns(label, input.list(args.host) or {}, { glue = input.glue(args.glue) })
end, function(command)
  command:argument("host", "With none, the package is no longer delegated."):args("*")
  glue_option(command)
end)

package_command("set-ds", "Replace one active label's DS records.", function(zone, label, args)
  return zone:set_ds(label, args.record)
end, function(command)
  command
    :argument("record", "Each in quotes: '12345 13 2 9F86D0...'. With none, they are removed.")
    :args("*")
end)

package_command(
  "set-languages",
  "Register a package again under other languages.",
  function(zone, label, args)
    return zone:set_languages(label, input.list(args.language) or {})
  end,
  function(command)
    command:argument("language"):args("+")
  end
)

package_command(
  "move",
  "Move one label to another package, to settle a dispute.",
  function(zone, label, args)
    return zone:move(
      label,
      names.strip_origin(args.destination, zone.origin),
      { status = args.status }
    )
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
    input.zone_options(command)
  end,
  run = function(args)
    local zone, cursor, separator = input.zone(args), nil, ""
    output.write(args.json and "[" or "")
    repeat
      local packages
      packages, cursor =
        check(zone:list({ holder = args.holder, registrar = args.registrar, after = cursor }))
      for _, package in ipairs(packages) do
        if args.json then
          package.active, package.reserved, package.blocked = nil, nil, nil
          output.write(separator .. json.encode(package))
          separator = ",\n"
        else
          line("%s\t%s\t%s\t%s", package.label, package.alabel, package.holder, package.created)
        end
      end
    until not cursor
    output.write(args.json and "]\n" or "")
  end,
}

commands[#commands + 1] = {
  name = "history",
  summary = "Show who changed a package, or the zone itself, and when.",
  define = function(command)
    command:argument("label"):args("?")
    input.zone_options(command)
  end,
  run = function(args)
    local events = check(input.zone(args):history(args.label and input.zone_label(args)))
    output.result(args, events, function()
      for _, event in ipairs(events) do
        line("%s\t%s\t%s\t%s", event.at, event.actor or "-", event.action, event.detail)
      end
    end)
    return events[1] ~= nil
  end,
}

table.sort(commands, function(a, b)
  return a.name < b.name
end)

return commands
