--- Finds a place for every address in an import's input. A row has taken those of its own name servers under its own name.
--- Any other host is kept by the name that it lies under, as in EPP, so that the address goes when that name does and never
--- speaks for a later holder. Where no name is there, its label is kept back with the address. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

---@param session idnbundle.Session
---@param kept_back idnbundle.KeepBack
---@param host string
---@param addresses string[]
---@param line integer
---@return string? problem
local function place(session, kept_back, host, addresses, line)
  local owner = kept_back:find_owner(host)
  if not owner then
    return "it is outside the family's zones"
  end
  local glue = fields.glue({ [host] = addresses }, nil, fields.tolerate_all)
  local package, had = owner.package, nil
  if package and owner.status == "active" then
    had = package:registration_of(owner.ulabel).glue[host]
    if not had then
      local copy = package:copy()
      copy:add_host(owner.ulabel, host, glue[host], session:caller("import"))
      session:save(copy, { action = "import_host", detail = host, label = owner.ulabel })
    end
  else
    local entry = kept_back:add(host, line, "a name server is under it")
    if not entry then
      return "the name above it is not valid, and not registered"
    end
    entry.glue = codecs.join_lines(arguments.merge(codecs.split_lines(entry.glue or ""), glue))
  end
  if
    had
    and #fields.glue({ [host] = arguments.joined(had, addresses) }, nil, fields.tolerate_all)[host]
      > #had
  then
    return "its own name gives it others"
  end
  return nil
end

---@param session idnbundle.Session
---@param stage idnbundle.Stage
---@param kept_back idnbundle.KeepBack
---@param earlier table<string, string[]> Glue from an earlier import, which this one's overrides.
---@param report idnbundle.ImportReport
return function(session, stage, kept_back, earlier, report)
  local function settle(host, addresses, line)
    local problem, caught = failure.catch(place, session, kept_back, host, addresses, line)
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
end
