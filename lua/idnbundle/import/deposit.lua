--- Stages a full XML escrow deposit (RFC 9022). Raises its failures.
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local optional = require "idnbundle.base.optional"

local readers = optional("readers")

local spelling = require("idnbundle.label.name").spell_existing

local PARTIAL_TYPES = { DIFF = "a differential", INCR = "an incremental" }
local NAME_STATES = { withheld = true, blocked = true, mirrored = true }
local DS_FIELDS = { "keyTag", "alg", "digestType", "digest" }

-- The objects whose number is compared with the header's, by namespace.
local COUNTED = {
  ["urn:ietf:params:xml:ns:rdeDomain-1.0"] = "domain",
  ["urn:ietf:params:xml:ns:rdeHost-1.0"] = "host",
  ["urn:ietf:params:xml:ns:rdeNNDN-1.0"] = "NNDN",
}

-- Far more than any object can use. It bounds what is held of a file that is all one object.
local MAX_OBJECT_RECORDS = 10000

--- The reader gives an object's fields, and then the object. These are the fields so far.
---@class idnbundle.DepositObject
---@field values table<string, string> Of the elements that it has once.
---@field ns string[]
---@field ds string[]
---@field addresses { line: integer, address: string, host?: string }[]
---@field statuses? string
---@field key_line? integer Of a DNSSEC key that stands in for a DS record.
---@field problem? string

---@class idnbundle.DepositReading
---@field stage idnbundle.Stage
---@field object idnbundle.DepositObject
---@field found table<string, integer> How many of each counted object.
---@field promised table<string, { line: integer, count: number }> What the header says.
---@field has_root? boolean

---@return idnbundle.DepositObject
local function new_object()
  return { values = {}, ns = {}, ds = {}, addresses = {} }
end

---@param line integer
---@param message string
local function refuse(line, message)
  failure.raise("wrong_kind", message, { line = line })
end

--- Ends the object in hand, and checks what every kind of object has.
---@param reading idnbundle.DepositReading
---@param kind string
---@return idnbundle.DepositObject object
---@return string name
---@return string? original
local function finish_object(reading, kind)
  local object, values = reading.object, reading.object.values
  reading.object = new_object()
  reading.found[kind] = reading.found[kind] + 1
  local name = spelling(values.name or "")
  if name == "" then
    object.problem = ("the %s has no name"):format(kind)
  elseif values.uName and spelling(values.uName) ~= name then
    object.problem = ("its uName %s is another name"):format(fields.quote(values.uName))
  end
  if values.originalName and spelling(values.originalName) ~= name then
    return object, name, spelling(values.originalName)
  end
  return object, name, nil
end

--- What to do at the end of each kind of element. The others are kept in `values`.
---@type table<string, fun(reading: idnbundle.DepositReading, value: string, line: integer, attribute: string)>
local ELEMENTS = {}

function ELEMENTS.deposit(reading, _, line, attribute)
  local deposit_type = attribute:match("%S+") or ""
  if PARTIAL_TYPES[deposit_type] then
    local message = "this is %s deposit, which has only changes; give a full deposit"
    refuse(line, message:format(PARTIAL_TYPES[deposit_type]))
  elseif deposit_type ~= "FULL" then
    refuse(line, ("the deposit's type is %s; give a FULL deposit"):format(fields.quote(attribute)))
  end
  reading.has_root = true
end

function ELEMENTS.unknown(reading, _, line, element)
  local namespace, local_name = element:match("^(.*) (.*)$")
  local described = ("%s in no namespace"):format(fields.quote(element))
  if namespace then
    described = ("%s in the namespace %s"):format(fields.quote(local_name), fields.quote(namespace))
  end
  if not reading.has_root then
    refuse(line, ("this is not an RFC 9022 deposit: its root is %s"):format(described))
  elseif element:find("^urn:ietf:params:xml:ns:csv") then
    refuse(line, "this deposit keeps its objects in CSV files; give one in the XML model")
  end
  reading.stage:warn(line, "the element %s is not read", described)
end

--- A full deposit stands alone, so there is nothing for its deletes to apply to.
function ELEMENTS.deletes(reading, _, line)
  reading.stage:warn(line, "the deletes of a full deposit are not read")
end

function ELEMENTS.tld(reading, value)
  reading.stage.apex = spelling(value)
end

--- A header may divide a count by registrar or by zone.
function ELEMENTS.count(reading, value, line, uri)
  local kind = COUNTED[uri:match("%S+")]
  if kind then
    local promised = reading.promised[kind] or { line = line, count = 0 }
    promised.count = promised.count + (tonumber(value:match("^%d+$") or "") or 0)
    reading.promised[kind] = promised
  end
end

function ELEMENTS.status(reading, _, _, attribute)
  reading.object.statuses = (reading.object.statuses or "") .. "," .. (attribute:match("%S+") or "")
end

function ELEMENTS.hostObj(reading, value)
  table.insert(reading.object.ns, spelling(value))
end

function ELEMENTS.addr(reading, value, line)
  table.insert(reading.object.addresses, { line = line, address = value })
end

ELEMENTS.hostAddr = ELEMENTS.addr

function ELEMENTS.hostAttr(reading)
  local object = reading.object
  local host = spelling(object.values.hostName or "")
  object.values.hostName = nil
  table.insert(object.ns, host)
  for _, address in ipairs(object.addresses) do
    address.host = address.host or host
  end
end

function ELEMENTS.dsData(reading)
  local values, parts = reading.object.values, {}
  for index, field in ipairs(DS_FIELDS) do
    parts[index] = values[field] or "?"
    values[field] = nil
  end
  table.insert(reading.object.ds, reading.stage.OWN_LABEL .. " " .. table.concat(parts, " "))
end

function ELEMENTS.keyData(reading, _, line)
  reading.object.key_line = reading.object.key_line or line
end

---@param list string[]
---@return string?
local function as_lines(list)
  if #list == 0 then
    return nil
  end
  return table.concat(list, "\n")
end

function ELEMENTS.domain(reading, _, line)
  local object, name, original = finish_object(reading, "domain")
  local stage, values = reading.stage, object.values
  local created = nil
  if values.crDate then
    local problem
    created, problem = date.parse(values.crDate)
    if not created then
      object.problem = ("the date %s %s"):format(fields.quote(values.crDate), problem)
    end
  end
  local rowid = stage:add_name({
    line = line,
    name = name,
    identity = name,
    holder = values.registrant or values.clID,
    registrar = values.clID,
    languages = values.idnTableId,
    created = created,
    original = original,
    statuses = object.statuses,
    ns = as_lines(object.ns),
    ds = as_lines(object.ds),
    problem = object.problem,
  })
  for _, given in ipairs(object.addresses) do
    stage:add_address(given.line, given.host, given.address, rowid)
  end
  if object.key_line then
    local message = "%s has DNSSEC keys and not DS records; the keys are not read"
    stage:warn(object.key_line, message, fields.quote(name))
  end
end

function ELEMENTS.host(reading, _, line)
  local object, name = finish_object(reading, "host")
  if object.problem then
    reading.stage:warn(line, "a host is not read: %s", object.problem)
    return
  end
  for _, given in ipairs(object.addresses) do
    reading.stage:add_address(given.line, name, given.address)
  end
end

function ELEMENTS.NNDN(reading, _, line)
  local object, name, original = finish_object(reading, "NNDN")
  local state = object.values.nameState or ""
  if not NAME_STATES[state] then
    local message = "its nameState %s is not withheld, blocked or mirrored"
    object.problem = message:format(fields.quote(state))
  end
  local sql = "INSERT INTO variants VALUES (?, ?, ?, ?, ?)"
  reading.stage:query(sql, line, name, original, state, object.problem)
end

---@param object idnbundle.DepositObject
---@param kind string
---@param value string
local function keep_value(object, kind, value)
  if object.values[kind] then
    object.problem = ("it has more than one %s"):format(kind)
  elseif value ~= "" then
    object.values[kind] = value
  end
end

---@param stage idnbundle.Stage
---@param source idnbundle.Source
return function(stage, source)
  ---@type idnbundle.DepositReading
  local reading = { stage = stage, object = new_object(), found = {}, promised = {} }
  for _, kind in pairs(COUNTED) do
    reading.found[kind] = 0
  end
  source:feed(readers.deposit(), function(kind, attribute, value, line)
    local object = reading.object
    if #object.ns + #object.ds + #object.addresses > MAX_OBJECT_RECORDS then
      failure.raise_limit(MAX_OBJECT_RECORDS, ("records in one object, at line %d"):format(line))
    elseif ELEMENTS[kind] then
      ELEMENTS[kind](reading, value, line, attribute)
    else
      keep_value(object, kind, value)
    end
  end)
  for kind, promised in pairs(reading.promised) do
    if promised.count ~= reading.found[kind] then
      local message = "the header counts %.0f %s objects, and the deposit has %d"
      stage:warn(promised.line, message, promised.count, kind, reading.found[kind])
    end
  end
end
