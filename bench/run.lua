-- Runs the sections named, or all. docs/performance.md says what each figure means.
local inputs = require "bench.inputs"

-- Each section, with what it runs on where there is no corpus.
local SECTIONS = {
  { "labels", "the shipped zh-hant table and made-up words" },
  { "names", "made-up words" },
  { "readers", "the shipped zh-hant table" },
  { "rulesets", "shipped tables converted to RFC 7940, which have no rules, and made-up words" },
  { "patterns", "the shipped zh-hant table" },
  { "zone", "the shipped zh-hant table and made-up words" },
  { "writes", "the shipped tables and made-up words" },
  { "family", "the shipped tables and made-up words" },
  { "lists", "the shipped Chinese tables and made-up words" },
  { "registry", "the shipped zh-hant table and made-up words" },
  { "catalog", "copies of the shipped tables" },
  { "offers", "the shipped tables and made-up words" },
  { "rulebook", "the shipped tables and made-up words" },
  { "audit", "the shipped zh-hant table and made-up words" },
  { "portal", "the shipped zh-hant table and made-up words" },
  { "worst", "the shipped tables; the real worst cases come from the rules in the corpus" },
  { "requests", "the shipped tables, under which no label is costly" },
  { "lookalikes", "the shipped tables and made-up words" },
  { "review", "the shipped tables, which have no rules" },
  { "large", "the shipped zh-hant table and made-up words" },
  { "everything", "the shipped zh-hant table and made-up words" },
  { "shipped" },
}

local names, stand_ins, is_known = {}, {}, {}
for index, section in ipairs(SECTIONS) do
  local name = section[1]
  names[index], stand_ins[name], is_known[name] = name, section[2], true
end

local chosen = names
if arg[1] then
  chosen = arg
end
for _, name in ipairs(chosen) do
  if not is_known[name] then
    io.stderr:write(
      ("There is no section %s. There are: %s\n"):format(name, table.concat(names, " "))
    )
    os.exit(2)
  end
end

io.stdout:setvbuf("line")
if not inputs.HAS_CORPUS then
  print(("There is no corpus in %s (see IDNBUNDLE_SHARED)."):format(inputs.CORPUS))
  print("The figures in docs/performance.md, and their targets, are for the corpus.")
end
if inputs.SHRINK > 1 then
  print(
    ("A trial: every size is 1/%d of what it is called, so nothing is judged."):format(
      inputs.SHRINK
    )
  )
end
for _, name in ipairs(chosen) do
  if inputs.HAS_CORPUS or not stand_ins[name] then
    print(name)
  else
    print(("%s, on %s"):format(name, stand_ins[name]))
  end
  require("bench." .. name)
end
