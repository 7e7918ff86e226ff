--- Finds a place for every address in an import's input. A row has taken those of its own name servers under its own name.
--- Any other host is kept by the name that it lies under, as in EPP, so that the address goes when that name does and never
--- speaks for a later holder. Where no name is there, its label is kept back with the address. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

--- The addresses that one name is to keep. They are saved together, since a name may have thousands.
---@alias idnbundle.NewHosts { first: string, count: integer, glue: table<string, string[]>, entry?: idnbundle.ListEntry }

--- Adds a host to those of its name, or says why it cannot be kept.
---@param by_name table<string, idnbundle.NewHosts>
---@param kept_back idnbundle.KeepBack
---@param host string
---@param addresses string[]
---@param line integer
---@return string? problem
local function place(by_name, kept_back, host, addresses, line)
  local owner = kept_back:find_owner(host)
  if not owner then
    return "it is outside the family's zones"
  end
  local checked, entry = fields.glue({ [host] = addresses }, nil, fields.tolerate_all)[host], nil
  if owner.status == "active" then
    local had = owner.package:registration_of(owner.ulabel).glue[host]
    if had then
      local both =
        fields.glue({ [host] = arguments.joined(had, checked) }, nil, fields.tolerate_all)
      if #both[host] > #had then
        return "its own name gives it others"
      end
      return nil
    end
  else
    entry = kept_back:add(host, line, "a name server is under it")
    if not entry then
      return "the name above it is not valid, and not registered"
    end
  end
  local whole_name = owner.ulabel .. owner.settings.book.suffix
  local new = by_name[whole_name] or { first = host, count = 0, glue = {}, entry = entry }
  by_name[whole_name], new.glue[host], new.count = new, checked, new.count + 1
  return nil
end

---@param session idnbundle.Session
---@param kept_back idnbundle.KeepBack
---@param new idnbundle.NewHosts
local function save(session, kept_back, new)
  if new.entry then
    local had = codecs.split_lines(new.entry.glue or "")
    new.entry.glue = codecs.join_lines(arguments.merge(had, new.glue))
    return
  end
  local owner, detail = assert(kept_back:find_owner(new.first)), new.first
  if new.count > 1 then
    detail = ("%s and %d more"):format(new.first, new.count - 1)
  end
  local copy = owner.package:copy()
  copy:add_hosts(owner.ulabel, new.glue, session:caller("import"))
  session:save(copy, { action = "import_host", detail = detail, label = owner.ulabel })
end

---@param session idnbundle.Session
---@param stage idnbundle.Stage
---@param kept_back idnbundle.KeepBack
---@param earlier table<string, string[]> Glue from an earlier import, which this one's overrides.
---@param report idnbundle.ImportReport
return function(session, stage, kept_back, earlier, report)
  local by_name = {}
  local function settle(host, addresses, line)
    local problem, caught = failure.catch(place, by_name, kept_back, host, addresses, line)
    if caught and failure.is_breakdown(caught) then
      failure.throw(caught)
    elseif problem or caught then
      local warning = ("an address of %s is not kept: %s"):format(
        fields.quote(host),
        problem or tostring(caught)
      )
      table.insert(report.warnings, { line = line, message = warning })
    end
  end
  for given in stage:each("hosts") do
    earlier[given.host] = nil
    settle(given.host, codecs.split_words(given.addresses), given.line)
  end
  for _, host in ipairs(arguments.sorted_keys(earlier)) do
    settle(host, earlier[host], 1)
  end
  for _, whole_name in ipairs(arguments.sorted_keys(by_name)) do
    save(session, kept_back, by_name[whole_name])
  end
end
