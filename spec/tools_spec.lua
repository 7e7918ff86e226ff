local idn = require "idnbundle"
local lgr_model = require "spec.support.lgr_model"
local model = require "spec.support.model"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused, sets = support.refused, support.sets
local it_shared = support.needing_shared(it, pending)

local ALPHABET = lgr_model.ALPHABET

local function assert_same_bundles(random, a, b)
  for _ = 1, 12 do
    local label = support.word(random, ALPHABET, 3)
    local expected, actual = idn.bundle(label, { a }), idn.bundle(label, { b })
    assert.same(
      expected and sets(expected),
      actual and sets(actual),
      label .. "\n" .. a.source .. "\n" .. b.source
    )
  end
end

describe("lint", function()
  local function kinds(...)
    local found = {}
    for _, finding in ipairs(idn.lint({ ... })) do
      found[finding.kind .. " " .. finding.line] = true
    end
    return support.keys(found)
  end

  it("finds nothing in a sound table", function()
    assert.same({}, kinds(support.table({ "a;b;b", "b;b;a" })))
  end)

  it("finds each kind of doubt in a text table, with its line", function()
    assert.same({
      "duplicate_row 7",
      "idna_changes 5",
      "idna_refuses 6",
      "not_transitive 1",
      "one_way 2",
      "one_way 4",
      "preferred_outside 4",
    }, kinds(support.table({ "a;;b", "b;;a,c", "c;;", "d;e;", "F;;", "☃;;", "c;;" })))
    assert.same(
      { "undeclared_reference 3" },
      kinds((idn.parse("Reference 1 x\n0061(1);;\n0062(1,2);;")))
    )
  end)

  it("finds a ruleset's unused rules and undeclared references", function()
    assert.same(
      { "undeclared_reference 2", "unused_rule 3" },
      kinds(
        (
          idn.parse(
            support.ruleset_text('<char cp="0061" ref="9"/>', '<rule name="r"><any/></rule>')
          )
        )
      )
    )
  end)

  it("finds where tables disagree", function()
    assert.same(
      { "disagreement 1", "disagreement 2" },
      kinds(support.table({ "a;;b", "b;;a" }), support.table({ "a;;", "b;;", "c;;" }))
    )
  end)
end)

describe("diff", function()
  it("gives the entries and mappings that changed", function()
    local diff =
      idn.diff(support.table({ "a;;b", "b;;", "d;;" }), support.table({ "a;;c", "c;;", "d;;" }))
    assert.same({ false, { "c" }, { "b" } }, { diff.same, diff.added, diff.removed })
    assert.same(
      { { text = "a", added = { "c (U+0063): variant" }, removed = { "b (U+0062): variant" } } },
      diff.changed
    )
  end)

  it("finds none between a table and its conversion", function()
    local original = idn.load("rfc3743-zh-cn")
    assert.is_true(idn.diff(original, idn.parse(idn.convert(original, "rfc7940"))).same)
  end)

  it("sees a change inside a rule's class, and not one of layout", function()
    local function version(members, before)
      return (
        idn.parse(
          support.ruleset_text(
            '<char cp="0061"/>',
            before
              .. ('<class name="c">%s</class><rule name="r"><class by-ref="c"/></rule>'):format(
                members
              )
          )
        )
      )
    end
    assert.is_true(
      idn.diff(version("0061 0062", ""), version("0061-0062", '\n<class name="other">0070</class>')).same
    )
    assert.matches("^rule r", idn.diff(version("0061", ""), version("0062", "")).rules.added[1])
  end)
end)

describe("convert", function()
  it("gives the same bundles or says what would be lost, there and back", function()
    local random, converted = support.random(6), {}
    for round = 1, 240 do
      local rows = model.random_rows(random, ALPHABET)
      for _, row in pairs(round % 3 == 0 and rows or {}) do
        row[1] = {}
      end
      local original = round % 8 == 1 and idn.parse(lgr_model.random_ruleset(random).xml)
        or model.compile(rows)
      local closure = random(3) == 1
      local expected = idn.parse(original.source, { closure = closure })
      for _, format in ipairs({ "rfc3743", "rfc4290", "rfc7940" }) do
        local text, _, detail = idn.convert(original, format, { closure = closure })
        assert.is_true(text ~= nil or detail.code == "lossy" and #detail.lost > 0)
        if text then
          converted[format] = (converted[format] or 0) + 1
          assert_same_bundles(random, expected, assert(idn.parse(text)))
          local back = idn.convert(idn.parse(text), "rfc3743")
          assert_same_bundles(random, expected, back and idn.parse(back) or expected)
        end
      end
    end
    assert.is_true(converted.rfc3743 > 100 and converted.rfc4290 > 30 and converted.rfc7940 > 60)
  end)

  it("refuses to drop a mapping that closure gave to a sequence", function()
    refused(
      "lossy",
      idn.convert(support.table({ "b;;", "e;;ba", "ae;;" }), "rfc3743", { closure = true })
    )
  end)

  it("keeps two preferences", function()
    local original = idn.parse("0061;0062;0063;0064\n0062;0062;0061;\n0063;;;")
    for _, format in ipairs({ "rfc3743", "rfc7940" }) do
      assert_same_bundles(support.random(1), original, idn.parse(idn.convert(original, format)))
    end
    assert.matches("prefers", refused("lossy", idn.convert(original, "rfc4290")).lost[1])
  end)

  it_shared("writes XML that the schema accepts, with the published bundles", function()
    local converted = {}
    for _, case in ipairs(support.vectors("text-tables")) do
      local path = case.tables[1]
      if not converted[path] then
        local text = assert(idn.convert(support.corpus_table(path), "rfc7940"))
        support.run(
          ("xmllint --noout --relaxng %s/corpus/rfc7940/lgr.rng %s"):format(
            support.SHARED,
            support.write(support.path(), text)
          )
        )
        converted[path] = idn.parse(text)
      end
      local bundle = not case.tables[2] and idn.bundle(case.label, { converted[path] })
      assert.same(
        not case.tables[2] and case.reserved,
        bundle and support.list(bundle.reserved),
        case.label
      )
    end
  end)
end)

describe("merge", function()
  local tables = { support.table({ "a;b;b,c", "x;;" }), support.table({ "a;;c,d", "y;;" }) }

  it("never mixes two tables' preferences, and drops no label that both hold", function()
    local first, second = support.table({ "a;c;", "b;d;" }), support.table({ "a;e;c", "b;f;" })
    assert.same(
      { "ab", "cd", "ef" },
      support.list(idn.bundle("ab", { (idn.parse(idn.merge({ first, second }))) }).active)
    )
    local common = idn.parse(idn.merge({ first, second }, { mode = "intersection" }))
    assert.is_true(idn.diff(support.table({ "a;;c", "b;;" }), common).same)
    refused("lossy", idn.merge({ first, second, support.table({ "a;g;" }) }))
  end)

  it("unites or intersects entries and mappings", function()
    local union = idn.parse(idn.merge(tables))
    assert.same(
      { active = { "ax", "bx" }, reserved = { "cx", "dx" }, blocked = {} },
      sets(idn.bundle("ax", { union }))
    )
    assert.equal(3, union:info().entries)
    assert.is_true(
      idn.diff(support.table({ "a;;c" }), idn.parse(idn.merge(tables, { mode = "intersection" }))).same
    )
  end)
end)

describe("collisions", function()
  it("agree with comparing every pair of bundles", function()
    local random, groups = support.random(4), 0
    for _ = 1, 60 do
      local rows, labels, group_of = model.random_rows(random, ALPHABET), {}, {}
      for index = 1, 10 do
        labels[index], group_of[index] = support.word(random, ALPHABET, 4), index
        for other = 1, index - 1 do
          local theirs, old =
            model.bundle(labels[other], { rows }) or { [labels[other]] = true }, group_of[other]
          for variant in pairs(model.bundle(labels[index], { rows }) or { [labels[index]] = true }) do
            for member = 1, theirs[variant] and index or 0 do
              group_of[member] = group_of[member] == old and index or group_of[member]
            end
          end
        end
      end
      local expected, by_root = {}, {}
      for index, root in ipairs(group_of) do
        by_root[root] = by_root[root] or {}
        table.insert(by_root[root], index)
      end
      for index, root in ipairs(group_of) do
        expected[#expected + 1] = by_root[root][1] == index and by_root[root][2] and by_root[root]
          or nil
      end
      local actual = idn.collisions(labels, { model.compile(rows) }).groups
      for index, group in ipairs(actual) do
        actual[index], groups = group.indexes, groups + 1
      end
      assert.same(expected, actual)
    end
    assert.is_true(groups > 50)
  end)

  it("are found however far apart they stand, in a list of any length", function()
    local german, labels, expected = { (idn.load("de")) }, {}, {}
    assert.same({ groups = {}, invalid = {} }, idn.collisions({}, german))
    for index = 1, 20000 do
      labels[index] = "ä" .. index
    end
    for index = 1, 200 do
      labels[20000 + index], expected[index] = "ae" .. index * 100, { index * 100, 20000 + index }
    end
    local actual = idn.collisions(labels, german).groups
    for index, group in ipairs(actual) do
      actual[index] = group.indexes
    end
    assert.same(expected, actual)
  end)

  it("enumerate nothing, and report what is not a label", function()
    local result = idn.collisions(
      { ("臺"):rep(20), "a_b", "other", ("台"):rep(20) },
      { (idn.load("zh-hant")) }
    )
    assert.same({ { 1, 4 }, 2 }, { result.groups[1].indexes, result.invalid[1].index })
  end)
end)

describe("a job over a whole zone", function()
  it("reports its progress once for each package", function()
    local zone = zones.create(support.path(".db"), { xx = { "a;;", "b;;", "c;;" } })
    assert(zone:import("label,holder\na,h\nb,h\nc,h"))
    local linked = support.table({ "a;;", "b;;a", "c;;" })
    local function reports_of(method, ...)
      local given, reports = { ... }, {}
      given[#given + 1] = {
        progress = function(done, total)
          reports[#reports + 1] = done .. "/" .. total
        end,
      }
      assert(zone[method](zone, support.unpack(given)))
      return table.concat(reports, " ")
    end
    assert.equal("1/3 2/3 3/3", reports_of("verify"))
    assert.equal("1/3 2/3 3/3", reports_of("export", function() end))
    assert.equal("1/3 2/3 3/3", reports_of("backup", support.path(".db")))
    assert.equal("1/3 2/3 3/3", reports_of("impact", "xx", linked))
    assert.equal("1/3 2/3 3/3", reports_of("add_table", "xx", linked))
    zone:close()
  end)
end)

describe("impact", function()
  it("finds names that a table would refuse or relate, and changes nothing", function()
    local zone = zones.create(support.path(".db"), { xx = { "a;;", "b;;", "c;;", "x;;z", "y;;z" } })
    for label in ("abcxy"):gmatch(".") do
      assert(zone:register(label, { holder = "h" .. label }))
    end
    local impact = zone:impact("xx", support.table({ "a;;", "b;;a", "x;;z", "y;;z" }))
    assert.same({ 1, "c" }, { #impact.refused, impact.refused[1].label })
    assert.same(
      { { labels = { "a", "b" }, holders = { "ha", "hb" }, example = "a" } },
      impact.related
    )
    assert.equal(1, #zone:info().tables)
  end)
end)
