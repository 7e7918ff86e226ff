local html = require "idnbundle.text.html"

describe("a web page", function()
  it("is known by a tag that is not in a comment of a table", function()
    assert.is_true(html.is_page("<!DOCTYPE html>"))
    assert.is_true(html.is_page("U+0061<BR/>"))
    assert.is_false(html.is_page("U+0061 # <p> is a tag\nU+0062 <control>"))
  end)

  it("has its character references decoded, and unknown ones kept", function()
    assert.equal(
      "å å 水 <&> &nonesuch; &#xD800;",
      (html.to_text("&#229; &#xE5; &#x6C34; &lt;&amp;&gt; &nonesuch; &#xD800;"))
    )
  end)

  it("loses its comments, scripts and styles, but none of its lines", function()
    assert.equal(
      "a\nb\nc\fd",
      (html.to_text("a<!-- x\r\ny -->b<script>1<2\n</script><style>p{}</style>c<br>d"))
    )
  end)

  it("keeps a < that opens no markup", function()
    assert.equal("a < b <!-- c", (html.to_text("a < b <!-- c")))
  end)

  it("has each row of a table on one line, and says where", function()
    local text, rows = html.to_text("<table><tr><td>a</td>\n<td>b<br>c</td></tr></table>d")
    assert.equal("\f\fa \tb,c\f\n\fd", text)
    assert.same({ { first = 3, last = 8 } }, rows)
  end)
end)
