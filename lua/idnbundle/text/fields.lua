--- Checks on what a caller puts into a package. Each returns the stored form, or raises `invalid`.
--- Whatever reaches a zone file is rebuilt here from its parts, so that no input can add a record.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"

local fields = {}

local MAX_TEXT_BYTES = 255
local MAX_RECORDS = 13
local MAX_EXISTING_RECORDS = 1000
local MAX_DS_BYTES = 2000

local RECORD_KINDS = {
  name_servers = "name servers",
  addresses = "addresses for a host",
  ds_records = "DS records for a label",
}

local function invalid(format, ...)
  failure.raise("bad_field", format:format(...))
end

--- Input, made fit to stand in a message.
---@param text string
---@return string
function fields.quote(text)
  text = text:sub(1, 80)
  local bad = core.find_bad_utf8(text)
  if bad then
    text = text:sub(1, bad - 1)
  end
  return '"' .. text:gsub("%c", "?") .. '"'
end

--- A holder, registrar or actor: any text, kept exactly.
---@param text string?
---@param what string
---@return string?
function fields.party(text, what)
  if not text then
    return text
  end
  local fits = text ~= "" and #text <= MAX_TEXT_BYTES
  if not fits or text:find("\0", 1, true) or core.find_bad_utf8(text) then
    invalid("a %s must be 1 to %d bytes of UTF-8, with no NUL", what, MAX_TEXT_BYTES)
  end
  return text
end

--- In ASCII, without the root's dot; "." for the root itself.
---@param origin string
---@return string
function fields.origin(origin)
  arguments.expect(origin, "string", "an origin")
  if origin == "." then
    return origin
  end
  return (failure.check(name.to_ascii(origin)):gsub("%.$", ""))
end

--- A date or time in any usual spelling, as 2024-02-01T00:00:00Z.
---@param text string?
---@param what string
---@return string?
function fields.time(text, what)
  if text == nil then
    return nil
  end
  local time, problem = date.parse(text)
  if not time then
    failure.raise("bad_field", ("the %s %s %s"):format(what, fields.quote(text), problem))
  end
  return time
end

---@param tag string
---@return string
function fields.language(tag)
  if #tag > 64 or not tag:find("^[A-Za-z0-9][A-Za-z0-9._-]*$") then
    invalid("%s is not a language tag such as zh-hant", fields.quote(tag))
  end
  return tag
end

--- In ASCII, without the root's dot.
---@type fun(host: string): string
fields.host = memoize(function(host)
  local ascii, message = name.to_ascii(host)
  if not ascii then
    invalid("%s is not a host name: %s", fields.quote(host), message)
  end
  ascii = ascii:gsub("%.$", "")
  if ("." .. ascii):find("%.%d+$") then
    invalid("%s is an address, not a host name", fields.quote(host))
  end
  return ascii
end)

--- Is asked about a record that a name server would load, and that we would not accept anew. It gets the record, or nil
--- where there are only too many, and says whether to keep it all the same.
---@alias idnbundle.Tolerance fun(record: string?, objection: string): boolean

---@type idnbundle.Tolerance
function fields.tolerate_all()
  return true
end

--- Normalises a list of records, and drops repeats.
---@param items string[]
---@param normalise fun(item: string, tolerate: idnbundle.Tolerance?): string, string? The record, and its value if that has other spellings.
---@param kind "name_servers"|"addresses"|"ds_records"
---@param tolerate idnbundle.Tolerance?
---@return string[]
local function records(items, normalise, kind, tolerate)
  if #items > MAX_EXISTING_RECORDS then
    failure.raise_limit_of(kind, MAX_RECORDS, RECORD_KINDS[kind])
  end
  local list, seen = {}, {}
  for index = 1, #items do
    local item, value = normalise(items[index], tolerate)
    if not seen[value or item] then
      list[#list + 1], seen[value or item] = item, true
    end
  end
  if #list > MAX_RECORDS then
    local objection = ("over the limit of %d %s"):format(MAX_RECORDS, RECORD_KINDS[kind])
    if not (tolerate and tolerate(nil, objection)) then
      failure.raise_limit_of(kind, MAX_RECORDS, RECORD_KINDS[kind])
    end
  end
  return list
end

--- Whether a name can stand in a zone file as it is. It has a dot, so that it is no word for "none".
---@param ascii string
---@return boolean
local function would_load(ascii)
  local octets = ascii:gsub("\\([012]%d%d)", function(digits)
    return tonumber(digits) < 256 and "x"
  end)
  return octets:find("^[%w_-]+%.[%w_.-]*[%w_-]$") ~= nil
    and not octets:find("..", 1, true)
    and not octets:find(("[^.]"):rep(64))
    and #octets <= core.limits.name_octets
end

---@param text string
---@param tolerate idnbundle.Tolerance?
---@return string
local function host_record(text, tolerate)
  if not tolerate then
    return fields.host(text)
  end
  local host, objection = failure.catch(fields.host, text)
  if host then
    return host
  end
  host = name.spell_existing(text)
  if not (would_load(host) and tolerate(host, objection.message)) then
    failure.throw(objection)
  end
  return host
end

---@param hosts string[]
---@param tolerate? idnbundle.Tolerance
---@return string[]
function fields.hosts(hosts, tolerate)
  return records(hosts, host_record, "name_servers", tolerate)
end

---@param text string
---@return string
---@return string value
local function address(text)
  local value = core.ip_address(text)
  if not value then
    invalid("%s is not an IPv4 or IPv6 address", fields.quote(text))
  end
  return text:lower(), value
end

--- Addresses by host name. A host that is spelt in two ways has the addresses of both.
---@param glue table<string, string[]>
---@param ns string[]? The hosts that may have any. By default, all.
---@param tolerate? idnbundle.Tolerance
---@return table<string, string[]>
function fields.glue(glue, ns, tolerate)
  local checked = {}
  for _, spelling in ipairs(arguments.sorted_keys(glue)) do
    local host = host_record(spelling, tolerate)
    if ns and not arguments.has(ns, host) then
      invalid("%s has addresses but is not one of the name servers", host)
    end
    local addresses = arguments.joined(checked[host] or {}, glue[spelling])
    if addresses[1] then
      checked[host] = records(addresses, address, "addresses", tolerate)
    end
  end
  return checked
end

-- Hexadecimal digits in a digest: SHA-1, SHA-256, GOST, SHA-384, GOST of 2012 (RFC 9558) and SM3 (RFC 9563).
local DIGEST_DIGITS = { 40, 64, 64, 96, 64, 64 }

-- A name server refuses its whole zone if a digest of one of these types has another length.
local IS_LENGTH_CHECKED = { [1] = true, [2] = true, [4] = true }

-- IANA's DNS Security Algorithm Numbers.
local IS_ALGORITHM = {}
for _, number in ipairs({ 1, 2, 3, 5, 6, 7, 8, 10, 12, 13, 14, 15, 16, 17, 23, 252, 253, 254 }) do
  IS_ALGORITHM[number] = true
end

--- RFC 4034 5.3. The digest may have spaces in it.
---@param text string
---@param tolerate idnbundle.Tolerance?
---@return string? record In its usual spelling. Nil if the text is none.
local function read_ds(text, tolerate)
  if #text > MAX_DS_BYTES then
    return nil
  end
  local key_tag, algorithm, digest_type, digest = text:match("^ *(%d+) +(%d+) +(%d+) +(%x[%x ]*)$")
  if not key_tag then
    return nil
  end
  key_tag, algorithm, digest_type = tonumber(key_tag), tonumber(algorithm), tonumber(digest_type)
  digest = digest:gsub(" ", ""):upper()
  if key_tag > 65535 or algorithm > 255 or digest_type > 255 or #digest % 2 == 1 then
    return nil
  end
  local record = ("%d %d %d %s"):format(key_tag, algorithm, digest_type, digest)
  if #digest ~= DIGEST_DIGITS[digest_type] then
    local objection = ("a DS record has a digest of the type %d that we do not know"):format(
      digest_type
    )
    if IS_LENGTH_CHECKED[digest_type] or not (tolerate and tolerate(record, objection)) then
      return nil
    end
  elseif tolerate and not IS_ALGORITHM[algorithm] then -- which anyone may have, as new ones come
    tolerate(record, ("a DS record has the algorithm %d, which we do not know"):format(algorithm))
  end
  return record
end

---@param text string
---@param tolerate idnbundle.Tolerance?
---@return string
local function ds_record(text, tolerate)
  local record = read_ds(text, tolerate)
  if not record then
    invalid(
      "%s is not a DS record: give the key tag, algorithm, digest type (1 to 6) and whole digest",
      fields.quote(text)
    )
  end
  return record
end

---@param list string[]
---@param tolerate? idnbundle.Tolerance
---@return string[]
function fields.ds(list, tolerate)
  return records(list, ds_record, "ds_records", tolerate)
end

return fields
