--- Web pages, which idnbundle.page reads with libxml2. Raises its failures.
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local optional = require "idnbundle.base.optional"

local html = {}

local OPENING_TAGS = { "!doctype html", "html", "body", "pre", "table", "div", "p", "br" }

--- Whether the text is a web page or a piece of one. A tag in a table's comment does not count.
---@param text string
---@return boolean
function html.is_page(text)
  local head = text:sub(1, 4096):lower()
  if not head:find("<", 1, true) then
    return false
  end
  for _, tag in ipairs(OPENING_TAGS) do
    local at = head:find("<" .. tag .. "[%s/>]")
    if at and not head:sub(1, at):find("#[^\r\n]*$") then
      return true
    end
  end
  return false
end

--- See src/page/page.h for the form of the results.
---@param page string
---@return string text
---@return table<integer, string> links By where their rows start in the text.
---@return integer first_table_end
function html.to_text(page)
  if page:find("\0", 1, true) then
    failure.raise("not_text", "the page has a NUL byte, so it is damaged or binary")
  elseif page:find("\r", 1, true) then
    page = page:gsub("\r\n?", "\n")
  end
  if page:find("&plus;", 1, true) then -- libxml2 knows the names of HTML 4, which lacks this one
    page = page:gsub("&plus;", "+")
  end
  return failure.check(optional("page").read(encoding.scrub(page)))
end

return html
