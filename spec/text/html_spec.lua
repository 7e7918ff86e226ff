local html = require "idnbundle.text.html"

local function words_of(page)
  return (html.to_text(page):gsub("\f+", "|"):gsub("^|", ""):gsub("|$", ""))
end

describe("a web page", function()
  it("is known by a tag that is not in a comment of a table", function()
    assert.is_true(html.is_page("<!DOCTYPE html>"))
    assert.is_true(html.is_page("U+0061<BR/>"))
    assert.is_false(html.is_page("U+0061 # <p> is a tag\nU+0062 <control>"))
  end)

  it("has its character references decoded, and unknown ones kept", function()
    assert.equal(
      "å å 水 <&> ä — + &nonesuch;",
      words_of("&#229; &#xE5; &#x6C34; &lt;&amp;&gt; &auml; &mdash; &plus; &nonesuch;")
    )
  end)

  it("is UTF-8, whatever it says of itself", function()
    assert.equal("ä", words_of('<meta charset="iso-8859-1"><p>ä'))
  end)

  it("loses its comments, scripts and styles, but none of its lines", function()
    assert.equal(
      "a\nb\nc|d",
      words_of("a<!-- x\r\ny -->b<script>1<2\n</script><style>p{}</style>c<br>d")
    )
  end)

  it("has each row of a table on one line, with its link", function()
    local page = '<table><tr><td>a</td>\n<td><a href="x&amp;y">b</a><br>c</td></tr></table>d'
    assert.equal("\31a\tb,c|\n|d", words_of(page))
    local text, links, table_end = html.to_text(page)
    assert.same({ [text:find("\31")] = "x&y" }, links)
    assert.matches("^\f*d", text:sub(table_end + 1))
  end)
end)
