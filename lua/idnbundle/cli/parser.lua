--- Builds the parser of the command line from the modules in commands/.
local argparse = require "argparse"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local outline = require "idnbundle.cli.outline"
local output = require "idnbundle.cli.output"

---@class idnbundle.Command
---@field name string One word, or two for a subcommand, such as "table lint".
---@field summary string
---@field example? string
---@field define? fun(command: table) Adds its arguments to an argparse command.
---@field run fun(args: table): boolean? False for "no". Raises its failures. Beside what was parsed,
--- `args` has the `parser`, and the `zones` that have been opened.

--- The headings of the help, each with the modules whose commands stand under it.
local SECTIONS = {
  {
    heading = "Labels",
    modules = {
      "search",
      "bundle",
      "check",
      "explain",
      "collisions",
      "lookalikes",
      "watch",
      "convert",
      "tables",
      "harmonize",
      "review",
    },
  },
  { heading = "Catalogs", modules = { "offer", "catalog" } },
  { heading = "Your own database", modules = { "decide" } },
  {
    heading = "Zones",
    modules = { "zone", "export", "import", "backup", "family" },
  },
  { heading = "Policies", modules = { "policy", "policy_test", "lists" } },
  { heading = "Packages", modules = { "packages", "history" } },
  { heading = "Portal", modules = { "portal" } },
  { heading = "Help", modules = { "help" } },
}

--- The summaries of the commands that only hold subcommands, as `table` holds `table lint`.
local PARENTS = {
  table = "Inspect, lint, review, compare, convert, merge and harmonize tables.",
  catalog = "Fetch, check and compare catalogs.",
  policy = "Try, test, install and show policies, and give them lists.",
  key = "Make and revoke registrars' API keys.",
}

--- Adds a command under an argparse parser or command.
---@param under table
---@param name string
---@param command idnbundle.Command
---@return table added
local function add_command(under, name, command)
  local added = under:command(name, command.summary)
  added:action(function(args)
    args.command = command
  end)
  -- A command's name must not land in `args`, where an option may have the same one.
  added:target("is_" .. command.name)
  if command.define then
    command.define(added)
  end
  added:flag("--json", "Print the result, or the failure, as JSON.")
  if command.example then
    added:epilog("Example:\n   " .. command.example)
  end
  return added
end

---@param parser table
---@param section { heading: string, modules: string[] }
local function add_section(parser, section)
  local listed, parents = {}, {}
  for _, module in ipairs(section.modules) do
    for _, command in ipairs(require("idnbundle.cli.commands." .. module)) do
      local parent, name = command.name:match("^(%S+) (%S+)$")
      if not parent then
        listed[#listed + 1] = add_command(parser, command.name, command)
      else
        if not parents[parent] then
          parents[parent] = parser:command(parent, PARENTS[parent]):target("is_" .. parent)
          listed[#listed + 1] = parents[parent]
        end
        add_command(parents[parent], name, command)
      end
    end
  end
  for _, parent in pairs(parents) do
    outline.hide_if_empty(parent)
  end
  parser:group(section.heading, arguments.unpack(listed))
end

local function print_versions()
  local lua_version = _VERSION
  if package.loaded.jit then
    lua_version = package.loaded.jit.version
  end
  local unicode = idn.unicode_versions()
  output.line("idnbundle %s (%s)", idn.VERSION, lua_version)
  output.line(
    "Unicode %s (libunistring), %s (libidn2), %s (IDNA2003)",
    unicode.libunistring,
    unicode.libidn2,
    unicode.idna2003
  )
  os.exit(0)
end

---@return table
return function()
  local parser = argparse(
      "idnbundle",
      "Check internationalized labels against language tables, and keep each name together with its variants."
    )
    :usage("Usage: idnbundle [-h] [--version] <command> ...")
    :epilog(
      "Run `idnbundle help <command>` for a command's options.\nExit status: 0 for yes, 1 for a refusal, 2 for misuse or failure."
    )
    :help_max_width(100)
    :usage_max_width(100)
  parser
    :flag("--version", "Show the versions of idnbundle and Unicode, and exit.")
    :action(print_versions)
  for _, section in ipairs(SECTIONS) do
    add_section(parser, section)
  end
  function parser.error(command, message)
    if message == "a command is required" then
      message = message .. "; --help lists them"
    end
    failure.raise("misuse", (message:gsub("\nDid", ". Did")), { usage = command:get_usage() })
  end
  return parser
end
