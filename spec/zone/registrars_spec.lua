-- What a service for registrars relies on: keys, and consent to transfers.
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

zones.on_each_store({ describe, setup, teardown }, "a zone in service", function(new_dsn)
  local dsn, zone, now
  local function clock()
    return now
  end
  before_each(function()
    dsn, now = new_dsn(), 1700000000 -- 14 November 2023
    zones.create(dsn, { de = "de" }):close()
    zone = assert(idn.open_zone(dsn, nil, { clock = clock }))
  end)
  after_each(function()
    zone:close()
  end)

  local function register_with(key, label)
    return zone:with_key(key, function(registrar)
      return zone:register(label, { holder = "h", registrar = registrar })
    end)
  end

  it("has keys that expire, and keys that only read", function()
    local brief = assert(zone:create_key("one", { expires = "15 Nov 2023", rate = 5 }))
    local reader = assert(zone:create_key("one", { read_only = true }))
    assert.same({ "2023-11-15T00:00:00Z", 5 }, { brief.expires, zone:key_info(brief.key).rate })
    assert.equal("one", zone:authenticate(reader.key))
    assert.equal("read_only_key", refused("forbidden", register_with(reader.key, "ä")).reason)
    assert(register_with(brief.key, "ä"))
    now = now + 86400
    assert.equal("expired_key", refused("unauthorized", zone:authenticate(brief.key)).reason)
    for _, options in ipairs({ { expires = "2020-01-01" }, { expires = "soon" }, { rate = 0 } }) do
      refused("invalid", zone:create_key("one", options))
    end
  end)

  it("records the key of a change, and commits none after its key has expired", function()
    local key = assert(zone:create_key("one", { expires = "2023-11-15" }))
    assert(register_with(key.key, "ä"))
    assert(zone:hold("ä"))
    local events = zone:history("ä")
    assert.same({ key.id }, { events[1].api_key, events[2].api_key })
    refused(
      "unauthorized",
      zone:with_key(key.key, function()
        now = now + 86400
        return zone:register("ö", { holder = "h" })
      end)
    )
    assert.equal("available", zone:check("ö").status)
  end)

  it("needs the gaining registrar's consent for a transfer, unless that is turned off", function()
    local function give(label, holder, to)
      return zone:transfer(
        label,
        holder,
        { registrar = zone:lookup(label).registrar, to_registrar = to }
      )
    end
    assert(zone:register("ä", { holder = "h", registrar = "one" }))
    assert.is_true(zone:info().transfer_consent)
    assert(zone:set_transfer_consent(false))
    assert(give("ä", "h", "two"))
    assert(zone:set_transfer_consent(true))
    assert.equal("needs_consent", refused("forbidden", give("ä", "h", "one")).reason)
    assert(give("ä", "within", "two"))

    assert.equal("ä", zone:consent("ae", "new", { registrar = "one" }).package)
    refused("forbidden", give("ä", "another", "one"))
    refused("forbidden", give("ä", "new", "three"))
    assert(zone:withdraw_consent("ä", { registrar = "one" }))
    refused("forbidden", give("ä", "new", "one"))
    assert(zone:consent("ä", "new", { registrar = "one" }))
    now = now + 30 * 86400
    refused("forbidden", give("ä", "new", "one"))

    assert(zone:consent("ä", "new", { registrar = "one" }))
    assert.equal("one", give("ä", "new", "one").registrar)
    assert(zone:transfer("ä", "h", { to_registrar = "two" })) -- the operator needs none
    refused("forbidden", give("ä", "new", "one")) -- and the consent was used up

    assert(zone:consent("ä", "new", { registrar = "one" }))
    assert(zone:delete("ä") and zone:register("ö", { holder = "h", registrar = "two" }))
    refused("forbidden", give("ö", "new", "one"))
  end)

  it("keeps all that in a backup", function()
    local key = assert(zone:create_key("one", { expires = "2024-01-01", rate = 7 }))
    assert(register_with(key.key, "ä") and zone:set_transfer_consent(true))
    assert(zone:consent("ä", "new", { registrar = "two" }))
    local last, backup, target = zones.serial_of(zone), support.path(".db"), new_dsn()
    assert(zone:backup(backup) and idn.restore_zone(backup, target))
    local restored = assert(idn.open_zone(target, nil, { clock = clock }))
    assert.same({ zone:keys(), zone:history("ä") }, { restored:keys(), restored:history("ä") })
    assert.equal(last + 1, zones.serial_of(restored))
    refused("forbidden", restored:transfer("ä", "x", { registrar = "one", to_registrar = "two" }))
    assert(restored:transfer("ä", "new", { registrar = "one", to_registrar = "two" }))
    restored:close()
  end)
end)
