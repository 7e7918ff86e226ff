-- The calls that keep some labels of a set, each against a test of one label at a time.
local core = require "idnbundle.core"
local idn = require "idnbundle"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)

local function random_set(random, alphabet)
  local labels = {}
  for _ = 1, 60 do
    labels[#labels + 1] = idn.prepare(support.word(random, alphabet, 5))
  end
  return assert(idn.set(labels))
end

local function assert_keeps(labels, kept, keep, what)
  assert.same(support.list(labels:filter(keep)), support.list(assert(kept)), what)
end

local LETTERS = { "a", "b", "é", "σ", "1" }

-- Atoms, each with the letters that it matches.
local ATOMS = {
  { "a", "a" },
  { "é", "é" },
  { "\\x{3C3}", "σ" },
  { ".", "a b é σ 1" },
  { "[a-b]", "a b" },
  { "[^aé]", "b σ 1" },
  { "\\p{Greek}", "σ" },
  { "\\P{Latin}", "σ 1" },
  { "[\\p{Nd}b]", "1 b" },
  { "[^\\p{Greek}\\P{L}]", "a b é" },
}

-- A pattern's text, and a backtracking matcher that calls `rest` with each place where it can end.
local function random_pattern(random, depth)
  local kind = random(math.min(depth * 4, 9) + 3)
  if kind == 1 then
    local anchor = random({ "^", "$" })
    return anchor,
      function(letters, at, rest)
        return at == ({ ["^"] = 1, ["$"] = #letters + 1 })[anchor] and rest(at)
      end
  elseif kind <= 3 then
    local atom = random(ATOMS)
    return atom[1],
      function(letters, at, rest)
        return letters[at] and atom[2]:find(letters[at], 1, true) and rest(at + 1)
      end
  end
  local text, first = random_pattern(random, depth - 1)
  local other_text, second = random_pattern(random, depth - 1)
  if kind <= 7 then
    return text .. other_text,
      function(letters, at, rest)
        return first(letters, at, function(middle)
          return second(letters, middle, rest)
        end)
      end
  elseif kind <= 9 then
    return ("(%s|%s)"):format(text, other_text),
      function(letters, at, rest)
        return first(letters, at, rest) or second(letters, at, rest)
      end
  end
  local count = random({
    { "*", 0, 5 },
    { "+", 1, 6 },
    { "?", 0, 1 },
    { "{2}", 2, 2 },
    { "{2,}", 2, 7 },
    { "{1,3}", 1, 3 },
  })
  local function repeated(letters, at, rest, done)
    if done >= count[2] and rest(at) then
      return true
    end
    return done < count[3]
      and first(letters, at, function(middle)
        return (middle > at or done < count[2]) and repeated(letters, middle, rest, done + 1)
      end)
  end
  return ("(?:%s)%s"):format(text, count[1]),
    function(letters, at, rest)
      return repeated(letters, at, rest, 0)
    end
end

local function letters_of(label)
  local letters = core.codepoints(label)
  for index, codepoint in ipairs(letters) do
    letters[index] = core.character(codepoint)
  end
  return letters
end

local function distance(a, b, i, j)
  if not a[i] or not b[j] then
    return #a - i + #b - j + 2
  elseif a[i] == b[j] then
    return distance(a, b, i + 1, j + 1)
  end
  return 1
    + math.min(distance(a, b, i + 1, j), distance(a, b, i, j + 1), distance(a, b, i + 1, j + 1))
end

describe("a set's labels", function()
  it("that match a pattern are those that a backtracking matcher finds", function()
    for seed = 1, support.seeds(300, 20000) do
      local random = support.random(seed)
      local labels, text, matcher = random_set(random, LETTERS), random_pattern(random, 4)
      local pattern = assert(idn.pattern(text))
      assert_keeps(labels, labels:matching(random({ text, pattern })), function(label)
        local letters, found = letters_of(label), false
        for start = 1, #letters + 1 do
          if matcher(letters, start, tostring) then
            found = true
          end
        end
        assert(found == pattern:matches(label), text)
        return found
      end, text)
    end
  end)

  it("that are near to one are those with that edit distance", function()
    for seed = 1, support.seeds(60, 3000) do
      local random = support.random(seed)
      local labels, near, most =
        random_set(random, LETTERS), support.word(random, LETTERS, 6), random(5) - 1
      assert_keeps(labels, labels:within(near, most), function(label)
        return distance(letters_of(label), letters_of(near), 1, 1) <= most
      end, near .. most)
    end
  end)

  it("that have one script are those that no writing system mixes", function()
    local SYSTEMS = { "Han Hiragana Katakana", "Han Hangul", "Bopomofo Han", "Latin", "Greek" }
    for seed = 1, support.seeds(30, 1000) do
      local labels = random_set(
        support.random(seed),
        { "a", "σ", "1", "漢", "あ", "ア", "한", "ㄅ", "ー" }
      )
      assert_keeps(labels, labels:single_script(), function(label)
        local scripts, is_mixed = idn.scripts(label)
        local is_covered = false
        for _, system in ipairs(SYSTEMS) do
          local has_all = true
          for _, script in ipairs(scripts) do
            has_all = has_all and (" " .. system .. " "):find(" " .. script .. " ") ~= nil
          end
          is_covered = is_covered or has_all
        end
        assert(is_mixed ~= is_covered, label)
        return is_covered
      end)
    end
  end)

  it("that a random ruleset accepts are those that it checks", function()
    local model = require "spec.support.lgr_model"
    for seed = 1, support.seeds(100, 5000) do
      local random = support.random(seed)
      local ruleset, labels =
        assert(idn.parse(model.random_ruleset(random).xml)), random_set(random, model.ALPHABET)
      assert_keeps(labels, labels:accepted_by(ruleset), function(label)
        return (ruleset:check(label))
      end, seed)
    end
  end)

  it_shared("that a published table accepts are those that it checks", function()
    local catalogs = require "spec.support.catalogs"
    for index, path in ipairs(support.corpus_paths()) do
      local published, valid = support.corpus_table(path), {}
      for _, label in ipairs(catalogs.seeded_labels(support.random(index), { published }, 200)) do
        valid[#valid + 1] = idn.prepare(label)
      end
      local labels = assert(idn.set(valid))
      assert_keeps(labels, labels:accepted_by(published), function(label)
        return (published:check(label))
      end, path)
    end
  end)

  it("are narrowed without being visited", function()
    local chinese = assert(idn.load "zh-hant")
    local name = ("臺"):rep(20)
    local labels = idn.bundle(name, { chinese }):all()
    local others = #core.codepoints(labels:characters()) - 1
    assert.equal(1 + 20 * others, (labels:within(name, 1):count()))
    assert.equal(others + 1, (labels:matching("^台{19}"):count()))
    assert.equal(labels:count(), (labels:single_script():count()))
    assert.is_true(labels:accepted_by(chinese):contains(name))
    assert.matches(
      "^36 labels: 台.* %.%.%.$",
      tostring(labels:within(name, 20):matching("^台{18}"))
    )
  end)
end)

describe("a pattern", function()
  it("is refused at the position of what it cannot do", function()
    for text, position in pairs({
      ["(é)\\1"] = 4,
      ["a(?=b)"] = 2,
      ["a*?"] = 3,
      ["a\\d"] = 2,
      ["é[a"] = 2,
      ["(a"] = 1,
      ["a)"] = 2,
      ["^*"] = 2,
      ["a{2,1}"] = 2,
      ["a{,1}"] = 2,
      ["[b-a]"] = 2,
      ["[[:alpha:]]"] = 2,
      ["\\p{Klingon}"] = 1,
      ["\\x{D800}"] = 1,
      ["a\\"] = 2,
      ["e\204\129"] = 2,
      [("("):rep(200)] = 101,
    }) do
      local detail = support.refused("invalid", idn.pattern(text))
      assert.same({ "bad_pattern", position }, { detail.reason, detail.position }, text)
    end
    support.refused("invalid", idn.set({ "a" }):matching("\255"))
  end)

  it("works by code point, on a label in either form", function()
    local pattern = assert(idn.pattern "^[éè]")
    assert.same(
      { false, true, true },
      { pattern:matches("àla"), pattern:matches("Été"), pattern:matches("xn--t-9fab") }
    )
    assert.is_true(idn.pattern("^[]a-]+\\-b$"):matches("a-a-b"))
  end)

  it("stays within the meter", function()
    local labels = idn.bundle(("a"):rep(63), { support.table({ "a;;b", "b;;" }) }):all()
    support.refused("limit", labels:matching("b.{30}b"))
  end)
end)
