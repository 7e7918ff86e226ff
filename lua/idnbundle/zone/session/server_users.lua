--- Who has a name server under each label of a zone without being delegated with it, and so relies on
--- that label's delegation. Raises its failures.
local codecs = require "idnbundle.store.codecs"
local name_servers = require "idnbundle.rulebook.name_servers"

--- It reads the name servers of the whole family.
---@param session idnbundle.Session
---@param book idnbundle.Rulebook
---@return table<string, { host: string, label: string }> users One for each A-label.
return function(session, book)
  local users = {}
  local function note(row)
    if row.ns:find(book.suffix, 1, true) then -- most have none in the zone, and need no parsing
      local glue = codecs.split_lines(row.glue)
      for _, host in ipairs(codecs.split_words(row.ns)) do
        local owner = name_servers.owner_of(book, host)
        if owner and not glue[host] then
          users[owner] = { host = host, label = row.label }
        end
      end
    end
  end
  for _, zone in ipairs(session.family.zones) do
    for row in session.store:each_delegation(zone.id) do
      note(row)
      for _, member in ipairs(session.store:members(row)) do
        note(member)
      end
    end
  end
  return users
end
