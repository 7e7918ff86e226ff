--- Turns a policy's specification into a script, and a script into lists of hooks.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local lookalike = require "idnbundle.lookalike"
local name = require "idnbundle.label.name"
local runner = require "idnbundle.policy.runner"
local scripts_of = require "idnbundle.label.scripts"
local set = require "idnbundle.label.set"

local policy = {}

--- A preset's name, a list of them, `{ source = text, name = for_messages }` or `{ file = path }`.
---@alias idnbundle.PolicySpec string|string[]|{ source?: string, name?: string, file?: string }|idnbundle.Policy

---@class idnbundle.Policy
---@field name string
---@field source string
---@field hooks table<string, function[]>
---@field max_active? integer
---@field deactivate_base? boolean
---@field entity? "holder"|"registrar" What two packages must have in common to be one entity's.
---@field members? boolean A variant that its own entity registers becomes a member.
---@field keep_together? boolean Related packages are transferred together, and get no further name while in a conflict.
local Policy = {}

policy.PRESETS = {
  "activate-all",
  "activate-some",
  "block-all",
  "cap",
  "fcfs",
  "idn-only",
  "intersection",
  "min-length",
  "mutual-exclusion",
  "nearby",
  "no-lookalikes",
  "one-language",
  "pattern",
  "rfc4713",
  "same-entity",
  "same-holder",
  "single-script",
  "unambiguous",
  "union",
  "valid-only",
  "variants-blocked",
  "withheld",
}

--- The `overlap` hooks of presets that only ever keep or refuse.
---@type table<function, true>
policy.never_blocks = setmetatable({}, { __mode = "k" })

--- The name of the preset that each of these hooks is from.
---@type table<function, string>
policy.preset_of = setmetatable({}, { __mode = "k" })

local ENTITIES = { holder = true, registrar = true }

local PRESET_OPTIONS = {
  ["activate-some"] = { choose = "function" },
  cap = { max = "count" },
  ["min-length"] = { characters = "count" },
  nearby = { changes = "count" },
  pattern = { allow = "any", deny = "any" },
  ["no-lookalikes"] = { list = "string", level = lookalike.LEVELS },
  ["same-entity"] = { by = ENTITIES },
  ["single-script"] = { ascii_with_cjk = "boolean" },
  withheld = { names = "strings" },
}

local HOOKS =
  { "admit", "combine", "filter", "overlap", "activate", "deactivate", "transfer", "delete" }
local MAX_BYTES = 4 * 1024 * 1024
local MAX_NESTING = 16
local MOST_ACTIVE = core.limits.exact_count

--- Raises a failure.
---@param preset string
---@return string
function policy.preset_source(preset)
  for _, known in ipairs(policy.PRESETS) do
    if preset == known then
      return files.read(
        ("%s/policy/presets/%s.lua"):format(files.MODULE_DIRECTORY, preset),
        MAX_BYTES
      )
    end
  end
  local message = ("there is no preset '%s'; the presets are %s"):format(
    tostring(preset),
    table.concat(policy.PRESETS, ", ")
  )
  if tostring(preset):find("[./]") then
    message = ('%s; for a script, use { file = "%s" }'):format(message, preset)
  elseif tostring(preset):find(",") then
    message = message .. "; give several as a list"
  end
  failure.raise("no_preset", message, { file = tostring(preset) })
end

---@param called string[] Gets the name of each preset that the script calls.
---@return table
local function new_globals(called)
  local globals = {
    idn = {
      set = failure.raising_in_scripts(function(labels, options)
        return set.new(labels, options or runner.idna)
      end),
      pattern = failure.raising_in_scripts(set.pattern),
      union = set.union,
      prepare = function(label, options)
        return name.prepare(label, options or runner.idna)
      end,
      codepoints = core.codepoints,
      character = core.character,
      scripts = scripts_of,
      skeleton = lookalike.skeleton,
      script = function(codepoint)
        arguments.expect(codepoint, "count", "a code point")
        return (select(2, core.classify(codepoint)))
      end,
    },
  }
  function globals.preset(preset, options)
    local source, unknown = failure.catch(policy.preset_source, preset)
    if unknown then
      failure.misuse(unknown.message)
    end
    if options == nil then
      options = {}
    end
    local problem = arguments.find_problem(options, PRESET_OPTIONS[preset] or {}, "option")
    if problem then
      failure.misuse(("preset %s: %s"):format(preset, problem))
    end
    called[#called + 1] = preset
    local chunk = runner.load(source, preset .. ".lua", globals)
    local part = chunk(options)
    for _, hook in ipairs(HOOKS) do
      if part[hook] then
        policy.preset_of[part[hook]] = preset
      end
    end
    if part.overlap and preset ~= "mutual-exclusion" then
      policy.never_blocks[part.overlap] = true
    end
    return part
  end
  return globals
end

local SWITCHES = { deactivate_base = true, members = true, keep_together = true }

--- Whether this is one of a policy's settings, with a value that it can have.
---@param key any
---@param value any
---@return boolean
local function is_setting(key, value)
  if key == "max_active" then
    return type(value) == "number" and value % 1 == 0 and value >= 1 and value <= MOST_ACTIVE
  elseif key == "entity" then
    return ENTITIES[value] ~= nil
  end
  return SWITCHES[key] ~= nil and type(value) == "boolean"
end

---@param key any
---@return string
local function describe_bad_field(key)
  if key == "max_active" then
    return ("max_active must be a whole number from 1 to %d"):format(MOST_ACTIVE)
  elseif key == "entity" then
    return 'entity must be "holder" or "registrar"'
  elseif SWITCHES[key] then
    return key .. " must be true or false"
  elseif type(key) ~= "string" then
    key = type(key)
  end
  local message =
    "cannot use the field '%s'; a policy has the functions %s, max_active, entity, and %s"
  local switches = table.concat(arguments.sorted_keys(SWITCHES), ", ")
  return message:format(key, table.concat(HOOKS, ", "), switches)
end

--- Adds a table of hooks, after the tables in its list part.
---@param compiled idnbundle.Policy
---@param part any
---@param depth integer
---@return string? problem
local function add_part(compiled, part, depth)
  if type(part) == "string" then
    return ('a preset is named as: preset "%s"'):format(part)
  elseif type(part) ~= "table" then
    return "a policy must return a table of hooks, not a " .. type(part)
  elseif depth > MAX_NESTING then
    return "a policy must return a table of hooks, not one nested in itself"
  end
  local count = 0
  while rawget(part, count + 1) ~= nil do
    count = count + 1
    local problem = add_part(compiled, part[count], depth + 1)
    if problem then
      return problem
    end
  end
  for key, value in next, part do
    if compiled.hooks[key] and type(value) == "function" then
      table.insert(compiled.hooks[key], value)
    elseif compiled.hooks[key] then
      return key .. " must be a function"
    elseif key == "max_active" and is_setting(key, value) then
      compiled.max_active = math.floor(value) -- 5.0 would be printed as such
    elseif is_setting(key, value) then
      compiled[key] = value
    elseif type(key) ~= "number" or key > count then
      return describe_bad_field(key)
    end
  end
end

--- Raises if a script has defined a hook or a setting as a global, and has not returned it.
---@param compiled idnbundle.Policy
---@param chunk function
---@param environment table
local function expect_nothing_unused(compiled, chunk, environment)
  local function is_of_script(hook)
    return debug.getinfo(hook, "S").source == debug.getinfo(chunk, "S").source
  end
  for _, key in ipairs(arguments.sorted_keys(environment)) do
    local value, is_unused = environment[key], false
    local hooks = compiled.hooks[tostring(key):lower()]
    if hooks and type(value) == "function" then
      is_unused = true
      for _, hook in ipairs(hooks) do
        is_unused = is_unused and hook ~= value and not is_of_script(hook)
      end
    elseif is_setting(key, value) then
      is_unused = compiled[key] ~= value
    end
    if is_unused then
      local message = "the script defines %s but does not return it, as in: return { %s = %s }"
      runner.blame(chunk, message:format(key, key:lower(), key))
    end
  end
end

--- Runs a script for its hooks. Raises a failure.
---@param source string
---@param file string
---@return idnbundle.Policy
function policy.from_source(source, file)
  local called = {}
  local chunk, environment = runner.load(source, file, new_globals(called))
  local compiled = setmetatable({ name = file, source = source, hooks = {} }, Policy)
  for _, hook in ipairs(HOOKS) do
    compiled.hooks[hook] = {}
  end
  local returned = runner.call(chunk, {})
  local problem = add_part(compiled, returned, 1)
  if not problem and called[1] and next(returned) == nil then
    problem = ('the script calls a preset but does not return it, as in: return { preset "%s" }'):format(
      called[1]
    )
  end
  if problem then
    runner.blame(chunk, problem)
  end
  expect_nothing_unused(compiled, chunk, environment)
  return compiled
end

---@param value any
---@return boolean
function policy.is(value)
  return getmetatable(value) == Policy
end

local SPEC_OPTIONS = { source = "string", name = "string", file = "string" }

---@param presets string[]
---@return idnbundle.Policy
local function from_presets(presets)
  arguments.expect(presets, "strings", "presets")
  for _, preset in ipairs(presets) do
    policy.preset_source(preset)
  end
  local source = ('return { preset "%s" }\n'):format(table.concat(presets, '", preset "'))
  return policy.from_source(source, table.concat(presets, ","))
end

--- A script as an editor has saved it.
---@param bytes string
---@param file string
---@return idnbundle.Policy
local function from_bytes(bytes, file)
  local source, undecoded = failure.catch(encoding.decode_text, bytes)
  local problem
  if undecoded then
    problem = undecoded.message
  elseif #source > MAX_BYTES then
    problem = ("over the limit of %d bytes"):format(MAX_BYTES)
  else
    return policy.from_source((source:gsub("^#!", "--")), file)
  end
  failure.raise("script_fault", ("%s: %s"):format(file, problem), { file = file })
end

--- Raises a failure.
---@param spec idnbundle.PolicySpec
---@return idnbundle.Policy
function policy.compile(spec)
  if policy.is(spec) then
    return spec --[[@as idnbundle.Policy]]
  elseif type(spec) == "string" then
    return from_presets({ spec })
  elseif type(spec) == "table" and spec[1] then
    return from_presets(spec)
  end
  spec = arguments.options(spec, SPEC_OPTIONS)
  if (spec.source == nil) == (spec.file == nil) then
    failure.misuse("a policy needs one of source and file")
  end
  local bytes = spec.source or files.read(spec.file, MAX_BYTES)
  return from_bytes(bytes, spec.name or spec.file or "policy")
end

--- Several policies as one, as if a script had listed them in this order. Their scripts are not run
--- again, so each keeps one copy of what it has built.
---@param parts idnbundle.Policy[]
---@return idnbundle.Policy
function policy.join(parts)
  if not parts[2] then
    return parts[1] or policy.default()
  end
  local joined = setmetatable(arguments.merge(arguments.unpack(parts)), Policy)
  joined.hooks = {}
  for _, hook in ipairs(HOOKS) do
    joined.hooks[hook] = {}
    for _, part in ipairs(parts) do
      for _, body in ipairs(part.hooks[hook]) do
        table.insert(joined.hooks[hook], body)
      end
    end
  end
  return joined
end

local defaults

--- What applies where a policy has no `combine` or no `overlap`.
---@return idnbundle.Policy
function policy.default()
  defaults = defaults or policy.compile({ "union", "fcfs" })
  return defaults
end

return policy
