--- Commands about labels: bundle, check, explain, collisions, to-ascii and to-unicode.
local arguments = require "idnbundle.base.arguments"
local bundles = require "idnbundle.label.bundle"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local output = require "idnbundle.cli.output"
local result_json = require "idnbundle.text.result_json"
local shared_options = require "idnbundle.cli.shared_options"
local variant_grid = require "idnbundle.variants.grid"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

local function stream_set(args, bundle)
  local labels, separator = args.all == "all" and bundle:all() or bundle[args.all], ""
  output.write(args.json and "[" or "")
  for label in check(labels:labels({ form = args.form, after = args.after, limit = args.limit })) do
    output.write(args.json and separator .. json.encode(label) or label .. "\n")
    separator = ",\n"
  end
  output.write(args.json and "]\n" or "")
end

commands[#commands + 1] = {
  name = "bundle",
  summary = "Show a label's variants.",
  example = "idnbundle bundle 聯想 --table zh-hans --table zh-hant",
  define = function(command)
    command:argument("label", "A U-label or an A-label.")
    shared_options.table_options(command, "+")
    command:option("--policy", shared_options.POLICY_HELP)
    command
      :option("--limit", "Labels to show of each set (default: 10, or 100 with --json).")
      :convert(shared_options.whole_number)
    command
      :option("--all", "Stream a whole set, one label a line (default: all three).")
      :args("?")
      :choices({ "all", "active", "reserved", "blocked" })
    command
      :option("--form", "The form of labels under --all and --json.")
      :choices({ "ulabel", "alabel" })
    command:option("--after", "Under --all and --json, start after this label."):argname("<label>")
    command:flag("--nearest", "Under --json, list the nearest labels first, as plain output does.")
    shared_options.idna_options(command)
  end,
  run = function(args)
    local tables, options = input.tables(args.table, args), shared_options.idna(args)
    local bundle = check(
      idn.bundle(
        args.label,
        tables,
        arguments.merge(options, { policy = shared_options.policy(args.policy) })
      )
    )
    if args.all then
      args.all = args.all[1] or "all"
      return stream_set(args, bundle)
    elseif args.json then
      return output.result(
        args,
        result_json.bundle(bundle, {
          limit = args.limit,
          form = args.form,
          after = args.after,
          near = args.nearest and bundle.label,
        })
      )
    end
    line("%s  %s\n", bundle.label, bundle.alabel)
    for _, cell in ipairs(variant_grid(bundle.label, tables, name.flags(options))) do
      local choices = {}
      for index, variant in ipairs(cell.variants) do
        choices[index] = (variant.text == "" and "(nothing)" or variant.text)
          .. (variant.preferred and "*" or "")
      end
      line(
        "  %s  %s  %s",
        cell.text,
        entries.hex(cell.text, "U+", " "),
        choices[1] and table.concat(choices, " ") or "-"
      )
    end
    line("")
    output.sets(bundle, args.limit or 10, name.flags(options))
  end,
}

--- Checks one label against the tables, and then the zone.
---@return table
local function check_label(args, tables, label)
  local zone
  if args.db then
    zone, label = zones.locate(args, label)
  end
  local ulabel, alabel = check(idn.prepare(label, shared_options.idna(args)))
  for _, language_table in ipairs(tables) do
    check(language_table:check(ulabel, shared_options.idna(args)))
  end
  local result = {}
  if zone then
    result = check(zone:check(ulabel, {
      languages = shared_options.list(args.language),
      holder = args.holder,
      registrar = args.registrar,
      data = shared_options.data(args),
    }))
  end
  result.label, result.alabel, result.ok =
    ulabel, alabel, (result.status or "available") == "available"
  return result
end

local function print_check(result)
  if result.error then
    return line("refused\t%s\tline %d: %s", result.input, result.line, result.error.message)
  end
  local status = result.status or "ok"
  if result.package then
    local package = output.whole_name(result.package, result.origin)
    line("%s\t%s\t%s\tin the package of %s", status, result.label, result.alabel, package)
  else
    line("%s\t%s\t%s", status, result.label, result.alabel)
  end
end

local function check_list(args, tables)
  local origin = args.origin
  if args.db and (origin or #arguments.sorted_keys(zones.origins(args)) == 1) then
    origin = zones.open(args).origin
  end
  local labels, lines = input.labels(args.file or "-", args, origin)
  local all_ok, progress = true, output.progress("checking")
  local items = output.json_list(args)
  for index, label in ipairs(labels) do
    local result, message, detail = failure.catch(check_label, args, tables, label)
    if not result and not failure.is_refusal(detail) and detail.code ~= "limit" then
      check(nil, message, detail)
    end
    result = result or arguments.merge(result_json.failure(message, detail), { ok = false })
    result.input, result.line, all_ok = label, lines[index], all_ok and result.ok
    if args.json then
      items.add(result)
    else
      print_check(result)
    end
    if progress then
      progress(index, #labels)
    end
  end
  items.close()
  return all_ok
end

commands[#commands + 1] = {
  name = "check",
  summary = "Check labels against IDNA, tables or a zone.",
  example = "idnbundle check --file names.csv --table de",
  define = function(command)
    shared_options.one_or_list(command, "label")
    shared_options.table_options(command, "*")
    shared_options.zone_options(command, true)
    shared_options.language_option(command)
    command:option(
      "--holder",
      "With --db, also ask the policy whether this holder could register it."
    )
    command:option("--registrar", "With --holder, through which registrar.")
    shared_options.data_option(command)
    shared_options.idna_options(command)
  end,
  run = function(args)
    if (args.language[1] or args.holder) and not args.db then
      failure.raise("misuse", "--language and --holder need --db")
    end
    if args.db and args.protocol == "idna2003" then
      failure.raise("misuse", "a zone uses IDNA2008")
    end
    local tables = input.tables(args.table, args)
    if shared_options.is_list(args, args.label) then
      return check_list(args, tables)
    end
    local result = check_label(args, tables, args.label)
    output.result(args, result, print_check)
    return result.ok
  end,
}

local function print_explanation(explanation, about_variant)
  line("%s: %s", explanation.language or explanation.file or "table", explanation.status)
  for _, step in ipairs(about_variant and (explanation.steps or {}) or explanation.choices) do
    local role = entries.role(step)
    local change = step.text == step.source and "stays" or "becomes " .. entries.show(step.text)
    line(
      "  %d  %s %s%s  (line %d)",
      step.position,
      entries.show(step.source),
      change,
      role == "" and "" or ": " .. role,
      step.line
    )
  end
  local action = explanation.action
  if explanation.reason then
    line("  %s", explanation.reason)
  elseif action then
    local rule = action.match and (' match="%s"'):format(action.match)
      or action.not_match and (' not-match="%s"'):format(action.not_match)
    line(
      "  decided by: %s%s%s%s%s",
      action.disposition,
      rule or "",
      action.trigger and " " .. action.trigger or "",
      action.line and (" (line %d)"):format(action.line) or " (by default)",
      action.comment and ": " .. action.comment or ""
    )
  end
end

commands[#commands + 1] = {
  name = "explain",
  summary = "Show the mappings and the action behind a label or one of its variants.",
  example = "idnbundle explain 臺灣 台湾 --table zh-hans",
  define = function(command)
    command:argument("label")
    command:argument("variant"):args("?")
    shared_options.table_options(command, "+")
    shared_options.idna_options(command)
  end,
  run = function(args)
    local result = check(
      idn.explain(
        args.label,
        input.tables(args.table, args),
        arguments.merge(shared_options.idna(args), { variant = args.variant })
      )
    )
    local held, refused = false, false
    for _, explanation in ipairs(result.tables) do
      refused = refused or explanation.status == "refused"
      for _, status in ipairs(bundles.STATUSES) do
        held = held or explanation.status == status
      end
    end
    output.result(args, result, function()
      for _, explanation in ipairs(result.tables) do
        print_explanation(explanation, args.variant)
      end
    end)
    return held and not refused
  end,
}

commands[#commands + 1] = {
  name = "collisions",
  summary = "Find the names in a list that are variants of each other.",
  example = "idnbundle collisions names.txt --table zh-hant --origin example",
  define = function(command)
    command
      :argument("file", "A list of labels, or a CSV file; - for standard input.", "-")
      :args("?")
    shared_options.table_options(command, "+")
    shared_options.encoding_option(command)
    command:option("--origin", "Take this origin off whole names.")
  end,
  run = function(args)
    local labels, lines = input.labels(args.file or "-", args, args.origin)
    local result = check(
      idn.collisions(
        labels,
        input.tables(args.table, args),
        { progress = output.progress("reading") }
      )
    )
    for _, group in ipairs(result.groups) do
      group.lines = {}
      for position, index in ipairs(group.indexes) do
        group.lines[position] = lines[index]
      end
      group.indexes = nil
    end
    for _, invalid in ipairs(result.invalid) do
      invalid.line, invalid.index = lines[invalid.index], nil
    end
    for position, index in ipairs(result.outside or {}) do
      result.outside[position] = { label = labels[index], line = lines[index] }
    end
    output.result(args, result, function()
      for _, group in ipairs(result.groups) do
        line("%s\tlines %s", table.concat(group.labels, " "), table.concat(group.lines, ", "))
      end
      for _, invalid in ipairs(result.invalid) do
        output.note("line %d was not compared: %s", invalid.line, invalid.message)
      end
      for _, outside in ipairs(result.outside or {}) do
        output.note(
          "line %d: no table allows %s, so its variants are not known",
          outside.line,
          outside.label
        )
      end
      local outside = result.outside and (", %d outside the tables"):format(#result.outside) or ""
      line(
        "%d names, %d groups that collide, %d invalid%s",
        #labels,
        #result.groups,
        #result.invalid,
        outside
      )
    end)
    return not result.groups[1] and not result.invalid[1] and not result.outside
  end,
}

--- A name that cannot be converted leaves an empty line, so that the lines stay in step.
---@param args table
---@param convert fun(name: string, options: table): string?, string?, idnbundle.Detail?
---@return boolean all_converted
local function convert_list(args, convert)
  local texts, lines = input.labels(args.file or "-", args)
  local all_converted, items = true, output.json_list(args)
  for index, text in ipairs(texts) do
    local converted, message, detail = convert(text, shared_options.idna(args))
    all_converted = all_converted and converted ~= nil
    if args.json then
      local result = converted and { name = converted } or result_json.failure(message, detail)
      items.add(arguments.merge(result, { input = text, line = lines[index] }))
    else
      line("%s", converted or "")
      if not converted then
        output.note("line %d: %s", lines[index], message)
      end
    end
  end
  items.close()
  return all_converted
end

for _, form in ipairs({ "ascii", "unicode" }) do
  commands[#commands + 1] = {
    name = "to-" .. form,
    summary = ("Convert a domain name, or a list of them, to its %s form."):format(
      form == "ascii" and "ASCII" or "Unicode"
    ),
    example = ("idnbundle to-%s %s.example"):format(
      form,
      form == "ascii" and "bücher" or "xn--bcher-kva"
    ),
    define = function(command)
      shared_options.one_or_list(command, "name")
      shared_options.idna_options(command)
    end,
    run = function(args)
      if shared_options.is_list(args, args.name) then
        return convert_list(args, idn["to_" .. form])
      end
      local converted = check(idn["to_" .. form](args.name, shared_options.idna(args)))
      output.result(args, { input = args.name, name = converted }, function()
        line("%s", converted)
      end)
    end,
  }
end

return commands
