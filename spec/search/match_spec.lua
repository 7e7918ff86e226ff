local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)

local function latin(language, letters)
  return (assert(idn.parse(catalogs.latin(letters), { language = language })))
end

describe("match", function()
  it("does not pass over a table that failed to load", function()
    assert.error_matches(function()
      idn.match("süß", { idn.load("no-such-table"), (idn.load("de")) })
    end, "expected a table from idnbundle.load")
  end)

  local tables = {
    latin("und-Latn", "äöüßéñ"),
    idn.load("he"),
    latin("de", "äöüß"),
    latin("es", "ñ"),
  }

  it("lists the languages that allow a label, the smallest first", function()
    assert.same({
      label = "straße",
      alabel = "xn--strae-oqa",
      languages = { "de", "und-Latn" },
      suggestions = {},
    }, idn.match(" Straße\194\160", tables))
    assert.same({ "x", "y" }, idn.match("a", { y = tables[4], x = tables[4] }).languages)
  end)

  it("takes its refusal from the table that lacks the fewest characters", function()
    local refusal = idn.match("größeø", tables).refusal
    assert.same({
      code = "not_in_table",
      reason = "missing_character",
      language = "de",
      position = 6,
      codepoint = 0xF8,
      message = "ø (U+00F8) at position 6 is not in the de table",
    }, refusal)
    assert.equal("und-Latn", idn.match("éßø", tables).refusal.language)
    assert.equal("no_language", idn.match("a", {}).refusal.reason)
  end)

  it("does not count what a ruleset lists only as a variant", function()
    local cyrillic = idn.parse(
      support.ruleset_text(
        '<char cp="0061"><var cp="0061" type="out"/></char><char cp="0430"/>',
        '<action disp="invalid" any-variant="out"/>'
      ),
      { language = "ru" }
    )
    assert.equal("es", idn.match("aaø", { cyrillic, tables[4] }).refusal.language)
  end)

  it("suggests near names that would be accepted", function()
    local ascii, french = { latin("en", "") }, { latin("fr", "üé") }
    for text, expected in pairs({
      ["my shop"] = { "my-shop", "myshop" },
      ["-Joe's__bar-"] = { "joes-bar", "joesbar" },
      ["ab--c"] = { "ab-c" },
      ["straße"] = { "strasse" },
      ["my bär"] = { "my-bar", "my-baer", "mybar", "mybaer" },
      ["שלום"] = {},
      [""] = {},
      ["\255"] = {},
    }) do
      assert.same(expected, idn.match(text, ascii).suggestions, text)
    end
    assert.same({ "müssig", "muessig", "mussig" }, idn.match("müßig", french).suggestions)
    assert.same({ "שלום" }, idn.match("5שלום", tables).suggestions)
  end)

  it("suggests the other Chinese script, by the table's mappings or by its own", function()
    assert.same({ "聯想" }, idn.match("联想", { (idn.parse("U+806F\nU+60F3")) }).suggestions)
    assert.same({ "联想" }, idn.match("聯想", { (idn.parse("U+8054\nU+60F3")) }).suggestions)
    assert.same({ "ab" }, idn.match("aб", { support.table({ "a;;", "b;;б" }) }).suggestions)
  end)

  it_shared("agrees with a loop over check, in every script of the corpus", function()
    local list, by_path = {}, {}
    for index, path in ipairs(support.corpus_paths()) do
      list[index], by_path[path] = support.corpus_table(path), support.corpus_table(path)
    end
    local accepted, suggested = 0, 0
    for _, label in ipairs(catalogs.seeded_labels(support.random(11), list, 1500)) do
      local answer, expected = assert(idn.match(label, by_path)), {}
      for path, language_table in pairs(by_path) do
        expected[path] = language_table:check(label) and true
      end
      for index = 2, #answer.languages do
        local smaller, larger =
          by_path[answer.languages[index - 1]], by_path[answer.languages[index]]
        assert.is_true(smaller:size() <= larger:size())
      end
      table.sort(answer.languages)
      assert.same(support.keys(expected), answer.languages, label)
      assert.equal(next(expected) == nil, answer.refusal ~= nil)
      for _, suggestion in ipairs(answer.suggestions) do
        assert.is_nil(idn.match(suggestion, by_path).refusal, suggestion)
      end
      if not answer.refusal then
        accepted = accepted + 1
      end
      suggested = suggested + #answer.suggestions
    end
    assert.is_true(accepted > 500 and suggested > 50)
  end)
end)
