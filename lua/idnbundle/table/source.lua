--- Turns the bytes of a table's file into the text that the core reads.
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local html = require "idnbundle.text.html"
local reader = require "idnbundle.table.reader"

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

--- The bytes as text that the core reads, the format to ask it for, and how a text table was read.
--- Raises a failure.
---@param bytes string
---@param options idnbundle.LoadOptions
---@return string, string, idnbundle.Reading?
function source.to_text(bytes, options)
  if options.reading and not reader.KNOWN[options.reading] then
    local message = "there is no reading %s; this idnbundle knows up to %d"
    failure.raise("bad_table", message:format(options.reading, #reader.KNOWN))
  end
  local text = encoding.decode(bytes, options.encoding or encoding.declared_in_xml(bytes))
  if options.format == "rfc7940" or (not options.format and is_ruleset(text)) then
    return with_declaration_first(text), "rfc7940"
  end
  local table_rows
  if not options.strict and html.is_page(text) then
    text, table_rows = html.to_text(text)
  end
  local prepared, reading = reader.prepare(text, options, table_rows)
  return prepared, options.format or "text", reading
end

return source
