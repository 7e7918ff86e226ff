--- The `offer` command: what a registrar needs to order a name.
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local check, line = failure.check, output.line

---@param summary idnbundle.SetSummary
---@return string
local function in_words(summary)
  local text = output.number(summary.count, summary.exact)
  if summary.labels[1] then
    text = ("%s (%s)"):format(text, table.concat(summary.labels, " "))
  end
  return text
end

---@param offer idnbundle.Offer
local function print_verdict(offer)
  local name = output.whole_name(offer.label, offer.origin)
  if offer.refusal then
    line("%s\tno\t%s", name, offer.refusal.message)
  else
    line("%s\tyes\t%s\t%s", name, offer.name, offer.language or "")
  end
end

---@param offer idnbundle.Offer
local function print_offer(offer)
  print_verdict(offer)
  if offer.suggestions[1] then
    line("  try: %s", table.concat(offer.suggestions, " "))
  end
  if offer.active then
    for _, status in ipairs({ "active", "reserved", "blocked" }) do
      line("  %s: %s", status, in_words(offer[status]))
    end
  end
  if offer.language_is_guess then
    line("  The language is a guess among: %s", table.concat(offer.languages, " "))
  end
  if offer.choices then
    line("  The language matters, so ask the customer:")
    for _, other in ipairs(offer.choices) do
      local reserved = output.number(other.reserved.count, other.reserved.exact)
      line("    %s\tactive: %s, reserved: %s", other.language, in_words(other.active), reserved)
    end
  end
  if offer.epp then
    line("  epp: %s", offer.epp.xml)
  elseif offer.epp_failure then
    line("  It cannot be ordered: %s", offer.epp_failure.message)
  end
  if offer.is_unsure then
    line("  More would take too long to work out.")
  end
  output.warnings(offer.warnings)
  output.notes(offer.notes)
end

---@param args table
---@param options table
---@return boolean
local function offer_all(args, options)
  local catalog = check(idn.catalog(args.catalog))
  local offers, is_any_accepted = check(catalog:offers(args.text, options)), false
  output.warn_once(check(catalog:problems()))
  for _, offer in ipairs(offers) do
    is_any_accepted = is_any_accepted or not offer.refusal
    if not args.json then
      print_verdict(offer)
    end
  end
  output.result(args, offers)
  return is_any_accepted
end

---@type idnbundle.Command[]
return {
  {
    name = "offer",
    summary = "Choose a name's language, and give its variants and the EPP element to order it with.",
    example = "idnbundle offer 臺灣銀行.shop --catalog my-tlds --prefer zh-TW",
    define = function(command)
      command:argument("text", "A name, as the customer typed it.")
      command
        :option("--catalog", "A folder of many registries' tables.")
        :argname("<folder>")
        :count(1)
      command:option("--origin", "The TLD, for a text that has none.")
      command:flag("--all", "Give an offer for every TLD, the typed one first.")
      command:flag("--brief", "Give only the verdict, the language and the warnings.")
      shared_options.prefer_option(command)
      command:option("-l --language", "The language that the customer has chosen.")
      command:option("--holder", "Who is asking.")
      command:option("--registrar", "Through which registrar.")
      shared_options.data_option(command)
    end,
    run = function(args)
      local options = {
        origin = args.origin,
        prefer = shared_options.prefer(args),
        language = args.language,
        brief = args.brief or args.all and not args.json, -- which prints no more
        holder = args.holder,
        registrar = args.registrar,
        data = shared_options.data(args),
      }
      if args.all and args.language then
        failure.raise("misuse", "--language is for one TLD; with --all, give --prefer")
      elseif args.all then
        return offer_all(args, options)
      end
      local catalog = check(idn.catalog(args.catalog, { lazy = true }))
      local offer = check(catalog:offer(args.text, options))
      if offer.origin then
        output.warn_once(check(catalog:problems(offer.origin)))
      end
      output.result(args, offer, print_offer)
      return not offer.refusal
    end,
  },
}
