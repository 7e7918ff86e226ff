--- Reads IANA's index of IDN tables, a web page with a row for each TLD and table:
---
---   <tr><td><a href="tables/aaa_zh_3.0.xml"><span>.aaa</span> Chinese</a></td>
---       <td>language</td> <td>3.0</td> <td>2020-10-06</td> <td>GoDaddy Registry</td></tr>
---
--- Nothing in it is trusted. Raises its failures.
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local folder = require "idnbundle.table.folder"
local html = require "idnbundle.text.html"
local name = require "idnbundle.label.name"

local MAX_ROWS = 100000
local MAX_FILE_NAME_BYTES = 200

-- U+200E and U+200F, which pages put around a TLD that is written from right to left.
local DIRECTION_MARK = "\226\128[\142\143]"

---@class idnbundle.IndexRow
---@field origin? string In ASCII.
---@field tag? string
---@field version? string
---@field date? string
---@field url? string
---@field path? string The part of that which follows the host.
---@field file_name? string Safe to use in a path.
---@field problem? string Why the row cannot be used. Any other field may then be missing.

--- RFC 3986 section 5.2, for links that stay on the index's own server.
---@param link string
---@param base string
---@return string? url
---@return string? path
local function resolve(link, base)
  local scheme, host, base_path = base:match("^(%a+:)//([^/?#]*)([^?#]*)")
  link = link:gsub("#.*", "")
  local link_host, rest = link:gsub("^[Hh][Tt][Tt][Pp][Ss]?:", ""):match("^//([^/?]*)(.*)$")
  if link_host and link_host:lower() == host:lower():gsub("^.*@", "") then
    link = rest
  elseif link_host or link:find("^[^/?]*:") then
    return nil
  elseif not link:find("^/") then
    link = (base_path:match("^.*/") or "/") .. link
  end
  local path = link:gsub("[%c \128-\255]", function(byte)
    return ("%%%02X"):format(byte:byte())
  end)
  return scheme .. "//" .. host .. path, path -- curl resolves dot segments
end

---@param cells string[]
---@param link string
---@param base string
---@return idnbundle.IndexRow
local function read_row(cells, link, base)
  local ending = cells[1]:gsub(DIRECTION_MARK, ""):match("^%.(%S+)")
  local row = { origin = ending and name.to_ascii(ending), date = cells[4] or "" }
  local file_name = link:gsub("[?#].*", ""):match("[^/]*$")
  row.tag, row.version = select(2, folder.split_name(file_name))
  row.url, row.path = resolve(link, base)
  row.file_name = file_name:gsub("[^%w._-]", "-")
  if not row.origin or row.origin:find("^%.") or row.origin:find("%.$") then
    row.origin, row.problem = nil, ("the row %s names no TLD"):format(fields.quote(cells[1]))
  elseif not row.url then
    row.problem = ("the link %s leads to another server"):format(fields.quote(link))
  elseif not row.tag or #file_name > MAX_FILE_NAME_BYTES then
    row.problem = ("the link %s is not named ORIGIN_TAG_VERSION.EXT"):format(fields.quote(link))
  end
  return row
end

--- A page that is not the whole index must not pass for one that lists less.
---@param bytes string
---@param url string Of the page.
---@return idnbundle.IndexRow[]
return function(bytes, url)
  local function refuse(cause)
    failure.raise("bad_index", ("%s is not IANA's index of tables: %s"):format(url, cause))
  end
  local page = failure.catch(encoding.decode, bytes) or ""
  local start = page:find('<table[^<>]*idn%-table"') or 1
  local read, unreadable = failure.catch(function()
    return { html.to_text(page:sub(start)) }
  end)
  if unreadable and failure.is_breakdown(unreadable) then
    failure.throw(unreadable)
  elseif unreadable then
    refuse(unreadable.message)
  end
  local text, links, last = read[1], read[2], read[3]
  if not text:find("\31", 1, true) then
    refuse("it has no table")
  elseif last == 0 then
    refuse("it is cut short")
  end
  local rows, has_sound_row = {}, false
  for at, line in text:sub(1, last):gmatch("()\31([^\f]*)") do
    local cells = {}
    for cell in (line .. "\t"):gmatch("([^\t]*)\t") do
      cells[#cells + 1] = core.trim(cell)
    end
    if rows[1] or links[at] or cells[1]:find(".", 1, true) then -- or else it is the header
      rows[#rows + 1] = read_row(cells, core.trim(links[at] or ""), url)
      has_sound_row = has_sound_row or not rows[#rows].problem
    end
    if #rows > MAX_ROWS then
      failure.raise_limit(MAX_ROWS, "rows in the index")
    end
  end
  if not rows[1] then
    refuse("it lists no table")
  elseif not has_sound_row then
    refuse(rows[1].problem)
  end
  return rows
end
