-- Runs the benchmarks named, or all. docs/performance.md says what each figure means.
local support = require "spec.support"

if not io.open(support.SHARED .. "/corpus/SOURCES.tsv") then
  io.stderr:write("The benchmarks need the corpus in ", support.SHARED, "; set IDNBUNDLE_SHARED.\n")
  os.exit(2)
end

io.stdout:setvbuf("line")
for _, name in
  ipairs(arg[1] and arg or {
    "labels",
    "rulesets",
    "zone",
    "family",
    "lists",
    "registry",
    "catalog",
    "portal",
    "worst",
    "large",
    "shipped",
  })
do
  print(name)
  require("bench." .. name)
end
