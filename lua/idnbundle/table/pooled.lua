--- Tables that all the Lua states of a process have in common, so that nginx's threads need not each
--- compile and keep their own. src/binding/pool.h is the other half. Raises its failures.
local Table = require "idnbundle.table.language_table"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local gather_facts = require "idnbundle.table.facts"
local source = require "idnbundle.table.source"

local pooled = {}

-- A state copies a table's source out of the pool only while it needs it.
local Pooled = { is_language_table = true }

function Pooled.__index(language_table, field)
  if field == "source" then
    return language_table.compiled:source()
  elseif field == "facts" then
    local text, _, reading = source.to_text(language_table.source, language_table.options)
    language_table.facts = gather_facts(language_table.compiled, text, reading)
    return language_table.facts
  end
  return Table[field]
end

---@param compiled userdata
---@param options idnbundle.LoadOptions
---@return idnbundle.Table
local function wrap(compiled, options)
  return setmetatable({
    compiled = compiled,
    entry_count = compiled:size(),
    options = options,
    language = options.language,
    title = ("the %s table"):format(options.language),
  }, Pooled)
end

--- Nil unless some state holds the table now.
---@param name string Stands for the table's bytes, and for the options that affect their reading.
---@param options idnbundle.LoadOptions With a language.
---@return idnbundle.Table?
function pooled.find(name, options)
  local compiled = failure.check(core.find_pooled(name))
  if not compiled then
    return nil
  end
  return wrap(compiled, options)
end

---@param name string
---@param options idnbundle.LoadOptions
---@param bytes string
---@return idnbundle.Table
function pooled.add(name, options, bytes)
  local text, format = source.to_text(bytes, options)
  local compiled =
    failure.check(core.compile(text, format, options.strict, options.closure, name, bytes))
  return wrap(compiled, options)
end

return pooled
