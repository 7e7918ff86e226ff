-- Greek names. A holder may have the name with any one accent in each word, or with none, and nobody may have a Latin
-- look-alike. The sigma is ς at the end of a word, and σ elsewhere.
--
--   idnbundle policy test greek.csv --policy ./greek.lua --table greek.txt
return {
  preset "same-entity",
  preset("pattern", {
    allow = "^[\\p{Greek}0-9-]+$",
    deny = "ς\\p{L}|σ(-|$)|[άέήίΐόύΰώ][^-]*[άέήίΐόύΰώ]",
  }),
}
