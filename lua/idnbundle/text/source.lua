--- A string or an open file whose kind is known from its first piece. Everything here raises its failures.
local detect = require "idnbundle.text.detect"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"

---@class idnbundle.Source
---@field kind? idnbundle.RegistryKind Nil for a list, a CSV file, or anything else.
---@field pieces idnbundle.Pieces Of its text, in UTF-8. They can be read once.
local Source = {}
Source.__index = Source

---@param input string|file*
---@param declared_encoding? string
---@param name? string For messages.
---@return idnbundle.Source
function Source.open(input, declared_encoding, name)
  local size = files.size_left(input)
  local rest = encoding.decode_pieces(files.pieces(input, name or "the file"), declared_encoding)
  local head = rest()
  local self = setmetatable({ kind = detect(head or "") }, Source)
  if not self.kind then
    files.expect_list_size(size)
  end
  function self.pieces()
    local piece = head or rest()
    head = nil
    return piece
  end
  return self
end

--- Passes all the text through one of idnbundle.readers.
---@param reader { feed: function }
---@param take fun(kind: string, name: string, value: string, line: integer)
---@return boolean ends_in_line_break
function Source:feed(reader, take)
  local ends_in_line_break = true
  local function feed(text, is_last)
    if text ~= "" then
      ends_in_line_break = text:find("^[\r\n]", -1) ~= nil
    end
    local fed, message, line = reader:feed(text, is_last, take)
    if not fed then
      -- The message may quote any bytes of the file.
      message = encoding.scrub(message):gsub("%c", "?")
      failure.raise("bad_row", ("line %d: %s"):format(line, message), { line = line })
    end
  end
  for text in self.pieces do
    feed(text, false)
  end
  feed("", true)
  return ends_in_line_break
end

return Source
