--- What a label would bring with it, as JSON. It needs no database. Everything here raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local parameters = require "idnbundle.portal.parameters"
local result_json = require "idnbundle.text.result_json"
local scripts_of = require "idnbundle.label.scripts"
local search = require "idnbundle.portal.search"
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

--- The builder's steps for a whole bundle, about 2 ms. Beyond them a first page is made from a part.
local BUDGET = 100000

--- What to ask a previewer or a catalog for. Only the whole bundle has the later pages, or the labels that are near
--- to another than its own.
---@param label string
---@param query table<string, string>
---@return idnbundle.PreviewOptions
function preview.options(label, query)
  local options = { languages = parameters.languages(query) }
  if not (query.near or query.after) then
    options.budget, options.part = BUDGET, "first"
  elseif query.near and core.prepare(query.near) == core.prepare(label) then
    options.budget, options.part = BUDGET, "nearest"
  end
  return options
end

local NO_BOUNDS = {}

---@param bundle idnbundle.Preview
---@param query table<string, string>
---@return string
function preview.of_bundle(bundle, query)
  local page, bounds = parameters.page(query), bundle.bounds or NO_BOUNDS
  return json.encode({
    label = bundle.label,
    alabel = bundle.alabel,
    capped = bundle.capped or false,
    active = result_json.page(bundle.active, page, bounds.active),
    reserved = result_json.page(bundle.reserved, page, bounds.reserved),
    blocked = result_json.page(bundle.blocked, page, bounds.blocked),
    variant = preview.variant(bundle, query),
    notes = bundle.notes,
  })
end

---@param previewer idnbundle.Previewer
---@param http idnbundle.HttpRequest
---@return string
function preview.bundle(previewer, http)
  local options = preview.options(http.label, http.query)
  return preview.of_bundle(failure.check(previewer:bundle(http.label, options)), http.query)
end

--- Beyond any of these, a preview may take a millisecond.
local QUICK = { label_bytes = 40, limit_digits = 2, budget = 3000 }

--- The same, unless it would be too slow for the event loop.
---@param previewer idnbundle.Previewer
---@param label string
---@param query table<string, string>
---@return string?
function preview.quick_bundle(previewer, label, query)
  local is_long = #label > QUICK.label_bytes or #(query.limit or "") > QUICK.limit_digits
  local languages = parameters.languages(query)
  if is_long or languages and languages[3] or failure.check(previewer:runs_hooks()) then
    return nil
  end
  local bundle, message, detail =
    previewer:bundle(label, { languages = languages, budget = QUICK.budget })
  if detail and detail.limit == QUICK.budget then
    return nil
  end
  return preview.of_bundle(failure.check(bundle, message, detail), query)
end

---@param found idnbundle.Lookalikes
---@param query table<string, string>
---@return string
function preview.of_lookalikes(found, query)
  local page = parameters.page(query)
  return json.encode(search.for_public({
    label = found.label,
    origin = found.origin,
    sampled = found.sampled,
    is_unsure = found.is_unsure,
    refusal = found.refusal,
    open = result_json.page(found.open, page),
    protected = result_json.page(found.protected, page),
  }))
end

---@param previewer idnbundle.Previewer
---@param http idnbundle.HttpRequest
---@return string
function preview.lookalikes(previewer, http)
  local options = { level = parameters.level(http.query) }
  return preview.of_lookalikes(failure.check(previewer:lookalikes(http.label, options)), http.query)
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
    right_to_left = core.is_right_to_left(ulabel, flags),
    scripts = scripts,
    mixed_scripts = mixed,
    characters = cells,
  })
end

---@param previewer idnbundle.Previewer
---@param http idnbundle.HttpRequest
---@return string
function preview.characters(previewer, http)
  local options = { languages = parameters.languages(http.query) }
  return preview.of_characters(http.label, (failure.check(previewer:tables(http.label, options))))
end

return preview
