--- The `explain` command.
local bundles = require "idnbundle.label.bundle"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local names = require "idnbundle.text.names"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

--- What one mapping does to one part of the label.
---@param step table
local function print_step(step)
  local change = "stays"
  if step.text ~= step.source then
    change = "becomes " .. entries.show(step.text)
  end
  local role = entries.role(step)
  if role ~= "" then
    change = change .. ": " .. role
  end
  line("  %d  %s %s  (line %d)", step.position, entries.show(step.source), change, step.line)
end

---@param action table
---@return string
local function describe_action(action)
  local words = { action.disposition }
  if action.match then
    words[#words + 1] = ('match="%s"'):format(action.match)
  elseif action.not_match then
    words[#words + 1] = ('not-match="%s"'):format(action.not_match)
  end
  if action.trigger then
    words[#words + 1] = action.trigger
  end
  if action.line then
    words[#words + 1] = ("(line %d)"):format(action.line)
  else
    words[#words + 1] = "(by default)"
  end
  local text = table.concat(words, " ")
  if action.comment then
    return text .. ": " .. action.comment
  end
  return text
end

---@param explanation table One table's.
---@param variant string? With none, every mapping that applies to the label is shown.
local function print_explanation(explanation, variant)
  line("%s: %s", explanation.language or explanation.file or "table", explanation.status)
  local steps = explanation.choices
  if variant then
    steps = explanation.steps or {}
  end
  for _, step in ipairs(steps) do
    print_step(step)
  end
  if explanation.reason then
    line("  %s", explanation.reason)
  elseif explanation.action then
    line("  decided by: %s", describe_action(explanation.action))
  end
end

--- Whether some table puts the label in the bundle, and none refuses it.
---@param explanations table[]
---@return boolean
local function is_in_bundle(explanations)
  local has_status = {}
  for _, explanation in ipairs(explanations) do
    has_status[explanation.status] = true
  end
  if has_status.refused then
    return false
  end
  for _, status in ipairs(bundles.STATUSES) do
    if has_status[status] then
      return true
    end
  end
  return false
end

--- What is no hook, and can still give a label its status.
local CAUSES = {
  table = "the table",
  max_active = "the cap on active labels",
  withheld = "a list of withheld names",
  origin = "the origin, under which it is not valid",
}

---@param explained { status: string, reason?: string, steps: idnbundle.PolicyStep[] }
local function print_policy(explained)
  line("policy: %s", explained.status)
  for _, step in ipairs(explained.steps) do
    if step.preset then
      line("  %s, by the hook %s of the preset %s", step.status, step.hook, step.preset)
    elseif step.file then
      line("  %s, by the hook %s at %s:%d", step.status, step.hook, step.file, step.line)
    else
      line("  %s, by %s", step.status, CAUSES[step.hook])
    end
  end
  if explained.reason then
    line("  %s", explained.reason)
  end
end

---@param args table
---@return idnbundle.Explained
local function explain(args)
  if (args.table[1] == nil) == (args.catalog == nil) or args.catalog and args.policy then
    failure.raise("misuse", "give --catalog, or else --table and perhaps --policy")
  elseif args.catalog then
    local catalog, origin, label = input.in_catalog(args, args.label)
    local variant = args.variant and names.strip_origin(args.variant, origin)
    return check(
      catalog:explain(
        origin,
        label,
        { variant = variant, languages = shared_options.list(args.language) }
      )
    )
  end
  local options = shared_options.idna(args) or {}
  ---@cast options table
  options.variant, options.policy, options.origin =
    args.variant, shared_options.policy(args.policy), args.origin
  return check(idn.explain(args.label, input.tables(args.table, args), options))
end

commands[#commands + 1] = {
  name = "explain",
  summary = "Show the mappings, the action and the hooks behind a label or one of its variants.",
  example = "idnbundle explain 臺灣 台湾 --table zh-hans --policy block-all",
  define = function(command)
    command:argument("label")
    command:argument("variant"):args("?")
    shared_options.table_options(command, "*")
    command:option("--policy", shared_options.POLICY_HELP)
    shared_options.catalog_option(command)
    command:option("--origin", "The TLD of a label that has none.")
    shared_options.language_option(command)
    shared_options.idna_options(command)
  end,
  run = function(args)
    local result = explain(args)
    output.result(args, result, function()
      for _, explanation in ipairs(result.tables) do
        print_explanation(explanation, args.variant)
      end
      if result.policy then
        print_policy(result.policy)
      end
    end)
    if result.policy then
      return is_in_bundle({ result.policy })
    end
    return is_in_bundle(result.tables)
  end,
}

return commands
