-- Names that have any variant in common belong to one holder, as ICANN's registry tests require.
-- Each registrar names its own customers, so holders at two registrars are never the same.
return {
  overlap = function(overlap, request)
    local other = overlap.package
    local elsewhere = other.registrar and request.registrar and other.registrar ~= request.registrar
    if other.holder == request.holder and not elsewhere then
      return "keep"
    end
    return false, "names that share a variant must have the same holder"
  end,
}
