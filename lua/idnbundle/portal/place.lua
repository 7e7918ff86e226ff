--- Which zone of the family a request is about. It names one by the parameter `origin`, or by giving
--- a whole name where a label goes; otherwise it is about the zone that the portal was started on.
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

local place = {}

--- A quick test that never misses a whole name: these bytes start the four dots.
---@param text string
---@return boolean
function place.may_be_whole_name(text)
  return text:find("[.\227\239]") ~= nil
end

--- Raises `not_found` for an origin outside the family.
---@param home idnbundle.Settings
---@param http idnbundle.HttpRequest
---@param body? table
---@return idnbundle.Settings
---@return string? label
function place.find(home, http, body)
  local named = nil
  if http.query.origin then
    named = home.family.by_origin[fields.origin(http.query.origin)]
    if not named then
      local message = ("this portal does not serve %s"):format(fields.quote(http.query.origin))
      failure.raise("no_zone", message)
    end
  end
  local text = http.label or body and body.label
  if not text then
    return named or home, nil
  end
  local settings, label = home.family:locate(text, named or home)
  if named and settings ~= named then
    failure.raise("malformed_request", "the name is not under the origin that was given")
  end
  return settings, label
end

return place
