--- Reads the XML in which ICANN publishes its reserved names: a <registry> of <record> elements, each with a <name> and
--- its labels as <label>, <label1> and so on. Raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

local reserved_names = {}

---@param text string The start of a file.
---@return boolean
function reserved_names.is_xml(text)
  return text:find("^%s*<%?xml") ~= nil or text:find("^%s*<.*<[%w:]*record[%s>]") ~= nil
end

--- A row for each label. A record with none stands for its name.
---@param text string
---@return fun(): string[]?, integer? rows
function reserved_names.rows(text)
  -- Nothing may stand before XML's declaration, so blank lines go after it, where they still count.
  local leaves, message, detail = core.xml_leaves((text:gsub("^(%s+)(<%?xml.-%?>)", "%2%1")))
  if not leaves then
    local line = detail.line or 1
    failure.raise("bad_row", ("line %d: %s"):format(line, message), { line = line })
  end
  local found, record_name, has_label, root = {}, nil, false, nil
  for element, line, value in leaves:gmatch("(%Z*)%z(%d+)%z(%Z*)%z") do
    local leaf = { text = core.trim(value), line = tonumber(line) }
    if element == "name" and leaf.text ~= "" then
      record_name = leaf
    elseif element:find("^label%d*$") and leaf.text ~= "" then
      found[#found + 1], has_label = leaf, true
    elseif element == "record" then
      if not has_label then
        found[#found + 1] = record_name
      end
      record_name, has_label = nil, false
    end
    root = element
  end
  if root ~= "registry" then
    failure.raise(
      "wrong_kind",
      "this XML is neither an escrow deposit nor a registry of reserved names"
    )
  end
  local index = 0
  return function()
    index = index + 1
    local leaf = found[index]
    return leaf and { leaf.text }, leaf and leaf.line
  end
end

return reserved_names
