local csv = require "idnbundle.text.csv"
local name_columns = require "idnbundle.text.name_columns"

describe("the header of a list", function()
  it("names its columns, the best heading first, and lists the others", function()
    assert.same(
      { label = 2, holder = 3, more_ns = { 4, 5 }, ignored = { "Name" }, width = 6 },
      name_columns.read_header({ "Name", "Domain name", "Registrant ID", "NS 1", "NS 2", "" })
    )
    assert.is_nil(name_columns.read_header({ "holder", "date" }))
  end)

  it("may stand under a title, but not under a name", function()
    assert.equal(2, (select(2, name_columns.find_header(csv.rows("Our names\ndomain\na\n")))))
    assert.is_nil((name_columns.find_header(csv.rows("a\ndomain\n"))))
  end)
end)
