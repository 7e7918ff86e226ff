local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused, ruleset, show =
  support.list, support.refused, zones.ruleset, zones.show_conflicts

local ONE = { holder = "h1", registrar = "r1" }
local OTHER = { holder = "h2", registrar = "r1" }
local ELSEWHERE = { holder = "h1", registrar = "r2" }

-- The holder of a may have b, and nobody c. From b, a is blocked.
local function abc()
  return { xx = ruleset("abcxyz", "ab:allocatable ac:blocked ba:blocked bc:blocked ca:blocked") }
end

local function plain()
  return { xx = ruleset("abcxyz", "") }
end

zones.on_each_store({ describe, setup, teardown }, "a family", function(new_dsn)
  local dsn, opened
  local function family(policy, ...)
    dsn = new_dsn()
    opened = zones.family(dsn, policy, ...)
    return support.unpack(opened)
  end
  local function lone_zones(policy, first, second)
    dsn = new_dsn()
    opened = { zones.create(dsn, first, policy, "a"), zones.create(dsn, second, policy, "b") }
    return support.unpack(opened)
  end
  after_each(function()
    for _, zone in ipairs(opened) do
      assert(zone:verify())
      zone:close()
    end
  end)

  it("reports what another zone holds, and leaves it to its entity", function()
    for _, policy in ipairs({ "fcfs", "same-holder", "same-entity", "mutual-exclusion" }) do
      local a, b = family(policy, abc(), abc())
      assert(a:register("a", ONE))
      assert.same({ status = "reserved", package = "a", origin = "a" }, b:check("a"))
      assert.same({ status = "blocked", package = "a", origin = "a" }, b:check("c"))
      assert.same({ status = "active", package = "a" }, a:check("a"))
      refused("not_found", b:lookup("a"))
      for _, label in ipairs({ "a", "b" }) do
        assert.equal("a", refused("taken", b:register(label, OTHER)).origin)
        refused("taken", b:register(label, ELSEWHERE))
        refused("taken", b:register(label, { holder = "h1" }))
      end
      refused("taken", b:register("c", ONE))
      assert.same({ "b" }, list(assert(b:register("b", ONE)).active), policy)
      assert.equal("reserved", a:check("b").status)
      assert.same({}, a:conflicts())
    end
  end)

  it("under fcfs, gives a later name none of another entity's labels", function()
    local a, b = family("fcfs", { xx = { "x;;c" } }, { xx = { "y;c;d" } })
    assert(a:register("x", ONE))
    assert.same(
      { active = { "y" }, reserved = { "d" }, blocked = {} },
      support.sets(b:register("y", OTHER))
    )
    assert(b:delete("y"))
    assert.same({ "c", "y" }, list(b:register("y", ONE).active))
    assert.matches("related option", (select(2, refused("taken", b:transfer("y", "h2")))))
    assert(b:transfer("y", "h2", { related = true }))
    assert.equal("h2", a:lookup("x").holder)
  end)

  it("starts a variant zone with the policy of the first, and shares its API keys", function()
    local a = family("same-entity", abc())
    local key = a:create_key("r1")
    opened[2] = assert(idn.create_zone(dsn, { origin = "中國", variant_of = "A." }))
    local info = opened[2]:info()
    assert.same({ "same-entity", { "a", "xn--fiqz9s" } }, { info.policy.name, info.family })
    assert.equal("r1", opened[2]:authenticate(key.key))
    assert(opened[2]:revoke_key(key.id))
    refused("unauthorized", a:authenticate(key.key))
    assert.equal("xn--fiqz9s", a:sibling("中國"):info().origin)
    refused("not_found", a:sibling("other"))
    refused("not_found", idn.create_zone(dsn, { origin = "c", variant_of = "other" }))
    refused("taken", idn.create_zone(dsn, { origin = "中國", variant_of = "a" }))
  end)

  it("relates names by a table of any of its zones, in either order", function()
    for _, order in ipairs({ { "ax", "bx" }, { "bx", "ax" } }) do
      local a = family("same-entity", plain(), { yy = ruleset("abx", "ab:blocked") })
      assert(a:register(order[1], ONE))
      assert.equal("available", a:check(order[2]).status)
      refused("taken", a:register(order[2], OTHER))
      assert.matches("blocked variant", (select(2, refused("taken", a:register(order[2], ONE)))))
    end
  end)

  it("relates names by a guard, under which nobody registers", function()
    local a, b = family("same-holder", plain(), plain())
    assert(a:add_table("common", ruleset("ab", "ab:blocked"), { guard = true }))
    assert(b:register("bz", ONE))
    refused("taken", b:register("az", OTHER))
    assert(a:register("az", ONE)) -- the zone still has only one language
    assert.matches(
      "guard",
      (select(2, refused("not_found", a:register("b", { holder = "h", languages = { "common" } }))))
    )
    refused("invalid", a:add_table("xx", plain().xx, { guard = true }))
    assert.is_true(a:add_table("common", ruleset("ab", "ba:blocked")).guard)
  end)

  it("gives its own entity a new package for a variant that only a newer table allows", function()
    local a = family("same-entity", plain())
    assert(a:register("a", ONE))
    assert(a:add_table("xx", abc().xx))
    refused("taken", a:register("b", OTHER))
    refused("taken", a:register("c", ONE))
    assert.equal("b", a:register("b", ONE).label)
  end)

  it("refuses every related name under variants-blocked", function()
    local a, b = family("variants-blocked", { xx = { "a;b;c", "b;;", "x;;c" } }, abc())
    assert.same(
      { active = { "a" }, reserved = {}, blocked = { "b", "c" } },
      support.sets(a:register("a", ONE))
    )
    refused("taken", a:register("x", ONE))
    refused("taken", b:register("a", ONE))
    refused("policy", a:activate("b"))
  end)

  it("can compare registrars alone", function()
    local a, b =
      family({ source = 'return preset("same-entity", { by = "registrar" })' }, abc(), abc())
    assert.equal("r1", a:register("a", { registrar = "r1" }).holder)
    refused("taken", b:register("a", ELSEWHERE))
    assert(b:register("a", OTHER))
    assert.same({}, a:conflicts())
    assert(a:register("xa", { holder = "h1" }))
    refused("taken", b:register("xa", { holder = "h2" }))
  end)

  it("transfers all of an entity's related packages together, or none", function()
    local a, b, c = family("same-entity", abc(), abc(), { xx = { "z;;b", "y;;" } })
    assert(a:register("a", ONE) and a:register("b", ONE) and b:register("b", ONE))
    assert(c:register("z", ONE) and c:register("y", ONE))
    assert(
      c:set_policy({ source = "return { transfer = function(to) return to ~= 'banned' end }" })
    )
    refused("policy", a:transfer("b", "banned"))
    assert.equal("h1", a:lookup("a").holder)
    assert(a:consent("b", "h2", { registrar = "r2" }))
    assert(a:transfer("b", "h2", { registrar = "r1", to_registrar = "r2" }))
    local owners = {}
    for index, package in ipairs({ a:lookup("a"), b:lookup("b"), c:lookup("z"), (c:lookup("y")) }) do
      owners[index] = package.holder .. package.registrar
    end
    assert.same({ "h2r2", "h2r2", "h2r2", "h1r1" }, owners)
    assert.equal("transfer", c:history("z")[2].action)
  end)

  it("is made by a link, which lists the conflicts that it brings", function()
    local a, b = lone_zones("same-entity", abc(), plain())
    assert(a:register("a", ONE) and a:register("x", ONE))
    assert(b:register("b", OTHER) and b:register("x", ONE) and b:register("c", ELSEWHERE))
    local foreseen = a:link("b", { dry_run = true })
    assert.same({ { "a" }, {} }, { a:info().family, a:conflicts() })
    assert.same(foreseen, a:link("b"))
    assert.same({ "a.a b.b c.b" }, show(b:conflicts()))
    assert.same(
      { label = "b", origin = "b", holder = "h2", registrar = "r1" },
      foreseen.conflicts[1][2]
    )
    assert.same(foreseen, b:link("a"))
    refused("invalid", a:link("a"))
    refused("not_found", a:link("nowhere"))
  end)

  it("lets a name in a conflict work, but gives nobody a further one", function()
    local a, b = lone_zones("same-entity", abc(), abc())
    assert(a:register("aa", ONE) and b:register("aa", OTHER) and a:link("b"))
    assert.equal("conflict", refused("taken", a:activate("ab")).reason)
    refused("taken", a:register("ab", ONE))
    assert(a:set_ns("aa", { "ns.example.net" }))
    assert.same({ "aa" }, list(a:set_languages("aa", { "xx" }).active))
    assert.equal("reserved", a:check("ab").status)
    assert(a:transfer("aa", "h3", { to_registrar = "r3" }))
    assert.same({ "h2", 1 }, { b:lookup("aa").holder, #a:conflicts() })
    assert(a:transfer("aa", "h2", { to_registrar = "r1" }))
    assert.same({}, a:conflicts())
    assert(a:register("ab", OTHER))
  end)

  it("transfers a name in a conflict on its own, if asked to", function()
    local a, b = family("same-entity", abc(), abc())
    assert(a:register("a", ONE) and b:register("a", ONE))
    assert(a:transfer("a", "h2", { related = false }))
    assert.equal("h2", b:lookup("a").holder)
    assert(b:import("label,holder\nb,h3"))
    assert(a:transfer("a", "h4", { related = false }))
    assert.equal("h2", b:lookup("a").holder)
  end)

  it("activates no label that another zone blocks, or holds for another entity", function()
    local a, b = family(
      "same-entity",
      { xx = zones.ruleset("xy", "xy:blocked") },
      { xx = { "x;y;" } }
    )
    assert(a:register("x", ONE))
    assert.same({ "x" }, list(b:register("x", ONE).active))
    assert.equal("a", refused("taken", b:activate("y")).origin)
    a, b = lone_zones("fcfs", abc(), plain())
    assert(a:register("a", ONE) and b:register("b", OTHER) and a:link("b"))
    refused("taken", a:activate("b"))
  end)

  it("lets no registrar unblock a label by moving it", function()
    local a = family("same-entity", { xx = ruleset("wxy", "xy:blocked wy:blocked") })
    assert(a:register("x", ONE) and a:register("w", ONE))
    assert.equal("blocked", a:move("y", "w", { registrar = "r1", status = "reserved" }):status("y"))
    assert.equal("reserved", a:move("y", "x", { status = "reserved" }):status("y"))
  end)

  it("gives no further name beside a package whose conflict is with a third", function()
    local a = family("same-entity", { xx = { "x;;c,d", "y;;c", "z;;d" } })
    assert(a:import("label,holder\nx,h1\ny,h2"))
    assert.equal("conflict", refused("taken", a:register("z", { holder = "h1" })).reason)
    assert(a:delete("y"))
    assert(a:register("z", { holder = "h1" }))
  end)

  it("is carried by a backup, and by an export of one zone or of all", function()
    local a, b = family("same-entity", abc(), abc())
    local glue = { ["ns.b.a"] = { "192.0.2.1" } }
    assert(a:add_table("common", ruleset("xy", "xy:blocked"), { guard = true }))
    assert(a:set_withheld({ "zz" }))
    assert(a:register("a", { holder = "h1", registrar = "r1", ns = { "ns.b.a" } }))
    assert(a:register("b", { holder = "h1", registrar = "r1", ns = { "ns.b.a" }, glue = glue }))
    assert(a:set_ds("b", { "1 13 1 " .. ("AB"):rep(20) }))
    assert(b:register("a", ONE) and b:register("x", OTHER))
    assert(a:hold("b", { registrar = "r1" }) and b:hold("a"))
    local expected = { zones.contents(a), zones.contents(b) }

    local path, target = support.path(".db"), new_dsn()
    zones.create(target, plain(), nil, "unrelated"):close()
    assert.equal(3, b:backup(path).packages)
    assert(idn.restore_zone(path, target))
    local copy = idn.open_zone(target, "a")
    opened[3] = copy
    assert.same(expected, { zones.contents(copy), zones.contents(copy:sibling("b")) })
    assert.same({ a:info(), a:history("a") }, { copy:info(), copy:history("a") })
    refused("taken", copy:register("y", ONE))
    refused("policy", copy:register("zz", ONE))

    for _, files in ipairs({
      { zones.text_of(a, "export", { family = true }) },
      { zones.text_of(b, "export"), zones.text_of(a, "export") },
    }) do
      local fresh = zones.family(new_dsn(), "same-entity", abc(), abc())
      for _, text in ipairs(files) do
        assert.same({}, assert(fresh[1]:import(text)).collisions)
        assert.equal(0, fresh[2]:import(text).imported)
      end
      assert.same(expected, { zones.contents(fresh[1]), zones.contents(fresh[2]) })
      table.insert(opened, fresh[1])
      table.insert(opened, fresh[2])
    end
  end)

  it("gives one entity the name when processes race for its variants in different zones", function()
    local digits = { "0;;", "1;;", "2;;", "3;;", "4;;", "a;;", "b;;", "c;;" }
    local a = family("same-entity", { xx = digits }, { xx = digits }, { xx = digits })
    assert(a:add_table("guard", support.table({ "a;;b,c", "b;;c" }), { guard = true }))
    local wins = zones.race(dsn, { a = "a", b = "b", c = "c" })
    assert.same({ 25, 25, {} }, { wins, a:verify().packages, a:conflicts() })
  end)
end)
