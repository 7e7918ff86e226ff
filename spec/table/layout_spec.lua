local idn = require "idnbundle"
local sharing = require "idnbundle.table.sharing"
local support = require "spec.support"
local wire = require "idnbundle.resty.wire"

local VARIANT_COLUMNS = "Code point,Variant 1,Variant 2\nU+0061,U+0062,U+0063\nU+0062,,\nU+0063,,\n"
local CANONICAL = "U+0061;U+0062;U+0063\nU+0062;U+0062;\nU+0063;U+0063;\n"

--- Asserts that a table has the entries and mappings of a plain one, and how it was read.
local function assert_reads(text, plain, columns, options)
  local loaded = assert(idn.parse(text, options))
  assert.is_true(idn.diff(assert(idn.parse(plain)), loaded).same, text)
  assert.equal(columns, loaded:info().columns, text)
end

local function warnings_of(text)
  local found = {}
  for _, warning in ipairs(assert(idn.parse(text)):info().warnings) do
    if warning.kind ~= "no_ascii" then
      table.insert(found, warning.kind .. " " .. warning.line)
    end
  end
  return table.concat(found, ", ")
end

local function many_rows(format, count)
  local rows = {}
  for index = 1, count do
    rows[index] = format:gsub("N", index):gsub("X", ("%04X"):format(0x4E00 + index))
  end
  return table.concat(rows, "\n") .. "\n"
end

describe("the columns of a text table", function()
  it("are known by their header, in any order and with any separator", function()
    for _, separator in ipairs({ ",", ";", "\t", "|" }) do
      for text, columns in pairs({
        ["Code point,Variant 1,Variant 2\nU+0061,U+0062,U+0063"] = "codepoint,variants,variants",
        ["Variant,Unicode,Variant\n0062,0061,0063"] = "variants,codepoint,variants",
        ["#,Char,Code,Variants\n1,a,U+0061,U+0062:U+0063"] = "number,character,codepoint,variants",
        ["Title\nCodePoint,Variants\nLetters\nU+0061,b c"] = "codepoint,variants",
        ["Hex,Variant,Variant character,Variant\n0061,0062,b,c (U+0063)"] = "codepoint,variants,character,variants",
      }) do
        assert_reads(text:gsub(",", separator), "0061;;0062,0063", columns)
      end
    end
    assert_reads(
      "# Code point;Variant 1;Variant 2\nU+0061;U+0062;U+0063",
      "0061;;0062,0063",
      "codepoint,variants,variants"
    )
    assert_reads(
      "<table><tr><th>Code Point<th>Name<tr><td>U+00E5<td>U+LATIN SMALL LETTER A WITH RING</table>",
      "00E5",
      "codepoint,name"
    )
  end)

  it("are known by their content", function()
    for text, columns in pairs({
      ["U+0430,1072,а\nU+0431,1073,б"] = "codepoint,decimal,character",
      ["1072;0430\n1073;0431"] = "decimal,codepoint",
      ["1;0430;а\n2;0431;б"] = "number,codepoint,character",
      ["1001,U+0430\n1002,U+0431"] = "number,codepoint",
      ["SMALL A\tU+0430\nSMALL BE\tU+0431"] = "name,codepoint",
      ["0430..0431 ; PVALID\n00DF ; DISALLOWED"] = "codepoint,status",
      ["0430 PVALID\n0431 PVALID\n00DF DISALLOWED"] = "codepoint,status",
    }) do
      assert_reads(text, "0430\n0431", columns)
      assert.equal("", warnings_of(text), text)
    end
    assert_reads(many_rows("N,X", 1200), many_rows("X", 1200), "number,codepoint")
    assert_reads(many_rows("X", 100) .. "00DF;DISALLOWED", many_rows("X", 100), "codepoint,status")
  end)

  it("may change at each header", function()
    assert_reads(
      "Code point,Allowed\nU+0061,yes\nU+00DF,no\n\nVariant,Code point\nU+0061,U+0062",
      "0061\n0062;;0061",
      "codepoint,status"
    )
  end)

  it("are preferred only in RFC 3743's layout, or where a header says so", function()
    for text, status in pairs({
      [CANONICAL] = "active",
      [CANONICAL:gsub(";", "\t")] = "active",
      ["a U+0061;U+0062;U+0063"] = "active",
      ["Code point,Preferred\nU+0061,U+0062"] = "active",
      ["Code point,Variants,Preferred\nU+0061,U+0063,U+0062"] = "active",
      ["Code,Preferred simplified,Preferred traditional\n0061,0063,0062"] = "active",
      [VARIANT_COLUMNS] = "reserved",
      ["Code point;Canonical;Others\n" .. CANONICAL] = "reserved",
      ["Code point,Non-preferred variant\nU+0061,U+0062"] = "reserved",
      ["U+0061,U+0062,U+0063"] = "reserved",
      ["U+0061;U+0062;U+0063;U+0064"] = "reserved",
      ["1;U+0061;U+0062;U+0063"] = "reserved",
    }) do
      assert.equal(status, idn.bundle("a", { assert(idn.parse(text)) }):status("b"), text)
    end
  end)

  it("can be stated", function()
    local columns = "codepoint,variants,variants"
    assert_reads(CANONICAL, "0061;;0062,0063\n0062\n0063", columns, { columns = columns })
    assert.equal("option", idn.parse(CANONICAL, { columns = columns }):info().columns_from)
    for stated, message in pairs({
      ["codepoint,colour"] = "a column is one of",
      ["variants"] = "exactly once",
      ["codepoint,simplified"] = "both simplified and traditional",
      ["codepoint,variants"] = "line 1: .* column 3",
    }) do
      local _, said = support.refused("table_syntax", idn.parse(CANONICAL, { columns = stated }))
      assert.matches(message, said)
    end
  end)

  it("refuse a row that they cannot account for", function()
    for text, line in pairs({
      ["Code point,Name\n430,SMALL A\n043A,SMALL KA"] = 2,
      ["430 CYRILLIC SMALL A\n043A CYRILLIC SMALL KA"] = 1,
      ["Code point,Name\n1E0A,D WITH DOT\n1.00E+03,B WITH DOT"] = 3,
      ["Code point,Variant\n00E4,61"] = 2,
      ["No,Code point\n1,U+0061\n2,U+00G4"] = 3,
      ["Code point,Variant\nU+0061,\n,U+0062"] = 3,
      ["Code point,Status\nU+0061,valid\nU+0062,pending"] = 3,
      ["0061..007A;PVALID\n0071;DISALLOWED"] = 2,
      ['Code point,Variant\nU+0061,"U+0062\nU+0063"'] = 2,
      ["Code point,Note,Variant\nU+0061,see #3,U+0062"] = 2,
    }) do
      assert.equal(line, support.refused("table_syntax", idn.parse(text)).line, text)
    end
  end)

  it("warn of what they pass over", function()
    for text, expected in pairs({
      ["U+0061,Latin\nU+0062,retired"] = "unread 1",
      ["Code point,Character\nU+0061,a\nU+0062,c"] = "unread 3",
      ["Code point,Decimal\nU+0061,97\nU+0062,99"] = "unread 3",
      ["Code point,Note\nU+0061,like U+0062"] = "unread 2",
      ["Code,Status,Variant\n0061,valid,\n0062,invalid,0061"] = "unread 3",
      ["Code point,Status\nU+0061,valid\nU+0062,"] = "guess 3",
      ["Code point,Upper\nU+0061,U+0041"] = "guess 2",
      ["U+0061\nU+00DF SHARP S (DISALLOWED)"] = "guess 2",
    }) do
      assert.equal(expected, warnings_of(text), text)
    end
  end)
end)

describe("the rows of a text table", function()
  it("are found behind a direction mark, and where they look like years", function()
    assert_reads("U+0628\n\226\128\142U+0627\nU+062A", "0627\n0628\n062A", "codepoint")
    assert_reads("1950\n1951\n195A", "U+1950\nU+1951\nU+195A", "codepoint")
    assert_reads("2025\n2026\n0061", "0061", "codepoint")
  end)

  it("do not include the policy around a table", function()
    local page = "<pre>Rules\n U+0660..0669.   DIGITS\n</pre><table><tr><td>U+0628<td>ب</table>\n"
      .. "<p>U+0640 TATWEEL</p><table><tr><td>U+0660<td>٠</table>"
    assert_reads(page, "0628\n0660", "codepoint,character")
    assert.equal("prose 2, prose 4", warnings_of(page))
  end)

  it("are shared between files only under headers that mean the same", function()
    local function body(head)
      return sharing.split(head .. "\nU+0061,U+0062\n", "xx.csv", {}).body
    end
    assert.equal(body("Code point,Variant"), body("Language: de\nCode point,Variant"))
    assert.not_equal(body("Code point,Variant"), body("Code point,Preferred"))
  end)
end)

describe("a column that the file calls canonical", function()
  it("is never activated, unless the columns are stated", function()
    for _, head in ipairs({
      "# Code point;canonical;variants",
      "Code point,Canonical code point,Variants",
      "Code point;Preferred (canonical);Variants",
      "# Column 2 is the canonical code point.",
      "Each character is mapped to its canonical form.\nCode point;Preferred;Variants",
    }) do
      local text = head .. "\n" .. CANONICAL
      assert.equal("reserved", idn.bundle("a", { assert(idn.parse(text)) }):status("b"), head)
      local stated = assert(idn.parse(text, { columns = "codepoint,preferred,variants" }))
      assert.equal("active", idn.bundle("a", { stated }):status("b"), head)
    end
  end)

  it("is not taken from Unicode's use of the word", function()
    local text = "# Characters with a canonical decomposition are left out.\n" .. CANONICAL
    assert.equal("active", idn.bundle("a", { assert(idn.parse(text)) }):status("b"))
  end)
end)

describe("a header", function()
  it("is no sentence", function()
    local sentence = "This table lists each character, its variants, preferred forms and sources.\n"
    for _, separator in ipairs({ ";", "," }) do
      local rows = CANONICAL:gsub(";", separator)
      assert_reads(sentence .. rows, CANONICAL, "codepoint,preferred,variants")
    end
  end)

  it(
    "is found above a row with one cell, several captions, or rows with another separator",
    function()
      for _, head in ipairs({
        "Code point;Variants;Preferred\nU+0064",
        "Code point;Variants;Preferred\nLatin\nLower case\nU+0064",
        "U+0064\nCode point, Variants, Preferred",
      }) do
        local text = head .. "\nU+0061;U+0063;U+0062\nU+0062;;U+0062\nU+0063;;U+0063\n"
        assert_reads(text, CANONICAL .. "U+0064;;", "codepoint,variants,preferred")
      end
    end
  )
end)

describe("a table", function()
  it("passes between threads as it was understood", function()
    local loaded = assert(
      idn.parse("Language: xx\n" .. VARIANT_COLUMNS, { columns = "codepoint,preferred,variants" })
    )
    local passed = wire.unpack(wire.pack(loaded))
    assert.equal("active", idn.bundle("a", { passed }):status("b"))
    assert.same(loaded:info(), passed:info())
  end)
end)

describe("a damaged line", function()
  it("has the same effect wherever it stands", function()
    for _, damaged in ipairs({
      "1.00E+05",
      "431",
      "4.31",
      "0431.5",
      "04-31",
      "U+",
      "(0431)",
      "0431 0",
      "0431;;;;0432",
      "E+05",
    }) do
      local outcomes = {}
      for _, at in ipairs({ 5, 30 }) do
        local rows = {}
        for index = 1, 40 do
          rows[index] = ("%04X"):format(0x4E00 + index)
        end
        table.insert(rows, at, damaged)
        local loaded, _, detail = idn.parse(table.concat(rows, "\n") .. "\n")
        outcomes[at] = {
          loaded and loaded:info().entries,
          loaded and #loaded:info().warnings,
          detail and detail.line - at,
        }
      end
      assert.same(outcomes[5], outcomes[30], damaged)
    end
  end)
end)

describe("a row's cells", function()
  it("are the same whatever indents, pads or comments out the row", function()
    for _, row in ipairs({
      "\tU+0062;U+0062;",
      '\t"U+0062";"U+0062";',
      "U+0062;U+0062;,,",
      "b U+0062",
    }) do
      local text = ('Code point;Preferred;Variants\nU+0061;U+0062;U+0063\n%s\n"#U+0064";"U+0064"\nU+0063'):format(
        row
      )
      assert_reads(text, CANONICAL, "codepoint,preferred,variants")
    end
  end)

  it("are never joined into a sequence across a tab", function()
    for _, row in ipairs({
      '"U+0063\tU+0061",,',
      '"U+0063\tU+0061',
      'U+0063\t"U+0063"\t"U+0061";"U+0062"',
    }) do
      assert.equal(
        4,
        support.refused("table_syntax", idn.parse(CANONICAL .. row .. "\n")).line,
        row
      )
    end
  end)
end)
