local idn = require "idnbundle"
local model = require "spec.support.model"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused, sets = support.list, support.refused, support.sets

local CHINESE = { ["zh-cn"] = "rfc3743-zh-cn", ["zh-tw"] = "rfc3743-zh-tw" }
local DS = "12345 13 2 " .. ("AB"):rep(32)

local function by(holder, options)
  options = options or {}
  options.holder = holder
  return options
end

zones.on_each_store({ describe, setup, teardown }, "a zone", function(new_dsn)
  local dsn, zone
  local function create(...)
    dsn = new_dsn()
    zone = zones.create(dsn, ...)
    return zone
  end
  after_each(function()
    assert(zone:verify())
    zone:close()
  end)

  it("registers a label with its variants, as one package", function()
    create(CHINESE):close()
    zone = idn.open_zone(dsn, nil, {
      clock = function()
        return 86400
      end,
    })
    local package = assert(
      zone:register(
        "聯想",
        by(
          "h1",
          { languages = { "zh-cn", "ZH-TW" }, registrar = "r1", ns = { "NS1.Bücher.net." } }
        )
      )
    )
    assert.same(
      { active = { "联想", "聯想" }, reserved = { "聨想" }, blocked = {} },
      sets(package)
    )
    local found = zone:lookup(select(2, idn.prepare("聨想")))
    assert.same(sets(package), sets(found))
    assert.same({
      "聯想",
      "h1",
      "r1",
      { "zh-cn", "zh-tw" },
      "1970-01-02T00:00:00Z",
      { "ns1.xn--bcher-kva.net" },
    }, { found.label, found.holder, found.registrar, found.languages, found.created, found.ns })
    assert.same({
      language = "zh-tw",
      revision = 1,
      version = "1",
      digest = idn.load("rfc3743-zh-tw"):info().digest,
    }, found.tables[2])
    assert.same({ status = "reserved", package = "聯想" }, zone:check("聨想"))
    assert.same({ status = "available" }, zone:check("想"))
    for _, label in ipairs({ "聯想", "联想", "聨想" }) do
      assert.equal(
        "聯想",
        refused("taken", zone:register(label, by("h2", { languages = { "zh-cn" } }))).package
      )
    end
    refused("not_found", zone:lookup("想"))
  end)

  it("refuses what its tables do not allow, and says what to do", function()
    create(CHINESE)
    local _, message =
      refused("not_in_table", zone:register("联想集团", by("h", { languages = { "zh-tw" } })))
    assert.equal(
      "cannot register 联想集团: 联 (U+8054) at position 1 is not in the zh-tw table",
      message
    )
    refused("not_in_table", zone:check("联", { languages = { "zh-tw" } }))
    assert.matches(
      "has zh%-cn, zh%-tw",
      (select(2, refused("not_found", zone:register("想", by("h", { languages = { "" } })))))
    )
    assert.same({ "zh-cn" }, zone:try("联").languages)
    assert.same({ "zh-tw" }, zone:try("聯").languages)
    assert.equal("zh-cn", refused("not_in_table", zone:try("联x")).language)
    assert(zone:set_default_languages({ "zh-tw" }))
    assert.same({ "zh-tw" }, zone:register("想", by("h")).languages)
    refused("idna", zone:check("a_b"))
    refused("invalid", zone:register("集", by("h\0")))
  end)

  it("activates, deactivates, transfers and deletes by any label, and keeps the history", function()
    create({ xx = { "a;;b,c" } })
    assert(zone:register("a", by("h1", { registrar = "r1" })))
    assert.same({ "a", "b" }, list(zone:activate("b", { actor = "clerk" }).active))
    assert.same({ "b", "c" }, list(zone:deactivate("b").reserved))
    refused("policy", zone:deactivate("a"))
    refused("not_found", zone:activate("d"))
    refused("forbidden", zone:delete("c", { registrar = "r2" }))
    assert(zone:transfer("c", "h2", { registrar = "r1", to_registrar = "r2" }))
    assert.same({ 0, 1, 1 }, {
      #zone:list({ holder = "h1" }),
      #zone:list({ holder = "h2" }),
      #zone:list({ registrar = "r2" }),
    })
    assert(zone:delete("c"))
    assert.equal("available", zone:check("a").status)
    local told = {}
    for index, event in ipairs(zone:history("a")) do
      told[index] = event.action .. " " .. (event.actor or "-")
    end
    assert.same(
      { "register r1", "activate clerk", "deactivate -", "transfer r1", "delete -" },
      told
    )
  end)

  it("lists by pages, in code point order", function()
    create({ de = "de" })
    for _, label in ipairs({ "ü", "z", "a-b", "ab" }) do
      assert(zone:register(label, by("h")))
    end
    local first, cursor = zone:list({ limit = 3.0 })
    local second, last = zone:list({ after = cursor })
    assert.same(
      { "a-b", "ab", "z", "ü" },
      { first[1].label, first[2].label, first[3].label, second[1].label, last }
    )
  end)

  it("leaves packages as they are when a table changes or a neighbour goes", function()
    create({ xx = { "x;;a,b,c", "y;;d,c" } })
    local other = idn.open_zone(dsn)
    assert(zone:register("y", by("h1")))
    assert.same({ "a", "b" }, list(other:register("x", by("h2")).reserved))
    assert.equal(2, zone:add_table("xx", support.table({ "x;;z", "z;;q", "c;;" })).revision)
    assert.equal(2, zone:add_table("xx", support.table({ "x;;z", "z;;q", "c;;" })).revision)
    assert.same({ status = "reserved", package = "x" }, other:check("a"))
    assert(zone:delete("y"))
    assert.same({ "a", "b" }, list(other:lookup("x").reserved))
    assert.same({ "q" }, list(other:register("z", by("h3")).reserved))
    assert.truthy(other:table("xx", 1):check("y"))
    assert(zone:set_policy({ source = "return { admit = function() return false, 'closed' end }" }))
    refused("policy", other:register("c", by("h3")))
    other:close()
  end)

  it("changes languages in one step, or not at all", function()
    create({ xx = { "a;;b,c" }, yy = { "a;;c,d" }, zz = { "q;;" } })
    assert(zone:register("a", by("h", { languages = { "xx" }, ns = { "ns.example.net" } })))
    assert(zone:activate("c"))
    refused("not_in_table", zone:set_languages("b", { "zz" }))
    assert.equal("reserved", zone:check("b").status)
    local package = assert(zone:set_languages("b", { "yy" }))
    assert.same(
      { { active = { "a", "c" }, reserved = { "d" }, blocked = {} }, { "ns.example.net" } },
      { sets(package), package.ns }
    )
    assert.equal("available", zone:check("b").status)
  end)

  it("moves one label between packages, even unrelated ones, through a re-keying", function()
    create({ xx = { "a;b;c", "q;;" } })
    assert(zone:register("a", by("h1")))
    assert(zone:register("q", by("h2")))
    refused("invalid", zone:move("a", "q"))
    assert(zone:move("b", "q"))
    assert(zone:add_table("yy", support.table({ "b;;1" })))
    assert.same({ status = "reserved", package = "q" }, zone:check("b"))
    assert.same({ "a" }, list(zone:lookup("a").active))
    assert(zone:activate("b"))
    assert.same({ "b", "q" }, list(zone:set_languages("q", { "xx" }).active))
  end)

  it("activates only the requested label past the cap, and says so", function()
    create({ xx = { "a;a,b;" } })
    assert.same(
      { 64 },
      { zone:register("aaaaaa", by("h")).active:count(), zone:lookup("aaaaaa").capped }
    )
    local package = zone:register(("a"):rep(50), by("h"))
    assert.same(
      { 1, 2 ^ 50 - 1, true },
      { package.active:count(), package.reserved:count(), package.capped }
    )
  end)

  it("checks a label together with its origin", function()
    create({ he = "he" }, nil, "5th.example")
    assert.equal(1, refused("bidi", zone:register("שלום", by("h"))).condition)
    zone:close()
    create({ xx = { "a;1;", "1;;" } }, nil, "ישראל")
    refused("bidi", zone:check("11"))
    assert.equal("blocked", zone:register("aa", by("h")):status("11"))
  end)

  it("writes a master file that named-checkzone accepts", function()
    create({ xx = { "ü;ü,u,v;w", "b;;", "c;;" } })
    local host = "ns.xn--tda.example"
    refused("invalid", zone:register("ü", by("h", { ns = { host } })))
    assert(
      zone:register(
        "ü",
        by("h", { ns = { "ns.ü.example" }, glue = { [host] = { "192.0.2.1", "2001:DB8::1" } } })
      )
    )
    assert(zone:set_ds("u", { DS:lower() }))
    assert(zone:register("b", by("h", { ns = { "ns.example.net" } })))
    assert(zone:register("c", by("h")))
    local options = {
      ns = { "a.nic.example" },
      glue = { ["a.nic.example"] = { "192.0.2.53" } },
      hostmaster = "dns.admin@example.net",
      serial = 7,
    }
    for _, dname in ipairs({ false, true }) do
      options.dname = dname
      local text = zones.text_of(zone, "write_master_file", options)
      assert.equal(
        table.concat({
          "u.example. IN NS ns.xn--tda.example.",
          "u.example. IN DS " .. DS,
          dname and "v.example. IN DNAME xn--tda.example."
            or "v.example. IN NS ns.xn--tda.example.",
          "xn--tda.example. IN NS ns.xn--tda.example.",
          "ns.xn--tda.example. IN A 192.0.2.1",
          "ns.xn--tda.example. IN AAAA 2001:db8::1",
          "b.example. IN NS ns.example.net.\n",
        }, "\n"),
        text:match("192.0.2.53\n(.*)")
      )
      assert.matches(
        "loaded serial 7\nOK",
        support.run("named-checkzone -i local example " .. support.write(support.path(), text))
      )
    end
  end)

  it("lets no input add a record, and keeps other text as it is", function()
    create({ xx = { "a;;b" } })
    local holder = "'); DROP TABLE idn_packages; --\n<b>\"$1"
    assert.equal(
      holder,
      zone:register("a", by(holder)) and zone:list({ holder = holder })[1].holder
    )
    for _, host in ipairs({
      "a.net.\nevil IN A 192.0.2.1",
      "a b.net",
      "a;.net",
      "$INCLUDE",
      "",
      "192.0.2.1",
    }) do
      refused("invalid", zone:set_ns("a", { host }))
    end
    for _, address in ipairs({ "192.0.2.1\nx", "256.0.0.1", "1::2::3", "1:2:3", ":1::2", "12345::" }) do
      refused(
        "invalid",
        zone:set_ns("a", { "ns.a.example" }, { glue = { ["ns.a.example"] = { address } } })
      )
    end
    refused(
      "invalid",
      zone:set_ns(
        "a",
        { "ns.other.example" },
        { glue = { ["ns.other.example"] = { "192.0.2.1" } } }
      )
    )
    for _, ds in ipairs({ DS .. "\nx IN A 192.0.2.1", DS .. "AB", "70000 13 2 " .. ("AB"):rep(32) }) do
      refused("invalid", zone:set_ds("a", { ds }))
    end
    refused("invalid", zone:set_ds("b", { DS }))
  end)

  it("lets no package add to the zone's own name servers, or alias them away", function()
    create({ xx = { "a;b;", "c;;" } })
    assert(zone:register("a", by("h", { ns = { "ns.example.net" } })))
    assert(
      zone:register(
        "c",
        by("h", { ns = { "ns.c.example" }, glue = { ["ns.c.example"] = { "203.0.113.66" } } })
      )
    )
    local text = zones.text_of(zone, "write_master_file", {
      ns = { "ns.b.example", "ns.c.example" },
      glue = { ["ns.b.example"] = { "192.0.2.1" }, ["ns.c.example"] = { "192.0.2.2" } },
      dname = true,
    })
    assert.is_nil(text:find("203.0.113.66"))
    support.run("named-checkzone -i local example " .. support.write(support.path(), text))
  end)

  it("activates no label over a name server without its glue", function()
    create({ xx = { "a;;b" } })
    assert(zone:register("a", by("h", { ns = { "ns.b.example" } })))
    assert.equal("glue", refused("invalid", zone:activate("b")).reason)
    assert(zone:activate("b", { glue = { ["ns.b.example"] = { "192.0.2.1" } } }))
    local copy = zones.create(support.path(".db"), { xx = { "a;;b" } })
    assert(copy:import(zones.text_of(zone, "export")))
  end)

  it("aliases no label under which another package has a name server", function()
    create({ xx = { "a;b,c;", "q;;" } })
    assert(zone:register("a", by("h", { ns = { "ns.example.net" } })))
    assert(zone:register("q", by("h", { ns = { "ns.b.example" } })))
    local text = zones.text_of(zone, "write_master_file", { dname = true })
    assert.matches("b.example. IN NS ns.example.net.\nc.example. IN DNAME", text, 1, true)
    assert.matches("ns.b.example under b", zone:verify().warnings[1], 1, true)
  end)

  it("streams the master file from one snapshot", function()
    create({ de = "de" })
    local rows = { "label,holder,ns" }
    for index = 1, 600 do
      rows[index + 1] = ("n%d,h,ns.example.net"):format(index)
    end
    assert(zone:import(table.concat(rows, "\n")))
    local other = idn.open_zone(dsn)
    local totals = zone:write_master_file(function(text)
      return text:find("^n1%.") and assert(other:delete("n600"))
    end)
    other:close()
    assert.same({ 600, "available" }, { totals.packages, zone:check("n600").status })
  end)

  it("shares a database with other zones", function()
    create({ xx = { "a;;b" } })
    local second = zones.create(dsn, { xx = { "a;;c" } }, nil, "Test.")
    assert(zone:register("a", by("h1")))
    assert.same({ "c" }, list(second:register("a", by("h2")).reserved))
    assert(second:verify())
    second:close()
    refused("taken", idn.create_zone(dsn, { origin = "test" }))
    assert.matches("example, test", (select(2, refused("not_found", idn.open_zone(dsn)))))
  end)

  it("is backed up and restored whole", function()
    create(CHINESE, "same-holder")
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

  it("gives one of four racing processes the name, and the others `taken`", function()
    create({
      xx = { "a;;b,c,d", "b;;a,c,d", "c;;a,b,d", "d;;a,b,c", "0;;", "1;;", "2;;", "3;;", "4;;" },
    })
    local racers, wins = {}, {}
    for index, letter in ipairs({ "a", "b", "c", "d" }) do
      racers[index] = servers.spawn_lua(
        [[
        local zone = assert(require("idnbundle").open_zone(arg[1]))
        while require("socket").gettime() < tonumber(arg[3]) do end
        for name = 0, 24 do
          local label = arg[2] .. math.floor(name / 5) .. name % 5
          local package, message, detail = zone:register(label, { holder = arg[2] })
          print(package and name or assert(detail.code == "taken", message) and "taken")
        end
      ]],
        dsn,
        letter,
        require("socket").gettime() + 0.4
      )
    end
    for _, racer in ipairs(racers) do
      assert.equal(0, racer.wait(), support.read(racer.log))
      for name in support.read(racer.log):gmatch("%d+") do
        wins[#wins + 1] = name
      end
    end
    assert.same({ 25, 25 }, { #wins, zone:info().packages })
  end)

  it("agrees with a model that lists every label, through random histories", function()
    local ALPHABET, done = { "a", "b", "c", "d", "é" }, {}
    for seed = 1, 4 do
      local random, owners, rows = support.random(seed), {}, {}
      local _ = seed > 1 and zone:close()
      create({}, { source = "return { max_active = 100000 }" })
      local steps = {}
      function steps.add_table()
        local language = random({ "xx", "yy" })
        rows[language] = model.random_rows(random, ALPHABET)
        return true, zone:add_table(language, model.compile(rows[language]))
      end
      function steps.register(label)
        local language = random(support.keys(rows))
        local statuses = not owners[label] and model.bundle(label, { rows[language] })
        for variant, status in pairs(statuses or {}) do
          owners[variant] = owners[variant] or { package = label, status = status }
        end
        return statuses, zone:register(label, by("h", { languages = { language } }))
      end
      for step, status in pairs({ activate = "active", deactivate = "reserved" }) do
        steps[step] = function(label)
          local owner = owners[label]
          local allowed = owner and (status == "active" or owner.package ~= label)
          owners[label] = allowed and { package = owner.package, status = status } or owner
          return allowed, zone[step](zone, label)
        end
      end
      function steps.delete(label)
        local package = owners[label] and owners[label].package
        for held, owner in pairs(owners) do
          owners[held] = owner.package ~= package and owner or nil
        end
        return package, zone:delete(label)
      end
      function steps.move(label)
        local destination = support.word(random, ALPHABET, 2)
        local from, to = owners[label], owners[destination]
        local allowed = from and to and from.package ~= to.package and from.package ~= label
        owners[label] = allowed and { package = to.package, status = "reserved" } or from
        return allowed, zone:move(label, destination)
      end
      steps.add_table()
      for _ = 1, 120 do
        local step = random({
          "register",
          "register",
          "register",
          "register",
          "activate",
          "deactivate",
          "delete",
          "move",
          "add_table",
        })
        local expected, result, message = steps[step](support.word(random, ALPHABET, 3))
        assert.equal(not expected, not result, message)
        done[step] = result and true or done[step]
        local label = support.word(random, ALPHABET, 3)
        assert.same(owners[label] or { status = "available" }, zone:check(label))
      end
      local actual = {}
      for _, package in ipairs(zone:list()) do
        for label in package:all():labels() do
          actual[label] = zone:check(label)
          assert.same({ package = package.label, status = package:status(label) }, actual[label])
        end
      end
      assert.same(owners, actual)
      assert(zone:verify())
    end
    assert.equal(6, #support.keys(done))
  end)
end)
