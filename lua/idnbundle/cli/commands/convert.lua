--- The `to-ascii` and `to-unicode` commands.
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
---@param convert fun(name: string, options: table?): string?, string?, idnbundle.Detail?
---@return boolean all_converted
local function convert_list(args, convert)
  local options, all_converted = shared_options.idna(args), true
  input.each_name(args.file or "-", args, nil, function(text, at)
    local converted, message, detail = convert(text, options)
    if not converted then
      all_converted = false
    end
    if args.json then
      local refusal = detail and failure.of(message, detail)
      output.list_item({ input = text, line = at, name = converted, error = refusal })
    elseif converted then
      output.fields(converted)
    else
      output.fields("")
      output.note("line %d: %s", at, message)
    end
  end)
  output.end_list(args)
  return all_converted
end

---@param text string
---@param options idnbundle.IdnaOptions?
---@return string
local function display(text, options)
  return (idn.display(text, options and { lookup = options.lookup }))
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
      command:flag("--lookup", "For a name that is only looked up, such as a Host header: UTS 46.")
      if conversion.form == "Unicode" then
        command:flag(
          "--safe",
          "Leave in ASCII any label that could deceive a reader, and never fail."
        )
      end
    end,
    run = function(args)
      if args.lookup and args.protocol == "idna2003" then
        failure.raise("misuse", "--lookup is UTS 46, and cannot go with IDNA2003")
      end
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
