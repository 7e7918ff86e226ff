local idn = require "idnbundle"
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
