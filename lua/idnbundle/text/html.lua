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
  local codepoint
  if entity:find("^#%d+$") then
    codepoint = tonumber(entity:sub(2))
  elseif entity:find("^#[xX]%x+$") then
    codepoint = tonumber("0x" .. entity:sub(3))
  else
    return ENTITIES[entity]
  end
  local is_character, character = pcall(core.character, codepoint)
  if is_character then
    return character
  end
  return nil
end

--- The text that stands between two tags, with its character references resolved.
---@param text string
---@return string
function html.decode(text)
  return (text:gsub("&(#?%w+);", decode_entity))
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

--- Finds the end of a comment, a script or a style.
---@param lower string
---@param at integer
---@param ending string
---@param unclosed table<string, true> Endings that the rest of the page is known to lack.
---@return integer? last
local function find_ending(lower, at, ending, unclosed)
  if unclosed[ending] then
    return nil
  end
  local _, last = lower:find(ending, at, true)
  if not last then
    unclosed[ending] = true
  end
  return last
end

--- Where the markup that starts at `at` ends. Nil if "<" is only a character there: markup that
--- is never closed, or a tag that would swallow a row, is left as text.
---@param lower string The page in lower case.
---@param at integer
---@param unclosed table<string, true>
---@return integer? last
---@return string? tag
---@return boolean? closes
local function find_markup(lower, at, unclosed)
  if lower:sub(at, at + 3) == "<!--" then
    return find_ending(lower, at, "-->", unclosed)
  end
  local slash, tag, after_name = lower:match("^<([/!?]?)(%a%w*)%f[%s/>]()", at)
  if not tag then
    return nil
  elseif slash == "" and (tag == "script" or tag == "style") then
    return find_ending(lower, at, "</" .. tag .. ">", unclosed)
  end
  local attributes, last = lower:match("^([^<>]*)()>", after_name)
  if attributes and not attributes:find("\n *u?%+?%x%x%x%x") then
    return last, tag, slash == "/"
  end
end

---@alias idnbundle.Stretch { first: integer, last: integer } Bytes of a text.

--- The row of a table that is being written.
---@class idnbundle.OpenRow
---@field stretch idnbundle.Stretch
---@field cell_count integer
---@field newlines integer Taken out of the row, and put back after it.
---@field is_cell_filled? boolean The last cell has text.
---@field separator string To go before any more text in that cell.

--- The text of a page so far.
---@class idnbundle.PageText
---@field pieces string[]
---@field size integer
---@field rows idnbundle.Stretch[]
---@field row? idnbundle.OpenRow
local PageText = {}
PageText.__index = PageText

---@param piece string
function PageText:append(piece)
  self.pieces[#self.pieces + 1] = piece
  self.size = self.size + #piece
  if self.row then
    self.row.stretch.last = self.size
  end
end

--- Keeps only the line breaks of something that is not shown.
---@param source string
function PageText:skip(source)
  local newlines = source:gsub("[^\n]+", "")
  if self.row then
    self.row.newlines = self.row.newlines + #newlines
  else
    self:append(newlines)
  end
end

---@param text string From between two tags.
function PageText:add_text(text)
  local row = self.row
  if row then
    self:skip(text)
    if row.cell_count == 0 then
      return
    end
    text = text:gsub("%s+", " ")
    if text:find("%S") then
      text = row.separator .. text
      row.is_cell_filled = true
      row.separator = ""
    end
  end
  self:append(html.decode(text))
end

function PageText:end_row()
  local newlines = 0
  if self.row then
    newlines = self.row.newlines
  end
  self.row = nil
  self:append("\f" .. ("\n"):rep(newlines))
end

function PageText:start_row()
  local stretch = { first = self.size + 1, last = self.size }
  table.insert(self.rows, stretch)
  self.row = { stretch = stretch, cell_count = 0, newlines = 0, separator = "" }
end

function PageText:start_cell()
  local row = self.row
  if row.cell_count > 0 then
    self:append("\t")
  end
  row.cell_count = row.cell_count + 1
  row.is_cell_filled = false
  row.separator = ""
end

--- A break in a row's first cell starts another row; in a later one, another variant.
function PageText:add_break()
  local row = self.row
  if not row then
    self:append("\f")
  elseif row.is_cell_filled and row.cell_count == 1 then
    row.separator = "\f"
  elseif row.is_cell_filled then
    row.separator = ","
  end
end

---@param tag string?
---@param closes boolean?
function PageText:add_tag(tag, closes)
  if tag == "tr" or tag == "table" or tag == "pre" then
    self:end_row()
    if tag == "tr" and not closes then
      self:start_row()
    end
  elseif self.row and (tag == "td" or tag == "th") and not closes then
    self:start_cell()
  elseif BLOCKS[tag] then
    self:add_break()
  end
end

--- A table's row becomes one line with tabs between its cells. A break that the source does not
--- have is a form feed, which the table reader does not count as a line.
---@param page string
---@return string
---@return idnbundle.Stretch[] rows Where the rows of the page's tables are in it.
function html.to_text(page)
  page = page:gsub("\r\n?", "\n")
  local lower = page:lower()
  local text = setmetatable({ pieces = {}, size = 0, rows = {} }, PageText)
  local unclosed = {}
  local at = 1
  while at <= #page do
    local open = page:find("<", at, true) or #page + 1
    local last, tag, closes = find_markup(lower, open, unclosed)
    if last then
      text:add_text(page:sub(at, open - 1))
      text:skip(page:sub(open, last))
      text:add_tag(tag, closes)
      at = last + 1
    else
      text:add_text(page:sub(at, open))
      at = open + 1
    end
  end
  return table.concat(text.pieces), text.rows
end

return html
