--- The `bundle` command.
local arguments = require "idnbundle.base.arguments"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local name = require "idnbundle.label.name"
local output = require "idnbundle.cli.output"
local result_json = require "idnbundle.text.result_json"
local shared_options = require "idnbundle.cli.shared_options"
local variant_grid = require "idnbundle.variants.grid"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

---@param args table
---@param bundle idnbundle.Bundle
local function stream_set(args, bundle)
  local labels
  if args.all[1] == nil or args.all[1] == "all" then
    labels = bundle:all()
  else
    labels = bundle[args.all[1]]
  end
  for label in check(labels:labels({ form = args.form, after = args.after, limit = args.limit })) do
    if args.json then
      output.list_item(label)
    else
      output.write(label .. "\n")
    end
  end
  output.end_list(args)
end

--- One part of a label with its variants, of which a star marks those that are preferred.
---@param part table An item of `variant_grid`.
local function print_variants(part)
  local choices = {}
  for index, variant in ipairs(part.variants) do
    local choice = variant.text
    if choice == "" then
      choice = "(nothing)"
    end
    if variant.preferred then
      choice = choice .. "*"
    end
    choices[index] = choice
  end
  line("  %s  %s  %s", part.text, entries.hex(part.text, "U+", " "), output.words(choices, "-"))
end

commands[#commands + 1] = {
  name = "bundle",
  summary = "Show a label's variants.",
  example = "idnbundle bundle 聯想 --table zh-hans --table zh-hant",
  define = function(command)
    command:argument("label", "One part of a name, in Unicode or as xn--.")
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
    local tables, options = input.tables(args.table, args), shared_options.idna(args) or {}
    local bundle = check(
      idn.bundle(
        args.label,
        tables,
        arguments.merge(options, { policy = shared_options.policy(args.policy) })
      )
    )
    if args.all then
      return stream_set(args, bundle)
    elseif args.json then
      local paging = { limit = args.limit, form = args.form, after = args.after }
      if args.nearest then
        paging.near = bundle.label
      end
      return output.result(args, result_json.bundle(bundle, paging))
    end
    line("%s  %s\n", bundle.label, bundle.alabel)
    for _, part in ipairs(variant_grid(bundle.label, tables, name.flags(options))) do
      print_variants(part)
    end
    line("")
    output.sets(bundle, args.limit, name.flags(options))
  end,
}

return commands
