local idn = require "idnbundle"
local json = require "dkjson"
local support = require "spec.support"

local it = support.needing_shared(it, pending)

describe("published vectors", function()
  it("prepares every label", function()
    for _, case in ipairs(support.vectors("labels")) do
      local ulabel, alabel, detail = idn.prepare(case.label, { protocol = case.protocol })
      if case.refused then
        assert.is_nil(ulabel, case.why)
        assert.same(
          { case.code or detail.code, case.condition or detail.condition },
          { detail.code, detail.condition },
          case.why
        )
      else
        assert.equal(case.alabel, alabel, case.why)
      end
    end
  end)

  for _, name in ipairs({ "text-tables", "lgr" }) do
    it("gives every bundle of " .. name, function()
      for _, case in ipairs(support.vectors(name)) do
        local tables = {}
        for index, path in ipairs(case.tables) do
          tables[index] = support.corpus_table(path)
        end
        local bundle, message = idn.bundle(case.label, tables)
        local where = case.tables[1] .. " " .. case.label
        if case.refused then
          assert.is_nil(bundle, where)
        else
          local expected =
            { active = case.active, reserved = case.reserved, blocked = case.blocked }
          assert.same(expected, support.sets(assert(bundle, message)), where)
        end
      end
    end)
  end

  it("passes ICANN's registry test labels", function()
    for _, case in ipairs(support.vectors("icann-test-labels")) do
      local bundle = idn.bundle(case.label, { support.corpus_table(case.table) })
      local outcome
      if case.variant then
        outcome = bundle:status(case.variant)
        if outcome == nil or outcome == "blocked" then
          outcome = "not allocatable"
        end
      elseif bundle then
        outcome = "accepted"
      else
        outcome = "refused"
      end
      assert.equal(case.expect, outcome, json.encode(case))
    end
  end)

  it("reads every dialect", function()
    for _, case in ipairs(support.vectors("dialects")) do
      local loaded, message, detail = idn.load(support.SHARED .. "/dialects/" .. case.file)
      if case.error then
        assert.same(
          { case.error, case.line },
          { detail and detail.code, detail and detail.line },
          case.file
        )
      else
        local info = assert(loaded, message):info()
        assert.equal(case.entries, info.entries, case.file)
        assert.equal(case.warns or false, #info.warnings > 0, case.file)
        local expected = { active = case.active, reserved = case.reserved, blocked = {} }
        assert.same(expected, support.sets(idn.bundle(case.label, { loaded })), case.file)
      end
    end
  end)

  it("loads every table of the corpus, and loses no row", function()
    for _, path in ipairs(support.corpus_paths()) do
      local entries = support.corpus_table(path):info().entries
      if not path:find("xml$") then
        local _, rows = ("\n" .. support.read(support.SHARED .. "/corpus/" .. path)):gsub(
          "\nU%+",
          ""
        )
        assert.equal(rows, entries, path)
      end
      assert.is_true(entries > 20, path)
    end
  end)

  it("round-trips every IDN in the TLD list and the public suffix list", function()
    local count = 0
    for line in io.lines(support.SHARED .. "/corpus/labels/iana-tlds.txt") do
      if line:find("^XN%-%-") then
        assert.equal(line:lower(), idn.to_ascii(assert(idn.to_unicode(line))))
        count = count + 1
      end
    end
    for line in io.lines(support.SHARED .. "/corpus/labels/public_suffix_list.dat") do
      if not line:find("^//") and line:find("[\128-\255]") then
        local name = line:gsub("^[*!]%.?", "")
        assert.equal(name, idn.to_unicode(assert(idn.to_ascii(name))))
        count = count + 1
      end
    end
    assert.is_true(count > 500)
  end)

  it("agrees with JSON Schema's host names, but for the root's dot", function()
    local disagreements = {}
    local path = support.SHARED .. "/corpus/labels/json-schema-idn-hostname.json"
    for _, group in ipairs(json.decode(support.read(path))) do
      for _, case in ipairs(group.tests) do
        if
          type(case.data) == "string"
          and case.valid ~= (idn.to_ascii(case.data, { exact = true }) ~= nil)
        then
          disagreements[#disagreements + 1] = case.data
        end
      end
    end
    assert.same({ "example.", "example。", "example．", "example｡" }, disagreements)
  end)
end)
