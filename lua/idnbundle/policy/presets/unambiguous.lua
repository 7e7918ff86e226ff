-- A character that is a variant of more than one other, across all the zone's tables, could be
-- taken for either. No variant that has such a character is ever activated. This is the rule from
-- "Outstanding Issues" in draft-jseng-idn-admin-01.
local cached_tables, cached_characters = {}, ""

local function ambiguous_characters(tables)
  local same = #tables == #cached_tables
  for index, language in ipairs(tables) do
    same = same and cached_tables[index] == language
  end
  if not same then
    local variant_of, found = {}, {}
    for _, language in ipairs(tables) do
      for entry in language:entries() do
        for _, variant in ipairs(entry.variants) do
          local text = variant.text
          if text ~= entry.text and #idn.codepoints(text) == 1 then
            variant_of[text] = variant_of[text] or entry.text
            if variant_of[text] ~= entry.text then
              found[#found + 1] = text
            end
          end
        end
      end
    end
    cached_tables, cached_characters = tables, table.concat(found)
  end
  return cached_characters
end

return {
  filter = function(bundle, request)
    local variants = bundle:all() - request.only
    local clear = variants:without(ambiguous_characters(request.zone_tables()))
    return bundle:with(variants - clear, "blocked")
  end,

  -- For packages that are older than the policy, or than the table that made a character ambiguous.
  activate = function(label, request)
    local clear = idn.set({ label }):without(ambiguous_characters(request.zone_tables()))
    local reason = "the label has a character that is a variant of several others"
    return clear:contains(label), reason, "ambiguous"
  end,
}
