--- Why a label has the variants that it has.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"
local tables = require "idnbundle.table"

local OPTIONS = arguments.merge(name.OPTIONS, { variant = "string" })

--- Explains the label itself, or its `variant`, under each table alone and with no policy.
---@type fun(label: string, tables: idnbundle.Table[], options?: table): { label: string, variant: string, tables: idnbundle.Explanation[] }?, string?, idnbundle.Detail?
return failure.returning(function(label, list, options)
  list = tables.expect_list(list)
  options = arguments.options(options, OPTIONS)
  local flags = name.flags(options)
  local result = { label = failure.check(core.prepare(label, flags)), tables = {} }
  result.variant = failure.check(core.prepare(options.variant or label, flags))
  for index, language_table in ipairs(list) do
    result.tables[index] = language_table:explain(result.label, result.variant, flags)
  end
  return result
end)
