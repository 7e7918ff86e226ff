--- The `to-ascii` and `to-unicode` commands.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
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
    local result = { name = converted }
    if not converted then
      all_converted = false
      result = { error = failure.of(message, detail) }
    end
    if args.json then
      items.add(arguments.merge(result, { input = text, line = lines[index] }))
    elseif converted then
      line("%s", converted)
    else
      line("")
      output.note("line %d: %s", lines[index], message)
    end
  end
  items.close()
  return all_converted
end

---@param text string
---@return string
local function display(text)
  return (idn.display(text))
end

local CONVERSIONS = {
  { command = "to-ascii", form = "ASCII", sample = "bücher", convert = idn.to_ascii },
  { command = "to-unicode", form = "Unicode", sample = "xn--bcher-kva", convert = idn.to_unicode },
}

for _, conversion in ipairs(CONVERSIONS) do
  commands[#commands + 1] = {
    name = conversion.command,
    summary = ("Convert a domain name, or a list of them, to its %s form."):format(conversion.form),
    example = ("idnbundle %s %s.example"):format(conversion.command, conversion.sample),
    define = function(command)
      shared_options.one_or_list(command, "name")
      shared_options.idna_options(command)
      if conversion.form == "Unicode" then
        command:flag(
          "--safe",
          "Leave in ASCII any label that could deceive a reader, and never fail."
        )
      end
    end,
    run = function(args)
      local convert = conversion.convert
      if args.safe then
        convert = display
      end
      if shared_options.is_list(args, args.name) then
        return convert_list(args, convert)
      end
      local converted = check(convert(args.name, shared_options.idna(args)))
      output.result(args, { input = args.name, name = converted }, function()
        line("%s", converted)
      end)
    end,
  }
end

return commands
