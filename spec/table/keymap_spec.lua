local Group = require "idnbundle.table.group"
local core = require "idnbundle.core"
local idn = require "idnbundle"
local model = require "spec.support.model"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)

local function all_words(letters, longest)
  local words, first = { "" }, 1
  for _ = 1, longest do
    local last = #words
    for index = first, last do
      for _, letter in ipairs(letters) do
        words[#words + 1] = words[index] .. letter
      end
    end
    first = last + 1
  end
  table.remove(words, 1)
  return words
end

local LETTERS = { "a", "b", "c", "d", "e" }

-- Mostly mappings such as x=ab beside x=a, which no replacement solves.
local function random_rows(random)
  local rows = {}
  for _, letter in ipairs(LETTERS) do
    rows[letter] = { {}, {} }
  end
  for _ = 1, random(3) do
    local source = random(LETTERS)
    local stem = random({ source, random(LETTERS), support.word(random, LETTERS, 2) })
    table.insert(rows[source][2], stem)
    local tail = support.word(random, LETTERS, 2)
    table.insert(rows[source][2], random({ stem .. tail, stem .. tail, tail .. stem }))
  end
  return rows
end

describe("a key map", function()
  it("gives every label the key of each of its variants, by brute force", function()
    local words, pairs_seen, absorbing = all_words(LETTERS, 3), 0, 0
    for seed = 1, 120 do
      local rows = random_rows(support.random(seed))
      local language_table = model.compile(rows)
      local encoded = Group.new({ language_table }):keymap():encode()
      local keymap = assert(core.decode_keymap(encoded))
      assert.equal(encoded, keymap:encode())
      if encoded:byte(1) == 2 then
        absorbing = absorbing + 1
      end
      for _, word in ipairs(words) do
        local key = keymap:key(word)
        for variant in pairs(model.bundle(word, { rows })) do
          if keymap:key(variant) ~= key then
            error(("seed %d: %s and %s have different keys"):format(seed, word, variant))
          end
          pairs_seen = pairs_seen + 1
        end
      end
    end
    assert.is_true(pairs_seen > 50000)
    assert.is_true(absorbing > 40)
  end)

  it("agrees with itself on the keys of a set, a label's hash and a selection", function()
    local words = all_words(LETTERS, 3)
    local everything = idn.set(words)
    for seed = 1, 30 do
      local keymap = Group.new({ model.compile(random_rows(support.random(seed))) }):keymap()
      local with_key, hash_of = {}, {}
      for _, word in ipairs(support.list(everything)) do
        local key = keymap:key(word)
        with_key[key] = with_key[key] or {}
        table.insert(with_key[key], word)
        hash_of[key] = hash_of[key] or keymap:hash(word)
        assert.equal(hash_of[key], (keymap:hash(word)))
      end
      local keys = keymap:keys(everything)
      table.sort(keys)
      assert.same(support.keys(with_key), keys)
      for _, group in pairs(with_key) do
        assert.same(group, keymap:select(everything, group[#group]))
      end
    end
  end)

  it("drops a letter only after the one that absorbs it", function()
    local index = idn.index({ idn.load("de") }, { guards = { support.table({ "ü;;u" }) } })
    assert.same({ "blu", "blu", "blu", "beet", "eesheeop" }, {
      index:key("blü"),
      index:key("blue"),
      index:key("bluee"),
      index:key("beet"),
      (index:key("eesheeop")),
    })
  end)

  it("erases a letter that too many would absorb, and stays right", function()
    local rows = {}
    for codepoint = 0x4E00, 0x4E00 + 300 do
      local letter = core.character(codepoint)
      rows[#rows + 1] = ("%s;;%sz"):format(letter, letter)
    end
    local index = idn.index({ support.table(rows) })
    assert.same({ "一", "ab" }, { index:key("一z"), (index:key("azb")) })
  end)

  it_shared("keeps shop apart from eesheeop under de and the Common LGR", function()
    local common = support.corpus_table("rfc7940/second-level/common.xml")
    local index = idn.index({ idn.load("de") }, { guards = { common } })
    assert.not_equal(index:key("shop"), (index:key("eesheeop")))
    local words, related = all_words({ "u", "e", "ü", "a", "ä", "s" }, 3), 0
    for _, a in ipairs(words) do
      for _, b in ipairs(words) do
        if a < b and index:related(a, b) then
          assert.equal(index:key(a), (index:key(b)))
          related = related + 1
        end
      end
    end
    assert.is_true(related > 150)
  end)
end)
