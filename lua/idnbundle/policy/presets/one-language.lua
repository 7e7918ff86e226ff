-- A name is registered under exactly one language.
return {
  admit = function(request)
    return #request.languages == 1, "a name can have only one language"
  end,
}
