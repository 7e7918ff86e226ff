local encoding = require "idnbundle.text.encoding"
local idn = require "idnbundle"
local public = require("idnbundle.base.failure").call_public
local support = require "spec.support"

local refused = support.refused

describe("a file of a kind that is not read", function()
  it("is named, as a list or as a table, with the next step", function()
    for start, words in pairs({
      ["PK\3\4\20\0"] = "workbook.*CSV",
      ["\208\207\17\224\161\177"] = "workbook.*CSV",
      ["\31\139\8\0"] = "gzip.*zcat",
      ["%PDF-1.7\n"] = "PDF.*pdftotext",
    }) do
      assert.matches(words, (select(2, refused("encoding", idn.read_labels(start)))))
      assert.matches(words, (select(2, refused("table_syntax", idn.parse(start)))))
    end
    for _, root in ipairs({ 'lgr xmlns="http://www.iana.org/lgr/0.1"', "idntable" }) do
      local _, message = refused("table_syntax", idn.parse(("<%s><data/>"):format(root)))
      assert.matches("draft XML from before RFC 7940", message)
    end
  end)
end)

describe("decoding", function()
  -- "a" and U+12345, the character of RFC 2781 section 5.
  local TEXT = "a\240\146\141\133"
  local MARKED = {
    ["UTF-8"] = "\239\187\191" .. TEXT,
    ["UTF-16BE"] = "\254\255\0a\216\8\223\69",
    ["UTF-16LE"] = "\255\254a\0\8\216\69\223",
    ["UTF-32BE"] = "\0\0\254\255\0\0\0a\0\1\35\69",
    ["UTF-32LE"] = "\255\254\0\0a\0\0\0\69\35\1\0",
  }

  it("follows a byte-order mark, whatever is declared", function()
    for name, bytes in pairs(MARKED) do
      assert.equal(TEXT, encoding.decode(bytes, "GBK"), name)
    end
  end)

  it("takes UTF-16 with no mark only if it is declared", function()
    assert.matches("UTF%-16 with no byte", (select(2, public(encoding.decode_text, "a\0b\0"))))
    assert.equal("ab", encoding.decode_text("a\0b\0", "UTF-16LE"))
  end)

  it("gives the same text wherever a file is cut into pieces", function()
    for name, bytes in pairs({
      ["UTF-16BE"] = "\0a\216\8\223\69",
      GB18030 = "a\144\55\142\57",
      ["ISO-2022-JP"] = "a\27$BF|K\\\27(B",
    }) do
      local at, parts = 0, {}
      local function next_byte()
        at = at + 1
        return bytes:match(".", at)
      end
      for piece in encoding.decode_pieces(next_byte, name) do
        parts[#parts + 1] = piece
      end
      assert.equal(encoding.decode(bytes, name), table.concat(parts), name)
      assert.is_true(#table.concat(parts) >= 5, name)
    end
  end)

  it("converts from a declared encoding, and drops a final Ctrl-Z", function()
    assert.equal("联想", encoding.decode("\193\170\207\235\26", "GB2312"))
    refused("encoding", public(encoding.decode, "\193\170\207", "GB2312"))
  end)

  it("names the line that is not text", function()
    assert.equal(3, refused("encoding", public(encoding.decode_text, "a\r\nb\r\228")).line)
    assert.matches("line 2 has a NUL", (select(2, public(encoding.decode_text, "a\n\0"))))
  end)
end)
