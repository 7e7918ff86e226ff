-- No label that is all ASCII is registered or activated (ICANN's test idn-02).
local function is_idn(label)
  return label:find("[\128-\255]") ~= nil, "the zone takes only internationalized names", "idn_only"
end

return {
  admit = function(request)
    return is_idn(request.label)
  end,

  activate = is_idn,
}
