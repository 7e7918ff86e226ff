local idn = require "idnbundle"
local support = require "spec.support"

local refused = support.refused

local CLEAN = "U+0061;U+0062;U+0062,U+0063\nU+0062;U+0062;\nU+0063;U+0063;U+0061\n"

local function assert_same_table(expected, text, options)
  local diff = idn.diff(assert(idn.parse(expected)), assert(idn.parse(text, options)))
  assert.is_true(diff.same, text)
end

local function utf16(text, format)
  return (text:gsub(".", format))
end

describe("text tables", function()
  it("are told apart by their rows", function()
    for text, format in pairs({
      [CLEAN] = "rfc3743",
      ["U+0061\nU+0062|U+0061"] = "rfc4290",
      ["0061\n0062"] = "list",
    }) do
      assert.equal(format, idn.parse(text):info().format)
      assert.equal(format, idn.parse(text, { format = format }):info().format)
    end
    assert.equal(
      2,
      refused("table_syntax", idn.parse("U+0061\nU+0062|U+0061", { format = "rfc3743" })).line
    )
  end)

  it("read the same however they were saved", function()
    for _, text in ipairs({
      "\239\187\191" .. CLEAN:gsub("\n", "\r\n") .. "\26",
      (CLEAN:gsub("\n", "\r")),
      "\254\255" .. utf16(CLEAN, "\0%0"),
      "\255\254" .. utf16(CLEAN, "%0\0"),
      CLEAN:lower(),
      (CLEAN:gsub("U%+", "")),
      (CLEAN:gsub("U%+", "0x")),
      (CLEAN:gsub(";", " ;\194\160")),
      (CLEAN:gsub(";", "\t")),
      (CLEAN:gsub("\n", ";;\n")),
      (CLEAN:gsub("\n", " # \193\112\183\124\n")),
      (CLEAN:gsub("[^\n]+", '"%0",,')),
      (CLEAN:gsub("[^;\n]+", '"%0"')),
      'Table of 2026,,\nCode point,Preferred,Variants\nU+0061,U+0062,"U+0062,U+0063"\n,,\nU+0062,U+0062,\nU+0063,U+0063,U+0061',
      "U+0061;U+0062;U+0062,U+0063 LATIN SMALL LETTER A\nU+0062;U+0062;;LATIN SMALL LETTER B\nU+0063;U+0063;U+0061;(2)",
      "<html><script>U+0064\n</script><p>Face it: U+0065 is not a row here.</p>"
        .. CLEAN:gsub("\n", "<br>"):gsub("%+", "&#43;"),
      "<table><tr><th>Code</th></tr>" .. CLEAN:gsub("[^\n]+", "<tr>\n<td>%0</td>\n</tr>")
        :gsub("%d;", function(end_)
          return end_:sub(1, 1) .. "</td>\n<td>"
        end) .. "</table>",
    }) do
      assert_same_table(CLEAN, text)
    end
  end)

  it("read ranges, names and sequences in their several spellings", function()
    for _, text in ipairs({
      "U+0061..U+0063",
      "0061-0063 LETTERS",
      "U+0061 - U+0063",
      "U+0061 - 0063",
      "U+0061 through 0063",
      "U+0061-U+0063;;",
      "U+0061-U+0063\t\t# letters",
      "<table><tr><td>U+0061<br>U+0062<p>U+0063</p></td></tr></table>",
      "<pre>U+0061&mdash;U&plus;0063</pre>",
      "<table><tr><td>&#97;<td>U+0061<tr><td>b<td>U+0062</td><td><tr><td>c<td>U+0063</table>",
      "U+0061 to U+0063 # letters",
      "a U+0061\nb (U+0062) bee\nU+0063,c,LATIN SMALL LETTER C",
      "0061\tLATIN SMALL LETTER A\n0062;LATIN SMALL LETTER B\nU+0063 (c)",
    }) do
      assert_same_table("U+0061\nU+0062\nU+0063", text)
    end
    for _, text in ipairs({ "U+00DF|U+0073-U+0073", "U+00DF|U+0073U+0073", "U+00DF;U+0073 U+0073" }) do
      assert_same_table("00DF;;0073 0073", text)
    end
    assert.equal(1, idn.parse("U+0065-U+0301"):info().entries)
  end)

  it("lose no bare row or range at the top of a file", function()
    assert.equal(2, idn.parse("10D0 Georgian Letter An\n002D Hyphen-Minus"):info().entries)
    assert.equal(86 + 20902, idn.parse("3041-3096 Hiragana\n4E00-9FA5"):info().entries)
  end)

  it("take no padding for a column of preferences", function()
    for _, text in ipairs({
      "U+00E4\tU+0061\t# note",
      "Code point,Variant,\nU+00E4,U+0061,",
      "<table><tr><td>U+00E4</td><td>U+0061</td><td></td></tr></table>",
    }) do
      assert_same_table("U+00E4;;U+0061", text)
    end
    assert_same_table(
      "U+0061;U+0062;U+0062,U+0063",
      "<table><tr><th>Code<th>Preferred<th>Variants"
        .. "<tr><td>U+0061<td>U+0062<td><p>U+0062</p><p>U+0063</p></table>"
    )
  end)

  it("let no one line change the meaning of the rest", function()
    for text, line in pairs({
      ["0061;0061;0061\n0064;0064;0065;0066\n0062;0062;0063\n"] = 2,
      [CLEAN .. "U+0064;U+0064"] = 4,
    }) do
      assert.equal(line, refused("table_syntax", idn.parse(text)).line, text)
    end
  end)

  it("keep simplified and traditional preferences apart", function()
    for _, text in ipairs({ "0061;0062(86),0063(886);", "0061;0062;0063;\n0062;0062;0062;0061" }) do
      local bundle = idn.bundle("aa", { (idn.parse(text)) })
      assert.same({ "aa", "bb", "cc" }, support.list(bundle.active))
      assert.equal(6, bundle.reserved:count())
    end
  end)

  it("never skip a row that they cannot read", function()
    for _, row in ipairs({
      "U+006",
      "U+00G4;U+0064;",
      "+0064;U+0064;",
      "O064;0064;",
      "V+0064",
      "64;64;",
      "U+0064;U+0064;U+0065 U+0O66",
      "U+0064;U+0064;U+0065,,U+0066",
      "U+0064;U+0064;U",
      "U+0064;WHAT;U+0065",
      "U+0064;U+0064;é",
      "U+0064(1;U+0064;",
      "U+0064 DEE U+0065 EE",
      "U+0064;U+0064;U+0065;U+0066",
      "U+0064|U+0065|U+0066",
      "U+0066..U+0064",
      "U+0064..U+0066|U+0061",
      "U+D800",
      "U+110000",
      "U+0000",
      "0064;OOFC;",
      "0064;0064;0065 006",
      "U+0064;U+0064;U+0065 e, 0066 f",
      "U+0064: 0065 0066",
      "U+0064 -> 0065",
      "U+0064 - 66",
      "0064 ；0065；0066",
      "U+0064;U+0064;5GEZ,0065",
    }) do
      local path = support.write(support.path(), CLEAN .. row .. "\nU+007A;U+007A;\n")
      local loaded, message, detail = idn.load(path)
      assert.is_nil(loaded, row)
      assert.same(
        { code = "table_syntax", reason = "bad_table", file = path, line = 4 },
        detail,
        row
      )
      assert.equal(1, message:find(path .. ":4: ", 1, true))
    end
  end)

  it("lose no row to a page's markup", function()
    for _, page in ipairs({
      "<pre>U+0061 # <a letter\nU+0062 # >\nU+0063</pre>",
      "<pre>U+0061 # <!--\nU+0062</pre>",
      "<pre>U+0061 # <script>\nU+0062</pre>",
      "<table><tr><td>U+0061</td></tr><tr><td",
    }) do
      refused("table_syntax", idn.parse(page))
    end
  end)

  it("give the line of a web page's source", function()
    local page =
      "<html><!--\n\n--><table><tr><td>U+0061</td>\n<td>A LETTER</td></tr><tr><td>U+0062</td></tr>\n<tr><td>U+00</td></tr>"
    assert.equal(5, refused("table_syntax", idn.parse(page)).line)
  end)

  it("warn, with the line, of what was guessed or looks lost", function()
    for text, expected in pairs({
      ["U+0061\nU+0062;U+0061"] = "guess 2",
      ["U+0061\nU+0062 U+0063"] = "guess 2",
      ["U+0061 # A U+0062 # B"] = "lost_row 1",
      ["0061(1);; # x0062(1);;"] = "lost_row 1",
      ["# lettersU+0062 # B\n# U+0063;;\nU+0061"] = "lost_row 1",
      ["U+0061\nU+00B7 is not permitted."] = "guess 2",
      ["U+0061, U+0062, U+0063"] = "guess 1",
      ["3041 Hiragana Letter Small A\n0061"] = "prose 1",
      ["U+0061\nsee also U+0062"] = "prose 2",
      ["U+0061|U+0062\n\nU+0061|U+0063"] = "duplicate_row 3",
      ["\nU+03B1"] = "no_ascii 2",
      ["\n# Date: 04-12-2012\nU+0061"] = "date 2",
    }) do
      local warnings = idn.parse(text):info().warnings
      assert.same({ 1, expected }, { #warnings, warnings[1].kind .. " " .. warnings[1].line }, text)
    end
    assert_same_table("U+0061|U+0062:U+0063", "U+0061|U+0062\nU+0061|U+0063")
  end)

  it("take their language, version and date from the header", function()
    for header, expected in pairs({
      ["# Script: Latn\n# Language: German (de)\n# Unicode version: 6\n# Version: 1.1\n# Date: 2014-11-28"] = "de 1.1 2014-11-28",
      ["Language Tag: zh-Hans\nReference 1 x\nVersion 3 20020701 # July"] = "zh-Hans 3 2002-07-01",
      ['"Script: Grek",,\nversion "2.0"\nEffective Date:,5 January 2026'] = "Grek 2.0 2026-01-05",
    }) do
      local info = idn.parse(header .. "\nU+0061"):info()
      assert.equal(expected, table.concat({ info.language, info.version, info.date }, " "))
    end
    local path = support.write(support.path(), CLEAN)
    local info = idn.load(path, { language = "xx" }):info()
    assert.same(
      { "xx", support.run("sha256sum " .. path):sub(1, 64) },
      { info.language, info.digest }
    )
  end)

  it("accept only the RFCs' grammars when strict", function()
    local head = "Reference 1 x\nVersion 1 20020701\n"
    assert.truthy(
      idn.parse(head .. "00DF(1);00DF(1,2);0073 0073,0062 # c\n\n0061;;", { strict = true })
    )
    assert.truthy(idn.parse("# c\nU+00DF|U+0073-U+0073:U+0062 # c", { strict = true }))
    for text, line in pairs({
      ["0061;;"] = 1,
      [head .. "U+0061;;"] = 3,
      [head .. "0061;0062"] = 3,
      [head .. "0061;;0062,"] = 3,
      ["U+0061\nprose"] = 2,
      ["U+0061..U+0062"] = 1,
    }) do
      assert.equal(line, refused("table_syntax", idn.parse(text, { strict = true })).line, text)
    end
  end)

  it("give a missing, binary or empty file its error", function()
    assert.matches("No such file", (select(2, refused("not_found", idn.load("/no/such/table")))))
    assert.matches("shipped tables are", (select(2, refused("not_found", idn.load("zh")))))
    assert.matches("directory", (select(2, refused("not_found", idn.load("spec")))))
    assert.matches("binary", (select(2, refused("table_syntax", idn.load("/bin/sh")))))
    assert.matches(
      "UTF%-16 with no byte",
      (select(2, refused("table_syntax", idn.parse(utf16(CLEAN, "%0\0")))))
    )
    assert.matches("no rows", (select(2, refused("table_syntax", idn.parse("")))))
  end)
end)
