local core = require "idnbundle.core"
local idn = require "idnbundle"
local lgr_model = require "spec.support.lgr_model"
local model = require "spec.support.model"
local support = require "spec.support"

local refused, sets = support.refused, support.sets
local it_shared = support.needing_shared(it, pending)

local LETTERS = '<range first-cp="0061" last-cp="007A"/>'

local function ruleset(data, rules, options)
  return assert(idn.parse(support.ruleset_text(data, rules), options))
end

describe("rulesets", function()
  it("agree with a brute-force evaluator", function()
    local random, accepted, refusals = support.random(7940), 0, 0
    for _ = 1, 400 do
      local drawn = lgr_model.random_ruleset(random)
      local compiled = assert(idn.parse(drawn.xml))
      local keymap = core.keymap({ compiled.compiled })
      for _ = 1, 8 do
        local label = support.word(random, lgr_model.ALPHABET, 4)
        local expected, bundle = lgr_model.bundle(drawn, label), idn.bundle(label, { compiled })
        assert.same(
          expected and model.sets(expected),
          bundle and sets(bundle),
          label .. "\n" .. drawn.xml
        )
        if bundle then
          accepted = accepted + 1
        else
          refusals = refusals + 1
        end
        for variant in pairs(expected or {}) do
          assert(keymap:key(variant) == keymap:key(label), drawn.xml)
        end
      end
    end
    assert.is_true(accepted > 500 and refusals > 500)
  end)

  it("follow the triggers of RFC 7940 7.2.1", function()
    local xy = ruleset(
      '<char cp="0078"><var cp="0078" type="allocatable"/><var cp="0079" type="blocked"/></char><char cp="0079"><var cp="0078" type="allocatable"/></char>',
      '<action disp="blocked" any-variant="blocked"/><action disp="allocatable" only-variants="allocatable"/><action disp="some-disp" any-variant="allocatable"/>'
    )
    assert.same(
      { active = { "xx" }, reserved = {}, blocked = { "xy", "yx", "yy" } },
      sets(idn.bundle("xx", { xy }))
    )
    assert.same(
      { active = { "yy" }, reserved = { "xx" }, blocked = { "xy", "yx" } },
      sets(idn.bundle("yy", { xy }))
    )
  end)

  it("give the stricter of two routes, or an error when strict (8.4)", function()
    local data = '<char cp="0061"><var cp="0063" type="allocatable"/></char><char cp="0062"/><char cp="0063"/><char cp="0062 0062"/>'
      .. '<char cp="0061 0062"><var cp="0063 0062" type="blocked"/></char>'
    assert.equal("blocked", idn.bundle("ab", { ruleset(data) }):status("cb"))
    local strict = ruleset(data, "", { strict = true })
    assert.matches("two routes", (select(2, refused("rule", idn.bundle("ab", { strict })))))
    assert.equal("reserved", idn.bundle("bba", { strict }):status("bbc"))
  end)

  it("know the Unicode properties of 6.2.3", function()
    for property, label in pairs({
      ["gc:Nd"] = "a1",
      ["gc:M"] = "कि",
      ["sc:Grek"] = "aβ",
      ["ccc:9"] = "क्",
      ["bc:AL"] = "ب",
      ["jt:R"] = "ا",
      ["InSC:Vowel_Dependent"] = "कि",
      ["Dep:Y"] = "ឣ",
    }) do
      local loaded = ruleset(
        '<range first-cp="0030" last-cp="1800"/>',
        ('<rule name="r"><class property="%s"/></rule><action disp="invalid" match="r"/>'):format(
          property
        )
      )
      assert.equal("r", refused("rule", loaded:check(label)).rule, property)
      assert.equal("ab", loaded:check("ab"))
    end
  end)

  it("name the rule or action, the position and the comment of a refusal", function()
    local loaded = ruleset(
      '<char cp="0061"/><char cp="0062" when="after-a"/><char cp="0063"/><char cp="0064"><var cp="0064" type="out"/></char>',
      '<rule name="after-a" comment="b follows a"><look-behind><char cp="0061"/></look-behind><anchor/></rule>\n'
        .. '<rule name="double"><char cp="0063" count="2"/></rule>\n<action disp="blocked" match="double" comment="no cc"/>\n'
        .. '<action disp="invalid" any-variant="out" comment="not ours"/>'
    )
    for label, expected in pairs({
      abcb = { "after-a", 4, 3, "b follows a" },
      acca = { "double", 3, 5, "no cc" },
      aad = { 'any-variant="out"', 3, 6, "not ours" },
    }) do
      local detail, message = refused("rule", loaded:check(label))
      assert.same(
        expected,
        { detail.rule, detail.position, detail.line, message:match(": ([^:]*)$") }
      )
    end
    assert.equal(2, refused("not_in_table", loaded:check("ax")).position)
  end)

  it("are refused, with the line, if they cannot be evaluated", function()
    for rules, words in pairs({
      ['<class name="c" property="ea:W"/>'] = 'property "ea:W"',
      ['<class name="c" property="sc:Nope"/>'] = "sc:Nope",
      ['<rule name="r"><regex/></rule>'] = "<regex>",
      ['<rule name="r"><any cnt="2"/></rule>'] = "attribute cnt",
      ['<rule name="r"><any count="2:1"/></rule>'] = "count",
      ['<rule name="r"><rule by-ref="r"/></rule>'] = "not defined",
      ['<rule name="r"><look-ahead><any/></look-ahead></rule>'] = "anchor",
      ['<rule name="r"><anchor/></rule><action disp="x" match="r"/>'] = "anchor",
      ['<rule name="r"/><rule name="r"/>'] = "already defined",
      ['<difference name="c"><class>0061</class></difference>'] = "needs 2 classes",
      ['<action match="r"/>'] = "disp",
      ["<rule name=r/>"] = "malformed",
    }) do
      local detail, message =
        refused("table_syntax", idn.parse(support.ruleset_text(LETTERS, rules)))
      assert.equal(3, detail.line, rules)
      assert.truthy(message:find(words, 1, true), message)
    end
    for _, data in ipairs({
      LETTERS .. '<char cp="0062"/>',
      '<char cp="0061" when="missing"/>',
      '<char cp="0061"><var cp="0062"/><var cp="0062" type="t"/></char>',
      '<char cp="61"/>',
      LETTERS .. '<char cp=""><var cp="0062" type="blocked"/></char>',
    }) do
      assert.equal(2, refused("table_syntax", idn.parse(support.ruleset_text(data))).line, data)
    end
  end)

  it("have no entities, inside or outside", function()
    for _, doctype in ipairs({
      '<!DOCTYPE lgr [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>',
      '<!DOCTYPE lgr SYSTEM "lgr.dtd">',
    }) do
      assert.matches(
        "DTD",
        (select(2, refused("table_syntax", idn.parse(doctype .. support.ruleset_text(LETTERS)))))
      )
    end
  end)

  it("read the same however they were saved, with their metadata", function()
    local text = support.ruleset_text(LETTERS):gsub(
      "<data>",
      "<meta><version>2</version><date>2020-01-02</date><language> sv </language><description>%%s</description></meta>%0"
    )
    for _, saved in ipairs({
      "\239\187\191" .. text:gsub("\n", "\r\n"),
      '\n <?xml version="1.0" encoding="ISO-8859-1"?>' .. text:format("\229"),
      "\255\254" .. ('<?xml version="1.0" encoding="utf-8"?>' .. text):gsub(".", "%0\0"),
      "<!-- <p>a comment</p> -->" .. text:format("<![CDATA[<html><p>x</p>]]>"),
    }) do
      local info = assert(idn.parse(saved)):info()
      assert.same(
        { "rfc7940", 26, "sv", "2", "2020-01-02" },
        { info.format, info.entries, info.language, info.version, info.date }
      )
    end
  end)

  it("answer rules that would make a backtracking matcher explode", function()
    local a, label = '<char cp="0061" count="%s"/>', ("a"):rep(63)
    for _, pattern in ipairs({
      '<rule count="0+"><rule count="0+">' .. a:format("0+") .. "</rule></rule>",
      '<choice count="1+">' .. a:format("1") .. a:format("2") .. a:format("0:1") .. "</choice>",
      '<rule count="1:60"><rule count="1:60">' .. a:format("1:60") .. "</rule></rule>",
      a:format("1") .. '<any count="40"/>',
    }) do
      local loaded = ruleset(
        LETTERS,
        ('<rule name="r">%s<char cp="0062"/></rule><action disp="invalid" match="r"/>'):format(
          pattern
        )
      )
      local result, _, detail = loaded:check(label)
      assert.is_true(result == label or detail.code == "limit")
      assert.equal("cde", loaded:check("cde"))
    end
  end)

  it("stay small where a sequence that overlaps itself has a whole-label context", function()
    local loaded = ruleset(
      '<char cp="0073"/><char cp="00DF"/><char cp="0073 0073" not-when="r"><var cp="00DF"/></char>',
      '<rule name="r"><char cp="0078"/></rule>'
    )
    assert.equal("reserved", idn.bundle(("s"):rep(60), { loaded }):status(("ß"):rep(30)))
  end)

  it("list allocatable variants without walking the blocked ones", function()
    local loaded = ruleset(
      '<char cp="0061"><var cp="0062" type="blocked"/><var cp="0063" type="t"/></char><char cp="0062"/><char cp="0063"/>',
      '<action disp="allocatable" only-variants="t"/><action disp="blocked" any-variant="t"/>'
    )
    local bundle = idn.bundle(("a"):rep(30), { loaded })
    assert.same({ ("c"):rep(30) }, support.list(bundle.reserved))
    assert.same({ 3 ^ 30 - 2, true }, { bundle.blocked:count() })
  end)

  it("explain a variant by its mappings and the action that decided", function()
    local loaded = ruleset(
      '<char cp="0061"><var cp="0062" type="t"/></char><char cp="0062"/>',
      '<action disp="blocked" any-variant="t" comment="why"/>'
    )
    local explanation = idn.explain("ab", { loaded }, { variant = "bb" }).tables[1]
    assert.equal("blocked", explanation.status)
    assert.same(
      { position = 1, source = "a", text = "b", type = "t", line = 2 },
      explanation.steps[1]
    )
    assert.same(
      { disposition = "blocked", trigger = 'any-variant="t"', comment = "why", line = 3 },
      explanation.action
    )
    assert.equal("unrelated", idn.explain("ab", { loaded }, { variant = "aa" }).tables[1].status)
    assert.equal("refused", idn.explain("ax", { loaded }).tables[1].status)
  end)
end)

describe("the examples of RFC 7940", function()
  local function rfc_text()
    return (
      support
        .read(support.SHARED .. "/specs/rfc7940.txt")
        :gsub("\n[^\n]*%[Page %d+%]%s*RFC 7940[^\n]*", "")
    )
  end

  local function appendix(letter)
    local text = rfc_text():match(".*\nAppendix " .. letter .. "%.(.-)\nAppendix")
    local documents = {}
    for document in text:gmatch("<%?xml.-</lgr>") do
      documents[#documents + 1] = assert(idn.parse(document))
    end
    return documents, text
  end

  it_shared("appendix A", function()
    local documents = appendix("A")
    assert.same(
      { 3, 37, 37 },
      { #documents, documents[1]:info().entries, documents[2]:info().entries }
    )
    local full = documents[3]
    assert.equal("al·la", full:check("al·la"))
    assert.equal("three-or-more-consonants", refused("rule", full:check("bcd")).rule)
    assert.same(
      { active = { "世" }, reserved = { "卋" }, blocked = { "丗" } },
      sets(idn.bundle("世", { full }))
    )
  end)

  it_shared("appendix B", function()
    local _, text = appendix("B")
    local loaded = ruleset(text:match("<data>(.-)</data>"), text:match("<rules>(.-)</rules>"))
    local bundle = idn.bundle("乾亁", { loaded })
    assert.same({ "乾乾", "乾干", "干干" }, support.list(bundle.reserved))
    assert.equal("blocked", bundle:status("干乾"))
  end)

  it_shared("appendix C", function()
    local _, text = appendix("C")
    local loaded =
      ruleset('<range first-cp="0901" last-cp="094D"/>', text:match("<rules>(.-)</rules>"))
    assert.equal("किताब", loaded:check("किताब"))
    refused("rule", loaded:check("किि"))
  end)
end)

describe("the index key", function()
  local function assert_variants_share_key(keymap, entry)
    -- A carrier of either direction makes a label of nearly any entry.
    for _, carrier in ipairs({ "一", "ب" }) do
      local key = keymap:key(carrier .. entry.text .. carrier)
      if key then
        for _, variant in ipairs(entry.variants) do
          assert(key == (keymap:key(carrier .. variant.text .. carrier) or key), entry.text)
        end
      end
    end
  end

  it_shared("is the same for every member of a bundle, with all the corpus in one map", function()
    local compiled, checked = {}, 0
    for index, path in ipairs(support.corpus_paths()) do
      compiled[index] = support.corpus_table(path).compiled
    end
    local keymap = core.keymap(compiled)
    for _, path in ipairs(support.corpus_paths()) do
      for entry in support.corpus_table(path):entries() do
        if #entry.variants > 0 then
          assert_variants_share_key(keymap, entry)
        end
      end
    end
    for _, name in ipairs({ "lgr", "text-tables" }) do
      for _, case in ipairs(support.vectors(name)) do
        local bundle = idn.bundle(case.label, { support.corpus_table(case.tables[1]) })
        assert.same(bundle and { (keymap:key(case.label)) }, bundle and keymap:keys(bundle:all()))
        if bundle then
          checked = checked + 1
        end
      end
    end
    assert.is_true(checked > 900)
    assert.are_not.equal(keymap:key("book"), (keymap:key("look")))
  end)
end)
