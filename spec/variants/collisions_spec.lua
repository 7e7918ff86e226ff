local idn = require "idnbundle"
local lgr_model = require "spec.support.lgr_model"
local model = require "spec.support.model"
local support = require "spec.support"

local ALPHABET = lgr_model.ALPHABET

local function merge_groups(group_of, old, new)
  for member, group in ipairs(group_of) do
    if group == old then
      group_of[member] = new
    end
  end
end

describe("collisions", function()
  it("agree with comparing every pair of bundles", function()
    local random, groups = support.random(4), 0
    for _ = 1, 60 do
      local rows, labels, group_of = model.random_rows(random, ALPHABET), {}, {}
      for index = 1, 10 do
        labels[index], group_of[index] = support.word(random, ALPHABET, 4), index
        for other = 1, index - 1 do
          local theirs, old =
            model.bundle(labels[other], { rows }) or { [labels[other]] = true }, group_of[other]
          for variant in pairs(model.bundle(labels[index], { rows }) or { [labels[index]] = true }) do
            if theirs[variant] then
              merge_groups(group_of, old, index)
            end
          end
        end
      end
      local expected, by_root = {}, {}
      for index, root in ipairs(group_of) do
        by_root[root] = by_root[root] or {}
        table.insert(by_root[root], index)
      end
      for index, root in ipairs(group_of) do
        local members = by_root[root]
        if members[1] == index and #members > 1 then
          expected[#expected + 1] = members
        end
      end
      local actual = idn.collisions(labels, { model.compile(rows) }).groups
      for index, group in ipairs(actual) do
        actual[index], groups = group.indexes, groups + 1
      end
      assert.same(expected, actual)
    end
    assert.is_true(groups > 50)
  end)

  it("are found however far apart they stand, in a list of any length", function()
    local german, labels, expected = { (idn.load("de")) }, {}, {}
    assert.same({ groups = {}, invalid = {} }, idn.collisions({}, german))
    for index = 1, 20000 do
      labels[index] = "ä" .. index
    end
    for index = 1, 200 do
      labels[20000 + index], expected[index] = "ae" .. index * 100, { index * 100, 20000 + index }
    end
    local actual = idn.collisions(labels, german).groups
    for index, group in ipairs(actual) do
      actual[index] = group.indexes
    end
    assert.same(expected, actual)
  end)

  it("enumerate nothing, and report what is not a label", function()
    local result = idn.collisions(
      { ("臺"):rep(20), "a_b", "other", ("台"):rep(20) },
      { (idn.load("zh-hant")) }
    )
    assert.same({ { 1, 4 }, 2 }, { result.groups[1].indexes, result.invalid[1].index })
  end)

  it("count the names that are outside the tables", function()
    local path = support.write(support.path(), "台湾\nsüß\n臺灣\n")
    local status, output, errors = support.cli("collisions", path, "--table", "de")
    assert.same(
      { 1, "3 names, 0 groups that collide, 0 invalid, 2 outside the tables\n" },
      { status, output }
    )
    assert.matches("line 3: no table allows 臺灣", errors)
  end)
end)
