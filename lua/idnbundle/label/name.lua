--- Labels and whole domain names under IDNA2008 or IDNA2003.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

local name = {}

---@class idnbundle.IdnaOptions
---@field protocol? "idna2008"|"idna2003"
---@field exact? boolean Refuse what mapping would change.
---@field std3? boolean Allow only letters, digits and hyphens of ASCII. Default true.
---@field allow_unassigned? boolean For IDNA2003 queries.
---@field lookup? boolean Only for whole names: UTS 46, for those that are looked up and not stored.

name.OPTIONS = {
  protocol = { idna2008 = true, idna2003 = true },
  exact = "boolean",
  std3 = "boolean",
  allow_unassigned = "boolean",
}

--- Whole names have one more: `lookup`, for those that are only looked up.
local NAME_OPTIONS = arguments.merge(name.OPTIONS, { lookup = "boolean" })

-- The bits of src/idna/label.h.
local IDNA2003, NO_STD3, ALLOW_UNASSIGNED = 1, 2, 4

--- The flags for labels that exist already, and that IDNA2008 may refuse.
name.EXISTING = 16

--- Checked options as the number that the core takes.
---@type fun(options: idnbundle.IdnaOptions): integer
name.flags = core.flags

--- The options that gave these flags, but for `exact`, which concerns only what a caller has typed.
---@param flags integer
---@return idnbundle.IdnaOptions
function name.options(flags)
  local function has(bit)
    return flags % (2 * bit) >= bit
  end
  local options = {
    protocol = "idna2008",
    std3 = not has(NO_STD3),
    allow_unassigned = has(ALLOW_UNASSIGNED),
  }
  if has(IDNA2003) then
    options.protocol = "idna2003"
  end
  return options
end

---@param label string
---@param options? idnbundle.IdnaOptions
---@return string? ulabel
---@return string alabel Or the message of a failure.
---@return idnbundle.Detail?
function name.prepare(label, options)
  if options == nil then
    return core.prepare(label, 0)
  end
  return core.prepare(label, name.flags(arguments.options(options, name.OPTIONS)))
end

--- Splits at the four dots of RFC 3490 3.1. The root's dot starts no label.
---@type fun(text: string): string[]
name.split = core.split_name

--- As `prepare`, for a label that exists already. Its failure says why IDNA2008 refuses it.
---@param label string
---@return string? ulabel
---@return string alabel Or the message of a failure.
---@return idnbundle.Detail?
function name.prepare_existing(label)
  return core.prepare(label, name.EXISTING)
end

--- A whole name that exists already, in lower-case ASCII and without the root's dot. A label that has no such form
--- stays as it is, to be refused in its turn.
---@param text string
---@return string
function name.spell_existing(text)
  if text:find("[\128-\255]") then
    local labels = name.split(text)
    for index, label in ipairs(labels) do
      local ulabel, alabel = name.prepare_existing(label)
      if ulabel then
        labels[index] = alabel
      end
    end
    text = table.concat(labels, ".")
  elseif text:sub(-1) == "." then
    text = text:sub(1, -2)
  end
  return text:lower()
end

--- The core calls this where it finds fault with a call's arguments.
---@param first any
---@param last any
---@param options any
local function refuse_arguments(first, last, options)
  arguments.expect(first, "string", "a name")
  arguments.expect(last, "string", "a name")
  options = arguments.options(options, NAME_OPTIONS)
  if options.lookup and options.protocol == "idna2003" then
    failure.misuse(
      "the option lookup is UTS 46, and cannot go with IDNA2003; that has allow_unassigned"
    )
  end
end

local of_core = core.name_functions(refuse_arguments)

---@type fun(name: string, options?: idnbundle.IdnaOptions): string?, string?, idnbundle.Detail?
name.to_ascii = of_core.to_ascii

---@type fun(name: string, options?: idnbundle.IdnaOptions): string?, string?, idnbundle.Detail?
name.to_unicode = of_core.to_unicode

--- Whether two valid names are the same name. The root's dot makes no difference.
---@type fun(a: string, b: string, options?: idnbundle.IdnaOptions): boolean?, string?, idnbundle.Detail?
name.equal = of_core.equal

--- The Bidi rule alone: the labels need not be valid in other ways.
---@type fun(name: string, options?: idnbundle.IdnaOptions): true?, string?, idnbundle.Detail?
name.check_bidi = of_core.check_bidi

--- A label under an origin, in Unicode; with no origin, the label alone.
---@param ulabel string
---@param origin? string
---@return string
function name.whole(ulabel, origin)
  if not origin or origin == "." then
    return ulabel
  end
  return ulabel .. "." .. (name.to_unicode(origin) or origin)
end

return name
