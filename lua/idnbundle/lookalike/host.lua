--- The labels of a host name as a reader sees them, and which of them is the registered one.
local core = require "idnbundle.core"
local name = require "idnbundle.label.name"

local host = {}

--- The words that the Public Suffix List has directly under six or more countries' TLDs, as in co.uk and com.br.
local IS_CATEGORY = {}
for word in
  ([[ac ai art asso biz co com coop edu go gob gouv gov id info int me med mil name ne net nom or org pro sc sch tm tv
     web]]):gmatch("%S+")
do
  IS_CATEGORY[word] = true
end

--- A name that is watched for need not be valid.
---@param label string
---@return string?
local function as_seen(label)
  if not label:find("[^%l%d_*-]") and label:sub(1, 4) ~= "xn--" then
    return label
  end
  local seen = name.prepare_existing(label)
  if not seen and label:find("^[%w_*-]+$") then
    return core.map(label) or label:lower()
  end
  return seen
end

--- Nil for a text that is neither a host nor a URL.
---@param text string
---@return string[]?
function host.labels(text)
  local labels = name.split(core.typed_host(text))
  for index = 1, #labels do
    local seen = labels[index] ~= "" and as_seen(labels[index])
    if not seen then
      return nil
    end
    labels[index] = seen
  end
  return labels
end

--- The place of the label that lies directly under the public ending.
---@param labels string[]
---@param is_origin table<string, true> Known endings, in Unicode.
---@return integer
---@return boolean is_sure False if the ending may be longer, as it is in omnibank.nsw.au and omnibank.uk.com.
function host.registered(labels, is_origin)
  local last = #labels
  for place = 1, last - 2 do
    if is_origin[table.concat(labels, ".", place + 1)] then
      return place, true
    end
  end
  local is_country = #labels[last] == 2
  if last > 2 and is_country and IS_CATEGORY[labels[last - 1]] then
    return last - 2, true
  elseif last <= 2 or last == 3 and labels[1] == "www" then
    return math.max(last - 1, 1), true
  end
  return last - 1, is_origin[labels[last]] or not is_country and #labels[last - 1] > 2
end

return host
