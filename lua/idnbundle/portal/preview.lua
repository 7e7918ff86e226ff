--- What a label would bring with it. Needs only a zone's previewer, so it can run in the event loop
--- as well as on a thread. Each function returns JSON, and raises its failures.
local answer = require "idnbundle.portal.answer"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local result_json = require "idnbundle.text.result_json"
local scripts_of = require "idnbundle.label.scripts"
local variant_grid = require "idnbundle.variants.grid"

local preview = {}

--- The status of the label that the parameter `variant` gives. It has none outside the bundle.
---@param bundle idnbundle.Bundle
---@param query table<string, string>
---@return { label: string, status?: idnbundle.Status }?
function preview.variant(bundle, query)
  local variant = query.variant
  return variant and { label = core.prepare(variant) or variant, status = bundle:status(variant) }
end

---@param bundle idnbundle.Bundle
---@param query table<string, string>
---@return string
function preview.of_bundle(bundle, query)
  local page, variant = answer.page(query), preview.variant(bundle, query)
  local more = ""
  if variant then
    more = ',"variant":' .. json.encode(variant)
  end
  if bundle.notes then
    more = more .. ',"notes":' .. json.encode(bundle.notes)
  end
  return ('{"label":"%s","alabel":"%s","capped":%s,"active":%s,"reserved":%s,"blocked":%s%s}'):format(
    bundle.label,
    bundle.alabel,
    tostring(bundle.capped or false),
    result_json.page(bundle.active, page),
    result_json.page(bundle.reserved, page),
    result_json.page(bundle.blocked, page),
    more
  )
end

---@param previewer idnbundle.Previewer
---@param http idnbundle.HttpRequest
---@return string
function preview.bundle(previewer, http)
  local options = { languages = answer.languages(http.query) }
  return preview.of_bundle(failure.check(previewer:bundle(http.label, options)), http.query)
end

--- The tables need not allow the label.
---@param label string
---@param tables idnbundle.Table[]
---@param idna? idnbundle.IdnaOptions
---@return string
function preview.of_characters(label, tables, idna)
  local flags = name.flags(idna or {})
  local ulabel, alabel = failure.check(core.prepare(label, flags))
  local scripts, mixed = scripts_of(ulabel)
  local cells = variant_grid(ulabel, tables, flags)
  return json.encode({
    label = ulabel,
    alabel = alabel,
    right_to_left = core.inspect(ulabel, flags).is_rtl or false,
    scripts = scripts,
    mixed_scripts = mixed,
    characters = cells,
  })
end

---@param previewer idnbundle.Previewer
---@param http idnbundle.HttpRequest
---@return string
function preview.characters(previewer, http)
  local options = { languages = answer.languages(http.query) }
  return preview.of_characters(http.label, (failure.check(previewer:tables(http.label, options))))
end

return preview
