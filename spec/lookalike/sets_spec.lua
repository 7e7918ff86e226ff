local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

describe("the set of look-alikes", function()
  -- Every label of up to four of these characters that a table accepts, by its skeleton.
  local function brute_force(language_table, alphabet, options, is_left_out)
    local by_skeleton = {}
    local function extend(text, length)
      if
        length > 0
        and language_table:check(text) == text
        and not (is_left_out and text:find(is_left_out))
      then
        local skeleton = idn.skeleton(text, options)
        by_skeleton[skeleton] = by_skeleton[skeleton] or {}
        table.insert(by_skeleton[skeleton], text)
      end
      for index = 1, math.min(#alphabet, (4 - length) * #alphabet) do
        extend(text .. alphabet[index], length + 1)
      end
    end
    extend("", 0)
    return by_skeleton
  end

  local function compare(language_table, alphabet, level, is_left_out)
    local options, compared = { level = level }, 0
    for skeleton, labels in pairs(brute_force(language_table, alphabet, options, is_left_out)) do
      if #require("idnbundle.core").codepoints(skeleton) <= 4 then -- so no longer label has it
        local expected = assert(idn.set(labels)) - assert(idn.set({ labels[1] }))
        assert.same(
          support.list(expected),
          support.list(assert(idn.lookalikes(labels[1], { language_table }, options))),
          labels[1]
        )
        compared = compared + #labels - 1
      end
    end
    assert.is_true(compared > 10)
  end

  local function listing(alphabet)
    return support.table(alphabet)
  end

  it("is what brute force finds, with m against rn in both directions", function()
    local alphabet = { "m", "r", "n", "l", "1", "о", "o", "ö", "-" }
    compare(listing(alphabet), alphabet, "unicode")
    compare(listing(alphabet), alphabet, "loose")
    assert.same({ "rn" }, support.list(idn.lookalikes("m", { listing(alphabet) })))
    assert.same({ "m" }, support.list(idn.lookalikes("rn", { listing(alphabet) })))
  end)

  it("is so where marks change their order, and leaves out those that are dropped", function()
    local latin = { "l", "1", "ł", "ĺ", "ḷ", "\204\184", "\204\129", "\204\163" }
    compare(listing(latin), latin, "unicode")
    compare(listing(latin), latin, "loose", "\204")
    local arabic =
      { "ا", "١", "أ", "ه", "\217\142", "\217\145", "\217\148", "\217\144", "\217\143" }
    compare(listing(arabic), arabic, "unicode")
    compare(listing(arabic), arabic, "loose", "^[\216\217][\161\163\167\135].-\217[\142-\148]")
  end)

  it("heeds sequences, contexts, rules and code points that are only targets", function()
    local ruleset = assert(
      idn.parse(
        support.ruleset_text(
          [[<char cp="006C"/><char cp="0031" not-when="first"/><char cp="006D"/><char cp="0072 006E"/><char cp="006F"/>
        <char cp="043E"><var cp="043E" type="out"/></char><char cp="043E 006C"/>
        <char cp="0030"><var cp="0030" type="out" when="first"/></char>]],
          [[<rule name="first"><look-behind><start/></look-behind><anchor/></rule><rule name="twice"><char cp="0031 0031"/></rule>
        <action disp="invalid" any-variant="out"/><action disp="blocked" match="twice"/>]]
        )
      )
    )
    compare(ruleset, { "l", "1", "m", "r", "n", "o", "о", "0" }, "loose")
  end)
end)

describe("a catalog's look-alikes", function()
  local LATIN = support.table_text({
    "a;;",
    "c;;",
    "o;;ö",
    "ö;;",
    "ó;;o",
    "l;;",
    "1;;",
    "0;;",
    "p;;",
    "á;;",
    "ç;;",
  })
  local CYRILLIC = support.table_text({ "с;;c", "о;;o", "а;;a", "ӏ;;", "р;;" })

  local function check(files, policy, withheld, name, level)
    local catalog = assert(idn.catalog(catalogs.folder(files), { cache = false }))
    local found = assert(catalog:lookalikes(name, { level = level }))[1]
    local tables = {}
    for tag in pairs(catalog:tables("example")) do
      tables[tag] = assert(idn.parse(catalog:tables("example")[tag].source))
    end
    local zone = zones.create(":memory:", tables, policy)
    assert(zone:set_withheld(withheld))
    assert(zone:register(name, { holder = "owner" }))
    local function can_register(label)
      for tag in pairs(tables) do
        if zone:try(label, { holder = "stranger", languages = { tag } }) then
          return true
        end
      end
      return false
    end
    for kind, expected in pairs({ open = true, protected = false }) do
      assert.is_false(found[kind]:contains(name))
      for _, sample in ipairs({
        found[kind]:page({ limit = 300 }),
        (found[kind]:nearest(name, 100)),
        (found[kind]:nearest("ӏӏӏ", 50)),
      }) do
        for _, label in ipairs(sample) do
          assert.equal(expected, can_register(label), label)
        end
      end
    end
    return found
  end

  it("are open just if a stranger can register them in a zone with the same rules", function()
    for _, policy in ipairs({ "fcfs", "same-entity", "single-script" }) do
      for _, name in ipairs({ "cola", "cocoacolapool" }) do
        local found = check({
          ["example/latn.txt"] = LATIN,
          ["example/cyrl.txt"] = CYRILLIC,
          ["example/policy.lua"] = ('return { preset "%s" }'):format(policy),
          ["example/withheld/kept.txt"] = "c0la\n",
        }, policy, { "c0la" }, name)
        assert.is_false(found.open:is_empty() or found.protected:is_empty())
      end
    end
  end)

  support.needing_shared(it, pending)("are so under ICANN's rulesets", function()
    local files = { ["example/policy.lua"] = 'return { preset "same-entity" }' }
    for _, tag in ipairs({ "und-Latn", "und-Cyrl", "und-Grek", "de" }) do
      files[("example/%s.xml"):format(tag)] =
        support.read(("%s/corpus/rfc7940/second-level/%s.xml"):format(support.SHARED, tag))
    end
    for _, name in ipairs({ "microsoft", "apple", "сосо" }) do
      check(files, "same-entity", {}, name)
    end
  end)

  it("are so where packages exclude each other's labels", function()
    local letters = catalogs.latin("è") .. "U+00E9|U+0117\nU+0117|U+00E9\nU+00EA|U+0117\n"
    local files = { ["example/policy.lua"] = 'return { preset "mutual-exclusion" }' }
    files["example/latn.txt"] = letters
    assert.is_true(check(files, "mutual-exclusion", {}, "née").protected:contains("nėe"))
  end)

  it("are so where a hook adds a label to each package", function()
    local source = [[return { preset "same-holder", filter = function(bundle, request)
      return bundle:with(idn.set { (request.label:gsub("0", "o")) } - request.only, "reserved")
    end }]]
    local files = { ["example/latn.txt"] = LATIN, ["example/policy.lua"] = source }
    assert.is_true(check(files, { source = source }, {}, "cola").protected:contains("c0la"))
  end)

  it("protect nothing under a TLD that refuses the name", function()
    local catalog = assert(
      idn.catalog(
        catalogs.folder({ ["a/latn.txt"] = LATIN, ["b/cyrl.txt"] = CYRILLIC }),
        { cache = false }
      )
    )
    local found = assert(catalog:lookalikes("сосо", { level = "unicode" }))
    assert.same(
      { "a", "not_in_table", { "coco" } },
      { found[1].origin, found[1].refusal.code, support.list(found[1].open) }
    )
    assert.same({ "coco" }, support.list(found[2].protected))
    assert.equal(1, #catalog:lookalikes("coco.b"))
    support.refused("not_found", catalog:lookalikes("coco", { origins = { "c" } }))
  end)
end)
