--- Commands that create a zone, and show or change its tables and settings.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local folder = require "idnbundle.table.folder"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

---@param used table One of the `tables` of `zone:info`.
local function print_revision(used)
  local kind = "table"
  if used.guard then
    kind = "guard"
  end
  local remark = ""
  if not used.current then
    remark = " (superseded)"
  end
  line("%s: %s revision %d%s, %s", kind, used.language, used.revision, remark, used.digest)
  if used.problem and used.current then
    line("  it can no longer be read, so add it again: %s", used.problem)
  end
end

local function show_info(args)
  output.result(args, check(zones.open(args):info()), function(info)
    line("origin: %s\npackages: %d\npolicy: %s", info.origin, info.packages, info.policy.name)
    if info.family[2] then
      line("family: %s", table.concat(info.family, " "))
    end
    if info.transfer_consent then
      line("a transfer needs the gaining registrar's consent")
    end
    if info.withheld > 0 then
      line("withheld names: %d", info.withheld)
    end
    for _, list in ipairs(info.lists) do
      if not list.withheld then
        line("list %s: %d names, for the policy", list.name, list.names)
      elseif list.name ~= "withheld" then
        line("list %s: %d names, withheld", list.name, list.names)
      end
    end
    line("default languages: %s", output.words(info.default_languages, "none"))
    for _, used in ipairs(info.tables) do
      print_revision(used)
    end
  end)
end

commands[#commands + 1] = {
  name = "create",
  summary = "Create a zone.",
  example = "idnbundle create --db zone.db --origin example --policy same-holder",
  define = function(command)
    shared_options.zone_options(command, false, "The new zone's origin, such as example. Required.")
    command:option("--policy", shared_options.POLICY_HELP)
    command:flag("--force", "Install the policy even if it fails on a few trial labels.")
    command
      :option(
        "--variant-of",
        "A zone of the database whose family this one joins, with its policy."
      )
      :argname("<origin>")
  end,
  run = function(args)
    if not args.origin then
      failure.raise("misuse", "give the zone's --origin")
    elseif args.db == ":memory:" then
      failure.raise("misuse", "a zone in memory would be gone when this command ends")
    end
    local policy = args.policy and check(idn.policy(shared_options.policy(args.policy)))
    if policy then
      local trial = check(idn.create_zone(":memory:", { origin = args.origin }))
      zones.try_policy(trial, policy, args.force)
      trial:close()
    end
    local zone = check(idn.create_zone(args.db, {
      origin = args.origin,
      policy = policy,
      variant_of = args.variant_of,
      actor = shared_options.actor(args),
      deadline = args.deadline,
    }))
    zone:close()
    output.result(args, { origin = zone.origin }, function()
      line("created the zone %s", zone.origin)
    end)
  end,
}

commands[#commands + 1] = {
  name = "info",
  summary = "Show a zone's tables and policy.",
  define = shared_options.zone_options,
  run = show_info,
}

commands[#commands + 1] =
  {
    name = "add-table",
    summary = "Add a language to a zone, or a new version of its table.",
    example = "idnbundle add-table zh-hant tw.txt --db zone.db",
    define = function(command)
      command:argument("language", "Its tag; or alone, a file that states one.")
      command:argument("table", "A path or a shipped name (default: the language)."):args("?")
      command:flag(
        "--guard",
        "Only relate names by it, in the whole family; nobody registers under it."
      )
      shared_options.load_options(command)
      shared_options.zone_options(command)
    end,
    run = function(args)
      local added, language = input.table(args.table or args.language, args), args.language
      if
        language:find("/")
        or folder.has_table_ending(language)
        or (not args.table and core.file_facts(language) == "file")
      then
        language = not args.table and added.language
      end
      if not language then
        local message = "%s is a file, so give its language before it, as in: add-table de %s"
        failure.raise("misuse", message:format(args.language, args.language))
      end
      output.result(
        args,
        check(
          zones.open(args):add_table(
            language,
            added,
            { guard = args.guard, progress = output.progress("re-keying") }
          )
        ),
        function(result)
          line("%s is at revision %d", result.language, result.revision)
        end
      )
    end,
  }

commands[#commands + 1] = {
  name = "add-tables",
  summary = "Add all the tables of a folder to a zone, in one step.",
  example = "idnbundle add-tables rulesets --guard common --db zone.db",
  define = function(command)
    command:argument("folder", "Its files are named TAG.EXT, or as in a catalog.")
    command
      :option("--guard", "The tag of one that is a guard. Repeat for more.")
      :argname("<tag>")
      :count("*")
    shared_options.zone_options(command)
  end,
  run = function(args)
    local options =
      { guards = shared_options.list(args.guard), progress = output.progress("re-keying") }
    output.result(
      args,
      check(zones.open(args):add_tables(args.folder, options)),
      function(revisions)
        for _, revision in ipairs(revisions) do
          line("%s is at revision %d", revision.language, revision.revision)
        end
      end
    )
  end,
}

commands[#commands + 1] = {
  name = "default-languages",
  summary = "Set the languages of requests that name none.",
  define = function(command)
    command:argument("language", "With none, the zone has no default."):args("*")
    shared_options.zone_options(command)
  end,
  run = function(args)
    check(zones.open(args):set_default_languages(shared_options.list(args.language) or {}))
    show_info(args)
  end,
}

commands[#commands + 1] = {
  name = "transfer-consent",
  summary = "Say whether a registrar needs another's consent to transfer a package to it.",
  example = "idnbundle transfer-consent on --db zone.db",
  define = function(command)
    command:argument("setting"):choices({ "on", "off" })
    shared_options.zone_options(command)
  end,
  run = function(args)
    check(zones.open(args):set_transfer_consent(args.setting == "on"))
    show_info(args)
  end,
}

return commands
