--- The element that tells a registry a name's language. It goes inside the `extension` of an EPP
--- `domain:create`. Each kind follows its published schema; docs/offers.md lists them.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local language_tag = require "idnbundle.text.language_tag"
local name = require "idnbundle.label.name"
local preferred = require "idnbundle.table.preferred"

local epp = {}

--- The variants that one element lists, the nearest first. A zone activates no more by default.
local MAX_VARIANTS = 64

---@class idnbundle.Order
---@field label string
---@field alabel string
---@field origin string
---@field flags integer Of IDNA.
---@field language string The table's standard tag.
---@field tag string The registry's own.
---@field table idnbundle.Table
---@field active idnbundle.Set

---@class idnbundle.EppElement
---@field extension string
---@field tag string
---@field xml string
---@field is_cut_short? boolean The name has more active variants than the element lists.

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

---@param ulabel string
---@param order idnbundle.Order
---@return string
local function in_unicode(ulabel, order)
  if not order.origin:find("xn--", 1, true) then
    return ulabel .. "." .. order.origin
  end
  return ulabel .. "." .. (name.to_unicode(order.origin) or order.origin)
end

--- The tag as a script's code, such as Latn, if it stands for a whole script.
---@param order idnbundle.Order
---@return string?
local function script_of(order)
  local code = order.tag:lower():gsub("^und[-_]", "")
  if code:find("^%a%a%a%a$") then
    return code:sub(1, 1):upper() .. code:sub(2)
  elseif #order.tag == 3 and not language_tag.read(order.language).language then
    return order.tag -- the registry's own code for it
  end
  return nil
end

--- Tango's and CORE's elements differ only in their namespace.
---@param namespace string
---@return fun(order: idnbundle.Order): string, boolean?
local function with_variants(namespace)
  return function(order)
    local script, variants = script_of(order), {}
    local nearest, is_cut_short = failure.check(order.active:nearest(order.label, MAX_VARIANTS + 2))
    for _, variant in ipairs(nearest) do
      if #variants == MAX_VARIANTS then
        is_cut_short = true
      elseif variant ~= order.label then
        local _, alabel = core.prepare(variant, order.flags)
        table.insert(
          variants,
          fill("<idn:nameVariant>%s.%s</idn:nameVariant>", alabel, order.origin)
        )
      end
    end
    local content = fill("<idn:lang>%s</idn:lang>", order.tag)
    if script then
      content = fill("<idn:script>%s</idn:script>", script)
    end
    if variants[1] then
      content = content .. "<idn:variants>" .. table.concat(variants) .. "</idn:variants>"
    end
    return fill('<idn:create xmlns:idn="%s">', namespace) .. content .. "</idn:create>",
      is_cut_short
  end
end

--- Each gives nil for a name that needs no element.
---@type table<string, fun(order: idnbundle.Order): string?, boolean?>
local WRITERS = {
  tango = with_variants("http://xmlns.tango-rs.net/epp/idn-1.0"),
  core = with_variants("http://xmlns.corenic.net/epp/idn-1.0"),
}

function WRITERS.idn(order)
  return fill(
    '<idn:data xmlns:idn="urn:ietf:params:xml:ns:idn-1.0">'
      .. "<idn:table>%s</idn:table><idn:uname>%s</idn:uname></idn:data>",
    order.tag,
    in_unicode(order.label, order)
  )
end

function WRITERS.verisign(order)
  return fill(
    '<idnLang:tag xmlns:idnLang="http://www.verisign.com/epp/idnLang-1.0">%s</idnLang:tag>',
    order.tag
  )
end

function WRITERS.ari(order)
  return fill(
    '<idn:create xmlns:idn="urn:ar:params:xml:ns:idn-1.0">'
      .. "<idn:languageTag>%s</idn:languageTag></idn:create>",
    order.tag
  )
end

function WRITERS.neulevel(order)
  return fill(
    '<neulevel:extension xmlns:neulevel="urn:ietf:params:xml:ns:neulevel-1.0">'
      .. "<neulevel:unspec>IDNLang=%s</neulevel:unspec></neulevel:extension>",
    order.tag
  )
end

--- A form that the table does not give is the label itself. A table with one column of preferred variants
--- gives only that of its own script: under zh-hans, 台湾 is not the traditional form of 臺灣.
function WRITERS.cnnic(order)
  local meaning = language_tag.read(order.language)
  if meaning.language ~= "zh" and meaning.script ~= "hani" then
    return nil
  end
  local simplified = preferred(order.table, order.label, "simplified")
  local traditional = preferred(order.table, order.label, "traditional")
  if simplified == traditional and meaning.likely_script == "hans" then
    traditional = nil
  elseif simplified == traditional and meaning.likely_script == "hant" then
    simplified = nil
  end
  return fill(
    '<cdn:create xmlns:cdn="urn:ietf:params:xml:ns:cdn-1.0">'
      .. "<cdn:SCDN>%s</cdn:SCDN><cdn:TCDN>%s</cdn:TCDN></cdn:create>",
    in_unicode(simplified or order.label, order),
    in_unicode(traditional or order.label, order)
  )
end

function WRITERS.bundling(order)
  return fill(
    '<b-dn:create xmlns:b-dn="urn:ietf:params:xml:ns:epp:b-dn">'
      .. '<b-dn:rdn uLabel="%s">%s.%s</b-dn:rdn></b-dn:create>',
    in_unicode(order.label, order),
    order.alabel,
    order.origin
  )
end

function WRITERS.none()
  return nil
end

epp.EXTENSIONS = "idn, verisign, ari, neulevel, tango, core, cnnic, bundling or none"

---@param extension string
---@return boolean
function epp.is_extension(extension)
  return WRITERS[extension] ~= nil
end

--- Raises a failure.
---@param extension string
---@param order idnbundle.Order
---@return idnbundle.EppElement?
function epp.element(extension, order)
  local xml, is_cut_short = WRITERS[extension](order)
  return xml and { extension = extension, tag = order.tag, xml = xml, is_cut_short = is_cut_short }
end

--- What a registry of this kind wants of a tag, if the tag is not that.
---@param extension string?
---@param tag string
---@return string?
function epp.lack_of(extension, tag)
  if extension == "verisign" and not tag:find("^%a%a%a$") then
    return "three letters, such as GER"
  elseif extension == "neulevel" and tag:find("[%s=]") then
    return "one word"
  elseif extension == "ari" or extension == "tango" or extension == "core" then
    local rest = (tag .. "-"):gsub("%w%w?%w?%w?%w?%w?%w?%w?%-", "")
    if rest ~= "" or not (tag .. "-"):find("^%a+%-") then
      return "a language tag, such as de-AT"
    end
  end
  return nil
end

return epp
