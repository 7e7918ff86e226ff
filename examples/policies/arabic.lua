-- Arabic names. A label has digits of one kind, European or Arabic-Indic, and a name has at most three labels in the DNS.
--
--   idnbundle policy test arabic.csv --policy ./arabic.lua --table ar
return {
  preset "same-holder",
  preset("cap", { max = 3 }),

  -- IDNA forbids the mixture too. With this, such candidates do not even count among a name's reserved labels.
  preset("pattern", { deny = "[0-9].*[\\x{660}-\\x{669}]|[\\x{660}-\\x{669}].*[0-9]" }),
}
