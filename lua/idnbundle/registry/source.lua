--- A string or an open file whose kind is known from its first piece. It never seeks, so a pipe
--- will do. Everything here raises its failures.
local detect = require "idnbundle.registry.detect"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local names = require "idnbundle.text.names"

---@class idnbundle.Source
---@field kind? idnbundle.RegistryKind Nil for a list, a CSV file, or anything else.
---@field encoding? string From which its pieces are converted to UTF-8.
---@field private input string|file*
---@field private name string
---@field private head string
---@field private offset integer How much of a string has been read.
local Source = {}
Source.__index = Source

local PIECE_BYTES = 64 * 1024
local LONGEST_CHARACTER = 4

---@param head string
---@param declared string?
---@return string?
local function find_encoding(head, declared)
  -- A zone file or a deposit begins with a byte-order mark or with ASCII.
  local evident = encoding.from_first_bytes(head)
  if evident then
    return evident
  end
  -- expat knows few encodings but Unicode's, so the others are converted for it.
  local in_xml = head:match("^<%?xml[^>]-encoding%s*=%s*[\"']([%w._-]+)")
  if not declared and in_xml and not in_xml:upper():find("^UTF") then
    return in_xml
  end
  return declared
end

--- Converts a piece, but for a last character that the next piece completes.
---@param bytes string
---@param from string?
---@return string? text
---@return string rest Or the message of a failure.
---@return idnbundle.Detail?
local function decode_piece(bytes, from)
  if not from then
    return bytes, ""
  end
  local text, message, detail
  for held_back = 0, math.min(#bytes, LONGEST_CHARACTER - 1) do
    text, message, detail = encoding.decode(bytes:sub(1, #bytes - held_back), from)
    if text then
      return text, bytes:sub(#bytes - held_back + 1)
    end
  end
  return nil, message, detail
end

---@private
---@return string? bytes Nil at the end.
function Source:read()
  if type(self.input) == "string" then
    local first = self.offset + 1
    self.offset = self.offset + PIECE_BYTES
    if first > #self.input then
      return nil
    end
    return self.input:sub(first, self.offset)
  end
  local bytes, reason = self.input:read(PIECE_BYTES)
  if reason then
    failure.raise("no_file", ("cannot read %s: %s"):format(self.name, reason), { file = self.name })
  end
  return bytes
end

---@param input string|file*
---@param declared_encoding? string
---@param name? string For messages.
---@return idnbundle.Source
function Source.open(input, declared_encoding, name)
  local self = setmetatable({ input = input, name = name or "the file", offset = 0 }, Source)
  self.head = self:read() or ""
  self.encoding = find_encoding(self.head, declared_encoding)
  -- What cannot be decoded is left to the reader of lists, which says what is wrong with it.
  self.kind = detect(decode_piece(self.head, self.encoding) or "")
  return self
end

--- All the bytes, for the readers that need them at once.
---@return string
function Source:whole()
  if type(self.input) == "string" then
    return self.input
  elseif #self.head < PIECE_BYTES then
    return self.head
  end
  return self.head .. failure.check(files.read_stream(self.input, self.name, names.MAX_BYTES))
end

--- Passes all the text through one of idnbundle.readers.
---@param reader userdata
---@param take fun(kind: string, name: string, value: string, line: integer)
---@return boolean ends_in_line_break
function Source:feed(reader, take)
  local ends_in_line_break = true
  local function feed(text, is_last)
    if text ~= "" then
      ends_in_line_break = text:find("^[\r\n\26]", -1) ~= nil
    end
    local fed, message, line = reader:feed(text, is_last, take)
    if not fed then
      -- The message may quote any bytes of the file.
      message = encoding.decode_text(message) or message:gsub("[\128-\255]", "?")
      message = message:gsub("%c", "?")
      failure.raise("bad_row", ("line %d: %s"):format(line, message), { line = line })
    end
  end

  local bytes, held_back = self.head, ""
  while bytes do
    local text
    text, held_back = failure.check(decode_piece(held_back .. bytes, self.encoding))
    feed(text, false)
    bytes = self:read()
  end
  if held_back == "" then
    feed("", true)
  else
    feed(failure.check(encoding.decode(held_back, self.encoding)), true)
  end
  return ends_in_line_break
end

return Source
