-- Zones for the specs.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"

local zones = {}

-- A zone with the given tables by language. Each may also be rows for support.table, or a shipped name.
function zones.create(dsn, tables, policy, origin, variant_of)
  local options = { origin = origin or "example", policy = policy, variant_of = variant_of }
  local zone = assert(idn.create_zone(dsn, options))
  for language, source in pairs(tables) do
    if type(source) == "string" then
      source = assert(idn.load(source))
    elseif not source.info then
      source = support.table(source)
    end
    assert(zone:add_table(language, source))
  end
  return zone
end

-- Zones called a, b, c and so on, in one family, with one list of tables each.
function zones.family(dsn, policy, ...)
  local family = {}
  for index, tables in ipairs({ ... }) do
    local origin = string.char(96 + index)
    family[index] = zones.create(dsn, tables, policy, origin, family[1] and "a")
  end
  return family
end

-- A ruleset from mappings such as "ab:blocked", which takes a to b. Other letters have none.
function zones.ruleset(letters, mappings)
  local chars = {}
  for letter in letters:gmatch(".") do
    local vars = {}
    for target, kind in mappings:gmatch("%f[%a]" .. letter .. "(%a):(%a+)") do
      vars[#vars + 1] = ('<var cp="%s" type="%s"/>'):format(support.hex(target), kind)
    end
    chars[#chars + 1] = ('<char cp="%s">%s</char>'):format(support.hex(letter), table.concat(vars))
  end
  return assert(idn.parse(support.ruleset_text(table.concat(chars))))
end

-- Conflicts as text, such as "x.a y.b".
function zones.show_conflicts(conflicts)
  local shown = {}
  for index, conflict in ipairs(conflicts) do
    local names = {}
    for position, party in ipairs(conflict) do
      names[position] = party.label .. "." .. party.origin
    end
    shown[index] = table.concat(names, " ")
  end
  return shown
end

-- Describes the same specs on each store. `body` gets a function that makes an empty database, and the store's name.
-- `block` is the calling spec's { describe, setup, teardown }.
function zones.on_each_store(block, name, body)
  local describe, setup, teardown = support.unpack(block)
  describe(name .. " on SQLite", function()
    body(function()
      return support.path(".db")
    end, "SQLite")
  end)
  describe(name .. " on PostgreSQL", function()
    local server
    setup(function()
      server = servers.postgres(nil, "-c fsync=off")
    end)
    teardown(function()
      server.control("stop -m immediate")
    end)
    body(function()
      return server.new_database()
    end, "PostgreSQL")
  end)
end

-- A function like `zones.create` that makes its own database, and also returns that DSN. After each test
-- the latest zone is verified and closed. `after_each` is the calling spec's.
function zones.creator(after_each, new_dsn)
  local zone
  after_each(function()
    assert(zone:verify())
    zone:close()
  end)
  return function(...)
    local dsn = new_dsn()
    zone = zones.create(dsn, ...)
    return zone, dsn
  end
end

-- A zone file gets a server of the zone's own, unless the options have some.
function zones.text_of(zone, method, options)
  local pieces = {}
  if method == "write_master_file" then
    options = require("idnbundle.base.arguments").merge({ ns = { "localhost" } }, options or {})
  end
  assert(zone[method](zone, function(text)
    pieces[#pieces + 1] = text
  end, options))
  return table.concat(pieces)
end

-- The U-labels that have records in the zone file, as a set.
function zones.delegated(zone)
  local labels = {}
  for alabel in zones.text_of(zone, "write_master_file"):gmatch("\n([^.%s]+)%.%S+ IN NS") do
    labels[idn.prepare(alabel)] = true
  end
  return labels
end

-- Follows a zone's feed to its end. It fails on a label that enters twice, or leaves without having entered.
function zones.follower(zone)
  local labels, cursor = {}, nil
  return function()
    repeat
      local changes
      changes, cursor = assert(zone:changes({ after = cursor, limit = 7 }))
      for _, change in ipairs(changes) do
        for _, label in ipairs(change.unpublished) do
          assert(labels[label], label)
          labels[label] = nil
        end
        for _, label in ipairs(change.published) do
          assert(not labels[label], label)
          labels[label] = true
        end
      end
    until not changes[1]
    return labels
  end
end

function zones.serial_of(zone)
  return tonumber(zones.text_of(zone, "write_master_file"):match("SOA %S+ %S+ (%d+)"))
end

-- The options of a registration for this holder.
function zones.by(holder, options)
  options = options or {}
  options.holder = holder
  return options
end

zones.CHINESE = { ["zh-cn"] = "rfc3743-zh-cn", ["zh-tw"] = "rfc3743-zh-tw" }
zones.DS = "12345 13 2 " .. ("AB"):rep(32)

local RACER = [[
  local dsn, origin, letter, start = arg[1], arg[2], arg[3], tonumber(arg[4])
  local zone = assert(require("idnbundle").open_zone(dsn, origin))
  while require("socket").gettime() < start do end
  for name = 0, 24 do
    local label = letter .. math.floor(name / 5) .. name % 5
    local package, message, detail = zone:register(label, { holder = letter })
    print(package and name or assert(detail.code == "taken", message) and "taken")
  end
]]

-- Starts a process for each letter, which registers that letter before 00 to 44 (in base 5) in its
-- origin. Returns how many registrations succeeded; the rest must have been `taken`.
function zones.race(dsn, origin_by_letter)
  local racers, start = {}, require("socket").gettime() + 0.4
  for letter, origin in pairs(origin_by_letter) do
    racers[letter] = servers.spawn_lua(RACER, dsn, origin, letter, start)
  end
  local wins = 0
  for _, racer in pairs(racers) do
    local status = racer.wait()
    local log = support.read(racer.log)
    assert(status == 0, log)
    wins = wins + select(2, log:gsub("%d+", ""))
  end
  return wins
end

-- Everything that a zone's packages say, as plain data. Their versions are drawn at random.
function zones.contents(zone, with_versions)
  local packages = assert(zone:list())
  for _, package in ipairs(packages) do
    if not with_versions then
      package.version = nil
    end
    for status, labels in pairs(support.sets(package)) do
      package[status] = labels
    end
  end
  return packages
end

-- Undoes the later steps of the schema, for a database that uses nothing of theirs.
function zones.go_back_to_schema_2(db)
  for _, statement in ipairs({
    "DROP TABLE idn_lists",
    "CREATE TABLE idn_withheld (zone BIGINT NOT NULL PRIMARY KEY, labels BYTES NOT NULL)",
    "ALTER TABLE idn_zones ADD withheld BIGINT NOT NULL DEFAULT 0",
    "DROP TABLE idn_server_uses",
    "DROP INDEX idn_history_by_place",
    "DROP INDEX idn_history_by_registrar",
    "DROP INDEX idn_history_by_loser",
    "ALTER TABLE idn_tables ADD reading BIGINT NOT NULL DEFAULT 1",
    "UPDATE idn_schema SET version = 2",
  }) do
    db:query((statement:gsub("%u+", db.TYPES)))
  end
  local migrations = require("idnbundle.store.schema").MIGRATIONS
  for _, step in ipairs(require("idnbundle.base.arguments").joined(migrations[3], migrations[4])) do
    local table_name, column = tostring(step):match("^ALTER TABLE (%S+) ADD (%S+)")
    if column then
      db:query(("ALTER TABLE %s DROP COLUMN %s"):format(table_name, column))
    end
  end
end

return zones
