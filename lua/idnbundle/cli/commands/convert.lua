--- The `to-ascii` and `to-unicode` commands.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local result_json = require "idnbundle.text.result_json"
local shared_options = require "idnbundle.cli.shared_options"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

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
