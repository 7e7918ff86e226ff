--- All that goes inside the `extension` of one EPP command. Raises its failures, and the rules' refusals.
local arguments = require "idnbundle.base.arguments"
local decision = require "idnbundle.rulebook.decision"
local epp = require "idnbundle.catalog.epp"
local failure = require "idnbundle.base.failure"
local offers = require "idnbundle.catalog.offers"

---@alias idnbundle.EppCommand "check"|"create"|"update"

---@class idnbundle.EppOptions: idnbundle.OfferOptions
---@field add? string[] Labels or whole names.
---@field remove? string[]

--- Each label once, as a U-label.
---@param book idnbundle.Rulebook
---@param texts string[]?
---@return string[]
local function read_variants(book, texts)
  local ulabels, seen = {}, {}
  for _, text in ipairs(texts or {}) do
    local ulabel = book:prepare(book:strip_origin(text))
    if not seen[ulabel] then
      ulabels[#ulabels + 1], seen[ulabel] = ulabel, true
    end
  end
  return ulabels
end

--- The language that a name was ordered in: the stated one, or else the one that an order would get.
---@param book idnbundle.Rulebook
---@param label string
---@param options idnbundle.EppOptions
---@return string[]
local function languages_of(book, label, options)
  if options.language then
    return { options.language }
  end
  local outcome = offers.ask_as_ordered(book, label, options)
  return (outcome.attempt or failure.throw(outcome.refusal)).draft.choice.tags
end

--- Decides each change in turn, for a name of which only the variants that are to go are known to be active.
---@param book idnbundle.Rulebook
---@param ulabel string
---@param add string[]
---@param remove string[]
---@param options idnbundle.EppOptions
local function expect_allowed(book, ulabel, add, remove, options)
  local row = {
    label = ulabel,
    holder = options.holder or "its holder",
    registrar = options.registrar,
    languages = languages_of(book, ulabel, options),
    active = { ulabel },
  }
  local function decide(action, variant)
    local asked =
      { action = action, holder = row.holder, registrar = row.registrar, data = options.data }
    local decided = decision(book, variant, asked, { row })
    if decided.refusal then
      failure.throw(decided.refusal)
    end
    row = decided.put[1] or row
  end
  for _, variant in ipairs(arguments.joined(add, remove)) do
    if variant == ulabel or not book.family.relations:disposition(ulabel, variant) then
      local message = ("%s is not a variant of %s"):format(variant, ulabel)
      failure.raise("unrelated", message, { cause = variant })
    elseif arguments.has(add, variant) and arguments.has(remove, variant) then
      failure.misuse(variant .. " cannot be both added and removed")
    end
  end
  row.active = arguments.joined(row.active, remove)
  for _, variant in ipairs(remove) do
    decide("deactivate", variant)
  end
  for _, variant in ipairs(add) do
    decide("activate", variant)
  end
end

---@param book idnbundle.Rulebook
---@param extension string
---@param label string
---@param options idnbundle.EppOptions
---@return string
local function update(book, extension, label, options)
  local ulabel = book:prepare(label)
  local add, remove = read_variants(book, options.add), read_variants(book, options.remove)
  if not (add[1] or remove[1]) then
    return ""
  end
  expect_allowed(book, ulabel, add, remove, options)
  local write = epp.kind(extension, book.origin).update
  if not write then
    local message = "the extension of %s in the manifest, %s, has no way to add or remove variants"
    failure.raise("no_epp", message:format(book.origin, extension))
  end
  ---@cast write -nil
  return write(book, add, remove)
end

---@param loader idnbundle.Loader
---@param listing idnbundle.Listing
---@param label string
---@param command idnbundle.EppCommand
---@param options idnbundle.EppOptions
---@return string
return function(loader, listing, label, command, options)
  local book, extension = loader:book(listing), listing.settings.extension or "none"
  local always, xml = epp.kind(extension, book.origin).always, ""
  if always then
    xml = always(book.origin)
  end
  if command == "update" then
    return xml .. update(book, extension, label, options)
  elseif options.add or options.remove then
    failure.misuse("the options add and remove are only for an update")
  end
  local outcome = offers.ask_as_ordered(book, label, options)
  if outcome.refusal then
    failure.throw(outcome.refusal)
  end
  local element = epp.element(extension, command --[[@as "check"|"create"]], outcome)
  if element then
    return xml .. element.xml
  end
  return xml
end
