local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused, sets = support.list, support.refused, support.sets
local it_shared = support.needing_shared(it, pending)

local function zone_with(policy, tables)
  return zones.create(support.path(".db"), tables, policy)
end

local function script(source)
  return { source = source, name = "mine.lua" }
end

-- The two cases in "Outstanding Issues" of draft-jseng-idn-admin-01.
describe("the draft's name ABC in three languages", function()
  local tables = {
    support.table({ "abc;;abd,acd,abf" }),
    support.table({ "abc;;abe,acd" }),
    support.table({ "abc;;cbd,acd" }),
  }

  it("has all their variants under union", function()
    assert.same({ "abd", "abe", "abf", "acd", "cbd" }, list(idn.bundle("abc", tables).reserved))
    assert.same(
      sets(idn.bundle("abc", tables)),
      sets(idn.bundle("abc", tables, { policy = "union" }))
    )
  end)

  it("has only ACD under intersection", function()
    assert.same(
      { active = { "abc" }, reserved = { "acd" }, blocked = {} },
      sets(idn.bundle("abc", tables, { policy = "intersection" }))
    )
  end)
end)

describe("the draft's X and Y, contesting C,", function()
  local function contest(policy)
    local zone = zone_with(policy, { xx = { "x;;a,b,c", "y;;d,c" } })
    assert(zone:register("y", { holder = "h1" }))
    return zone, zone:register("x", { holder = "h2" })
  end

  it("leave C with Y, who may activate it, under fcfs", function()
    local zone, x = contest("fcfs")
    assert.same({ "a", "b" }, list(x.reserved))
    assert.equal("y", zone:activate("c").label)
  end)

  it("cannot activate C under mutual-exclusion or unambiguous", function()
    for _, policy in ipairs({ "mutual-exclusion", "unambiguous" }) do
      local zone = contest(policy)
      assert.same({ status = "blocked", package = "y" }, zone:check("c"))
      refused("policy", zone:activate("c"))
      assert.truthy(zone:activate("d") and zone:activate("a") and zone:verify())
    end
  end)

  it("cannot free C by registering again, or by a transfer", function()
    local zone = contest("mutual-exclusion")
    assert.equal("blocked", zone:set_languages("y", { "xx" }):status("c"))
    zone = zone_with(
      script([[return {
      overlap = function(o, request) return o.package.holder == request.holder and "keep" or "block" end,
      transfer = function(holder) return holder ~= "banned" end,
    }]]),
      { xx = { "x;;c", "y;;c" } }
    )
    assert.truthy(zone:register("x", { holder = "h1" }) and zone:register("y", { holder = "h1" }))
    refused("policy", zone:transfer("y", "banned"))
    assert(zone:transfer("y", "h2"))
    assert.equal("blocked", zone:check("c").status)
  end)

  it("are not one holder's at two registrars, nor through a registrar's move", function()
    local zone = zone_with("same-holder", { xx = { "x;;c", "y;;c", "m;;" } })
    assert(zone:register("x", { holder = "1001", registrar = "r1" }))
    refused("taken", zone:register("y", { holder = "1001", registrar = "r2" }))
    assert(zone:register("m", { holder = "other", registrar = "r1" }))
    refused("taken", zone:move("c", "m", { registrar = "r1" }))
    assert(zone:move("c", "m"))
  end)

  it("are not given to a registrar that guesses the holder of the operator's package", function()
    local zone = contest("same-holder")
    refused("taken", zone:register("x", { holder = "h1", registrar = "r1" }))
  end)

  it("go on working after an import or a dispute has parted them", function()
    local zone =
      zone_with("same-holder", { xx = { "x;;c", "y;;c", "q;;e" }, yy = { "x;;c,e", "y;;c,d" } })
    assert(zone:import("label,holder,language\nx,h1,xx\ny,h2,xx\nq,h3,xx"))
    assert(zone:transfer("x", "h1", { to_registrar = "r1" }))
    assert(zone:set_languages("y", { "yy" }))
    refused("taken", zone:set_languages("x", { "yy" })) -- that would relate it to a third
    assert(zone:move("d", "q"))
    assert(zone:transfer("q", "h3", { to_registrar = "r3" }) and zone:set_languages("q", { "xx" }))
  end)

  it("let only the operator move a label to a package that is not related to it", function()
    local zone = zone_with("fcfs", { xx = { "x;;c,d", "y;;c", "m;;" } })
    assert(zone:import("label,holder,registrar\nx,h,r\ny,h,r\nm,h,r"))
    refused("forbidden", zone:move("c", "m", { registrar = "r" }))
    refused("forbidden", zone:move("d", "y", { registrar = "r" }))
    assert(zone:move("c", "y", { registrar = "r" }))
    assert(zone:move("d", "m"))
  end)

  it("must have one holder under same-holder, transfers included", function()
    local zone, x, message, detail = contest("same-holder")
    assert.equal("y", refused("taken", x, message, detail).package)
    refused("taken", zone:check("x", { holder = "h2" }))
    assert(zone:register("x", { holder = "h1" }))
    refused("taken", zone:transfer("x", "h2"))
    refused("taken", zone:transfer("y", "h2"))
    assert(zone:transfer("y", "h2", { related = true }))
    assert.equal(2, #zone:list({ holder = "h2" }))
  end)
end)

describe("presets", function()
  local rows = { "a;b;b,c", "b;;", "1;;" }

  it("give RFC 4290's three choices", function()
    for policy, expected in pairs({
      ["activate-all"] = { active = { "a", "b", "c" }, reserved = {}, blocked = {} },
      ["block-all"] = { active = { "a" }, reserved = {}, blocked = { "b", "c" } },
      ["activate-some"] = { active = { "a", "b" }, reserved = {}, blocked = { "c" } },
    }) do
      assert.same(expected, sets(idn.bundle("a", { support.table(rows) }, { policy = policy })))
    end
  end)

  it("work on 10^15 variants", function()
    local tables = { support.table({ "a;;b,c,d,e,f,g,h,i,j" }), support.table({ "a;;b", "z;;b" }) }
    local bundle = idn.bundle(
      ("a"):rep(15),
      tables,
      { policy = { "activate-all", "unambiguous", "valid-only" } }
    )
    assert.same(
      { 1, 9 ^ 15 - 1, 10 ^ 15 - 9 ^ 15 },
      { bundle.active:count(), bundle.reserved:count(), (bundle.blocked:count()) }
    )
  end)

  it("compose, with options", function()
    local zone = zone_with(
      script('return { preset "one-language", preset("cap", { max = 2 }) }'),
      { xx = rows, yy = rows }
    )
    refused("policy", zone:register("a", { holder = "h", languages = { "xx", "yy" } }))
    assert(zone:register("a", { holder = "h", languages = { "xx" } }))
    refused("limit", zone:activate("c"))
    assert.truthy(zone:deactivate("b") and zone:activate("c"))
  end)

  it("activate only valid labels under valid-only", function()
    local zone = zone_with({ "activate-all", "valid-only" }, { xx = rows })
    assert.same({ "a", "b" }, list(zone:register("a", { holder = "h" }).active))
    assert.matches("not in the xx table", (select(2, refused("policy", zone:activate("c")))))
  end)

  it("withhold names in either form, and their variants in either direction", function()
    local zone = zone_with(
      script('return preset("withheld", { names = { "xn--tda", "P" } })'),
      { xx = { "ü;;u", "u;;", "p;;", "q;;p", "z;;" }, yy = { "u;;" } }
    )
    for label, language in pairs({ ["ü"] = "xx", ["xn--tda"] = "xx", u = "yy", p = "xx", q = "xx" }) do
      refused("policy", zone:register(label, { holder = "h", languages = { language } }))
    end
    assert.truthy(zone:register("z", { holder = "h", languages = { "xx" } }))
  end)

  it("are all listed", function()
    assert.equal(
      table.concat(require("idnbundle.policy").PRESETS, ".lua\n") .. ".lua\n",
      support.run("LC_ALL=C ls lua/idnbundle/policy/presets")
    )
    refused("policy", idn.policy("../init"))
  end)

  it_shared(
    "keep cap and its Cyrillic look-alike with one holder, whichever comes first",
    function()
      local tables = {
        latin = support.corpus_table("rfc7940/root-zone/lgr-5-latin.xml"),
        cyrillic = support.corpus_table("rfc7940/second-level/und-Cyrl.xml"),
      }
      local requests = { { "cap", "latin" }, { "сар", "cyrillic" } }
      for first = 1, 2 do
        local zone, second = zone_with("same-holder", tables), requests[3 - first]
        assert(
          zone:register(requests[first][1], { holder = "h1", languages = { requests[first][2] } })
        )
        refused("taken", zone:register(second[1], { holder = "h2", languages = { second[2] } }))
      end
    end
  )
end)

describe("presets for a zone's admission rules", function()
  it("keep ASCII out under idn-only", function()
    local zone = zone_with("idn-only", { xx = { "ü;u;", "u;;" } })
    refused("policy", zone:register("uu", { holder = "h" }))
    assert.same({ "ü" }, list(zone:register("xn--tda", { holder = "h" }).active))
    refused("policy", zone:activate("u"))
  end)

  it("keep mixed scripts out under single-script", function()
    local anything = { (idn.parse("U+002D..U+007A\nU+0430..U+044F\nU+3041..U+D7A3")) }
    local function admits(label, policy)
      return idn.bundle(label, anything, { policy = policy or "single-script" }) ~= nil
    end
    for _, label in ipairs({
      "a-1",
      "сор1",
      "日本のテスト",
      "大韓민국",
      "123",
      "ラーメン",
    }) do
      assert.is_true(admits(label), label)
    end
    for _, label in ipairs({ "cоp", "abc日本", "の민", "с日" }) do
      assert.is_false(admits(label), label)
    end
    local lenient = script('return preset("single-script", { ascii_with_cjk = true })')
    assert.same({ true, false }, { admits("abc日本", lenient), admits("cоp", lenient) })
    local zone = zone_with("single-script", { xx = { "c;;с", "o;;о" } })
    assert(zone:register("co", { holder = "h" }))
    refused("policy", zone:activate("cо"))
    assert(zone:activate("со"))
  end)

  it("activate one simplified and one traditional label under rfc4713", function()
    local zone = zone_with("rfc4713", { ["zh-hans"] = "zh-hans", ["zh-hant"] = "zh-hant" })
    local request = { holder = "h", languages = { "zh-hant", "zh-hans" } }
    assert.is_true(
      zone:try("发国際", { policy = "fcfs", languages = request.languages }).active:count() > 3
    )
    assert.same(
      { "发国际", "发国際", "發國際" },
      list(zone:register("发国際", request).active)
    )
    assert(zone:deactivate("發國際"))
    refused("policy", zone:activate("髮國際"))
    assert(zone:activate("發國際"))
  end)

  it_shared("do the same by the variant types of ICANN's Chinese ruleset", function()
    local chinese = support.corpus_table("rfc7940/second-level/zh.xml")
    assert.same(
      { "联想网", "聯想網", "聯想网" },
      list(idn.bundle("聯想网", { chinese }, { policy = "rfc4713" }).active)
    )
  end)
end)
