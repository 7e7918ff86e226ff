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

---@generic T: idnbundle.Previewer|idnbundle.Zone
---@param home T
---@param origin string
---@return T
local function find_named(home, origin)
  local named, message, detail = home:sibling(origin)
  if not named and detail.reason == "no_zone" then
    message = ("this portal does not serve %s"):format(fields.quote(origin))
  end
  return (failure.check(named, message, detail))
end

--- Raises `not_found` for an origin outside the family.
---@param home idnbundle.Previewer
---@param http idnbundle.HttpRequest
---@param body? table
---@return idnbundle.Previewer
---@return string? label
function place.find(home, http, body)
  local asked = home
  if http.query.origin then
    asked = find_named(home, http.query.origin)
  end
  local text = http.label or body and body.label
  if not text then
    return asked, nil
  end
  local found, label = asked:locate(text)
  if http.query.origin and found ~= asked then
    failure.raise("malformed_request", "the name is not under the origin that was given")
  end
  return found, label
end

--- The same for a handle. Only a whole name needs the previewer, which costs a session.
---@param home idnbundle.Zone
---@param http idnbundle.HttpRequest
---@param body? table
---@return idnbundle.Zone
---@return string? label
function place.find_zone(home, http, body)
  local text = http.label or body and body.label
  if text and place.may_be_whole_name(text) then
    local found, label = place.find(failure.check(home:previewer()), http, body)
    return failure.check(home:sibling(found.origin)), label
  elseif http.query.origin then
    return find_named(home, http.query.origin), text
  end
  return home, text
end

return place
