--- Turns the bytes of a table's file into the text that the core reads.
local encoding = require "idnbundle.text.encoding"
local html = require "idnbundle.text.html"

local source = {}

--- Whether the text is XML whose root is <lgr>, or any other that is no web page.
---@param text string
---@return boolean
local function is_ruleset(text)
  if not text:find("^%s*<") then
    return false
  end
  local at = text:match("^%s*<%?.-%?>()") or 1
  while text:find("^%s*<!%-%-", at) do
    at = text:match("%-%->()", at) or #text + 1
  end
  return text:find("^%s*<[%w:]*lgr", at) ~= nil or not html.is_page(text)
end

--- XML allows nothing before its declaration. Blank lines there are moved after it, which keeps the
--- line numbers.
---@param text string
---@return string
local function with_declaration_first(text)
  local blank, declaration, rest = text:match("^(%s+)(<%?xml.-%?>)()")
  if not blank then
    return text
  end
  return declaration .. blank .. text:sub(rest)
end

--- What the core is to take a text for. "stored" is the form in which a zone keeps a text table.
---@alias idnbundle.SourceKind "text"|"page"|"xml"|"stored"

--- Raises a failure.
---@param bytes string
---@param options idnbundle.LoadOptions
---@return string text
---@return boolean is_ruleset
local function decode(bytes, options)
  local text = encoding.decode(bytes, options.encoding or encoding.declared_in_xml(bytes))
  if options.format == "rfc7940" or (not options.format and is_ruleset(text)) then
    return with_declaration_first(text), true
  end
  return text, false
end

--- Nil if the bytes are no ruleset. Raises a failure.
---@param bytes string
---@param options idnbundle.LoadOptions
---@return string?
function source.ruleset_text(bytes, options)
  local text, is_xml = decode(bytes, options)
  if is_xml then
    return text
  end
  return nil
end

--- Raises a failure.
---@param bytes string
---@param options idnbundle.LoadOptions
---@return string text
---@return idnbundle.SourceKind
function source.to_text(bytes, options)
  local text, is_xml = decode(bytes, options)
  if is_xml then
    return text, "xml"
  elseif not options.strict and html.is_page(text) then
    return html.to_text(text), "page"
  end
  return text, "text"
end

return source
