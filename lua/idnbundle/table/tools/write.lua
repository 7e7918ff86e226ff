--- Writes columns in each of the formats. A writer raises `lossy` rather than change a bundle.
local arguments = require "idnbundle.base.arguments"
local columns = require "idnbundle.table.tools.columns"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local entries = require "idnbundle.table.entries"

local hex = entries.hex

---@type table<idnbundle.Format, fun(model: idnbundle.Columns): string>
local write = {}

---@param model idnbundle.Columns
---@return string[]
local function comment_header(model)
  local lines = {}
  for _, field in ipairs({ "Language", "Version", "Date" }) do
    local value = model[field:lower()]
    if value then
      lines[#lines + 1] = ("# %s: %s"):format(field, (value:gsub("%c", " ")))
    end
  end
  return lines
end

---@param entry idnbundle.Entry
---@param flag "simplified"|"traditional"|"variant"
---@return string
local function column(entry, flag)
  local cells = {}
  if flag ~= "variant" and entry[flag] then
    cells[1] = hex(entry.text, "", " ")
  end
  for _, variant in ipairs(entry.variants) do
    if variant[flag] then
      cells[#cells + 1] = hex(variant.text, "", " ")
    end
  end
  return table.concat(cells, ",")
end

--- With two preferences, column 2 is marked (86) and (886). Every preferred form then counts as a
--- variant, and an empty column keeps the character.
---@param entry idnbundle.Entry
---@param losses string[]
---@return string
local function marked_column(entry, losses)
  for _, variant in ipairs(entry.variants) do
    if not variant.variant then
      local loss = "that %s is preferred but is not a variant"
      losses[#losses + 1] = loss:format(entries.show(variant.text))
    end
  end
  return (
    column(entry, "simplified"):gsub("[^,]+", "%0(86)")
    .. ","
    .. column(entry, "traditional"):gsub("[^,]+", "%0(886)")
  )
end

--- No text format can map an entry to nothing.
---@param model idnbundle.Columns
---@return string[] losses
local function losing_null_variants(model)
  local losses = {}
  for _, entry in ipairs(model.entries) do
    for _, variant in ipairs(entry.variants) do
      if variant.text == "" then
        losses[#losses + 1] = "the null variant of " .. entries.show(entry.text)
      end
    end
  end
  return losses
end

function write.rfc3743(model)
  local lines = comment_header(model)
  local losses = losing_null_variants(model)
  local marked = false
  for _, entry in ipairs(model.entries) do
    marked = marked or column(entry, "simplified") ~= column(entry, "traditional")
  end
  if marked then
    lines[#lines + 1] = "Reference 86 Simplified\nReference 886 Traditional"
  else
    lines[#lines + 1] = "Reference 0 Unicode"
  end
  local day = (model.date or ""):match("^%d%d%d%d%-%d%d%-%d%d$") or os.date("!%Y-%m-%d")
  lines[#lines + 1] = ("Version %s %s"):format(
    (model.version or ""):match("^%d+") or 1,
    (day:gsub("-", ""))
  )
  for _, entry in ipairs(model.entries) do
    local preferred
    if marked then
      preferred = marked_column(entry, losses)
    else
      preferred = column(entry, "simplified")
    end
    lines[#lines + 1] = ("%s;%s;%s"):format(
      hex(entry.text, "", " "),
      preferred,
      column(entry, "variant")
    )
  end
  columns.refuse_losses(losses)
  return table.concat(lines, "\n") .. "\n"
end

--- RFC 4290's rows, or a plain list, which is those without variants.
---@param model idnbundle.Columns
---@param allows_variants boolean
---@return string
local function write_bars(model, allows_variants)
  local lines = comment_header(model)
  local losses = losing_null_variants(model)
  for _, entry in ipairs(model.entries) do
    local cells = {}
    for index, variant in ipairs(entry.variants) do
      cells[index] = hex(variant.text, "U+", "-")
      local loss = nil
      if not allows_variants then
        loss = "that %s has the variant %s"
      elseif variant.simplified or variant.traditional then
        loss = "that %s prefers %s"
      end
      if loss then
        losses[#losses + 1] = loss:format(entries.show(entry.text), entries.show(variant.text))
      end
    end
    if #cells > 0 then
      lines[#lines + 1] = hex(entry.text, "U+", "-") .. "|" .. table.concat(cells, ":")
    else
      -- A hyphen would make a lone sequence look like a range.
      lines[#lines + 1] = hex(entry.text, "U+", " ")
    end
  end
  columns.refuse_losses(losses)
  return table.concat(lines, "\n") .. "\n"
end

function write.rfc4290(model)
  return write_bars(model, true)
end

function write.list(model)
  return write_bars(model, false)
end

---@param mapping idnbundle.Mapping
---@return string?
local function type_of(mapping)
  for name, flags in pairs(columns.TYPES) do
    if
      flags.simplified == mapping.simplified
      and flags.traditional == mapping.traditional
      and flags.variant == mapping.variant
    then
      return name
    end
  end
end

local function escape(text)
  text = encoding.scrub(text):gsub("%c", " "):gsub("\239\191[\190\191]", " ") -- XML cannot hold these
  return (text:gsub("[<>&]", { ["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;" }))
end

--- A ruleset's variant labels must be in its repertoire. So code points that are only variants are
--- listed too, with the type that keeps them from being requested (RFC 7940 7.2.1).
---@param model idnbundle.Columns
---@return table<string, string> elements By the entry's text.
local function char_elements(model)
  local elements, outside = {}, {}
  for _, entry in ipairs(model.entries) do
    local vars = {}
    local function add(mapping)
      vars[#vars + 1] = ('      <var cp="%s" type="%s"/>\n'):format(
        hex(mapping.text, "", " "),
        type_of(mapping)
      )
    end
    if type_of(entry) ~= "both" then
      add(entry)
    end
    for _, variant in ipairs(entry.variants) do
      add(variant)
      for _, codepoint in ipairs(core.codepoints(variant.text)) do
        outside[core.character(codepoint)] = true
      end
    end
    elements[entry.text] = table.concat(vars)
  end
  for text in pairs(outside) do
    elements[text] = elements[text]
      or ('      <var cp="%s" type="%s"/>\n'):format(hex(text, "", " "), columns.OUTSIDE)
  end
  return elements
end

function write.rfc7940(model)
  local losses = {}
  columns.check_sequences(model.entries, losses)
  columns.refuse_losses(losses)
  local out = {
    '<?xml version="1.0" encoding="utf-8"?>\n<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">\n  <meta>\n',
  }
  local meta = {
    version = model.version,
    date = (model.date or ""):match("^%d%d%d%d%-%d%d%-%d%d$"),
    language = model.language,
  }
  for _, field in ipairs({ "version", "date", "language" }) do
    if meta[field] then
      out[#out + 1] = ("    <%s>%s</%s>\n"):format(field, escape(meta[field]), field)
    end
  end
  out[#out + 1] = "  </meta>\n  <data>\n"
  local elements = char_elements(model)
  for _, text in ipairs(arguments.sorted_keys(elements)) do
    if elements[text] == "" then
      out[#out + 1] = ('    <char cp="%s"/>\n'):format(hex(text, "", " "))
    else
      out[#out + 1] = ('    <char cp="%s">\n%s    </char>\n'):format(
        hex(text, "", " "),
        elements[text]
      )
    end
  end
  out[#out + 1] = "  </data>\n  <rules>\n"
  for _, action in ipairs(columns.ACTIONS) do
    out[#out + 1] = ('    <action disp="%s" %s/>\n'):format(action[1], action[2])
  end
  return table.concat(out) .. "  </rules>\n</lgr>\n"
end

return write
