--- Why a label has the variants that it has.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"
local tables = require "idnbundle.table"

--- One mapping: `source` at `position` of the label becomes `text`.
---@class idnbundle.Step: idnbundle.Mapping
---@field position integer
---@field source string

---@class idnbundle.Explanation
---@field language? string
---@field file? string
---@field choices idnbundle.Step[] Every mapping that applies somewhere in the label.
---@field status idnbundle.Status|"invalid"|"unrelated"|"refused"
---@field steps? idnbundle.Step[] The mappings that lead to the variant.
---@field action? { disposition: string, trigger?: string, match?: string, not_match?: string, comment?: string, line?: integer }
---@field reason? string

local OPTIONS = arguments.merge(name.OPTIONS, { variant = "string" })

---@param language_table idnbundle.Table
---@return idnbundle.Explanation
local function under(language_table, label, variant, flags)
  local compiled, title = language_table.compiled, language_table.title
  local explanation = failure.check(compiled:explain(label, title, flags, variant))
    or { status = "unrelated" }
  local allowed, reason, detail = compiled:check(label, title, flags)
  if not allowed and not failure.is_refusal(detail) then
    failure.check(nil, reason, detail)
  elseif not allowed then
    explanation.status, explanation.reason = "refused", reason
  elseif variant == label then
    explanation.status = "active"
  end
  explanation.language, explanation.file = language_table.language, language_table.file
  explanation.choices = language_table:choices(label, flags)
  return explanation
end

--- Explains the label itself, or its `variant`, under each table alone and with no policy.
---@type fun(label: string, tables: idnbundle.Table[], options?: table): { label: string, variant: string, tables: idnbundle.Explanation[] }?, string?, idnbundle.Detail?
return failure.returning(function(label, list, options)
  list, options = tables.expect_list(list), arguments.options(options, OPTIONS)
  local flags = name.flags(options)
  local result = { label = failure.check(core.prepare(label, flags)), tables = {} }
  result.variant = failure.check(core.prepare(options.variant or label, flags))
  for index, language_table in ipairs(list) do
    result.tables[index] = under(language_table, result.label, result.variant, flags)
  end
  return result
end)
