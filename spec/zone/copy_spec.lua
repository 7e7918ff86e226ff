local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused = support.list, support.refused

local CHINESE, DS, by = zones.CHINESE, zones.DS, zones.by

zones.on_each_store({ describe, setup, teardown }, "a zone", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("shares a database with other zones", function()
    local zone, dsn = create({ xx = { "a;;b" } })
    local second = zones.create(dsn, { xx = { "a;;c" } }, nil, "Test.")
    assert(zone:register("a", by("h1")))
    assert.same({ "c" }, list(second:register("a", by("h2")).reserved))
    assert(second:verify())
    second:close()
    refused("taken", idn.create_zone(dsn, { origin = "test" }))
    assert.matches("example, test", (select(2, refused("not_found", idn.open_zone(dsn)))))
  end)

  it("names a missing folder of a backup, and a missing file", function()
    local path = support.path() .. "/backup.db"
    local _, message = create({}):backup(path)
    assert.equal("cannot write " .. path .. ": there is no such folder", message)
    assert.matches("there is no such file", (select(2, idn.open_zone(path))))
  end)

  it("is backed up and restored whole", function()
    local zone = create(CHINESE, "same-holder")
    assert(
      zone:register(
        "聯想",
        by("h1", { languages = { "zh-tw" }, ns = { "ns.example.net" }, ds = { DS } })
      )
    )
    local key, path, target = zone:create_key("r1").key, support.path(".db"), new_dsn()
    assert(zone:once("token", "content", function()
      return "answer"
    end))
    assert.equal(1, zone:backup(path).packages)
    refused("invalid", zone:backup(path))
    refused("invalid", zone:backup(support.write(support.path("-wal"), ""):sub(1, -5)))
    assert(idn.restore_zone(path, target))
    refused("taken", idn.restore_zone(path, target))
    local copy = idn.open_zone(target)
    assert.same(
      { zones.contents(zone), zone:info(), zone:history(), zone:history("聯想") },
      { zones.contents(copy), copy:info(), copy:history(), copy:history("聯想") }
    )
    assert.same(
      { "r1", "answer", true },
      { copy:authenticate(key), copy:once("token", "content", error) }
    )
    assert(copy:verify())
    copy:close()
  end)
end)
