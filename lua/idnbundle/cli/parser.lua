--- Builds the parser of the command line from the modules in commands/.
local argparse = require "argparse"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local output = require "idnbundle.cli.output"

---@class idnbundle.Command
---@field name string One word, or a family's and then one.
---@field summary string
---@field example? string
---@field define? fun(command: table) Adds its arguments to an argparse command.
---@field run fun(args: table): boolean? False for "no". Raises its failures.

local SECTIONS = {
  {
    "Labels",
    "search",
    "bundle",
    "check",
    "explain",
    "collisions",
    "convert",
    "tables",
    "harmonize",
  },
  { "Zones", "zone", "export", "import", "backup", "family", "withhold", "policy" },
  { "Packages", "packages" },
  { "Portal", "portal" },
}

local FAMILIES = {
  table = "Inspect, lint, compare, convert, merge and harmonize tables.",
  policy = "Try, install and show policies.",
  key = "Make and revoke registrars' API keys.",
}

---@param parser table
---@param families table<string, table>
---@param command idnbundle.Command
---@return table? added What this has added at the top level.
local function add_command(parser, families, command)
  local family, name = command.name:match("^(%S+) (%S+)$")
  local is_new = not families[family]
  if family and is_new then
    families[family] = parser:command(family, FAMILIES[family])
  end
  local parsed = (families[family] or parser):command(name or command.name, command.summary)
  parsed:action(function(args)
    args.command = command
  end)
  -- A command's name must not land in `args`, where an option may have the same one.
  parsed:target("is_" .. command.name)
  if family then
    families[family]:target("is_" .. family)
  end
  if command.define then
    command.define(parsed)
  end
  parsed:flag("--json", "Print the result, or the failure, as JSON.")
  if command.example then
    parsed:epilog("Example:\n   " .. command.example)
  end
  return is_new and (families[family] or parsed) or nil
end

---@return table
return function()
  local parser = argparse(
      "idnbundle",
      "Check internationalized labels against language tables, and keep each name together with its variants."
    )
    :usage("Usage: idnbundle [-h] [--version] <command> ...")
    :epilog(
      "Run `idnbundle <command> --help` for a command's options.\nExit status: 0 for yes, 1 for a refusal, 2 for misuse or failure."
    )
    :help_max_width(100)
    :usage_max_width(100)
  parser
    :flag("--version", "Show the versions of idnbundle and Unicode, and exit.")
    :action(function()
      local unicode = idn.unicode_versions()
      output.line(
        "idnbundle %s (%s)",
        idn.VERSION,
        package.loaded.jit and package.loaded.jit.version or _VERSION
      )
      output.line(
        "Unicode %s (libunistring), %s (libidn2), %s (IDNA2003)",
        unicode.libunistring,
        unicode.libidn2,
        unicode.idna2003
      )
      os.exit(0)
    end)
  local families = {}
  for _, section in ipairs(SECTIONS) do
    local members = {}
    for index = 2, #section do
      for _, command in ipairs(require("idnbundle.cli.commands." .. section[index])) do
        members[#members + 1] = add_command(parser, families, command)
      end
    end
    parser:group(section[1], arguments.unpack(members))
  end
  function parser.error(command, message)
    failure.raise("misuse", (message:gsub("\nDid", ". Did")), { usage = command:get_usage() })
  end
  return parser
end
