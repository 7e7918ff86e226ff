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

name.OPTIONS = {
  protocol = { idna2008 = true, idna2003 = true },
  exact = "boolean",
  std3 = "boolean",
  allow_unassigned = "boolean",
}

-- RFC 1035 2.3.4: 255 octets on the wire, which is 253 written out without the root's dot.
name.MAX_OCTETS = 253

-- The bits of src/idna/label.h and src/binding/label.h.
local IDNA2003, NO_STD3, ALLOW_UNASSIGNED, EXACT = 1, 2, 4, 8

--- The flags for labels that exist already, and that IDNA2008 may refuse.
name.EXISTING = 16

--- Checked options as the number that the core takes.
---@param options idnbundle.IdnaOptions
---@return integer
function name.flags(options)
  local flags = 0
  if options.protocol == "idna2003" then
    flags = flags + IDNA2003
    if options.allow_unassigned then
      flags = flags + ALLOW_UNASSIGNED
    end
  end
  if options.std3 == false then
    flags = flags + NO_STD3
  end
  if options.exact then
    flags = flags + EXACT
  end
  return flags
end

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

--- Splits at the four dots of RFC 3490 3.1.
---@param text string
---@return string[] labels
---@return string root "." if the name ends in the root's dot, else "".
function name.split(text)
  -- The lead bytes of U+3002, and of U+FF0E and U+FF61.
  if text:find("\227", 1, true) or text:find("\239", 1, true) then
    text = text:gsub("\227\128\130", "."):gsub("\239\188\142", "."):gsub("\239\189\161", ".")
  end
  -- Only plain searches, which LuaJIT compiles. Every search box's request comes through here.
  local labels, first = {}, 1
  repeat
    local dot = text:find(".", first, true) or #text + 1
    labels[#labels + 1] = text:sub(first, dot - 1)
    first = dot + 1
  until dot > #text
  if #labels > 1 and labels[#labels] == "" then
    labels[#labels] = nil
    return labels, "."
  end
  return labels, ""
end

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

---@param text string
---@return string[], string
local function split_checked(text)
  arguments.expect(text, "string", "a name")
  if #text > core.limits.name_bytes then
    failure.raise_limit(core.limits.name_bytes, "bytes in a name", "input_too_long")
  end
  return name.split(text)
end

--- Raises a failure of one label as one of its name. `position` stays within the label.
---@param labels string[]
---@param index integer
local function check_label(labels, index, result, message, detail)
  if result == nil and #labels > 1 then
    detail.label = index
    message = ("label %d: %s"):format(index, message)
  end
  return failure.check(result, message, detail)
end

--- RFC 5893 2: one right-to-left label puts every label of the name under the rule.
---@param labels string[]
---@param flags integer
local function check_bidi(labels, flags)
  local has_rtl, broken = false, nil
  for index, label in ipairs(labels) do
    local facts, message, detail = check_label(labels, index, core.inspect(label, flags))
    if facts.is_rtl then
      has_rtl = true
    end
    if message and not broken then
      broken = { index = index, message = message, detail = detail }
    end
  end
  if has_rtl and broken then
    check_label(labels, broken.index, nil, broken.message, broken.detail)
  end
end

---@param text string
---@param options idnbundle.IdnaOptions
---@return string unicode
---@return string ascii
---@return string root
local function convert(text, options)
  local labels, root = split_checked(text)
  local flags = name.flags(options)
  local ulabels, alabels = {}, {}
  for index, label in ipairs(labels) do
    ulabels[index], alabels[index] = check_label(labels, index, core.prepare(label, flags))
  end
  if options.protocol ~= "idna2003" then
    check_bidi(ulabels, flags)
  end
  local ascii = table.concat(alabels, ".")
  if #ascii > name.MAX_OCTETS then
    failure.raise(
      "name_too_long",
      ("the name is longer than %d octets in its ASCII form"):format(name.MAX_OCTETS)
    )
  end
  return table.concat(ulabels, "."), ascii, root
end

--- RFC 3490 4.2: a label that is not a valid ACE label comes back as it went in.
---@param text string
---@param flags integer
---@return string
local function to_unicode_2003(text, flags)
  if #text > core.limits.name_bytes then
    return text
  end
  local labels, root = name.split(text)
  for index, label in ipairs(labels) do
    local facts = core.inspect(label, flags)
    if facts and facts.is_alabel then
      labels[index] = core.prepare(label, flags) or label
    end
  end
  return table.concat(labels, ".") .. root
end

---@type fun(name: string, options?: idnbundle.IdnaOptions): string?, string?, idnbundle.Detail?
name.to_ascii = failure.returning(function(text, options)
  local _, ascii, root = convert(text, arguments.options(options, name.OPTIONS))
  return ascii .. root
end)

---@type fun(name: string, options?: idnbundle.IdnaOptions): string?, string?, idnbundle.Detail?
name.to_unicode = failure.returning(function(text, options)
  arguments.expect(text, "string", "a name")
  options = arguments.options(options, name.OPTIONS)
  if options.protocol == "idna2003" then
    return to_unicode_2003(text, name.flags(options))
  end
  local unicode, _, root = convert(text, options)
  return unicode .. root
end)

--- Whether two valid names are the same name. The root's dot makes no difference.
---@type fun(a: string, b: string, options?: idnbundle.IdnaOptions): boolean?, string?, idnbundle.Detail?
name.equal = failure.returning(function(a, b, options)
  arguments.expect(b, "string", "a name")
  options = arguments.options(options, name.OPTIONS)
  local _, first = convert(a, options)
  local _, second = convert(b, options)
  return first == second
end)

--- The Bidi rule alone: the labels need not be valid in other ways.
---@type fun(name: string): true?, string?, idnbundle.Detail?
name.check_bidi = failure.returning(function(text)
  check_bidi(split_checked(text), 0)
  return true
end)

return name
