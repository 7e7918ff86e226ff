--- The limit on the rate of requests with one API key, which all worker processes share.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

--- A key's rate never changes, so the database is asked for it once. An unknown key has none here,
--- and is refused by the routes that need one.
---@param zone idnbundle.RestyZone
---@param key string
---@param digest string
---@param default_rate integer
---@return integer rate 0 for no limit.
---@return string? refusal
local function rate_of(zone, key, digest, default_rate)
  local rate = ngx.shared.idnbundle_keys:get(digest)
  if rate then
    return rate
  end
  local known, message, detail = zone:key_info(key)
  if not known and detail.code == "unauthorized" then
    return 0, detail.reason
  end
  rate = failure.check(known, message, detail).rate or default_rate
  ngx.shared.idnbundle_keys:set(digest, rate)
  return rate
end

--- Counts a request, and raises a failure if the key has had its share of this second.
---@param zone idnbundle.RestyZone
---@param key string
---@param default_rate integer
---@return string? refusal Why the key is not in force, if that was found out.
return function(zone, key, default_rate)
  local digest = core.sha256(key)
  local rate, refusal = rate_of(zone, key, digest, default_rate)
  if rate > 0 and (ngx.shared.idnbundle_keys:incr(digest .. ngx.time(), 1, 0, 2) or 0) > rate then
    failure.raise_limit(rate, "requests a second with this key", "too_many_requests")
  end
  return refusal
end
