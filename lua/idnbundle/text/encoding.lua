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

--- The encoding of a file whose text is known to start with ASCII, if its first bytes show it.
---@param bytes string
---@return string?
function encoding.from_first_bytes(bytes)
  local marked = read_mark(bytes)
  if marked then
    return marked
  elseif bytes:find("^%Z%z%Z%z") then
    return "UTF-16LE"
  elseif bytes:find("^%z%Z%z%Z") then
    return "UTF-16BE"
  end
  return nil
end

-- Files said to be in these were nearly always saved by Windows, in its superset.
local SUPERSETS =
  { GBK = "GB18030", GB2312 = "GB18030", SHIFTJIS = "CP932", SJIS = "CP932", EUCKR = "CP949" }

--- Unmarked UTF-16 shows by the zero bytes of its ASCII, which all fall on one side.
---@param bytes string
---@return string?
local function guess_utf16(bytes)
  local head = bytes:sub(1, 512)
  if not head:find("\0", 1, true) or #bytes % 2 == 1 then
    return nil
  end
  local little, big = 0, 0
  for first, second in head:gmatch("(.)(.)") do
    if second == "\0" and first:find("[\t\n\r -~]") then
      little = little + 1
    elseif first == "\0" and second:find("[\t\n\r -~]") then
      big = big + 1
    end
  end
  local enough = #head / 32
  if little > enough and little > 4 * big then
    return "UTF-16LE"
  elseif big > enough and big > 4 * little then
    return "UTF-16BE"
  end
  return nil
end

--- The number of the line that a byte is on.
---@param text string
---@param index integer
---@return integer
function encoding.line_at(text, index)
  local _, breaks = text:sub(1, index - 1):gsub("\r\n", "\n"):gsub("[\r\n]", "")
  return breaks + 1
end

--- libunistring silently drops a character that the end of the file cuts short. So zero bytes are
--- added, and must come out as they would alone.
---@param bytes string
---@param from string
---@return string? text
---@return string? cause
local function convert(bytes, from)
  local text, cause = core.to_utf8(bytes .. "\0\0\0\0", from)
  if not text then
    return nil, cause or "bytes"
  end
  local ending = core.to_utf8("\0\0\0\0", from)
  if not ending or text:sub(-#ending) ~= ending then
    return nil, "bytes"
  end
  return text:sub(1, -#ending - 1)
end

--- A byte-order mark wins over `declared`. Bytes in no known encoding are left as they are.
---@param bytes string
---@param declared? string An encoding that iconv knows.
---@return string?, string?, idnbundle.Detail?
function encoding.decode(bytes, declared)
  local foreign = describe_foreign(bytes)
  if foreign then
    return failure.new("not_text", foreign)
  end
  local marked, mark_size = read_mark(bytes)
  if marked then
    bytes = bytes:sub(mark_size + 1)
  end
  local found = marked or declared or guess_utf16(bytes) or "UTF-8"
  local plain_name = found:upper():gsub("%W", "")
  local text, cause = bytes, nil
  if plain_name ~= "UTF8" then
    text, cause = convert(bytes, SUPERSETS[plain_name] or found)
  end
  if cause == "memory" then
    return failure.new("out_of_memory", "out of memory")
  elseif cause == "bytes" then
    return failure.new("bad_encoding", ("the file is not valid %s"):format(found))
  elseif cause then
    return failure.new("bad_encoding", ("the encoding %s is unknown"):format(found))
  elseif text:sub(-1) == "\26" then -- DOS programs end a file with Ctrl-Z
    return text:sub(1, -2)
  end
  return text
end

---@param text string
---@param index integer Of the byte at fault.
---@param problem string
---@return nil, string, idnbundle.Detail
local function refuse_at(text, index, problem)
  local line = encoding.line_at(text, index)
  return failure.new("not_text", ("line %d %s"):format(line, problem), { line = line })
end

--- As `decode`, for files that must be text throughout.
---@param bytes string
---@param declared? string
---@return string?, string?, idnbundle.Detail?
function encoding.decode_text(bytes, declared)
  local text, message, detail = encoding.decode(bytes, declared)
  if not text then
    return nil, message, detail
  end
  local nul = text:find("\0", 1, true)
  if nul then
    return refuse_at(text, nul, "has a NUL byte: the file is binary; save it as text or CSV")
  end
  local bad = core.find_bad_utf8(text)
  if bad then
    local problem = "is not UTF-8; give the file's encoding (such as GBK, Big5, Shift_JIS, EUC-KR or "
      .. "windows-1252) with the encoding option"
    return refuse_at(text, bad, problem)
  end
  return text
end

--- Text in which U+FFFD stands for whatever is not UTF-8.
---@param text string
---@return string
function encoding.scrub(text)
  if not core.find_bad_utf8(text) then
    return text
  end
  local characters = core.codepoints(text)
  for index, codepoint in ipairs(characters) do
    if codepoint == 0 then
      characters[index] = "\0"
    else
      characters[index] = core.character(codepoint)
    end
  end
  return table.concat(characters)
end

return encoding
