-- Zones for the specs.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"

local zones = {}

-- A zone with the given tables by language. A table is rows for support.table, or a shipped name.
function zones.create(dsn, tables, policy, origin)
  local zone = assert(idn.create_zone(dsn, { origin = origin or "example", policy = policy }))
  for language, source in pairs(tables) do
    assert(
      zone:add_table(
        language,
        type(source) == "string" and assert(idn.load(source))
          or source.compiled and source
          or support.table(source)
      )
    )
  end
  return zone
end

-- Describes the same specs on each store. `body` gets a function that makes an empty database.
-- `block` is the calling spec's { describe, setup, teardown }.
function zones.on_each_store(block, name, body)
  local describe, setup, teardown = support.unpack(block)
  describe(name .. " on SQLite", function()
    body(function()
      return support.path(".db")
    end)
  end)
  describe(name .. " on PostgreSQL", function()
    local server
    setup(function()
      server = servers.postgres()
    end)
    teardown(function()
      server.control("stop -m immediate")
    end)
    body(function()
      return server.new_database()
    end)
  end)
end

function zones.text_of(zone, method, options)
  local pieces = {}
  assert(zone[method](zone, function(text)
    pieces[#pieces + 1] = text
  end, options))
  return table.concat(pieces)
end

-- Everything that a zone's packages say, as plain data.
function zones.contents(zone)
  local packages = assert(zone:list())
  for _, package in ipairs(packages) do
    for status, labels in pairs(support.sets(package)) do
      package[status] = labels
    end
  end
  return packages
end

return zones
