--- Language tables: loading them, and the type that users hold.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local metadata = require "idnbundle.table.reader.metadata"
local html = require "idnbundle.text.html"
local name = require "idnbundle.label.name"
local reader = require "idnbundle.table.reader"
local spaces = require "idnbundle.text.spaces"

local tables = {}

---@alias idnbundle.Format "rfc3743"|"rfc4290"|"list"|"rfc7940"

---@class idnbundle.LoadOptions
---@field format? idnbundle.Format Detected if not given.
---@field language? string Overrides the table's header.
---@field strict? boolean Accept only the RFC's grammar.
---@field closure? boolean Make the mappings symmetric and transitive.
---@field encoding? string Of a file with no byte-order mark that is not UTF-8.
---@field columns? string What each column of a text table holds, such as "codepoint,name,variants".
---@field reading? integer 1 reads a text table as zones of schema 1 did. The latest if not given.

---@class idnbundle.Warning
---@field kind string
---@field line integer
---@field message string

--- In a text table, the three flags say which columns hold this text.
---@class idnbundle.Mapping
---@field text string
---@field line integer
---@field type? string
---@field when? string
---@field not_when? string
---@field simplified? boolean
---@field traditional? boolean
---@field variant? boolean

---@class idnbundle.Entry: idnbundle.Mapping
---@field variants idnbundle.Mapping[]
---@field implied? boolean Added by closure, and no part of the repertoire.

--- One mapping: `source` at `position` of the label becomes `text`.
---@class idnbundle.Step: idnbundle.Mapping
---@field position integer
---@field source string

---@class idnbundle.Explanation
---@field language? string
---@field file? string
---@field choices idnbundle.Step[] Every mapping that applies somewhere in the label.
---@field status idnbundle.Status|"invalid"|"unrelated"|"refused"
---@field steps? idnbundle.Step[] The mappings that lead to the variant.
---@field action? { disposition: string, trigger?: string, match?: string, not_match?: string, comment?: string, line?: integer }
---@field reason? string

---@class idnbundle.Table
---@field compiled userdata The core's form of it. Only table/ uses this.
---@field source string The bytes that it was read from.
---@field options idnbundle.LoadOptions
---@field language? string
---@field title string How messages name it.
---@field file? string
---@field facts table What the core and the header say of it.
---@field entry_count integer
---@field line_shift? integer See sharing.lua: how far its lines are from those of `compiled`.
local Table = { is_language_table = true }
Table.__index = Table

tables.METHODS = Table

tables.FORMATS = { rfc3743 = true, rfc4290 = true, list = true, rfc7940 = true }

tables.SHIPPED = {
  "ar",
  "de",
  "he",
  "ja",
  "ko",
  "sv",
  "zh-hans",
  "zh-hant",
  "rfc3743-ja",
  "rfc3743-ko",
  "rfc3743-zh-cn",
  "rfc3743-zh-tw",
}

local LOAD_OPTIONS = {
  format = tables.FORMATS,
  language = "string",
  strict = "boolean",
  closure = "boolean",
  encoding = "string",
  columns = "string",
  reading = "number",
}

---@param text string
---@return boolean
local function is_ruleset(text)
  if not text:find("^%s*<") then
    return false
  end
  local at = text:match("^%s*<%?.-%?>()") or 1
  while text:find("^%s*<!%-%-", at) do
    at = (select(2, text:find("-->", at, true)) or #text) + 1
  end
  return text:find("^%s*<[%w:]*lgr", at) ~= nil or not html.is_page(text)
end

--- The bytes as text that the core reads, the format to ask it for, and how a text table was read.
--- Raises a failure.
---@param bytes string
---@param options idnbundle.LoadOptions
---@return string, string, idnbundle.Reading?
function tables.to_text(bytes, options)
  if options.reading and options.reading ~= 1 and options.reading ~= reader.LATEST then
    local message = "there is no reading %s; this idnbundle knows up to %d"
    failure.raise("bad_table", message:format(options.reading, reader.LATEST))
  end
  local declared = bytes:sub(1, 256):match("^%s*<%?xml[^>]-encoding%s*=%s*[\"']([%w_-]+)")
  -- A declaration that reads as ASCII is not in UTF-16, whatever it says.
  declared = declared and not declared:lower():find("^utf") and declared or nil
  local text = failure.check(encoding.decode(bytes, options.encoding or declared))
  if options.format == "rfc7940" or not options.format and is_ruleset(text) then
    -- Blank lines before the declaration are moved after it, which keeps the line numbers.
    local blank, declaration, rest = text:match("^(%s+)(<%?xml.-%?>)()")
    return blank and declaration .. blank .. text:sub(rest) or text, "rfc7940"
  end
  local table_rows
  if not options.strict and html.is_page(text) then
    text, table_rows = html.to_text(text)
  end
  local prepared, reading = reader.prepare(text, options, table_rows)
  return prepared, options.format or "text", reading
end

---@param compiled userdata
---@return boolean
local function has_ascii(compiled)
  for character in ("-0123456789abcdefghijklmnopqrstuvwxyz"):gmatch(".") do
    if compiled:has(character:byte()) then
      return true
    end
  end
  return false
end

--- Adds what was decided before the core saw the text. The notes stay in order of line.
---@param facts table
---@param reading idnbundle.Reading
local function add_reading(facts, reading)
  facts.reading, facts.columns = reading.version, reading.columns
  facts.columns_from = reading.columns_from
  for _, warning in ipairs(reading.warnings) do
    local at = #facts.notes + 1
    while at > 1 and facts.notes[at - 1].line > warning.line do
      at = at - 1
    end
    table.insert(facts.notes, at, arguments.merge(warning, { is_warning = true }))
  end
end

--- What the core and the header say of a table.
---@param compiled userdata
---@param text string
---@param reading? idnbundle.Reading Of a text table.
---@return table
function tables.gather_facts(compiled, text, reading)
  local facts = compiled:describe()
  if facts.format == "rfc7940" then
    for _, field in ipairs({ "language", "version", "date" }) do
      facts[field] = facts[field] and spaces.trim(facts[field])
    end
    local languages = {}
    for language in (facts.language or ""):gmatch("%S+") do
      languages[#languages + 1] = language
    end
    if languages[2] then -- then none of them is the table's own
      facts.language, facts.languages = nil, languages
    end
    return facts
  end
  add_reading(facts, reading)
  local stated, warning = metadata.read(text)
  facts.language, facts.version, facts.date = stated.language, stated.version, stated.date
  if warning then
    warning.is_warning = true
    table.insert(facts.notes, 1, warning)
  end
  if not has_ascii(compiled) then
    table.insert(facts.notes, {
      kind = "no_ascii",
      line = compiled:entry(1).line,
      message = "the table has no ASCII letters, digits or hyphen, so labels with them are refused",
      is_warning = true,
    })
  end
  return facts
end

--- Compiles what `to_text` gave. The table has no `source` yet. Raises a failure.
---@param text string
---@param format string
---@param reading? idnbundle.Reading
---@param options? idnbundle.LoadOptions
---@param file? string
---@return idnbundle.Table
function tables.from_text(text, format, reading, options, file)
  options = arguments.merge(options or {})
  local compiled = failure.check(core.compile(text, format, options.strict, options.closure))
  local facts = tables.gather_facts(compiled, text, reading)
  local language = options.language or facts.language
  local called = language or file and file:match("[^/]*$")
  return setmetatable({
    compiled = compiled,
    entry_count = facts.entries or 0,
    options = options,
    language = language,
    title = called and ("the %s table"):format(called) or "the table",
    file = file,
    facts = facts,
  }, Table)
end

---@param bytes string
---@param options idnbundle.LoadOptions
---@param file? string
---@return idnbundle.Table
local function compile(bytes, options, file)
  if #bytes > core.limits.table_bytes then
    failure.raise_limit(core.limits.table_bytes, "bytes in a table")
  end
  local text, format, reading = tables.to_text(bytes, options)
  local result = tables.from_text(text, format, reading, options, file)
  result.source = bytes
  return result
end

---@return idnbundle.Table?, string?, idnbundle.Detail?
local function parse(bytes, options, file)
  local result, message, detail = failure.catch(compile, bytes, options, file)
  if result then
    return result
  end
  detail.file = file
  if core.find_bad_utf8(message) then -- it may quote a cell
    message = message:gsub("[\128-\255]", "?")
  end
  if detail.code == "encoding" then
    detail.code, detail.reason = "table_syntax", "bad_table_encoding"
  end
  local place = file and detail.line and ("%s:%d"):format(file, detail.line)
    or detail.line and ("line %d"):format(detail.line)
    or file
  return nil, place and place .. ": " .. message or message, detail
end

---@param text string The contents of a table file.
---@param options? idnbundle.LoadOptions
---@return idnbundle.Table?, string?, idnbundle.Detail?
function tables.parse(text, options)
  arguments.expect(text, "string", "a table's text")
  return parse(text, arguments.options(options, LOAD_OPTIONS))
end

--- As `parse`, with messages that name the file.
---@param bytes string
---@param path string
---@return idnbundle.Table?, string?, idnbundle.Detail?
function tables.parse_file(bytes, path)
  return parse(bytes, {}, path)
end

--- A shipped name wins over a file of that name, which can be given as "./name".
---@param path string A path, or the name of a shipped table.
---@param options? idnbundle.LoadOptions
---@return idnbundle.Table?, string?, idnbundle.Detail?
function tables.load(path, options)
  arguments.expect(path, "string", "a table's path or name")
  options = arguments.options(options, LOAD_OPTIONS)
  for _, shipped in ipairs(tables.SHIPPED) do
    if path:lower() == shipped then
      path = ("%s/%s.txt"):format(files.TABLE_DIRECTORY, shipped)
    end
  end
  local bytes, message, detail = files.read(path, core.limits.table_bytes)
  if not bytes then
    local hint = path:find("[./]") and ""
      or "; the shipped tables are " .. table.concat(tables.SHIPPED, ", ")
    return nil, message .. hint, detail
  end
  return parse(bytes, options, path)
end

--- A table's source as the core read it: in UTF-8, and without markup if it was a web page.
---@param language_table idnbundle.Table
---@return string
function tables.text_of(language_table)
  return (tables.to_text(language_table.source, language_table.options))
end

---@param value any
---@return boolean
function tables.is(value)
  local metatable = getmetatable(value)
  return type(metatable) == "table" and metatable.is_language_table == true
end

--- Raises unless the value is a loaded table.
---@param value any
---@return idnbundle.Table
function tables.expect(value)
  if not tables.is(value) then
    error(
      ("expected a table from idnbundle.load or idnbundle.parse (got %s)"):format(type(value)),
      3
    )
  end
  return value
end

--- Raises unless the value is a table, or a list of at least one.
---@param value any
---@return idnbundle.Table[]
function tables.expect_list(value)
  if tables.is(value) then
    return { value }
  elseif type(value) ~= "table" or #value == 0 then
    error("expected a list of at least one table", 3)
  end
  for index = 1, #value do
    tables.expect(value[index])
  end
  return value
end

---@return string digest SHA-256 of the file, in hexadecimal.
function Table:digest()
  self.facts.digest = self.facts.digest or core.sha256(self.source)
  return self.facts.digest
end

---@return integer entries
function Table:size()
  return self.entry_count
end

local mappings_digests = setmetatable({}, { __mode = "k" })

--- The same for any two tables that give labels the same index keys. Raises a failure.
---@return string
function Table:mappings_digest()
  local compiled = self.compiled
  if not mappings_digests[compiled] then
    local keymap = failure.check(core.keymap({ compiled }))
    mappings_digests[compiled] = core.sha256((failure.check(keymap:encode())))
  end
  return mappings_digests[compiled]
end

--- Makes the lines of mappings those of the table's own file.
---@param self idnbundle.Table
---@param mappings { line?: integer }[]
local function shift_lines(self, mappings)
  if (self.line_shift or 0) ~= 0 then
    for _, mapping in ipairs(mappings) do
      mapping.line = mapping.line and mapping.line + self.line_shift
    end
  end
end

---@return { format: idnbundle.Format, entries: integer, mappings: integer, language?: string, languages?: string[], version?: string, date?: string, columns?: string, columns_from?: string, digest: string, warnings: idnbundle.Warning[] }
function Table:info()
  local facts, warnings = self.facts, {}
  for _, note in ipairs(facts.notes) do
    if note.is_warning then
      warnings[#warnings + 1] = { kind = note.kind, line = note.line, message = note.message }
    end
  end
  return {
    format = facts.format,
    entries = facts.entries,
    mappings = facts.mappings or 0,
    language = self.language,
    languages = facts.languages and arguments.merge(facts.languages),
    version = facts.version,
    date = facts.date,
    columns = facts.columns,
    columns_from = facts.columns_from,
    digest = self:digest(),
    warnings = warnings,
  }
end

--- Adds the table's language and file to a refusal that the core has made under it.
---@param message string
---@param detail idnbundle.Detail
---@return nil, string, idnbundle.Detail
function Table:refusal(message, detail)
  if detail.code == "not_in_table" or detail.code == "rule" then
    detail.language, detail.file = self.language, detail.line and self.file
    if detail.line then
      shift_lines(self, { detail })
    end
  end
  return nil, message, detail
end

---@param label string
---@param options? idnbundle.IdnaOptions
---@return string? ulabel
---@return string? message
---@return idnbundle.Detail? detail
function Table:check(label, options)
  local flags = options ~= nil and name.flags(arguments.options(options, name.OPTIONS)) or 0
  local ulabel, message, detail = self.compiled:check(label, self.title, flags)
  if ulabel then
    return ulabel
  end
  return self:refusal(message, detail)
end

--- The bundle under this table alone, with no policy. Raises a failure.
---@param ulabel string
---@param alabel string
---@param flags integer
---@return idnbundle.Bundle
function Table:compute_bundle(ulabel, alabel, flags)
  local active, reserved, blocked = self.compiled:bundle(ulabel, self.title, flags)
  if not active then
    local message, detail = reserved, blocked
    failure.check(self:refusal(message, detail))
  end
  return bundle.new({
    label = ulabel,
    alabel = alabel,
    active = active,
    reserved = reserved,
    blocked = blocked,
  })
end

--- The status that this table gives `variant` in the bundle of `label`, which is not built. A
--- guard takes any label; see src/bundle/lattice.h. Raises a failure.
---@param label string
---@param variant string
---@param is_guard? boolean
---@return idnbundle.Status?
function Table:status_of(label, variant, is_guard)
  if not is_guard and not self:allows(label) then
    return nil
  elseif label == variant then
    return "active"
  end
  return failure.check(self.compiled:status(label, variant, is_guard)) or nil
end

--- Every mapping that applies somewhere in a label, and every way to keep a part of it. The table
--- need not allow the label. Raises a failure.
---@param label string
---@param flags integer
---@return idnbundle.Step[]
function Table:choices(label, flags)
  local steps = failure.check(self.compiled:explain(label, self.title, flags))
  shift_lines(self, steps)
  return steps
end

--- How this table leads from a label to `variant`, which may be the label itself. Raises a failure.
---@param label string
---@param variant string
---@param flags integer
---@return idnbundle.Explanation
function Table:explain(label, variant, flags)
  local explanation = failure.check(self.compiled:explain(label, self.title, flags, variant))
  if not explanation then
    explanation = { status = "unrelated" }
  end
  local allowed, reason, detail = self.compiled:check(label, self.title, flags)
  if not allowed and not failure.is_refusal(detail) then
    failure.check(nil, reason, detail)
  elseif not allowed then
    explanation.status, explanation.reason = "refused", reason
  elseif variant == label then
    explanation.status = "active"
  end
  explanation.language, explanation.file = self.language, self.file
  explanation.choices = self:choices(label, flags)
  return explanation
end

--- `check` as a plain yes or no. Raises a failure that is not a refusal, such as a limit.
---@param label string
---@return boolean
function Table:allows(label)
  local allowing, message, detail = core.allowing({ self.compiled }, label)
  if not allowing and not failure.is_refusal(detail) then
    failure.check(nil, message, detail)
  end
  return allowing ~= nil and allowing[1] ~= nil
end

--- Whether some entry that can be requested has this code point, alone or in a sequence.
---@param codepoint integer
---@return boolean
function Table:has(codepoint)
  return self.compiled:has(codepoint)
end

--- In code point order.
---@return fun(): idnbundle.Entry?
function Table:entries()
  local index = 0
  return function()
    index = index + 1
    local entry = self.compiled:entry(index)
    if entry and self.line_shift then
      shift_lines(self, { entry })
      shift_lines(self, entry.variants)
    end
    return entry
  end
end

return tables
