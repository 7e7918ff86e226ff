--- Turns the bytes of a user's file into UTF-8. The one place that knows of byte-order marks.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

local encoding = {}

--- The byte-order mark of UTF-8.
encoding.UTF8_MARK = "\239\187\191"

-- UTF-32LE comes before UTF-16LE, whose mark it starts with.
local MARKS = {
  { encoding.UTF8_MARK, "UTF-8" },
  { "\255\254\0\0", "UTF-32LE" },
  { "\0\0\254\255", "UTF-32BE" },
  { "\255\254", "UTF-16LE" },
  { "\254\255", "UTF-16BE" },
}

local SAVE_AS_CSV = "; save the sheet as CSV in UTF-8"

-- How the files start that people have and that we do not read, and what to do with them.
local FOREIGN = {
  { "PK\3\4", "a workbook or a ZIP archive" .. SAVE_AS_CSV .. ", or unpack the archive" },
  { "\208\207\17\224", "a workbook or document in Office's old format" .. SAVE_AS_CSV },
  { "\31\139", "compressed with gzip; unpack it, as with zcat" },
  { "\253" .. "7zXZ", "compressed with xz; unpack it, as with xzcat" },
  { "\40\181\47\253", "compressed with zstd; unpack it, as with zstdcat" },
  { "BZh91AY&SY", "compressed with bzip2; unpack it, as with bzcat" },
  {
    "%PDF-",
    "a PDF; ask for it as text, or take out the text with pdftotext -layout and check that",
  },
  { "{\\rtf", "rich text; save it as plain text" },
  { "SQLite format 3\0", "an SQLite database; export the names from it as CSV" },
}

--- What a file is, and the next step, if it is of a kind that is not read.
---@param start string Its first 16 bytes or more.
---@return string? message
local function describe_foreign(start)
  for _, kind in ipairs(FOREIGN) do
    if start:sub(1, #kind[1]) == kind[1] then
      return "the file is " .. kind[2]
    end
  end
end

--- The encoding that a byte-order mark states.
---@param bytes string
---@return string? encoding
---@return integer? size Of the mark.
local function read_mark(bytes)
  for _, known in ipairs(MARKS) do
    local mark, name = known[1], known[2]
    if bytes:sub(1, #mark) == mark then
      return name, #mark
    end
  end
end

-- Files said to be in these were nearly always saved by Windows, in its superset.
local SUPERSETS =
  { GBK = "GB18030", GB2312 = "GB18030", SHIFTJIS = "CP932", SJIS = "CP932", EUCKR = "CP949" }

--- The number of the line that a byte is on.
---@param text string
---@param index integer
---@return integer
function encoding.line_at(text, index)
  return core.count_lines(text:sub(1, index - 1)) + 1
end

--- A byte-order mark wins over `declared`. With neither, the bytes are UTF-8.
---@param head string A file, or its start.
---@param declared? string
---@return string name
---@return string head Without its mark.
local function identify(head, declared)
  local foreign = describe_foreign(head)
  if foreign then
    failure.raise("not_text", foreign)
  end
  local marked, mark_size = read_mark(head)
  if marked then
    return marked, head:sub(mark_size + 1)
  end
  return declared or "UTF-8", head
end

--- Gives a function that converts a file's pieces, in order. A piece may end inside a character.
---@param from string
---@return fun(bytes: string, is_last: boolean): string
local function new_converter(from)
  local plain_name = from:upper():gsub("%W", "")
  if plain_name == "UTF8" then
    return function(bytes)
      return bytes
    end
  end
  local decoder, unfinished = core.decoder(SUPERSETS[plain_name] or from), ""
  if not decoder then
    failure.raise("bad_encoding", ("the encoding %s is unknown"):format(from))
  end
  return function(bytes, is_last)
    local text
    text, unfinished = decoder:decode(unfinished .. bytes, is_last)
    if not text then
      failure.raise("bad_encoding", ("the file is not valid %s"):format(from))
    end
    return text
  end
end

--- DOS programs end a file with Ctrl-Z.
---@param text string
---@return string
local function without_end_mark(text)
  if text:sub(-1) == "\26" then
    return text:sub(1, -2)
  end
  return text
end

---@param bytes string
---@param declared? string An encoding that iconv knows.
---@return string
function encoding.decode(bytes, declared)
  local from, text = identify(bytes, declared)
  return without_end_mark(new_converter(from)(text, true))
end

--- The encoding in an XML declaration, unless it is one of Unicode's: a declaration that reads as
--- ASCII is not in UTF-16, whatever it says.
---@param bytes string
---@return string?
function encoding.declared_in_xml(bytes)
  local declared = bytes:sub(1, 256):match("^%s*<%?xml[^>]-encoding%s*=%s*[\"']([%w._-]+)")
  if declared and not declared:lower():find("^utf") then
    return declared
  end
  return nil
end

--- Gives the next piece of a file, and nil at its end. Raises its failures.
---@alias idnbundle.Pieces fun(): string?

--- As `decode`, a piece at a time. A piece may end inside a character.
---@param read idnbundle.Pieces Of bytes.
---@param declared? string
---@return idnbundle.Pieces
function encoding.decode_pieces(read, declared)
  local head = read() or ""
  local from, bytes = identify(head, declared or encoding.declared_in_xml(head))
  local convert, end_mark = new_converter(from), ""
  return function()
    local current = convert and (bytes or read())
    if not current and convert then
      current, convert = convert("", true), nil
      return current
    elseif not current then
      return nil
    end
    local text = end_mark .. convert(current, false)
    bytes, end_mark = nil, text:match("^\26", -1) or "" -- which is dropped if nothing follows it
    return without_end_mark(text)
  end
end

---@param text string
---@param lines_before integer
---@return string
local function expect_text(text, lines_before)
  local at = text:find("\0", 1, true)
  local problem =
    "has a NUL byte: the file is binary, or UTF-16 with no byte-order mark; save it as UTF-8"
  if not at then
    at, problem = core.find_bad_utf8(text), "is not UTF-8; save the file as UTF-8"
  end
  if not at then
    return text
  end
  local line = lines_before + encoding.line_at(text, at)
  failure.raise(
    "not_text",
    ("line %d %s"):format(line, problem),
    { line = line, option = "encoding" }
  )
end

--- As `decode`, for files that must be text throughout.
---@param bytes string
---@param declared? string
---@return string
function encoding.decode_text(bytes, declared)
  return expect_text(encoding.decode(bytes, declared), 0)
end

encoding.MAX_LINE_BYTES = 16 * 1024 * 1024

--- Cuts decoded pieces anew, so that each is whole lines, and refuses what is not text.
---@param pieces idnbundle.Pieces
---@return idnbundle.Pieces
function encoding.whole_lines(pieces)
  local rest, lines_before = "", 0
  return function()
    if not rest then
      return nil
    end
    local parts, size = { rest }, #rest
    rest = nil
    for piece in pieces do
      -- A CR ends a line only if it is not the start of a longer ending.
      local line_end = piece:match("^.*\n()") or piece:match("^.*\r()[^\r\n]")
      if line_end then
        parts[#parts + 1], rest = piece:sub(1, line_end - 1), piece:sub(line_end)
        break
      end
      parts[#parts + 1], size = piece, size + #piece
      if size > encoding.MAX_LINE_BYTES then
        failure.raise_limit(encoding.MAX_LINE_BYTES, "bytes in a line")
      end
    end
    local text = expect_text(table.concat(parts), lines_before)
    lines_before = lines_before + core.count_lines(text)
    return text
  end
end

--- Text in which U+FFFD stands for whatever is not UTF-8.
---@param text string
---@return string
function encoding.scrub(text)
  if not core.find_bad_utf8(text) then
    return text
  end
  return (
    text:gsub("[\128-\255]+", function(run)
      local characters = core.codepoints(run)
      for index, codepoint in ipairs(characters) do
        characters[index] = core.character(codepoint)
      end
      return table.concat(characters)
    end)
  )
end

return encoding
