--- Checks on what a caller puts into a package. Each returns the stored form, or raises `invalid`.
--- Whatever reaches a zone file is rebuilt here from its parts, so that no input can add a record.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local ip_address = require "idnbundle.text.ip_address"
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"

local fields = {}

local MAX_TEXT_BYTES = 255
local MAX_RECORDS = 13
local MAX_DS_BYTES = 200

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

--- Normalises a list of records, and drops repeats.
---@param items string[]
---@param normalise fun(item: string): string
---@param kind "name_servers"|"addresses"|"ds_records"
---@return string[]
local function records(items, normalise, kind)
  if #items > MAX_RECORDS then
    failure.raise_limit_of(kind, MAX_RECORDS, RECORD_KINDS[kind])
  end
  local list = {}
  for index = 1, #items do
    local item, place = normalise(items[index]), 1
    while list[place] and list[place] ~= item do
      place = place + 1
    end
    list[place] = item
  end
  return list
end

---@param hosts string[]
---@return string[]
function fields.hosts(hosts)
  return records(hosts, fields.host, "name_servers")
end

---@param text string
---@return string
local function address(text)
  if not ip_address.is_valid(text) then
    invalid("%s is not an IPv4 or IPv6 address", fields.quote(text))
  end
  return text:lower()
end

--- Addresses by host name, for hosts that are among `ns`. A host that is spelt in two ways has the addresses of both.
---@param glue table<string, string[]>
---@param ns string[]
---@return table<string, string[]>
function fields.glue(glue, ns)
  local checked, is_server = {}, {}
  for _, host in ipairs(ns) do
    is_server[host] = true
  end
  for _, spelling in ipairs(arguments.sorted_keys(glue)) do
    local host = fields.host(spelling)
    if not is_server[host] then
      invalid("%s has addresses but is not one of the name servers", host)
    end
    local addresses = checked[host] or {}
    for _, text in ipairs(glue[spelling]) do
      addresses[#addresses + 1] = text
    end
    if addresses[1] then
      checked[host] = records(addresses, address, "addresses")
    end
  end
  return checked
end

-- Hexadecimal digits in a digest: SHA-1, SHA-256, GOST and SHA-384.
local DIGEST_DIGITS = { 40, 64, 64, 96 }

--- RFC 4034 5.3. The digest may have spaces in it.
---@param text string
---@return string? record In its usual spelling. Nil if the text is none.
local function read_ds(text)
  if #text > MAX_DS_BYTES then
    return nil
  end
  local key_tag, algorithm, digest_type, digest = text:match("^ *(%d+) +(%d+) +(%d+) +(%x[%x ]*)$")
  if not key_tag then
    return nil
  end
  key_tag, algorithm, digest_type = tonumber(key_tag), tonumber(algorithm), tonumber(digest_type)
  digest = digest:gsub(" ", ""):upper()
  if key_tag > 65535 or algorithm > 255 or #digest ~= DIGEST_DIGITS[digest_type] then
    return nil
  end
  return ("%d %d %d %s"):format(key_tag, algorithm, digest_type, digest)
end

---@param text string
---@return string
local function ds_record(text)
  local record = read_ds(text)
  if not record then
    invalid(
      "%s is not a DS record: give the key tag, algorithm, digest type (1 to 4) and whole digest",
      fields.quote(text)
    )
  end
  return record
end

---@param list string[]
---@return string[]
function fields.ds(list)
  return records(list, ds_record, "ds_records")
end

return fields
