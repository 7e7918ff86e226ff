-- Names that have any variant in common belong to one holder, as ICANN's registry tests require.
return {
  overlap = function(overlap, request)
    if overlap.package.holder == request.holder then
      return "keep"
    end
    return false, "names that share a variant must have the same holder"
  end,
}
