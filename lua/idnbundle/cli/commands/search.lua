--- The `search` command: what a customer's search box would say of a name.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local typed = require "idnbundle.search.typed"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

local AUDIENCES = {
  anyone = "open to anyone",
  holder = "open only to the holder of a related name",
  nobody = "open to nobody",
}

--- Answers one search, from the tables, the catalog or the database that the command was given.
---@alias idnbundle.Searcher fun(text: string): idnbundle.Answer

---@param args table
---@return idnbundle.Searcher
local function under_tables(args)
  local tables = input.tables(args.table, args)
  return function(text)
    local label, origin, invalid_origin = typed.read(text)
    if invalid_origin then
      label = text -- so that the refusal is of all that was typed
    end
    local answer = check(idn.match(label, tables))
    answer.origin = origin
    if not origin and args.origin then
      answer.origin = check(idn.to_ascii(args.origin))
    end
    return answer
  end
end

--- One search reads only its origin's files. A label with no origin is tried under all.
---@param args table
---@return idnbundle.Searcher
local function in_catalog(args)
  local catalog = check(idn.catalog(args.catalog, { lazy = true }))
  local whole_catalog -- every origin's files, read when a search first needs them
  local asker =
    { holder = args.holder, registrar = args.registrar, data = shared_options.data(args) }
  return function(text)
    local answer = check(catalog:search(text, arguments.merge(asker, { origin = args.origin })))
    if answer.refusal and answer.refusal.reason == "no_origin" then
      whole_catalog = whole_catalog or check(idn.catalog(args.catalog))
      local label = typed.read(text)
      answer = check(whole_catalog:match(label, asker))
      answer.origins = {}
      if not answer.refusal then
        local origins, is_unsure = check(whole_catalog:origins(label, asker))
        answer.origins, answer.is_unsure = origins, answer.is_unsure or is_unsure
      end
    end
    local origin = answer.origin
    if answer.refusal and answer.refusal.reason == "unknown_origin" then
      origin = nil -- its table may be among the files that have no origin
    end
    output.warn_once(check((whole_catalog or catalog):problems(origin)))
    return answer
  end
end

---@param args table
---@return idnbundle.Searcher
local function in_database(args)
  local options = {
    holder = args.holder,
    registrar = args.registrar,
    languages = shared_options.list(args.language),
    data = shared_options.data(args),
    prefer = shared_options.prefer(args),
  }
  return function(text)
    local _, origin, unknown = typed.read(text, zones.origins(args))
    if unknown and not args.origin then
      origin = arguments.sorted_keys(zones.origins(args))[1] -- any zone can refuse it
    end
    return check(zones.open(args, origin):search(text, options))
  end
end

--- Whether the answer is a yes.
---@param answer idnbundle.Answer|idnbundle.ZoneAnswer
---@return boolean
local function is_good(answer)
  if answer.open_to then
    return answer.can_register
  end
  return not answer.refusal
end

---@param answer idnbundle.Answer|idnbundle.ZoneAnswer
local function print_answer(answer)
  local name = output.whole_name(answer.label, answer.origin)
  local why = answer.refusal or answer.obstacle
  if is_good(answer) then
    output.fields(name, "yes", table.concat(answer.languages, " "))
  else
    output.fields(name, "no", why.message)
  end
  if answer.open_to and (answer.open_to == "holder" or not answer.refusal) then
    line("  %s", AUDIENCES[answer.open_to])
  end
  for _, place in ipairs(answer.origins or {}) do
    line(
      "  %s\t%s",
      output.whole_name(place.label or answer.label, place.origin),
      table.concat(place.languages, " ")
    )
  end
  if answer.is_unsure then
    line("  More would take too long to work out.")
  end
  output.warnings(answer.warnings)
  output.notes(answer.notes)
  if answer.suggestions[1] then
    line("  try: %s", table.concat(answer.suggestions, " "))
  end
end

---@param args table
---@return idnbundle.Searcher
local function choose_searcher(args)
  local sources = { table = args.table[1], catalog = args.catalog, db = args.db }
  if #arguments.sorted_keys(sources) ~= 1 then
    failure.raise("misuse", "give one of --table, --catalog and --db")
  elseif args.table[1] and (args.holder or args.registrar or args.data[1]) then
    failure.raise("misuse", "--holder, --registrar and --data need --db or --catalog")
  elseif (args.language[1] or args.prefer[1]) and not args.db then
    failure.raise("misuse", "--language and --prefer need --db; for a catalog, use offer")
  elseif args.db then
    return in_database(args)
  elseif args.catalog then
    return in_catalog(args)
  end
  return under_tables(args)
end

---@type idnbundle.Command[]
return {
  {
    name = "search",
    summary = "Say which languages accept a name, or why none does and what to try instead.",
    example = "idnbundle search https://www.Straße.shop/ --catalog my-tlds",
    define = function(command)
      shared_options.one_or_list(command, "text")
      shared_options.table_options(command, "*")
      command:option("--catalog", "A folder of many registries' tables."):argname("<folder>")
      shared_options.zone_options(command, true)
      command:option("--holder", "Who is asking.")
      command:option("--registrar", "Through which registrar.")
      shared_options.language_option(command)
      shared_options.prefer_option(command)
      shared_options.data_option(command)
    end,
    run = function(args)
      local search = choose_searcher(args)
      if not shared_options.is_list(args, args.text) then
        local answer = search(args.text)
        output.result(args, answer, print_answer)
        return is_good(answer)
      end
      local all_good = true
      input.each_name(args.file or "-", args, nil, function(text, at)
        local answer = search(text)
        if not is_good(answer) then
          all_good = false
        end
        if args.json then
          answer.input, answer.line = text, at
          output.list_item(answer)
        else
          print_answer(answer)
        end
      end)
      output.end_list(args)
      return all_good
    end,
  },
}
