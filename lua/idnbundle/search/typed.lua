--- Finds the label and the origin in what a person has typed or pasted.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"

local typed = {}

-- A URL may be longer than any name. What lies beyond this cannot be its host.
local MAX_BYTES = 4 * core.limits.name_bytes

--- Takes off spaces, and the invisible marks of direction that come with text copied from a page.
---@param text string
---@return string
function typed.trim(text)
  text = text:sub(1, MAX_BYTES)
  if text:find("\226", 1, true) then
    text = text:gsub("\226\128[\142\143\170-\174]", ""):gsub("\226\129[\166-\169]", "")
  end
  return core.trim(text)
end

---@param hex string
---@return string
local function byte_of(hex)
  return string.char(tonumber(hex, 16))
end

--- Without a scheme, a slash ends the name only after a dot: "ac/dc" is no URL.
---@param text string
---@return string
local function host_of(text)
  local authority = text:match("^%a[%w+.-]*://([^/?#]*)") or text:match("^//([^/?#]*)")
  if authority then
    authority = authority:match("[^@]*$"):gsub("%%(%x%x)", byte_of)
  else
    authority = text:match("^[^/?#]*")
    if not name.split(authority)[2] then
      return text
    end
  end
  return (authority:gsub(":%d+$", ""))
end

--- The labels from one on as an origin in ASCII, if there are any and they are valid.
---@param labels string[]
---@param first integer
---@return string?
function typed.origin_from(labels, first)
  if not labels[first] then
    return nil
  end
  local alabels = {}
  for index = first, #labels do
    local ulabel, alabel = core.prepare(labels[index])
    if not ulabel then
      return nil
    end
    alabels[#alabels + 1] = alabel
  end
  return table.concat(alabels, ".")
end

--- A dot with a space after it is punctuation, as in "St. Pauli", and stays in its label. Before a known origin it
--- is a dot all the same, since a phone's keyboard adds that space by itself.
---@param labels string[]
---@param known? table<string, any>
---@return string[]
local function join_punctuated(labels, known)
  local joined = { labels[1] }
  for index = 2, #labels do
    local label = labels[index]
    local trimmed = core.trim(label)
    labels[index] = trimmed
    if label:sub(1, #trimmed) == trimmed then
      joined[#joined + 1] = label
    elseif known and known[typed.origin_from(labels, index)] then
      joined[#joined + 1] = trimmed
    else
      joined[#joined] = joined[#joined] .. "." .. label
    end
  end
  return joined
end

--- All that follows the first label must be a known origin, so `com.tw` is never mistaken for `tw`.
--- A leading `www` is dropped, unless it is the label itself.
---@param text string
---@param known? table<string, any> By origin, in ASCII. Without it, any origin will do.
---@return string label Not checked.
---@return string? origin Nil if the text has none.
---@return string? unknown The text's origin, if it is not a known one.
---@return string[]? labels With an unknown origin: all of the name's, as they were typed.
function typed.read(text, known)
  text = typed.trim(text)
  if text:find("[/:?#]") then
    text = host_of(text)
  end
  if not text:find("[.\227\239]") then -- no dot of any script
    return text
  end
  local labels = name.split(text)
  local origin = typed.origin_from(labels, 2)
  if labels[2] and not origin then
    labels = join_punctuated(labels, known)
    origin = typed.origin_from(labels, 2)
  end
  local is_whole_origin
  if known then
    is_whole_origin = origin ~= nil and known[origin] ~= nil
  else
    is_whole_origin = origin ~= nil and #labels == 2
  end
  if labels[2] and not is_whole_origin and core.prepare(labels[1]) == "www" then
    table.remove(labels, 1)
    origin = typed.origin_from(labels, 2)
  end
  if not labels[2] then
    return labels[1]
  elseif origin and (not known or known[origin]) then
    return labels[1], origin
  end
  return labels[1], nil, origin or table.concat(labels, ".", 2), labels
end

--- The refusal of a text whose origin is not known.
---@param unknown string
---@param ending? string The same, as it was typed.
---@return idnbundle.Failure
function typed.refuse_origin(unknown, ending)
  return failure.new(
    "unknown_origin",
    ("no names are offered under %s"):format(ending or name.to_unicode(unknown) or unknown),
    { origin = unknown, ending = ending }
  )
end

return typed
