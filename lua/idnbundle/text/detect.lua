--- Tells a zone file and an escrow deposit from a list of names, by how the text begins.

---@alias idnbundle.RegistryKind "zone_file"|"deposit"

-- How many lines, other than comments, are looked at.
local LINES_EXAMINED = 10

local DIRECTIVES =
  { ["$ORIGIN"] = true, ["$TTL"] = true, ["$INCLUDE"] = true, ["$GENERATE"] = true }

-- How the data of each type begins. It tells a record from a heading such as "domain ns holder".
local DATA_PATTERNS = {
  SOA = "^%S+ %S+ ?[(%d]",
  NS = "^%S*%.%S*$",
  DNAME = "^%S*%.%S*$",
  DS = "^%d+ %w+ %d+ ",
  A = "^%d+%.%d+%.%d+%.%d+$",
  AAAA = "^%x*:[%x:.]+$",
}

--- Whether a line reads as `owner [TTL] [IN] type data`, with the TTL and class in either order.
---@param line string In upper case, with no comment.
---@return boolean is_record
---@return boolean? is_certain No row of a spreadsheet would look the same.
local function read_as_record(line)
  local words = {}
  for word in line:gsub("^%S*", "", 1):gmatch("%S+") do
    words[#words + 1] = word
  end
  local index, has_class = 1, false
  while index <= 2 and words[index] do
    if words[index] == "IN" then
      has_class = true
    elseif not words[index]:find("^%d[%dSMHDW]*$") then
      break
    end
    index = index + 1
  end
  local pattern = DATA_PATTERNS[words[index]]
  if not pattern then
    return false
  end
  local data = table.concat(words, " ", index + 1)
  if has_class and words[index] == "NS" then
    return data:find("^%S+$") ~= nil, true
  end
  return data:find(pattern) ~= nil, has_class or words[index] == "SOA"
end

---@param text string
---@return boolean
local function is_zone_file(text)
  local examined = 0
  for whole_line in text:gmatch("[^\r\n]+") do
    local line = whole_line:match("^[^;]*"):upper()
    if line:find("%S") then
      examined = examined + 1
      local is_record, is_certain = read_as_record(line)
      if DIRECTIVES[line:match("^%S*")] then
        return true
      elseif is_record and (is_certain or examined == 1) then
        return true
      elseif examined == LINES_EXAMINED then
        break
      end
    end
  end
  return false
end

---@param text string
---@return boolean
local function is_deposit(text)
  if not text:find("^%s*<") then
    return false
  end
  return text:find("urn:ietf:params:xml:ns:rde-", 1, true) ~= nil
    or text:find("[<:]deposit[%s>]") ~= nil
end

---@param text string The start of a file, in UTF-8.
---@return idnbundle.RegistryKind? kind Nil for anything else.
return function(text)
  if is_deposit(text) then
    return "deposit"
  elseif is_zone_file(text) then
    return "zone_file"
  end
  return nil
end
