local columns = require "idnbundle.store.columns"
local store = require "idnbundle.store"
local support = require "spec.support"

describe("the declared columns", function()
  it("are those of the schema, with its types", function()
    local opened = store.open(":memory:", { may_create = true })
    local TYPES = { BIGINT = "bigint", INTEGER = "bigint", TEXT = "text", BLOB = "bytea" }
    local declared, actual = {}, {}
    for _, shape in pairs(columns) do
      for index, name in ipairs(shape.names) do
        declared[shape.table .. "." .. name] = shape.kinds[index]
      end
      if shape.gives_id then
        declared[shape.table .. ".id"] = "bigint"
      end
    end
    local sql = [[SELECT t.name || '.' || c.name AS name, c.type FROM sqlite_master t,
      pragma_table_info(t.name) c WHERE t.type = 'table']]
    for _, column in ipairs(opened.db:query(sql)) do
      actual[column.name] = TYPES[column.type]
    end
    opened:close()
    -- These are counters, which only SQL of their own touches.
    for name in ("schema.version history.id serials.zone serials.serial"):gmatch("%S+") do
      assert.is_string(actual["idn_" .. name])
      actual["idn_" .. name] = nil
    end
    assert.same(actual, declared)
  end)

  it("give back what they were given", function()
    local member = {
      label = "süß",
      created = "2024-01-01T00:00:00Z",
      ns = { "a.test", "b.test" },
      glue = { ["a.test"] = { "192.0.2.1", "192.0.2.10" } },
      languages = {},
      variants = require("idnbundle").set({ "suess" }),
    }
    local values, row = { columns.MEMBER:values(member) }, {}
    for index, column in ipairs(columns.MEMBER.columns) do
      row[column[1]] = values[index]
    end
    local decoded = assert(columns.MEMBER:decode(row))
    assert.same({ "suess" }, support.list(decoded.variants))
    decoded.variants = member.variants
    assert.same(member, decoded)
  end)
end)
