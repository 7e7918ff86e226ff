-- One table as a plain file, as a sheet with a header and extra columns, and as a web page.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local path = inputs.CHINESE_TABLE
if not path:find("/") then
  path = require("idnbundle.table").shipped_path(path)
end
local plain = support.read(path)

local sheet = { "No,Code point,Character,Preferred,Variants,Name" }
local page = { "<table><tr><th>Code point<th>Character<th>Preferred<th>Variants" }
for source, preferred, variants in plain:gmatch("\n([U%x][^;\n]*);([^;\n]*);([^\r\n#]*)") do
  local character = utf8.char(tonumber(source:match("%x%x%x%x+"), 16))
  local row = '%d,"%s",%s,"%s","%s",CJK UNIFIED IDEOGRAPH'
  sheet[#sheet + 1] = row:format(#sheet, source, character, preferred, variants)
  row = "<tr><td>%s</td><td>%s</td><td>%s</td><td>%s</td></tr>"
  page[#page + 1] = row:format(source, character, preferred, variants)
end

local function loading(text)
  assert(idn.diff(idn.parse(plain), assert(idn.parse(text))).same)
  return function()
    assert(idn.parse(text))
  end
end
local as_plain, as_sheet, as_page = tools.race(
  loading(plain),
  loading(table.concat(sheet, "\n")),
  loading(table.concat(page, "\n") .. "</table>")
)
tools.report(
  "a table as a sheet: times the plain file",
  as_sheet / as_plain,
  "<= 3",
  "%.1f ms against %.1f ms",
  as_sheet * 1e3,
  as_plain * 1e3
)
tools.report(
  "a table as a web page: times the plain file",
  as_page / as_plain,
  "<= 10",
  "%.1f ms",
  as_page * 1e3
)
