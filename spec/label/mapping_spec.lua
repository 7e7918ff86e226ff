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

  it("warns of a ruleset that declares a newer Unicode", function()
    for version, count in pairs({ ["99.1.0"] = 1, ["6.3.0"] = 0 }) do
      local meta = ("<meta><unicode-version>%s</unicode-version></meta><data>"):format(version)
      local text = support.ruleset_text('<char cp="0061"/>'):gsub("<data>", meta)
      assert.equal(count, #assert(idn.parse(text)):info().warnings)
    end
  end)

  it_shared("agrees with IdnaMappingTable on every code point that it knows", function()
    local compared = 0
    for line in lines_of("IdnaMappingTable") do
      local fields = fields_of(line)
      local first, last = fields[1]:match("^(%x+)%.?%.?(%x*)$")
      local status = fields[2]
      local is_wide = status == "disallowed"
        and (line:find("reserved") or line:find("private") or line:find("surrogate"))
      for codepoint = first and tonumber(first, 16) or 1, first and not is_wide and tonumber(last ~= "" and last or first, 16) or 0 do
        local typed = codepoint >= 0x80 and core.character(codepoint)
        if typed and not is_newer(typed) then
          local expected = status == "mapped" and fields[3]:gsub("(%x+) ?", character) or typed
          expected = status == "ignored" and "" or expected
          local is_usable = status ~= "disallowed" and fields[4] ~= "NV8" and fields[4] ~= "XV8"
          for _, carrier in ipairs({ "一", "א" }) do
            local label = idn.prepare(carrier .. typed .. carrier)
            local wanted = is_usable
                and idn.prepare(carrier .. expected .. carrier, { exact = true })
              or nil
            assert.equal(wanted, label, line)
          end
          if status == "valid" and is_usable then
            assert.are_not.equal("disallowed_character", reason_of("一" .. typed), line)
          end
          compared = compared + 1
        end
      end
    end
    assert.is_true(compared > 140000)
  end)

  it_shared("agrees with IdnaTestV2, but for the stated classes", function()
    local function unescape(text)
      local plain = text:gsub("\\u(%x%x%x%x)", "\\x{%1}"):gsub("\\x{(%x+)}", function(hex)
        local codepoint = tonumber(hex, 16)
        return codepoint >= 0xD800 and codepoint < 0xE000 and "\255" or character(hex)
      end)
      return plain == '""' and "" or plain
    end
    local counts = {}
    for line in lines_of("IdnaTestV2") do
      local fields = fields_of(line)
      if fields[5] then
        local source = unescape(fields[1])
        local unicode = fields[2] == "" and source or unescape(fields[2])
        local ascii = fields[4] == "" and unicode or unescape(fields[4])
        local errors = fields[5] == "" and fields[3] or fields[5]
        local result, _, detail = idn.to_ascii(source)
        local class = "same"
        if errors == "" or errors == "[]" then
          class = result == ascii and "same" or detail and detail.reason or line
        elseif result then
          class = errors == "[A4_2]" and result:find("%.$") and "root_dot" or line
        end
        counts[class] = (counts[class] or 0) + 1
      end
    end
    assert.is_true(counts.same > 5000)
    counts.same, counts.root_dot, counts.newer_character = nil, nil, nil
    counts.disallowed_character = nil -- the other spec shows that these are NV8 or XV8
    assert.same({}, counts)
  end)
end)
