local csv = require "idnbundle.text.csv"
local failure = require "idnbundle.base.failure"
local support = require "spec.support"

local refused = support.refused

local function read(text, separator)
  local rows, lines = {}, {}
  for cells, line in csv.rows(text, separator) do
    table.insert(rows, cells)
    table.insert(lines, line)
  end
  return rows, lines
end

describe("CSV", function()
  it("is read as in the examples of RFC 4180 section 2", function()
    local two_rows = { { "aaa", "bbb", "ccc" }, { "zzz", "yyy", "xxx" } }
    assert.same(two_rows, (read("aaa,bbb,ccc\r\nzzz,yyy,xxx\r\n", ",")))
    assert.same(two_rows, (read("aaa,bbb,ccc\r\nzzz,yyy,xxx", ",")))
    assert.same(two_rows, (read('"aaa","bbb","ccc"\r\nzzz,yyy,xxx', ",")))
    assert.same({ { "aaa", 'b"bb', "ccc" } }, (read('"aaa","b""bb","ccc"', ",")))
    assert.same({ { "aaa", "b\r\nbb" }, { "zzz", "" } }, (read('"aaa","b\r\nbb"\r\nzzz,', ",")))
  end)

  it("gives each row its first line, whatever ends the lines, and skips blank rows", function()
    local _, lines = read('sep=;\na\r\nb\r\r\n;\n"c\nc"\rd', ";")
    assert.same({ 2, 3, 5, 7 }, lines)
  end)

  it("marks a quote that would swallow rows, and fails on one that is never closed", function()
    assert.same({ { '"a', stray_quote = true }, { 'b"c' } }, (read('"a\nb"c', ",")))
    assert.same({ { "a\nb,c", last_line = 2 } }, (read('"a\nb,c"', ",")))
    local detail = refused("invalid", failure.call_public(read, 'a\n"b\nb","c\nd', ","))
    assert.same({ "unclosed_quote", 3 }, { detail.reason, detail.line })
  end)

  it("takes a row of any width, and a cell with any number of quotes", function()
    assert.equal(100001, #read(("a,"):rep(100000), ",")[1])
    assert.equal(('"'):rep(100000), read('"' .. ('""'):rep(100000) .. '"', ",")[1][1])
  end)

  it("has the separator that most lines have, outside quotes and comments", function()
    assert.equal(";", csv.find_separator("a;1,5\nb;2,5\n"))
    assert.equal(",", csv.find_separator('# a;b\n"a;b",c\n"d;e",f\n'))
    assert.equal("|", csv.find_separator("sep=|\na,b\n"))
    assert.is_nil(csv.find_separator("a\nb,c\nd\ne\nf\n"))
  end)

  it("is written so that no cell is run as a formula, and each reads back", function()
    local cells = { "a", 'b"b', "c,c", "=1+1", " d", "'e" }
    local line = csv.line(cells)
    assert.equal([[a,"b""b","c,c",'=1+1,' d,''e]] .. "\r\n", line)
    assert.same({ cells }, (read(line, ",")))
  end)
end)
