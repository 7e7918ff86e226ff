--- Holds and locks as the statuses of EPP (RFC 5731 2.3) and of RDAP (RFC 8056 section 2).
--- The status under which an export has a name that is kept back. It is none of EPP's.
local epp_status = { KEPT_BACK = "keptBack" }

--- The *parties* that can hold or lock a name, in the order of every list of them.
epp_status.PARTIES = { "operator", "registrar" }

local PREFIXES = { operator = "server", registrar = "client" }
local PROHIBITIONS = { "DeleteProhibited", "TransferProhibited", "UpdateProhibited" }

---@alias idnbundle.Parties ("operator"|"registrar")[] Never empty; nil stands for none.

--- Such as `serverHold`.
---@param registration { holds?: idnbundle.Parties, locks?: idnbundle.Parties }
---@return string[]
function epp_status.of(registration)
  local statuses = {}
  for _, party in ipairs(registration.holds or {}) do
    statuses[#statuses + 1] = PREFIXES[party] .. "Hold"
  end
  for _, party in ipairs(registration.locks or {}) do
    for _, prohibition in ipairs(PROHIBITIONS) do
      statuses[#statuses + 1] = PREFIXES[party] .. prohibition
    end
  end
  return statuses
end

--- Such as `server hold`.
---@param status string
---@return string
function epp_status.in_rdap(status)
  return (status:gsub("%u", " %0"):lower())
end

---@param plain string
---@param suffixes string[]
---@return idnbundle.Parties?
local function parties_with(plain, suffixes)
  local parties = nil
  for _, party in ipairs(epp_status.PARTIES) do
    for _, suffix in ipairs(suffixes) do
      if plain:find(PREFIXES[party] .. suffix:lower(), 1, true) then
        parties = parties or {}
        table.insert(parties, party)
        break
      end
    end
  end
  return parties
end

-- A name with one of these is registered, and not in the DNS (RFC 5731 2.3, RFC 3915 3.1).
local UNPUBLISHED = { "pendingcreate", "pendingdelete", "pendingrestore", "redemption" }

---@param plain string
---@param has_servers boolean
---@return boolean
local function is_unpublished(plain, has_servers)
  for _, status in ipairs(UNPUBLISHED) do
    if plain:find(status, 1, true) then
      return true
    end
  end
  -- A name with no servers is out of the DNS without a hold, and must enter it when it gets some.
  return plain == "hold"
    or plain == "onhold"
    or has_servers and plain:find("inactive", 1, true) ~= nil
end

---@param text string
---@return string
local function plain_statuses(text)
  return (text:lower():gsub("%(?https?://[^%s,;|]*", ""):gsub("[ _-]", "")) -- WHOIS adds a link to each
end

--- The words of all the statuses that we know, each before any that is a part of it.
local KNOWN = [[
  autorenewperiod addperiod renewperiod transferperiod redemptionperiod redemption keptback
  pendingcreate pendingdelete pendingrenew pendingrestore pendingtransfer pendingupdate
  clienthold serverhold clientdeleteprohibited serverdeleteprohibited clientrenewprohibited serverrenewprohibited
  clienttransferprohibited servertransferprohibited clientupdateprohibited serverupdateprohibited
  inactive active associated linked registered delegated live nohold ok
]]

--- A status that we do not know, such as `suspended`, may keep a name out of the DNS.
---@param text string
---@return boolean
function epp_status.are_known(text)
  local rest = plain_statuses(text):gsub("^onhold$", ""):gsub("^hold$", "")
  for status in KNOWN:gmatch("%a+") do
    rest = rest:gsub(status, ",")
  end
  return not rest:find("[%w\128-\255]")
end

--- Any one prohibition gives a whole lock, so that no name has less protection than it had. Any other status that keeps a
--- name out of the DNS gives the operator's hold.
---@param text string Statuses in either spelling, however they are separated.
---@param has_servers boolean
---@return idnbundle.Parties? holds
---@return idnbundle.Parties? locks
function epp_status.read(text, has_servers)
  local plain = plain_statuses(text)
  if is_unpublished(plain, has_servers) then
    plain = plain .. ",serverhold"
  end
  return parties_with(plain, { "Hold" }), parties_with(plain, PROHIBITIONS)
end

return epp_status
