local idn = require "idnbundle"
local reasons = require "idnbundle.base.reasons"
local support = require "spec.support"

describe("reasons", function()
  it("tell apart the ways in which a label can be wrong", function()
    for label, reason in pairs({
      [""] = "empty",
      ["-a"] = "leading_hyphen",
      ["a-"] = "trailing_hyphen",
      ["ab--c"] = "hyphens_3_4",
      ["a b"] = "space",
      ["a\227\128\128b"] = "space",
      ["a.b"] = "dot",
      ["a_b"] = "disallowed_character",
      ["☃"] = "disallowed_character",
      ["\204\129a"] = "leading_mark",
      ["a·b"] = "bad_context",
      ["xn--0"] = "bad_alabel",
      ["\255"] = "bad_utf8",
      [("a"):rep(64)] = "label_too_long",
      [("a"):rep(2000)] = "input_too_long",
      ["5א"] = "bidi_start",
      ["אa"] = "mixed_directions",
      ["ب1١"] = "mixed_digits",
    }) do
      assert.equal(reason, select(3, idn.prepare(label)).reason, label)
    end
    assert.equal(1024, select(3, idn.prepare(("a"):rep(2000))).limit)
  end)

  it("are all listed, with the codes that the core gives them", function()
    local count = 0
    for code, reason in
      support.read("src/base/error.c"):gmatch('%[IB_ERROR_[%w_]+%] = {"([%w_]+)", "([%w_]+)"}')
    do
      assert.equal(code, reasons[reason].code)
      count = count + 1
    end
    local source = support.run("cat $(find lua -name '*.lua')")
    for reason in source:gmatch('failure%.%l+%(%s*"([%w_]+)"') do
      assert.truthy(reasons[reason], reason)
      count = count + 1
    end
    assert.is_true(count > 100)
  end)

  it("are all in the manual, beside their codes", function()
    local documented = {}
    for code, listed in support.read("docs/failures.md"):gmatch("\n| `([%w_]+)` | ([^|]*)|") do
      for reason in listed:gmatch("`([%w_]+)`") do
        documented[reason] = { code = code, is_verdict = (reasons[reason] or {}).is_verdict }
      end
    end
    assert.same(reasons, documented)
  end)
end)
