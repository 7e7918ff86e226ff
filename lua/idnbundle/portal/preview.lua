--- What a label would bring with it. Needs only a zone's settings, so it can run in the event loop
--- as well as on a thread. Each function returns JSON, and raises its failures.
local answer = require "idnbundle.portal.answer"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local json = require "idnbundle.json"
local request = require "idnbundle.zone.request"
local scripts_of = require "idnbundle.scripts"
local variant_grid = require "idnbundle.grid"

local preview = {}

--- A preview has no holder, so `admit`, which may want one, is not asked.
---@param settings idnbundle.Settings
---@param http idnbundle.HttpRequest
---@return string
function preview.bundle(settings, http)
  local page = answer.page(http.query)
  local it = request.draft(
    settings,
    http.label,
    { languages = answer.languages(http.query), existing = true },
    {}
  )
  return ('{"label":"%s","alabel":"%s","capped":%s,"active":%s,"reserved":%s,"blocked":%s}'):format(
    it.label,
    it.alabel,
    tostring(it.capped or false),
    json.page(it.active, page),
    json.page(it.reserved, page),
    json.page(it.blocked, page)
  )
end

--- The label need not be valid in the languages.
---@param settings idnbundle.Settings
---@param http idnbundle.HttpRequest
---@return string
function preview.characters(settings, http)
  local ulabel, alabel = failure.check(core.prepare(http.label))
  local scripts, mixed = scripts_of(ulabel)
  local cells = variant_grid(ulabel, settings:tables_for(answer.languages(http.query)), 0)
  return json.encode({
    label = ulabel,
    alabel = alabel,
    right_to_left = core.inspect(ulabel).is_rtl or false,
    scripts = scripts,
    mixed_scripts = mixed,
    characters = cells,
  })
end

return preview
