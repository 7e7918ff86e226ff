-- A name is registered under one language at most.
return {
  admit = function(request)
    return #request.languages <= 1, "a name can have only one language", "one_language"
  end,
}
