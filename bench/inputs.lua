--- What the benchmarks run on: the corpus of published tables and word lists, or where there is none,
--- the shipped tables and words made up from their entries.
local files = require "idnbundle.base.files"
local idn = require "idnbundle"
local support = require "spec.support"

local inputs = { CORPUS = support.SHARED .. "/corpus/" }

inputs.HAS_CORPUS = io.open(inputs.CORPUS .. "SOURCES.tsv") ~= nil

--- What every size is divided by, for a quick trial.
inputs.SHRINK = math.tointeger(tonumber(os.getenv("SHRINK") or "1"))
assert(inputs.SHRINK and inputs.SHRINK >= 1, "SHRINK must be a whole number, such as 100")

local SHIPPED = { "ar", "de", "he", "ja", "ko", "sv", "zh-hans", "zh-hant" }

--- About as many as a list of the corpus has.
local MADE_UP_WORDS = 40000

---@param name string
---@return string
local function shipped_path(name)
  return ("%s/%s.txt"):format(files.TABLE_DIRECTORY, name)
end

--- The path of a Traditional Chinese text table.
inputs.CHINESE_TABLE = shipped_path("zh-hant")
if inputs.HAS_CORPUS then
  inputs.CHINESE_TABLE = inputs.CORPUS .. "rfc3743/twnic_zh-tw_4.0.1-body.txt"
end

---@param full integer
---@return integer
function inputs.size(full)
  return math.max(full // inputs.SHRINK, 1)
end

--- The paths of all the tables that there are.
---@return string[]
function inputs.table_paths()
  local paths = {}
  if inputs.HAS_CORPUS then
    for index, path in ipairs(support.corpus_paths()) do
      paths[index] = inputs.CORPUS .. path
    end
  else
    for index, name in ipairs(SHIPPED) do
      paths[index] = shipped_path(name)
    end
  end
  return paths
end

--- The path of an RFC 7940 ruleset: one of the corpus, or else a shipped table that has been converted.
--- That has the variants of a ruleset, but no contexts or whole-label rules.
---@param in_corpus string
---@param shipped string
---@return string
function inputs.ruleset_path(in_corpus, shipped)
  if inputs.HAS_CORPUS then
    return inputs.CORPUS .. "rfc7940/" .. in_corpus
  end
  local text = assert(idn.convert(assert(idn.load(shipped)), "rfc7940"))
  return support.write(support.path(".xml"), text)
end

--- The tables of a registry with many languages, by tag. `zh` is Chinese, and `common` is a guard.
---@return table<string, idnbundle.Table>
function inputs.tables_by_tag()
  local tables = {}
  if inputs.HAS_CORPUS then
    for _, path in ipairs(support.corpus_paths()) do
      local tag = path:match("^rfc7940/second%-level/(.*)%.xml$")
      if tag then
        tables[tag] = support.corpus_table(path)
      end
    end
  else
    local tags = { ["zh-hant"] = "zh", ["zh-hans"] = "common" }
    for _, name in ipairs(SHIPPED) do
      tables[tags[name] or name] = assert(idn.load(name))
    end
  end
  return tables
end

--- Strings of two or three of the table's entries that are not ASCII, the same in every run.
---@param language_table idnbundle.Table
---@return string[]
local function made_up_words(language_table)
  local random, entries, words = support.random(MADE_UP_WORDS), {}, {}
  for entry in language_table:entries() do
    if entry.text:find("[\128-\255]") then
      entries[#entries + 1] = entry.text
    end
  end
  for index = 1, MADE_UP_WORDS do
    words[index] = random(entries) .. support.word(random, entries, 2)
  end
  return words
end

--- Distinct words that the table allows.
---@param list string The corpus's list in the table's language.
---@param language_table idnbundle.Table
---@return string[]
function inputs.words(list, language_table)
  local candidates
  if inputs.HAS_CORPUS then
    local text = support.read(inputs.CORPUS .. "labels/" .. list):gsub('"', "")
    candidates = assert(idn.read_labels(text))
  else
    candidates = made_up_words(language_table)
  end
  local words, seen = {}, {}
  for _, word in ipairs(candidates) do
    if language_table:check(word) == word and not seen[word] then
      words[#words + 1], seen[word] = word, true
    end
  end
  return words
end

--- Distinct pairs of words, the same in every run.
---@param words string[]
---@param count integer
---@param language_table idnbundle.Table
---@return string[]
function inputs.pairs_of(words, count, language_table)
  local random, labels, seen = support.random(count), {}, {}
  while #labels < count do
    local label = random(words) .. random(words)
    if not seen[label] and language_table:check(label) == label then
      labels[#labels + 1], seen[label] = label, true
    end
  end
  return labels
end

--- Distinct pairs of Traditional Chinese words.
---@param count integer
---@param language_table idnbundle.Table
---@return string[]
function inputs.chinese_labels(count, language_table)
  return inputs.pairs_of(inputs.words("words-zh_tw.txt", language_table), count, language_table)
end

local LISTS = {
  ar = "words-ar.txt",
  ["zh-hans"] = "words-zh_cn.txt",
  ja = "words-ja.txt",
  ["zh-hant"] = "words-zh_tw.txt",
}
local SYLLABLES =
  { "ba", "ker", "shop", "net", "lin", "sto", "re", "mar", "ket", "24", "-on", "haus", "tel", "go" }
local ACCENTED = { "bü", "ché", "ña", "ß", "lö", "ça", "kå", "ży" }

--- Valid names under common endings, the same in every run. The international ones are Arabic, Japanese,
--- both kinds of Chinese, and Latin, in equal parts.
---@param count integer
---@return { international: string[], ascii: string[] }
function inputs.whole_names(count)
  local random, vocabularies = support.random(count), {}
  for index, tag in ipairs({ "ar", "ja", "zh-hans", "zh-hant" }) do
    vocabularies[index] = inputs.words(LISTS[tag], assert(idn.load(tag)))
  end
  local names = { international = {}, ascii = {} }
  while #names.international < count do
    local ending, words =
      random({ ".com", ".net", ".de", ".co.uk", ".example" }), vocabularies[random(5)]
    local word = random({ "a", "my", "the" })
      .. random(SYLLABLES)
      .. support.word(random, SYLLABLES, 2)
    local label = word .. random(ACCENTED)
    if words then
      label = random(words) .. random(words)
    end
    if idn.to_ascii(label .. ending) and idn.to_ascii(word) then
      table.insert(names.international, label .. ending)
      table.insert(names.ascii, random({ "", "www." }) .. word .. ending)
    end
  end
  return names
end

return inputs
