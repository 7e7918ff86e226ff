local catalogs = require "spec.support.catalogs"
local cli = require "spec.cli.support"
local core = require "idnbundle.core"
local idn = require "idnbundle"
local model = require "spec.support.lgr_model"
local support = require "spec.support"

local function ruleset(data, rules)
  return assert(idn.parse(support.ruleset_text(data, rules)))
end

local function summary(review)
  local lines = {}
  for index, finding in ipairs(review.findings) do
    lines[index] = table.concat(
      { finding.kind, table.concat(finding.codepoints, " "), finding.example, finding.variant },
      " "
    )
  end
  return lines
end

describe("a review", function()
  local REFERENCE = support.ruleset_text(
    [[<char cp="0061"><var cp="0062" type="blocked"/></char><char cp="0062"><var cp="0061" type="blocked"/></char>
      <char cp="0063" not-when="first"/><char cp="0064"/>]],
    [[<rule name="first"><look-behind><start/></look-behind><anchor/></rule><rule name="&lt;b>twice"><char cp="0064 0064"/></rule>
      <action disp="invalid" match="&lt;b>twice"/>]]
  )
  local ROWS = { "a;;b", "b;;", "c;;", "d;;a", "ש;;" }

  it("names what a table has or lacks, each with an example", function()
    local review = assert(idn.review(support.table(ROWS), assert(idn.parse(REFERENCE))))
    assert.same({ false, false, "c" }, { review.within, review.passes, review.example })
    assert.matches('by the rule "first"', review.reason)
    assert.same({
      "extra_codepoint U+05E9 ש",
      "missing_context U+0063 c",
      "missing_rule U+0064 dd",
      "missing_variant U+0062 U+0061 b a",
      "weaker_disposition U+0061 U+0062 a b",
      "extra_variant U+0064 U+0061 d a",
    }, summary(review))
  end)

  it("passes only a table that is within the reference and has its variants", function()
    local reference = support.write(support.path(".xml"), REFERENCE)
    local function status(rows)
      return (
        support.cli(
          "table",
          "review",
          support.write(support.path(".txt"), support.table_text(rows)),
          "--reference",
          reference
        )
      )
    end
    assert.same(
      { 0, 1, 1, 1 },
      { status({ "a" }), status({ "a;;b", "b;;a" }), status({ "a", "b" }), status({ "d" }) }
    )
  end)

  it("judges a mapping by what it does, whatever its context is called", function()
    local FIRST = '<rule name="r"><look-behind><start/></look-behind><anchor/></rule>'
    local LAST = '<rule name="r"><anchor/><look-ahead><end/></look-ahead></rule>'
    local ALONE =
      '<rule name="r"><look-behind><start/></look-behind><anchor/><look-ahead><end/></look-ahead></rule>'
    local function with(mapping, rule, entry)
      local data = ('<char cp="0061" E><var cp="0062" M/></char><char cp="0062" E><var cp="0061" M/></char><char cp="0063"/>'):gsub(
        "[EM]",
        { E = entry or "", M = mapping }
      )
      return ruleset(data, rule)
    end
    local function kinds(subject, reference)
      local review, found = assert(idn.review(subject, reference)), {}
      for index, finding in ipairs(review.findings) do
        local function status_under(language_table)
          return idn.bundle(finding.example, { language_table }):status(finding.variant)
        end
        assert.are_not.equal(status_under(reference), status_under(subject))
        found[index] = finding.kind
      end
      assert.equal(not found[1], review.passes)
      return table.concat(found, " ")
    end
    local BLOCKED, WHEN = 'type="blocked"', 'type="blocked" when="r"'
    assert.equal("", kinds(with(WHEN, LAST), with(WHEN, LAST)))
    assert.equal("", kinds(with(BLOCKED), with(WHEN, LAST)))
    assert.equal("missing_variant", kinds(with(BLOCKED .. ' not-when="r"', LAST), with(WHEN, LAST)))
    assert.equal("missing_variant", kinds(with(WHEN, FIRST), with(WHEN, LAST)))
    assert.equal("missing_variant", kinds(with(WHEN, ALONE), with(WHEN, FIRST)))
    assert.equal("missing_variant", kinds(with('type="invalid"'), with(BLOCKED)))
    assert.equal(
      "weaker_disposition",
      kinds(with('type="allocatable"', FIRST, 'not-when="r"'), with(BLOCKED, FIRST, 'not-when="r"'))
    )
  end)

  it("needs no rule that IDNA has anyway", function()
    local data =
      '<char cp="006C"/><char cp="0061"/><char cp="002D"%s/><char cp="00B7"%s/><char cp="0301"%s/>'
    local reference = ruleset(
      data:format(' not-when="first"', ' when="ell"', ' not-when="after-a"'),
      [[<rule name="first"><look-behind><start/></look-behind><anchor/></rule>
        <rule name="ell"><look-behind><char cp="006C"/></look-behind><anchor/><look-ahead><char cp="006C"/></look-ahead></rule>
        <rule name="after-a"><look-behind><char cp="0061"/></look-behind><anchor/></rule>]]
    )
    assert.is_true(idn.review(ruleset(data:format("", "", "")), reference).within)
  end)

  it("says that it is not decided, and never yes, where a limit stops it", function()
    local rule =
      '<rule name="r"><char cp="0061"/><any count="%d"/><end/></rule><action disp="invalid" match="r"/>'
    local data = '<char cp="0061"/><char cp="0062"/>'
    local review =
      assert(idn.review(ruleset(data, rule:format(40)), ruleset(data, rule:format(40))))
    assert.same({ passes = false }, { within = review.within, passes = review.passes })
    assert.matches("over the limit of", review.undecided)
  end)

  it("agrees with trying every short label, under seeded rulesets #once", function()
    local labels, verdicts = { "" }, { [true] = 0, [false] = 0 }
    for _, shorter in ipairs(labels) do
      for letter in ("abcd"):sub(1, 4 * math.min(1, 5 - #shorter)):gmatch(".") do
        labels[#labels + 1] = shorter .. letter
      end
    end
    local texts, rulesets = {}, {}
    for seed = 1, 40 do
      texts[seed] = model.random_ruleset(support.random(seed)).xml
    end
    -- And the entries of the first few under other rules, which only their contexts tell apart.
    for seed = 1, 40 do
      texts[#texts + 1] = texts[seed % 5 + 1]:match("^.*</data>")
        .. texts[seed]:match("</data>(.*)$")
    end
    for _, text in ipairs(texts) do
      local parsed, accepted = idn.parse(text), {}
      for _, label in ipairs(labels) do
        accepted[label] = parsed and parsed:allows(label)
      end
      rulesets[#rulesets + 1] = parsed and { table = parsed, accepted = accepted }
    end
    for _, ours in ipairs(rulesets) do
      for _, theirs in ipairs(rulesets) do
        local shortest = nil
        for _, label in ipairs(labels) do
          if not shortest and ours.accepted[label] and not theirs.accepted[label] then
            shortest = label
          end
        end
        local review = assert(idn.review(ours.table, theirs.table))
        assert.is_boolean(review.within)
        assert.equal(#(shortest or "longer"), math.min(6, #(review.example or "longer")))
        verdicts[review.within] = verdicts[review.within] + 1
      end
    end
    assert.is_true(verdicts[true] > 2 * #rulesets and verdicts[false] > 500)
  end)

  it(
    "takes the reference for the script that a table states, whatever else the table has",
    function()
      local greek = support
        .ruleset_text('<char cp="03B1"/>')
        :gsub("<data>", "<meta><language>und-Grek</language></meta>%0")
      local folder = catalogs.folder({ ["greek.xml"] = greek })
      local review =
        assert(idn.review(idn.parse("# Script: Grek\nU+03B1\nU+1F00\nU+1F01\n"), folder))
      assert.same({ false, "extra_codepoint" }, { review.within, review.findings[1].kind })
    end
  )

  it("is written as a page in which a table's text stays text", function()
    local page, folder = support.path(".html"), support.path()
    support.run("mkdir " .. folder)
    support.write(folder .. "/und-Latn.xml", REFERENCE)
    local output = cli.run(
      1,
      "table",
      "review",
      support.write(support.path(".txt"), support.table_text(ROWS)),
      "--reference",
      folder,
      "--html",
      page
    )
    assert.matches("und-Latn.xml, chosen by the table's script", output, 1, true)
    local html = support.read(page)
    assert.matches("<bdi>ש</bdi> U+05E9 HEBREW LETTER SHIN", html, 1, true)
    assert.matches("&#60;b&#62;twice", html, 1, true)
    assert.is_nil(html:find("<b>", 1, true) or html:find("src=") or html:find("href="))
  end)

  it("tells diff which labels a new version accepts", function()
    local function labels(old, new)
      return idn.diff(support.table(old), support.table(new)).labels
    end
    assert.same({ accepts = "same" }, labels({ "a", "b" }, { "a", "b", "ab" }))
    assert.same({ accepts = "more", gained = "b" }, labels({ "a" }, { "a", "b" }))
    assert.same({ accepts = "fewer", lost = "a" }, labels({ "a" }, { "aa" }))
    assert.same({ accepts = "other", gained = "c", lost = "b" }, labels({ "a", "b" }, { "a", "c" }))
  end)
end)

describe("a review under the corpus", function()
  local it = support.needing_shared(it, pending)

  local function each_ruleset(use)
    for _, path in ipairs(support.corpus_paths()) do
      if path:find("%.xml$") then
        use(support.corpus_table(path), path)
      end
    end
  end

  it("finds each ruleset within a copy whose rules are renamed and reordered", function()
    each_ruleset(function(original, path)
      local text = original.source
        :gsub("<!%-%-.-%-%->", "")
        :gsub('(%s[%w-]+=")([^"]*")', function(attribute, value)
          local is_name = (" name by-ref when not-when match not-match "):find(
            " " .. attribute:sub(2, -3) .. " ",
            1,
            true
          )
          return is_name and attribute .. "x" .. value
        end)
      text = text:gsub(
        '(<action disp="invalid" match=[^>]*>)(%s*)(<action disp="invalid" match=[^>]*>)',
        "%3%2%1"
      )
      local review = assert(idn.review(original, assert(idn.parse(text))))
      assert.same({ true, {} }, { review.passes, review.findings }, path)
    end)
  end)

  it("decides for each, with any one context or rule taken out #long", function()
    local verdicts = { [true] = 0, [false] = 0 }
    local prove = require "idnbundle.table.review.proof"
    each_ruleset(function(original, path)
      local text, parts = original.source:gsub("<!%-%-.-%-%->", ""), {}
      for context in text:gmatch('<char [^>]-( [not-]*when="[^"]*")') do
        parts[context] = true
      end
      for action in text:gmatch("<action [^>]-match=[^>]*/>") do
        parts[action] = true
      end
      for part in pairs(parts) do
        local weakened = idn.parse((text:gsub("<[ca][hc][at][^>]*>", function(tag)
          return (tag:gsub(part:gsub("%p", "%%%0"), ""))
        end)))
        local proof = prove(assert(weakened), original, false)
        assert.is_nil(proof.undecided, path .. part)
        verdicts[proof.within] = verdicts[proof.within] + 1
      end
    end)
    assert.is_true(verdicts[true] > 20 and verdicts[false] > 100)
  end)

  it("finds Google's Thai list not within ICANN's ruleset, which it chooses", function()
    local review = assert(
      idn.review(
        support.corpus_table("codepoint-list/google_thai.txt"),
        support.SHARED .. "/corpus/rfc7940/second-level"
      )
    )
    assert.same({ false, "th.xml" }, { review.within, review.reference.file:match("[^/]*$") })
    assert.is_true(#core.codepoints(review.example) == 1 and #review.findings > 5)
  end)
end)
