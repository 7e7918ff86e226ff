local catalogs = require "spec.support.catalogs"
local core = require "idnbundle.core"
local idn = require "idnbundle"
local support = require "spec.support"

local GERMAN = support.read("tables/de.txt")

local function open(files, options)
  return assert(idn.catalog(catalogs.folder(files), options or { cache = false }))
end

-- "yes", the reason of a refusal, or that of a failure after a "!".
local function outcome(catalog, text, options)
  local answer, _, detail = catalog:search(text, options)
  if not answer then
    return "!" .. detail.reason
  elseif answer.refusal then
    return answer.refusal.reason
  end
  return "yes"
end

local function origins(catalog, label)
  local found = {}
  for index, place in ipairs(assert(catalog:origins(label))) do
    found[index] = place.origin
  end
  return table.concat(found, " ")
end

describe("a catalog's rules", function()
  it("come from a TLD's folder and from _all together", function()
    local files = {
      ["_all/de.txt"] = GERMAN,
      ["_all/withheld/reserved.csv"] = "Name;Reason\r\nNIC;ours\r\n",
      ["_all/policy.lua"] = [[return { admit = function(request)
        request.notes.tld = request.origin
        return request.label ~= "all"
      end }]],
      ["shop/withheld/reserved.txt"] = "# cities\nmünchen.shop\n",
      ["shop/withheld/reserved.txt.bak"] = "bahn\n",
      ["shop/policy.lua"] = [[return { admit = function(request)
        request.notes.claims = request.lists.claims:related(request.label)
        return request.label ~= "own" or request.data.paid == "yes", "pay first", "fee"
      end }]],
      ["shop/lists/claims.csv"] = "label,Claim key\nсор,k1\ncop,k2\n",
      ["shop/guards/common.xml"] = support.read("examples/rulesets/common.xml"),
      ["manifest.csv"] = "origin\ncom\n",
    }
    for _, options in ipairs({ { cache = false }, { lazy = true } }) do
      local catalog = open(files, options)
      local refusal = catalog:search("nic.com").refusal
      assert.same(
        { "reserved", "nic", "ours" },
        { refusal.list, refusal.entry, refusal.entry_reason }
      )
      assert.same({ "", "", "com", "com", "com shop" }, {
        origins(catalog, "nic"),
        origins(catalog, "all"),
        origins(catalog, "own"),
        origins(catalog, "muenchen"),
        origins(catalog, "bahn"),
      })
      assert.equal("fee", catalog:search("own.shop").refusal.policy_code)
      assert.equal("yes", outcome(catalog, "own.shop", { data = { paid = "yes" } }))
      assert.same({
        tld = "shop",
        claims = { { label = "cop", claim_key = "k2" }, { label = "сор", claim_key = "k1" } },
      }, catalog:search("cop.shop").notes)
      assert.same(
        { "withheld", {} },
        { catalog:match("nic").refusal.reason, catalog:search("nic.shop").languages }
      )
      assert.same({ "ni-c" }, catalog:search("ni c.shop").suggestions)
      assert.equal(catalog:index("shop"):key("сор"), catalog:rulebook("shop"):key("cop"))
      assert.same({}, catalog:problems())
    end
  end)

  it("come from the manifest", function()
    local catalog = open({
      ["com/de.txt"] = GERMAN,
      ["one/xx.txt"] = support.table_text({ "a;;b", "b;;" }),
      ["two/xx.txt"] = support.table_text({ "a;;b", "b;;" }),
      ["cols/xx.txt"] = "U+0061,U+00E4\n",
      ["manifest.csv"] = [[
TLD,tag,epp,Min length,ASCII,protocol,closure,columns,same_as,variant_of,policy,remark
com,de,GER,3,,,,,,,,anything
cc,,,,No,,,,.COM,,,
old,,,,,IDNA2003,,,cc,,,
one,xx,,,,,yes,,,,block-all cap,
two,,,,,,,,,one,,
cols,,,,,,,"codepoint,variants",,,,
]],
    })
    assert.same(
      { "not_admitted", "yes" },
      { outcome(catalog, "öl.com"), outcome(catalog, "öle.com") }
    )
    assert.same(
      { { "de" }, "not_admitted" },
      { catalog:search("öl.cc").languages, outcome(catalog, "abc.cc") }
    )
    assert.same(
      { "strasse", "straße" },
      { catalog:search("Straße.old").label, catalog:search("Straße.cc").label }
    )
    local places = catalog:origins("straße")
    assert.same({ "cc com old", "strasse" }, { origins(catalog, "straße"), places[3].label })
    assert.equal("blocked", catalog:bundle("one", "b"):status("a"))
    assert.is_nil(catalog:bundle("two", "b"):status("a"))
    assert.equal("reserved", catalog:bundle("cols", "a"):status("ä"))
    assert.same({ "one", "two" }, catalog:rulebook("two").family)
    local problems = catalog:problems()
    assert.same({ 1, true }, { #problems, problems[1].warning })
    assert.matches('manifest.csv:1: the column "remark" is unknown', problems[1].message)
  end)

  it("count in a manifest that was sorted with its header, where a title does not", function()
    local catalog = open({
      ["_all/de.txt"] = GERMAN,
      ["club/policy.lua"] = "return {}",
      ["manifest.csv"] = "Manifest,,\nOur TLDs,of 2026,\n_all,2,\nbar,4,\nclub,x,\norigin,min_length,ascii\nshop,,no",
    })
    assert.same({ "bar", "club", "shop" }, catalog:list())
    local outcomes = {}
    for index, name in ipairs({ "ä.shop", "bär.shop", "bär.bar", "bärs.bar", "bär.club" }) do
      outcomes[index] = outcome(catalog, name)
    end
    assert.same({ "not_admitted", "yes", "not_admitted", "yes", "!bad_row" }, outcomes)
    assert.equal(1, #catalog:problems())
  end)

  it("know a row's language by its standard tag and by the registry's own", function()
    local files = {
      ["shop/small.txt"] = support.table_text({ "a;;", "b;;" }),
      ["shop/large.txt"] = support.table_text({ "a;;b", "b;;a", "c;;" }),
      ["shop/other.txt"] = support.table_text({ "d;;" }),
    }
    for _, more in ipairs({ "", "shop,other,OWN\n" }) do
      files["manifest.csv"] = "origin,tag,epp\nshop,large,OWN\n" .. more
      local book = assert(open(files):rulebook("shop"))
      for _, tag in ipairs({ "large", "OWN" }) do
        local rows = { { label = "a", holder = "first", languages = { tag } } }
        assert.is_false(book:decide("b", { holder = "second" }, rows).allowed, tag)
      end
    end
  end)

  it("tell a table's two loadings apart in the cache", function()
    local text = support.table_text({ "a;;b", "b;;" })
    local folder, options = catalogs.folder({ ["one/xx.txt"] = text }), { cache = support.path() }
    support.run("sleep 0.1")
    assert.is_nil(idn.catalog(folder, options):bundle("one", "b"):status("a"))
    support.write(folder .. "/manifest.csv", "origin,closure\none,yes\n")
    assert.equal("reserved", idn.catalog(folder, options):bundle("one", "b"):status("a"))
  end)

  it("close a TLD when they cannot be read, and no other", function()
    for complaint, files in pairs({
      ["policy.lua:1: "] = { ["bad/policy.lua"] = "return {" },
      ["has only policy.lua"] = { ["bad/policy.lua.txt"] = "return {}" },
      ["withheld.csv: beside"] = { ["bad/withheld.csv"] = "nic" },
      ["witheld.txt: beside"] = { ["bad/witheld.txt"] = "nic" },
      ["witheld: beside"] = { ["bad/witheld/r.txt"] = "nic" },
      ["guard: beside"] = { ["bad/guard/g.txt"] = GERMAN },
      ["policies: beside"] = { ["bad/policies/policy.lua"] = "return {}" },
      ["reserved: beside"] = { ["bad/reserved/r.txt"] = "nic" },
      ["policy.lau: beside"] = { ["bad/policy.lau"] = "return {}" },
      ["manifest.csv: beside"] = { ["bad/manifest.csv"] = "origin,ascii\nbad,no\n" },
      ["defines admit but"] = { ["bad/policy.lua"] = "function admit() end return {}" },
      ['head the right one "label"'] = { ["bad/withheld/r.csv"] = "Premium,nic\n" },
      ["columns 1 and 2 could"] = {
        ["bad/withheld/r.csv"] = "Domain,Reserved Name\nbad,nic\nbad,www\n",
      },
      ["1 and 2 could both"] = {
        ["bad/withheld/r.csv"] = "Name,Reserved\nTechnical,nic\nOps,whois\n",
      },
      ["could both be the"] = {
        ["bad/withheld/r.csv"] = "top,nic\ntop,Big Brand\ntop,Other Brand\n",
      },
      ["calls a preset but"] = { ["bad/policy.lua"] = 'preset "idn-only" return {}' },
      ["defines Admit but"] = { ["bad./policy.lua"] = "function Admit() end return {}" },
      ["column 3 has no heading"] = { ["manifest.csv"] = "origin,policy,\nbad,,idn-only\n" },
      ["save the file as UTF%-8$"] = { ["bad/withheld/r.csv"] = "label\nm\252ller\n" },
      ["r.csv:2: .*space"] = { ["bad/withheld/r.csv"] = "nic\na b\n" },
      ["r.csv: the file is empty"] = { ["bad/withheld/r.csv"] = "\239\187\191\r\n" },
      ["ends in .csv"] = { ["bad/lists/r.xlsx"] = "PK" },
      ["g.xml"] = { ["bad/guards/g.xml"] = "<lgr" },
      ["csv:2: min_length is"] = { ["manifest.csv"] = "origin,min_length\nbad,three\n" },
      ["csv:2: there is no preset"] = { ["manifest.csv"] = "origin,policy\nbad,sameentity\n" },
      ["more cells"] = { ["manifest.csv"] = "origin,policy\nbad,fcfs,idn-only\n" },
      ["line 2 gives another ascii"] = { ["manifest.csv"] = "origin,ascii\nbad,no\nbad,yes\n" },
      ["not in the catalog"] = { ["manifest.csv"] = "origin,variant_of\nbad,gone\n" },
      ["circle"] = { ["manifest.csv"] = "origin,same_as\nbad,bad\n" },
    }) do
      files["good/de.txt"], files["bad/de.txt"] = GERMAN, GERMAN
      local catalog = assert(open(files):load())
      assert.matches("^!", outcome(catalog, "abc.bad"), complaint)
      assert.matches(complaint, (select(2, catalog:rulebook("bad"))))
      assert.matches(complaint, catalog:problems("bad")[1].message)
      assert.same({ "good", {} }, { origins(catalog, "abc"), catalog:problems("good") })
    end
  end)

  it("close every TLD when a manifest that has some cannot be read", function()
    local catalog =
      open({ ["a/de.txt"] = GERMAN, ["manifest.csv"] = "origin,min_length\n\214\208,3" })
    assert.equal("!not_text", outcome(catalog, "a.a"))
  end)

  it("close every TLD when a manifest hides some", function()
    for complaint, text in pairs({
      ["the column policy twice"] = "origin,policy,policy\na,idn-only,fcfs\n",
      ["takes in the rows up to line 3"] = 'origin,ascii,note\nb,,"see\na,no,5 inch"\n',
    }) do
      assert.matches(
        complaint,
        (select(2, open({ ["a/de.txt"] = GERMAN, ["manifest.csv"] = text }):search("a.a")))
      )
    end
    local remark = 'origin,ascii,note\na,yes,"one\ntwo, three"\n'
    assert.equal("yes", outcome(open({ ["manifest.csv"] = remark }), "a.a"))
  end)

  it("close the TLDs whose rules are behind a link that leads nowhere", function()
    for link, still_open in pairs({ ["manifest.csv"] = "", _all = "", a = "b", other = "a b" }) do
      local folder = catalogs.folder({ ["a_de_1.txt"] = GERMAN, ["b_de_1.txt"] = GERMAN })
      support.run(("ln -s gone %s/%s"):format(folder, link))
      local catalog = assert(idn.catalog(folder, { cache = false }))
      assert.same({ still_open, 1 }, { origins(catalog, "abc"), #catalog:problems() }, link)
    end
  end)

  it("close a TLD that has a cell under a heading which is nearly one of ours", function()
    local function outcomes(heading)
      local manifest = ("origin,%s\nbad,idn-only\ngood,\n"):format(heading)
      local catalog = open({ ["manifest.csv"] = manifest })
      return outcome(catalog, "abc.bad") .. " " .. outcome(catalog, "abc.good")
    end
    for _, heading in ipairs({
      "polcy",
      "Policies",
      "min len",
      "variant",
      "protocoll",
      "preset",
      "min chars",
      "policy_name",
    }) do
      assert.equal("!bad_row yes", outcomes(heading), heading)
    end
    for _, heading in ipairs({ "price", "notes", "closed", "policy url", "tags", "comments" }) do
      assert.equal("yes yes", outcomes(heading), heading)
    end
  end)

  it("take a Latin text table with none of a to z for an addition to ASCII", function()
    local catalog = open({
      ["no/nb.txt"] = "U+00E5\nU+00E6\nU+0031\n",
      ["gr/el.txt"] = "U+03B1\n",
      ["xx/xx.txt"] = "U+00E5\nU+0061\n",
    })
    assert.same({ "nb" }, catalog:search("blåbær-12.no").languages)
    assert.equal("missing_character", catalog:search("αa.gr").refusal.reason)
    assert.equal("missing_character", catalog:search("blå.xx").refusal.reason)
    assert.is_nil(idn.parse("U+00E5\n"):check("blå"))
  end)

  it("close every TLD while some do not say which they are for", function()
    for path, text in pairs({
      ["manifest.csv"] = "origin,policy\n,same-entity\n",
      ["Manifest.csv"] = "origin,policy\na,same-entity\n",
      ["manifest.csv.txt"] = "origin,policy\na,same-entity\n",
      ["policy.lua"] = "return {}",
      ["withheld.csv"] = "nic\n",
      ["_ALL/policy.lua"] = "return {}",
      ["guards/common.txt"] = GERMAN,
      ["polcy.txt"] = "return {}",
      ["a_withheld.csv"] = "nic\n",
      ["all/withheld/r.csv"] = "nic\n",
    }) do
      local catalog = open({ ["a/de.txt"] = GERMAN, [path] = text })
      assert.matches("^!", outcome(catalog, "abc.a"))
      local place = path:match("^[^/]*")
      assert.matches(place, select(2, catalog:rulebook("a")), 1, true)
      assert.matches(place, catalog:problems("a")[1].message, 1, true)
    end
    assert(open({ ["a/de.txt"] = GERMAN, ["README.md"] = "Our policy" }):rulebook("a"))
    assert(open({ ["manifest.csv"] = "origin\na\n", ["manifest.xlsx"] = "PK" }):rulebook("a"))
    assert.matches("^!", outcome(open({ ["a/de.txt"] = GERMAN, ["manifest.csv"] = "" }), "abc.a"))
  end)

  it("keep a TLD in its family when its row has a mistake", function()
    local book = assert(open({
      ["a/de.txt"] = GERMAN,
      ["manifest.csv"] = "origin,variant_of,same_as,min_length\nb,a,a,three\n",
    }):rulebook("a"))
    assert.same({ "a", "b" }, book.family)
  end)

  it("give no decision while a table of the family cannot be read", function()
    local catalog = open({
      ["a/de.txt"] = GERMAN,
      ["b/xx.txt"] = "junk",
      ["manifest.csv"] = "origin,variant_of\nb,a",
    })
    assert.equal("yes", outcome(catalog, "süß.a"))
    assert.matches("b/xx.txt", (select(2, catalog:rulebook("a"))))
  end)

  it("never take a policy that fails for a yes", function()
    local catalog = open({
      ["good/policy.lua"] = "return {}",
      ["raises/policy.lua"] = "return { filter = function() error 'oops' end }",
      ["silent/policy.lua"] = "return { admit = function() end }",
      ["manifest.csv"] = "origin,variant_of\nraises,good",
    })
    assert.same(
      { "!script_fault", "!script_fault" },
      { outcome(catalog, "a.raises"), outcome(catalog, "a.silent") }
    )
    assert.equal("good", origins(catalog, "a"))
    assert.matches("policy.lua:1: oops", catalog:problems("raises")[1].message)
    assert.is_true(catalog:rulebook("good"):decide("a").allowed)
  end)

  it("do not run a shared script that loops once for each TLD", function()
    local manifest = { "origin" }
    for number = 1, 50 do
      manifest[#manifest + 1] = "tld" .. number
    end
    local catalog = open({
      ["_all/policy.lua"] = "return { admit = function() while true do end end }",
      ["manifest.csv"] = table.concat(manifest, "\n"),
    })
    assert.equal("", origins(catalog, "a"))
    assert.matches("ran for more than 2 seconds", catalog:problems("tld1")[1].message)
    assert.matches("5 seconds over all its TLDs", catalog:problems("tld9")[1].message)
  end)

  it("do not charge a script for the time that tables and lists take to load", function()
    local catalog = open({
      ["_all/de.txt"] = GERMAN,
      ["_all/lists/brands.txt"] = "apple\n",
      ["_all/policy.lua"] = [[return { admit = function(request)
        for _ = 1, 1000 do end
        local found = request.lists.brands:lookalikes(request.label, { level = "unicode" })
        for _ = 1, 1000 do end
        return not found[1]
      end }]],
      ["manifest.csv"] = "origin\na\nb\nc",
    })
    local now, thread_time, slowed = 0, core.thread_time, {}
    local function take_long(module, name)
      local real = module[name]
      slowed[#slowed + 1] = stub(module, name, function(...)
        now = now + 10
        return real(...)
      end)
    end
    take_long(require "idnbundle.table.sharing", "table")
    take_long(require "idnbundle.lookalike.watchlist", "new")
    finally(function()
      core.thread_time = thread_time
      slowed[1]:revert()
      slowed[2]:revert()
    end)
    function core.thread_time()
      return now
    end
    local names = {}
    for index, offer in ipairs(catalog:offers("bär")) do
      names[index] = offer.name or offer.refusal.reason
    end
    assert.same({ "xn--br-via.a", "xn--br-via.b", "xn--br-via.c" }, names)
    assert.stub(slowed[1]).was.called()
    assert.stub(slowed[2]).was.called()
  end)

  it("are kept once, however many TLDs have them", function()
    local catalog = open({
      ["_all/policy.lua"] = [[local calls = 0
        return { admit = function(request) calls = calls + 1; request.notes.calls = calls; return true end }]],
      ["a/withheld/r.txt"] = "nic\n",
      ["b/withheld/r.txt"] = "nic\n",
      ["b/policy.lua"] = "return {}",
    })
    assert.same({ 1, 2 }, { catalog:search("x.a").notes.calls, catalog:search("x.b").notes.calls })
    assert.equal(catalog.listings.a.rules.lists[1].list, catalog.listings.b.rules.lists[1].list)
  end)
end)
