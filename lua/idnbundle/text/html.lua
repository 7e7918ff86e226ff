--- The text of a web page, with every line where it was in the source.
local core = require "idnbundle.core"

local html = {}

local ENTITIES =
  { amp = "&", lt = "<", gt = ">", quot = '"', apos = "'", nbsp = " ", plus = "+", ndash = "-" }

local BLOCKS = {}
for tag in ("br p div li pre tr table title h1 h2 h3 h4 h5 h6 dt dd hr body"):gmatch("%w+") do
  BLOCKS[tag] = true
end

---@param entity string
---@return string?
local function decode_entity(entity)
  local codepoint = tonumber(
    entity:match("^#(%d+)$") or entity:match("^#[xX](%x+)$") and "0" .. entity:sub(2) or ""
  )
  if not codepoint then
    return ENTITIES[entity]
  end
  local valid, character = pcall(core.character, codepoint)
  return valid and character or nil
end

--- Whether the text is a web page or a piece of one.
---@param text string
---@return boolean
function html.is_page(text)
  local head = text:sub(1, 4096):lower()
  for _, tag in ipairs({ "!doctype html", "html", "body", "pre", "table", "div", "p", "br" }) do
    local at = head:find("<" .. tag .. "[%s/>]")
    if at and not head:sub(1, at):find("#[^\r\n]*$") then
      return true
    end
  end
  return false
end

--- Where the markup that starts at `at` ends. Nil if "<" is only a character there: markup that
--- is never closed, or a tag that would swallow a row, is left as text.
---@param lower string
---@param at integer
---@param unclosed table<string, true> Endings that the rest of the page is known to lack.
---@return integer? last
---@return string? tag
---@return boolean? closes
local function find_markup(lower, at, unclosed)
  local slash, tag, rest = lower:match("^<([/!?]?)(%a%w*)%f[%s/>]()", at)
  local ending = lower:sub(at, at + 3) == "<!--" and "-->"
    or slash == "" and (tag == "script" or tag == "style") and "</" .. tag .. ">"
  if ending then
    local last = not unclosed[ending] and select(2, lower:find(ending, at, true)) or nil
    unclosed[ending] = not last or nil
    return last
  end
  local inside, last = lower:match("^([^<>]*)()>", rest or #lower + 1)
  if inside and not inside:find("\n *u?%+?%x%x%x%x") then
    return last, tag, slash == "/"
  end
end

---@alias idnbundle.Stretch { first: integer, last: integer } Bytes of a text.

---@param pieces string[]
---@param is_in_row table<integer, boolean> By the piece at which a row starts or ends.
---@return idnbundle.Stretch[]
local function locate_rows(pieces, is_in_row)
  local rows, size, open = {}, 0, nil
  for index, piece in ipairs(pieces) do
    if is_in_row[index] ~= nil then
      open = is_in_row[index] and { first = size + #piece + 1, last = size } or nil
      rows[#rows + 1] = open
    end
    size = size + #piece
    if open then
      open.last = size
    end
  end
  return rows
end

--- A table's row becomes one line with tabs between its cells. A break that the source does not
--- have is a form feed, which the table reader does not count as a line.
---@param page string
---@return string
---@return idnbundle.Stretch[] rows Where the rows of the page's tables are in it.
function html.to_text(page)
  page = page:gsub("\r\n?", "\n")
  local lower, out, unclosed, is_in_row = page:lower(), {}, {}, {}
  local cells, withheld = nil, 0 -- inside a row: the cells so far, and the newlines taken out
  local filled, pending = false, "" -- of the cell: whether it has text, and what goes before more
  local function emit(text, hidden)
    if cells then
      withheld = withheld + select(2, text:gsub("\n", ""))
      text = (hidden or cells == 0) and "" or text:gsub("%s+", " ")
      if text:find("%S") then
        text, filled, pending = pending .. text, true, ""
      end
    elseif hidden then
      text = text:gsub("[^\n]+", "")
    end
    out[#out + 1] = text:gsub("&(#?%w+);", decode_entity)
  end
  local at = 1
  while at <= #page do
    local open = page:find("<", at, true) or #page + 1
    local last, tag, closes = find_markup(lower, open, unclosed)
    emit(page:sub(at, last and open - 1 or open))
    at = (last or open) + 1
    emit(last and page:sub(open, last) or "", true)
    if tag == "tr" or tag == "table" or tag == "pre" then
      out[#out + 1] = "\f" .. ("\n"):rep(withheld)
      cells, withheld = tag == "tr" and not closes and 0 or nil, 0
      is_in_row[#out] = cells ~= nil
    elseif cells and (tag == "td" or tag == "th") and not closes then
      out[#out + 1], cells, filled, pending = cells > 0 and "\t" or "", cells + 1, false, ""
    elseif BLOCKS[tag] and cells then
      -- A break in the first cell starts another row; in a later one, another variant.
      pending = not filled and "" or cells == 1 and "\f" or ","
    elseif BLOCKS[tag] then
      out[#out + 1] = "\f"
    end
  end
  return table.concat(out), locate_rows(out, is_in_row)
end

return html
