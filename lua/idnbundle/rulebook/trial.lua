--- Tries a policy's hooks on a few labels, to catch a script that loads but can never answer.
--- Changes nothing, and raises its failures.
local Package = require "idnbundle.rulebook.package"
local bundles = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local hooks = require "idnbundle.policy.hooks"
local tables = require "idnbundle.table"

local MAX_SAMPLES = 3
local MAX_ENTRIES_TRIED = 500
local SAMPLE_ENTITY = { holder = "a holder", registrar = "a registrar" }

--- A few labels that some table allows, with that table.
---@param list idnbundle.Table[]
---@return { label: string, table: idnbundle.Table }[]
local function find_samples(list)
  local samples, per_table = {}, math.ceil(MAX_SAMPLES / math.max(#list, 1))
  for _, language_table in ipairs(list) do
    local next_entry, wanted = language_table:entries(), math.min(#samples + per_table, MAX_SAMPLES)
    for _ = 1, MAX_ENTRIES_TRIED do
      local entry = next_entry()
      if not entry or #samples == wanted then
        break
      end
      local label = core.prepare(entry.text:rep(3))
      if label and not label:find("^%d") and language_table:allows(label) then
        samples[#samples + 1] = { label = label, table = language_table }
      end
    end
  end
  return samples
end

--- Each step of a name's life, as a call that raises if the script does.
---@type { [1]: string, [2]: fun(policy: idnbundle.Policy, case: idnbundle.Case, package: idnbundle.Package) }[]
local STEPS = {
  {
    "register a name",
    function(policy, case)
      hooks.admit(policy, case)
      hooks.bundle(policy, case)
    end,
  },
  {
    "register a name beside a related one",
    function(policy, case, package)
      hooks.overlap(policy, { other = package, shared = package.active, same_entity = true }, case)
    end,
  },
  {
    "activate a label",
    function(policy, case, package)
      hooks.objection(policy, "activate", package.label, case)
    end,
  },
  {
    "deactivate a label",
    function(policy, case, package)
      hooks.objection(policy, "deactivate", package.label .. package.label, case)
    end,
  },
  {
    "transfer a name",
    function(policy, case)
      case.to_registrar = "another registrar"
      hooks.objection(policy, "transfer", "another holder", case)
    end,
  },
  {
    "delete a name",
    function(policy, case, package)
      hooks.objection(policy, "delete", package.label, case)
    end,
  },
}

--- A refusal is an answer. Only a step at which the script raised for every label gets a warning.
---@param book idnbundle.Rulebook
---@param caller idnbundle.Caller
---@param policy idnbundle.Policy
---@return string[] warnings
return function(book, caller, policy)
  local samples = find_samples(book:current_tables())
  if not samples[1] then
    samples = find_samples({ (failure.check(tables.load(tables.shipped_path("de")))) })
  end
  local warnings = {}
  for _, step in ipairs(STEPS) do
    local fault = nil
    for _, sample in ipairs(samples) do
      if not book:origin_refusal(sample.label) then
        local ulabel, alabel = book:prepare(sample.label)
        local bundle = bundles.of_one(ulabel, alabel, book.flags)
        local package = Package.new(book, bundle, "", SAMPLE_ENTITY, caller.now)
        local case = package:case(caller)
        case.tables = { sample.table }
        local _, caught = failure.catch(step[2], policy, case, package)
        if not (caught and caught.reason == "script_fault") then
          fault = nil
          break
        end
        fault = caught.message
      end
    end
    if fault then
      warnings[#warnings + 1] = ("the script raised on every attempt to %s: %s"):format(
        step[1],
        fault
      )
    end
  end
  return warnings
end
