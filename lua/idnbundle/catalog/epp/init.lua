--- The element that tells a registry a new name's language. kinds.lua writes it. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local kinds = require "idnbundle.catalog.epp.kinds"

local epp = {}

---@class idnbundle.EppElement
---@field extension string
---@field tag string
---@field xml string
---@field is_cut_short? boolean The name has more active variants than the element lists.

epp.EXTENSIONS = table.concat(arguments.sorted_keys(kinds), ", ")

---@param extension string
---@return boolean
function epp.is_extension(extension)
  return kinds[extension] ~= nil
end

--- Stands for a TLD's extension if the manifest misspells it, or contradicts itself about orders.
epp.IN_DOUBT = "in doubt"

--- Raises if that is in doubt: an order with no extension, or a wrong one, could get another language.
---@param extension string?
---@param origin string
---@return table
function epp.kind(extension, origin)
  if extension == epp.IN_DOUBT then
    local message =
      "the manifest's rows about the orders of %s have a problem; catalog check names it"
    failure.raise("no_epp", message:format(origin))
  end
  return kinds[extension or "none"]
end

--- What a registry of this kind wants of a tag, if the tag is not that.
---@param extension string?
---@param tag string
---@return string?
function epp.lack_of(extension, tag)
  local lack_of = (kinds[extension] or kinds.none).lack_of
  return lack_of and lack_of(tag)
end

--- Nil if the name needs none.
---@param extension string?
---@param command "check"|"create"
---@param outcome idnbundle.Outcome Of a name that can be had.
---@return idnbundle.EppElement?
function epp.element(extension, command, outcome)
  local attempt = outcome.attempt
  if not attempt or outcome.label == outcome.alabel then
    return nil
  end
  local write = epp.kind(extension, outcome.book.origin)[command]
  if not write then
    return nil
  end
  local choice = attempt.draft.choice
  local language = choice.tags[1]
  local tag = choice.revisions[1].alias or language
  local lack = epp.lack_of(extension, tag)
  if lack then
    local message =
      "the manifest lacks an epp id for the table %s of %s: its registry wants %s, and not %s"
    message = message:format(language, outcome.book.origin, lack, fields.quote(tag))
    failure.raise("no_epp", message, { language = language })
  end
  local xml, is_cut_short = write({
    book = outcome.book,
    label = outcome.label,
    language = language,
    tag = tag,
    active = attempt:labels().active,
  })
  return xml and { extension = extension, tag = tag, xml = xml, is_cut_short = is_cut_short }
end

return epp
