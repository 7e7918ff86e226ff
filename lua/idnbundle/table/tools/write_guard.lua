--- Writes variant sets as a guard in RFC 7940's XML: each member has every other as a blocked
--- variant, with no context. A null mapping has no reverse, since nothing can be inserted.
local arguments = require "idnbundle.base.arguments"
local entries = require "idnbundle.table.entries"

local HEAD = [[
<?xml version="1.0" encoding="utf-8"?>
<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">
  <meta>
    <description>A guard, written by idnbundle table harmonize. It relates names, and is not for registering under.</description>
  </meta>
  <data>
]]

local TAIL = "  </data>\n</lgr>\n"

---@param sets idnbundle.VariantSet[]
---@return string
return function(sets)
  local set_of, hex = {}, {}
  for _, set in ipairs(sets) do
    for _, member in ipairs(set.members) do
      set_of[member] = set
      hex[member] = entries.hex(member, "", " ")
    end
  end
  set_of[""] = nil
  local out = { HEAD }
  for _, source in ipairs(arguments.sorted_keys(set_of)) do
    out[#out + 1] = ('    <char cp="%s">\n'):format(hex[source])
    for _, target in ipairs(set_of[source].members) do
      if target ~= source then
        out[#out + 1] = ('      <var cp="%s" type="blocked"/>\n'):format(hex[target])
      end
    end
    out[#out + 1] = "    </char>\n"
  end
  if not sets[1] then
    out[#out + 1] = '    <char cp="0061" comment="A ruleset must have an entry."/>\n'
  end
  return table.concat(out) .. TAIL
end
