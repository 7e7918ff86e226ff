--- The kinds of EPP extension by which registries hear of a name's language and variants. Each follows its published schema;
--- docs/offers.md lists them.
local chinese_forms = require "idnbundle.catalog.epp.chinese_forms"
local failure = require "idnbundle.base.failure"
local language_tag = require "idnbundle.text.language_tag"
local name = require "idnbundle.label.name"

--- The variants that a `create` lists, the nearest first. A zone activates no more by default.
local MAX_VARIANTS = 64

--- An internationalized name that is about to be ordered.
---@class idnbundle.Order
---@field book idnbundle.Rulebook
---@field label string
---@field language string The table's standard tag.
---@field tag string The registry's own.
---@field active idnbundle.Set

--- A kind lacks the functions for the commands to which it adds nothing.
---@class idnbundle.EppKind
---@field always? fun(origin: string): string For every command, also on an ASCII name.
---@field check? fun(order: idnbundle.Order): string
---@field create? fun(order: idnbundle.Order): string?, boolean? The second says that it lists only some active variants.
---@field update? fun(book: idnbundle.Rulebook, add: string[], remove: string[]): string Of U-labels.
---@field lack_of? fun(tag: string): string? What the registry wants of a tag, if the tag is not that.

---@type table<string, idnbundle.EppKind>
local kinds = { none = {} }

local ESCAPES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }

---@param text string
---@return string ...
local function escape(text, ...)
  if not text then
    return ...
  elseif text:find('[&<>"]') then
    text = text:gsub('[&<>"]', ESCAPES)
  end
  return text, escape(...)
end

--- Fills a template, in which all that is filled in stays text.
---@param template string
---@param ... string
---@return string
local function fill(template, ...)
  return template:format(escape(...))
end

---@param book idnbundle.Rulebook
---@param ulabel string
---@return string
local function in_unicode(book, ulabel)
  return name.whole(ulabel, book.origin)
end

---@param book idnbundle.Rulebook
---@param ulabel string
---@return string
local function in_ascii(book, ulabel)
  return select(2, book:prepare(ulabel)) .. book.suffix
end

--- Gives a function that writes an element with an `item` for each of some labels, or nothing if there are none.
---@param item string
---@param spell fun(book: idnbundle.Rulebook, ulabel: string): string
---@return fun(element: string, book: idnbundle.Rulebook, ulabels: string[]): string
local function lister(item, spell)
  return function(element, book, ulabels)
    local items = {}
    for index, ulabel in ipairs(ulabels) do
      items[index] = fill("<%s>%s</%s>", item, spell(book, ulabel), item)
    end
    if not items[1] then
      return ""
    end
    return ("<%s>%s</%s>"):format(element, table.concat(items), element)
  end
end

--- XML Schema's type `language`.
---@param tag string
---@return string?
local function lack_of_language_tag(tag)
  local rest = (tag .. "-"):gsub("%w%w?%w?%w?%w?%w?%w?%w?%-", "")
  if rest ~= "" or not (tag .. "-"):find("^%a+%-") then
    return "a language tag, such as de-AT"
  end
  return nil
end

kinds.idn = {
  create = function(order)
    return fill(
      '<idn:data xmlns:idn="urn:ietf:params:xml:ns:idn-1.0">'
        .. "<idn:table>%s</idn:table><idn:uname>%s</idn:uname></idn:data>",
      order.tag,
      in_unicode(order.book, order.label)
    )
  end,
}

-- As Net::DRI has them. Any other TLD's product is its name in capitals.
local VERISIGN_PRODUCTS =
  { com = "dotCOM", net = "dotNET", cc = "dotCC", tv = "dotTV", jobs = "dotJOBS", name = "name" }

kinds.verisign = {
  always = function(origin)
    local tld = origin:match("[^.]*$")
    return fill(
      '<namestoreExt:namestoreExt xmlns:namestoreExt="http://www.verisign-grs.com/epp/namestoreExt-1.1">'
        .. "<namestoreExt:subProduct>%s</namestoreExt:subProduct></namestoreExt:namestoreExt>",
      VERISIGN_PRODUCTS[tld] or tld:upper()
    )
  end,

  create = function(order)
    return fill(
      '<idnLang:tag xmlns:idnLang="http://www.verisign.com/epp/idnLang-1.0">%s</idnLang:tag>',
      order.tag
    )
  end,

  lack_of = function(tag)
    if not tag:find("^%a%a%a$") then
      return "three letters, such as GER"
    end
    return nil
  end,
}

local list_ari_variants = lister("variant:variant", in_ascii)

kinds.ari = {
  create = function(order)
    return fill(
      '<idn:create xmlns:idn="urn:ar:params:xml:ns:idn-1.0">'
        .. "<idn:languageTag>%s</idn:languageTag></idn:create>",
      order.tag
    )
  end,

  update = function(book, add, remove)
    return '<variant:update xmlns:variant="urn:ar:params:xml:ns:variant-1.1">'
      .. list_ari_variants("variant:rem", book, remove)
      .. list_ari_variants("variant:add", book, add)
      .. "</variant:update>"
  end,

  lack_of = lack_of_language_tag,
}

kinds.idnadomain = {
  create = function(order)
    return fill(
      '<idnadomain:create xmlns:idnadomain="urn:X-ar:params:xml:ns:idnadomain-1.0">'
        .. '<idnadomain:userForm language="%s">%s</idnadomain:userForm></idnadomain:create>',
      order.tag,
      in_unicode(order.book, order.label)
    )
  end,

  lack_of = lack_of_language_tag,
}

kinds.neulevel = {
  create = function(order)
    return fill(
      '<neulevel:extension xmlns:neulevel="urn:ietf:params:xml:ns:neulevel-1.0">'
        .. "<neulevel:unspec>IDNLang=%s</neulevel:unspec></neulevel:extension>",
      order.tag
    )
  end,

  lack_of = function(tag)
    if tag:find("[%s=]") then
      return "one word"
    end
    return nil
  end,
}

--- A script's code, such as Latn, for a table that stands for a whole script, and otherwise the language.
---@param order idnbundle.Order
---@return string
local function language_or_script(order)
  local code = order.tag:lower():gsub("^und[-_]", "")
  if code:find("^%a%a%a%a$") then
    return fill("<idn:script>%s</idn:script>", code:sub(1, 1):upper() .. code:sub(2))
  elseif #order.tag == 3 and not language_tag.read(order.language).language then
    return fill("<idn:script>%s</idn:script>", order.tag) -- the registry's own code for it
  end
  return fill("<idn:lang>%s</idn:lang>", order.tag)
end

---@param order idnbundle.Order
---@return string[]
---@return boolean? is_cut_short
local function active_variants(order)
  local nearest, is_cut_short = failure.check(order.active:nearest(order.label, MAX_VARIANTS + 2))
  local variants = {}
  for _, variant in ipairs(nearest) do
    if #variants == MAX_VARIANTS then
      is_cut_short = true
    elseif variant ~= order.label then
      variants[#variants + 1] = variant
    end
  end
  return variants, is_cut_short
end

local list_name_variants = lister("idn:nameVariant", in_ascii)

--- Tango's and CORE's elements differ only in their namespace.
---@param namespace string
---@return idnbundle.EppKind
local function tango_in(namespace)
  local function element(command, content)
    return ('<idn:%s xmlns:idn="%s">%s</idn:%s>'):format(command, namespace, content, command)
  end
  return {
    check = function(order)
      return element("check", language_or_script(order))
    end,

    create = function(order)
      local variants, is_cut_short = active_variants(order)
      local listed = list_name_variants("idn:variants", order.book, variants)
      return element("create", language_or_script(order) .. listed), is_cut_short
    end,

    update = function(book, add, remove)
      local added = list_name_variants("idn:add", book, add)
      return element("update", added .. list_name_variants("idn:rem", book, remove))
    end,

    lack_of = lack_of_language_tag,
  }
end

kinds.tango = tango_in("http://xmlns.tango-rs.net/epp/idn-1.0")
kinds.core = tango_in("http://xmlns.corenic.net/epp/idn-1.0")

local list_vcdns = lister("cdn:VCDN", in_unicode)

kinds.cnnic = {
  -- The schema makes both forms optional, and Net::DRI sends neither. So one that is not known is left out.
  create = function(order)
    local book, meaning = order.book, language_tag.read(order.language)
    if meaning.language ~= "zh" and meaning.script ~= "hani" then
      return nil
    end
    local forms, content = chinese_forms(book, order.label, order.language), ""
    if forms.simplified then
      content = fill("<cdn:SCDN>%s</cdn:SCDN>", in_unicode(book, forms.simplified))
    end
    if forms.traditional then
      content = content .. fill("<cdn:TCDN>%s</cdn:TCDN>", in_unicode(book, forms.traditional))
    end
    if content == "" then
      return nil
    end
    return '<cdn:create xmlns:cdn="urn:ietf:params:xml:ns:cdn-1.0">' .. content .. "</cdn:create>"
  end,

  update = function(book, add, remove)
    return '<cdn:update xmlns:cdn="urn:ietf:params:xml:ns:cdn-1.0">'
      .. list_vcdns("cdn:add", book, add)
      .. list_vcdns("cdn:rem", book, remove)
      .. "</cdn:update>"
  end,
}

kinds.bundling = {
  create = function(order)
    return fill(
      '<b-dn:create xmlns:b-dn="urn:ietf:params:xml:ns:epp:b-dn">'
        .. '<b-dn:rdn uLabel="%s">%s</b-dn:rdn></b-dn:create>',
      in_unicode(order.book, order.label),
      in_ascii(order.book, order.label)
    )
  end,
}

return kinds
