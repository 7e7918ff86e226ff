--- A review as one web page that needs no other file. Whatever comes from a table goes through `escape`.
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"

local HEAD = [[
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Review of an IDN table</title>
<style>
body { font: 11pt/1.5 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
table { border-collapse: collapse; width: 100% }
th, td { border: 1px solid #999; padding: 0.2rem 0.5rem; text-align: left; vertical-align: top }
td bdi { font-size: 1.3em }
tr { break-inside: avoid }
h2, h3 { break-after: avoid }
@media print { body { margin: 0; max-width: none } }
</style>
<main>
<h1>Review of an IDN table</h1>
]]

local TITLES = {
  extra_codepoint = "Code points that the reference lacks",
  missing_context = "A context that the table lacks",
  missing_rule = "A rule that the table lacks",
  missing_variant = "Variants that the table leaves out",
  weaker_disposition = "Weaker dispositions",
  extra_variant = "Variants that the table adds",
}

local DOTTED_CIRCLE = "\226\151\140"

--- Each run of other letters than ASCII's stands apart, so that none can reorder what is around it.
---@param text string
---@return string
local function escape(text)
  text = encoding.scrub(text):gsub("%c", " "):gsub("[&<>\"']", function(character)
    return ("&#%d;"):format(character:byte())
  end)
  return (text:gsub("[\128-\255]+", "<bdi>%0</bdi>"))
end

--- Each character with its code point and name.
---@param codepoints string Such as "U+0073 U+0073".
---@return string
local function show(codepoints)
  local lines = {}
  for digits in codepoints:gmatch("U%+(%x+)") do
    local codepoint = tonumber(digits, 16)
    local character = core.character(codepoint)
    if core.classify(codepoint) ~= "valid" then
      character = ""
    elseif select(3, core.prepare(character)) and core.base_letter(codepoint) == 0 then
      character = DOTTED_CIRCLE .. character
    end
    lines[#lines + 1] = ("%s U+%s %s"):format(
      escape(character),
      digits,
      escape(core.character_name(codepoint))
    )
  end
  if not lines[1] then
    return "nothing"
  end
  return table.concat(lines, "<br>")
end

---@param label string Valid, and so with nothing to escape.
---@return string
local function show_label(label)
  local parts = core.codepoints(label)
  for index, codepoint in ipairs(parts) do
    parts[index] = ("U+%04X"):format(codepoint)
  end
  return ("<bdi>%s</bdi> (%s)"):format(label, table.concat(parts, " "))
end

---@param finding idnbundle.ReviewFinding
---@param add fun(format: string, ...)
local function add_finding(finding, add)
  add("<h3>%s</h3>\n<p>%s", TITLES[finding.kind], escape(finding.message))
  if finding.variant then
    add("<p>For example: %s and %s", show_label(finding.example), show_label(finding.variant))
  elseif finding.example then
    add("<p>For example: %s", show_label(finding.example))
  end
  if finding.mappings then
    add("<table><thead><tr><th>Character<th>Variant<tbody>")
    for _, mapping in ipairs(finding.mappings) do
      add("<tr><td>%s<td>%s", show(mapping.from), show(mapping.to))
    end
  else
    add("<table><thead><tr><th>Character<tbody>")
    for _, codepoint in ipairs(finding.codepoints) do
      add("<tr><td>%s", show(codepoint))
    end
  end
  add("</table>")
end

---@param review idnbundle.Review
---@return string
return function(review)
  local parts = { HEAD }
  local function add(format, ...)
    parts[#parts + 1] = format:format(...) .. "\n"
  end
  add("<table><thead><tr><th>Role<th>File<th>Language<th>Version<th>SHA-256<tbody>")
  for _, role in ipairs({ "table", "reference" }) do
    local it = review[role]
    add(
      "<tr><th>The %s<td>%s<td>%s<td>%s<td>%s",
      role,
      escape((it.file or ""):match("[^/]*$")),
      escape(it.language or ""),
      escape(it.version or ""),
      it.digest
    )
  end
  add("</table>\n<h2>Result</h2>")
  if review.within then
    add("<p>The reference accepts every label that the table accepts. This is proved.")
  elseif review.example then
    add(
      "<p>The table accepts labels that the reference refuses. A shortest one is %s: %s",
      show_label(review.example),
      escape(review.reason)
    )
  end
  if review.keeps_variants then
    add(
      "<p>The table relates all that the reference does among its labels, and as strictly. This is proved."
    )
  end
  if review.undecided then
    add("<p>Not decided in full: %s", escape(review.undecided))
  end
  add("<h2>Findings: %d</h2>", #review.findings)
  for _, finding in ipairs(review.findings) do
    add_finding(finding, add)
  end
  add("<p>Made by idnbundle. This report is not an approval by ICANN.\n</main>")
  return table.concat(parts)
end
