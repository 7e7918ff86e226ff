--- Finds the label and the origin in what a person has typed or pasted.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"

local typed = {}

--- Takes off spaces, and the invisible marks of direction that come with text copied from a page.
---@type fun(text: string): string
typed.trim = core.trim_typed

--- The labels from one on as an origin in ASCII, if there are any and they are valid.
---@param labels string[]
---@param first integer
---@return string?
function typed.origin_from(labels, first)
  return labels[first] and name.to_ascii(table.concat(labels, ".", first))
end

--- See src/idna/typed.h for the rules. `known` has the origins, in ASCII; without it, any will do. The results are the label,
--- which is not checked; then its origin, if the text has a known one. If it has another, they go on with that, and with all
--- the name's labels as they were typed.
---@type fun(text: string, known?: table<string, any>): string, string?, string?, string[]?
typed.read = core.read_typed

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
