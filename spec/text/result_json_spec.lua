local idn = require "idnbundle"
local json = require "idnbundle.text.json"
local result_json = require "idnbundle.text.result_json"

local function page(...)
  return json.encode(result_json.page(...))
end

describe("a set as JSON", function()
  local labels = assert(idn.set({ "a", "b", "bücher" }))

  it("is a page, with the cursor of the next", function()
    assert.equal(
      '{"count":3,"exact":true,"labels":["a","b"],"next":"b"}',
      page(labels, { limit = 2 })
    )
    assert.equal(
      '{"count":3,"exact":true,"labels":["xn--bcher-kva"]}',
      page(labels, { after = "b", form = "alabel" })
    )
    assert.equal(
      '{"count":3,"exact":true,"labels":[],"next":"a"}',
      page(labels, { after = "a", limit = 0 })
    )
  end)

  it("has a bound for its count and always a cursor, if it is only the first part", function()
    assert.equal(
      '{"count":9,"exact":false,"labels":["a","b","bücher"],"next":"bücher"}',
      page(labels, {}, 9)
    )
    assert.equal('{"count":9,"exact":false,"labels":[],"next":""}', page(idn.set({}), {}, 9))
  end)

  it("may be the labels nearest to one", function()
    assert.equal(
      '{"count":3,"exact":true,"labels":["xn--bcher-kva"]}',
      page(labels, { near = "bucher", limit = 1, form = "alabel" })
    )
  end)

  it("escapes what only STD3 rules keep out of labels", function()
    assert.equal(
      [[{"count":1,"exact":true,"labels":["a\"b"]}]],
      page(idn.set({ 'a"b' }, { std3 = false }))
    )
  end)
end)
