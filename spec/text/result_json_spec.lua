local idn = require "idnbundle"
local result_json = require "idnbundle.text.result_json"

describe("a set as JSON", function()
  local labels = assert(idn.set({ "a", "b", "bücher" }))

  it("is a page, with the cursor of the next", function()
    assert.equal(
      '{"count":3,"exact":true,"labels":["a","b"],"next":"b"}',
      result_json.page(labels, { limit = 2 })
    )
    assert.equal(
      '{"count":3,"exact":true,"labels":["xn--bcher-kva"]}',
      result_json.page(labels, { after = "b", form = "alabel" })
    )
    assert.equal(
      '{"count":3,"exact":true,"labels":[],"next":"a"}',
      result_json.page(labels, { after = "a", limit = 0 })
    )
  end)

  it("may be the labels nearest to one", function()
    assert.equal(
      '{"count":3,"exact":true,"labels":["xn--bcher-kva"]}',
      result_json.page(labels, { near = "bucher", limit = 1, form = "alabel" })
    )
  end)

  it("escapes what only STD3 rules keep out of labels", function()
    assert.equal(
      [[{"count":1,"exact":true,"labels":["a\"b"]}]],
      result_json.page(idn.set({ 'a"b' }, { std3 = false }))
    )
  end)
end)
