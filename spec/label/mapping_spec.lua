-- Mapping and validity against Unicode's own files for UTS 46. docs/conformance.md explains the
-- classes of difference.
local core = require "idnbundle.core"
local idn = require "idnbundle"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)

local function lines_of(name)
  local path = support.run(("ls %s/corpus/unicode/%s-*"):format(support.SHARED, name))
  return io.lines(path:match("[^\n]+"))
end

local function fields_of(line)
  local fields = {}
  for field in (line:gsub("#.*", "") .. ";"):gmatch("%s*([^;]-)%s*;") do
    fields[#fields + 1] = field
  end
  return fields
end

local function character(hex)
  return core.character(tonumber(hex, 16))
end

local function reason_of(text)
  local detail = select(3, idn.prepare(text))
  return detail and detail.reason
end

local function is_newer(text)
  for _, codepoint in ipairs(core.codepoints(text)) do
    if reason_of("a" .. core.character(codepoint)) == "newer_character" then
      return true
    end
  end
  return false
end

-- The first and last code point of a row of IdnaMappingTable, which may name only one.
local function range_of(field)
  local first, last = field:match("^(%x+)%.?%.?(%x*)$")
  if not first then
    return nil
  elseif last == "" then
    last = first
  end
  return tonumber(first, 16), tonumber(last, 16)
end

-- What a row of IdnaMappingTable turns one of its characters into.
local function mapped_by(fields, typed)
  local status = fields[2]
  if status == "mapped" then
    return (fields[3]:gsub("(%x+) ?", character))
  elseif status == "ignored" then
    return ""
  end
  return typed
end

-- The text that a field of IdnaTestV2 stands for.
local function unescape(text)
  local plain = text:gsub("\\u(%x%x%x%x)", "\\x{%1}"):gsub("\\x{(%x+)}", function(hex)
    local codepoint = tonumber(hex, 16)
    if codepoint >= 0xD800 and codepoint < 0xE000 then
      return "\255" -- a surrogate has no UTF-8, so an invalid byte stands in
    end
    return character(hex)
  end)
  if plain == '""' then
    return ""
  end
  return plain
end

-- In IdnaTestV2 a blank field repeats an earlier one.
local function unescape_or_repeat(field, earlier)
  if field == "" then
    return earlier
  end
  return unescape(field)
end

-- "same" if we agree with a row of IdnaTestV2, or else the class of the difference. A difference
-- that fits no class is named by its line, so that the failure shows it.
local function class_of(fields, line)
  local source = unescape(fields[1])
  local unicode = unescape_or_repeat(fields[2], source)
  local ascii = unescape_or_repeat(fields[4], unicode)
  local errors = fields[5]
  if errors == "" then
    errors = fields[3]
  end
  local result, _, detail = idn.to_ascii(source)
  if errors == "" or errors == "[]" then
    if result == ascii then
      return "same"
    elseif detail and detail.reason then
      return detail.reason
    end
  elseif not result then
    return "same"
  elseif errors == "[A4_2]" and result:find("%.$") then
    return "root_dot"
  end
  return line
end

describe("mapping", function()
  it("follows the current UTS 46, whatever libidn2's age", function()
    for typed, label in pairs({
      ["STRAẞE"] = "straße",
      ["Ӏа"] = "ӏа",
      ["ႠႡ"] = "ⴀⴁ",
      ["a\227\133\164b\225\160\142"] = "ab", -- U+3164 and U+180E
    }) do
      assert.equal(label, (idn.prepare(typed)))
    end
    assert.equal("disallowed_character", reason_of("a\226\128\174b")) -- U+202E reorders text
  end)

  it("says of a code point that it does not know that it may be newer, and than what", function()
    local detail, message = support.refused("idna", idn.prepare("a" .. core.character(0xD0000)))
    assert.equal("newer_character", detail.reason)
    assert.matches("newer than Unicode " .. idn.unicode_versions().libunistring, message, 1, true)
    assert.equal("disallowed_character", reason_of("a" .. core.character(0xFDD0)))
  end)

  it("warns of a ruleset's newer Unicode only if it has a character that is lacking", function()
    local function warnings(version, codepoint)
      local meta = ("<meta><unicode-version>%s</unicode-version></meta><data>"):format(version)
      local text = support.ruleset_text(('<char cp="%s"/>'):format(codepoint)):gsub("<data>", meta)
      return assert(idn.parse(text)):info().warnings
    end
    assert.matches("U+50000", warnings("99.1.0", "50000")[1].message, 1, true)
    assert.same({ {}, {} }, { warnings("99.1.0", "0061"), warnings("6.3.0", "0061") })
  end)

  it_shared("agrees with IdnaMappingTable on every code point that it knows #once", function()
    local compared = 0
    local function compare(typed, fields, line)
      local status, expected = fields[2], mapped_by(fields, typed)
      local is_usable = status ~= "disallowed" and fields[4] ~= "NV8" and fields[4] ~= "XV8"
      for _, carrier in ipairs({ "一", "א" }) do
        local label = idn.prepare(carrier .. typed .. carrier)
        local wanted
        if is_usable then
          wanted = idn.prepare(carrier .. expected .. carrier, { exact = true })
        end
        assert.equal(wanted, label, line)
      end
      if status == "valid" and is_usable then
        assert.are_not.equal("disallowed_character", reason_of("一" .. typed), line)
      end
      compared = compared + 1
    end
    for line in lines_of("IdnaMappingTable") do
      local fields = fields_of(line)
      local first, last = range_of(fields[1])
      local is_wide = fields[2] == "disallowed"
        and (line:find("reserved") or line:find("private") or line:find("surrogate"))
      if first and not is_wide then
        for codepoint = first, last do
          local typed = codepoint >= 0x80 and core.character(codepoint)
          if typed and not is_newer(typed) then
            compare(typed, fields, line)
          end
        end
      end
    end
    assert.is_true(compared > 140000)
  end)

  it_shared("agrees with IdnaMappingTable for lookups too #once", function()
    local options, compared = { lookup = true }, 0
    for line in lines_of("IdnaMappingTable") do
      local fields = fields_of(line)
      local first, last = range_of(fields[1])
      if
        first and not (line:find("reserved") or line:find("private") or line:find("surrogate"))
      then
        for codepoint = math.max(first, 0x80), last do
          local typed = core.character(codepoint)
          local expected = mapped_by(fields, typed)
          if not is_newer(typed .. expected) and not expected:find("[^%w_\128-\255-]") then
            local name = idn.to_unicode("一" .. typed .. "一", options)
              or idn.to_unicode("א" .. typed .. "א", options)
            local carrier = (name or ""):match("^א") or "一"
            local is_refused = fields[2] == "disallowed"
            assert(
              is_refused == not name
                or select(3, idn.to_ascii("一" .. typed .. "一", options)).code == "bidi"
                or fields[2] == "deviation",
              line
            )
            assert(not name or idn.equal(name, carrier .. expected .. carrier, options), line)
            compared = compared + 1
          end
        end
      end
    end
    assert.is_true(compared > 140000)
  end)

  it_shared("agrees with IdnaTestV2 on every lookup", function()
    local options, compared = { lookup = true }, 0
    for line in lines_of("IdnaTestV2") do
      local fields = fields_of(line)
      local source = fields[5] and unescape(fields[1])
      local unicode = source and unescape_or_repeat(fields[2], source)
      if source then
        -- V2 and V3 are CheckHyphens. U1 is for other ASCII, and A4_2 is also for the root's dot.
        local errors = (fields[5]:match(".+") or fields[3]):gsub("V[23]", "")
        if not unicode:find("[^%w._\128-\255-]") then
          errors = errors:gsub("U1", "")
        end
        local ascii = unescape_or_repeat(fields[4], unicode)
        if
          ascii:find("[^.]%.$")
          and not ascii:find("^%.")
          and not ascii:find("%.%.")
          and not ascii:find(("[^.]"):rep(64))
        then
          errors = errors:gsub("A4_2", "")
        end
        if errors:find("%a") then
          assert.is_nil(idn.to_ascii(source, options), line)
        elseif not is_newer(source .. unicode) then
          assert.same(
            { ascii, unicode },
            { idn.to_ascii(source, options), (idn.to_unicode(source, options)) },
            line
          )
        end
        compared = compared + 1
      end
    end
    assert.is_true(compared > 5000)
  end)

  it_shared("agrees with IdnaTestV2, but for the stated classes", function()
    local counts = {}
    for line in lines_of("IdnaTestV2") do
      local fields = fields_of(line)
      if fields[5] then
        local class = class_of(fields, line)
        counts[class] = (counts[class] or 0) + 1
      end
    end
    assert.is_true(counts.same > 5000)
    counts.same, counts.root_dot, counts.newer_character = nil, nil, nil
    counts.disallowed_character = nil -- the other spec shows that these are NV8 or XV8
    assert.same({}, counts)
  end)
end)
