local core = require "idnbundle.core"
local idn = require "idnbundle"
local json = require "dkjson"
local lgr_model = require "spec.support.lgr_model"
local model = require "spec.support.model"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)

local RULES = [[<rule name="never"><start/><end/></rule>
<rule name="last"><anchor/><look-ahead><end/></look-ahead></rule>
<action disp="invalid" any-variant="out-of-repertoire-var"/>]]

local function ruleset(data)
  return assert(idn.parse(support.ruleset_text(data, RULES)))
end

-- A table from rows such as "a;;b b;;a".
local function rows(text)
  local list = {}
  for row in text:gmatch("%S+") do
    list[#list + 1] = row
  end
  return support.table(list)
end

local function reported(list, guards)
  local sets = {}
  for index, finding in ipairs(assert(idn.harmonize(list, { guards = guards })).findings) do
    sets[index] = table.concat(finding.members, " ")
  end
  return sets
end

local function guard_of(list)
  return assert(idn.parse(idn.harmonize(list).guard))
end

describe("harmonize", function()
  local linked = rows("a;;b b;;a")

  it("reports a set once, with who relates it and two names that it parts", function()
    local findings = idn.harmonize({ linked, rows("a;; b;; x;;"), rows("a;; b;; y;;") }).findings
    assert.equal(1, #findings)
    findings[1].message = nil
    assert.same({
      members = { "a", "b" },
      pair = { "a", "b" },
      relating = { 1 },
      not_relating = { 2, 3 },
      labels = { "ax", "bx" },
      tables = { 2, 2 },
    }, findings[1])
  end)

  it("reports members that only a chain joins", function()
    local finding = idn.harmonize({ rows("a;;b"), rows("b;;c"), rows("c;;") }).findings[1]
    assert.same(
      { { "a", "b", "c" }, { "a", "c" }, {} },
      { finding.members, finding.labels, finding.relating }
    )
  end)

  it("passes over disagreements that part no names", function()
    assert.same({}, reported({ linked, rows("a;; x;;") }))
    assert.same({}, reported({ linked, rows("a;; b;;") }))
    assert.same({}, reported({ rows("a;;z b;;z") }))
  end)

  it("knows which members cannot be requested", function()
    local function with(entry)
      local first = ruleset('<char cp="0061"><var cp="0062"/></char>')
      return reported({ first, ruleset('<char cp="0061"/><char cp="0078"/>' .. entry) })
    end
    assert.same({ "a b" }, with('<char cp="0062"/>'))
    assert.same({}, with('<char cp="0062" when="never"/>'))
    assert.same({}, with('<char cp="0062"><var cp="0062" type="out-of-repertoire-var"/></char>'))
  end)

  it("takes a context for the author's choice, until another table maps without it", function()
    local final = ruleset([[<char cp="0061"><var cp="0062" when="last"/></char>
      <char cp="0062"><var cp="0061" when="last"/></char><char cp="0078"/>]])
    assert.same({}, reported({ final }))
    assert.same({ "a b" }, reported({ final, linked }))
  end)

  it("blames an agreed set only for a guard's lack of it", function()
    local list = { linked, rows("a;; b;; c;;d d;;c") }
    assert.same({ "a b" }, reported(list))
    assert.same({ "c d" }, reported(list, { linked }))
    assert.is_true(#reported(list, { linked, rows("c;;d d;;c") }) > 0)
    assert.same({}, reported(list, { rows("a;;b b;;a c;;d d;;c") }))
  end)

  it("writes null mappings, drops contexts, and leaves out what is switched off", function()
    local list = {
      ruleset([[<char cp="0061"><var cp="0062" when="last"/></char><char cp="0062"/>
        <char cp="0063"><var cp="0064" when="never"/></char><char cp="0064"/>
        <char cp="0065"><var cp=""/></char>]]),
      rows("e;; x;;"),
    }
    local guard = guard_of(list)
    assert.equal("blocked", guard:status_of("bex", "ax", true))
    assert.is_nil(guard:status_of("c", "d", true))
    assert.same({ " e" }, reported(list))
    assert.same({}, reported(list, { guard }))
  end)

  it("writes a guard that loads when there are no variants", function()
    assert.equal(0, guard_of({ rows("x;;") }):info().mappings)
  end)

  it("refuses a set too large to write, and raises on misuse", function()
    local lines = {}
    for codepoint = 0x4E00, 0x4E00 + 1000 do
      lines[#lines + 1] = ("U+%04X|U+%04X"):format(codepoint, codepoint + 1)
    end
    support.refused("limit", idn.harmonize({ (idn.parse(table.concat(lines, "\n"))) }))
    assert.has_error(function()
      idn.harmonize({ linked }, { guards = { "common.xml" } })
    end)
  end)
end)

describe("harmonize, against brute force,", function()
  local ALPHABET = lgr_model.ALPHABET

  local function words(longest)
    local all = { support.unpack(ALPHABET) }
    for _, word in ipairs(all) do
      if #word < longest then
        for _, letter in ipairs(ALPHABET) do
          all[#all + 1] = word .. letter
        end
      end
    end
    return all
  end

  -- Tables of single letters, with one-way mappings and targets outside the repertoire.
  local function random_rows(random)
    local made = { [random(ALPHABET)] = { {}, {} } }
    for _, letter in ipairs(ALPHABET) do
      if random(4) > 1 then
        made[letter] = { {}, {} }
        if random(3) == 1 then
          made[letter][2] = { random(ALPHABET) }
        end
      end
    end
    return made
  end

  -- The word with each letter replaced by the first of its variant set.
  local function class_of(word, all_rows)
    local class = { a = "a", b = "b", c = "c", d = "d" }
    for _ = 1, #ALPHABET do
      for _, each in ipairs(all_rows) do
        for letter, row in pairs(each) do
          for _, target in ipairs(row[2]) do
            if class[target] < class[letter] then
              class[letter] = class[target]
            else
              class[target] = class[letter]
            end
          end
        end
      end
    end
    return (word:gsub(".", class))
  end

  -- Whether the names are valid under some two tables, and then unrelated.
  local function is_parted(left, right, all_rows)
    local lefts, rights = {}, {}
    for _, each in ipairs(all_rows) do
      lefts[#lefts + 1] = model.bundle(left, { each })
      rights[#rights + 1] = model.bundle(right, { each })
    end
    local some_disjoint = false
    for _, mine in ipairs(lefts) do
      for _, theirs in ipairs(rights) do
        if mine[right] or theirs[left] then
          return false
        end
        local overlaps = false
        for label in pairs(mine) do
          overlaps = overlaps or theirs[label] ~= nil
        end
        some_disjoint = some_disjoint or not overlaps
      end
    end
    return some_disjoint
  end

  it("has findings just when names are parted, and a guard that relates just the sets", function()
    local all, outcomes = words(3), { [true] = 0, [false] = 0 }
    for seed = 1, 150 do
      local random, all_rows, list, classes = support.random(seed), {}, {}, {}
      for index = 1, 1 + random(2) do
        all_rows[index] = random_rows(random)
        list[index] = model.compile(all_rows[index])
      end
      for _, word in ipairs(all) do
        classes[word] = class_of(word, all_rows)
      end
      local harmony, any_parted = idn.harmonize(list), false
      local guard = idn.parse(harmony.guard)
      for _, left in ipairs(all) do
        for _, right in ipairs(all) do
          local is_alike = classes[left] == classes[right]
          if is_alike ~= (guard:status_of(left, right, true) ~= nil) then
            error(("seed %d: the guard is wrong about %s and %s"):format(seed, left, right))
          end
          any_parted = any_parted or (is_alike and is_parted(left, right, all_rows))
        end
      end
      for _, finding in ipairs(harmony.findings) do
        assert.is_true(is_parted(finding.labels[1], finding.labels[2], all_rows), seed)
      end
      assert.is_true(not any_parted or #harmony.findings > 0, seed)
      outcomes[any_parted] = outcomes[any_parted] + 1
    end
    assert.is_true(outcomes[true] > 30 and outcomes[false] > 30)
  end)

  it("writes a guard that keeps every variant and one key, whatever the rules #once", function()
    local all, variants, with_findings, seeds = words(2), 0, 0, support.seeds(4, 12)
    for seed = 1, seeds do
      local random = support.random(seed)
      local list = {
        assert(idn.parse(lgr_model.random_ruleset(random).xml)),
        model.compile(model.random_rows(random, ALPHABET)),
      }
      local harmony = assert(idn.harmonize(list))
      local guard = assert(idn.parse(harmony.guard))
      local keymap = core.keymap({ list[1].compiled, list[2].compiled, guard.compiled })
      assert.same({}, reported(list, { guard }), seed)
      with_findings = with_findings + math.min(#harmony.findings, 1)
      for _, left in ipairs(all) do
        for _, right in ipairs(all) do
          if guard:status_of(left, right, true) then
            assert.equal(keymap:key(left), (keymap:key(right)))
            variants = variants + 1
          else
            assert.is_nil(list[1]:status_of(left, right) or list[2]:status_of(left, right), seed)
          end
        end
      end
    end
    assert.is_true(variants > 50 * seeds and with_findings > seeds / 4)
  end)
end)

describe("table harmonize", function()
  local function file(text)
    return support.write(support.path(".txt"), text)
  end

  it("exits with 1 until it is given the guard that it wrote", function()
    local one, two = file("0061;;0062\n0062;;0061\n"), file("0061;;\n0062;;\n0078;;\n")
    local guard = support.path(".xml")
    local status, output = support.cli("table", "harmonize", one, two, "-o", guard, "--json")
    assert.same({ 1, { "a", "b" } }, { status, json.decode(output).findings[1].members })
    assert.equal(0, (support.cli("table", "harmonize", one, two, "--guard", guard)))
    assert.equal(2, (support.cli("table", "harmonize", one, "-o", "-")))
  end)

  it("counts what it does not list", function()
    local mapped, plain = {}, { "0061;;" }
    for codepoint = 0x4E00, 0x4E00 + 22, 2 do
      mapped[#mapped + 1] = ("%X;;%X"):format(codepoint, codepoint + 1)
      plain[#plain + 1] = ("%X;;\n%X;;"):format(codepoint, codepoint + 1)
    end
    local one, two = file(table.concat(plain, "\n")), file(table.concat(mapped, "\n"))
    local _, brief = support.cli("table", "harmonize", one, two)
    local _, whole = support.cli("table", "harmonize", one, two, "--all")
    assert.matches("\n2 more for names under .*\n12 findings in 12 variant sets", brief)
    assert.equal(12, select(2, whole:gsub("nothing relates", "")))
  end)

  it_shared(
    "closes the gaps of ICANN's rulesets with a guard that the schema accepts #long",
    function()
      local list, compiled = {}, {}
      for _, path in ipairs(support.corpus_paths()) do
        if path:find("second%-level") and not path:find("common") then
          list[#list + 1] = support.corpus_table(path)
          compiled[#list] = list[#list].compiled
        end
      end
      local harmony = idn.harmonize(list)
      support.run(
        ("xmllint --noout --relaxng %s/corpus/rfc7940/lgr.rng %s"):format(
          support.SHARED,
          support.write(support.path(), harmony.guard)
        )
      )
      local guard = assert(idn.parse(harmony.guard))
      assert.same({}, idn.lint(guard))
      assert.same({}, reported(list, { guard }))
      local common = support.corpus_table("rfc7940/second-level/common.xml")
      assert.is_true(#reported(list, { common }) * 50 < #harmony.findings)
      compiled[#compiled + 1] = guard.compiled
      local keymap = assert(core.keymap(compiled))
      for _, finding in ipairs(harmony.findings) do
        local left, right = finding.labels[1], finding.labels[2]
        assert.equal("blocked", guard:status_of(left, right, true))
        assert.equal(keymap:key(left), (keymap:key(right)))
      end
    end
  )
end)
