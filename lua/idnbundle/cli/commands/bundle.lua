--- The `bundle` command.
local arguments = require "idnbundle.base.arguments"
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

return commands
