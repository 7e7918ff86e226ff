--- Reads the tables and the lists of names that commands are given.
--- Everything here raises its failures.
local Source = require "idnbundle.text.source"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local names = require "idnbundle.text.names"
local output = require "idnbundle.cli.output"
local import_files = require "idnbundle.import.read"
local shared_options = require "idnbundle.cli.shared_options"

local input = {}

local SHOWN_WARNINGS = 3

--- What messages call a file.
---@param path string
---@return string
local function shown_name(path)
  if path == "-" then
    return "standard input"
  end
  return path
end

---@param path string
---@param loaded idnbundle.Table
local function print_table_warnings(path, loaded)
  local shown = 0
  for _, note in ipairs(loaded.facts.notes) do
    -- These two do not bear on what any row means; `table info` shows them.
    if note.is_warning and note.kind ~= "date" and note.kind ~= "no_ascii" then
      shown = shown + 1
      if shown <= SHOWN_WARNINGS then
        output.note("%s:%d: warning: %s", path, note.line, note.message)
      end
    end
  end
  if shown > SHOWN_WARNINGS then
    output.note("%s: %d more warnings; see `idnbundle table info`", path, shown - SHOWN_WARNINGS)
  end
end

--- Prints the first warnings unless `quiet`.
---@param path string
---@param args table
---@param quiet? boolean
---@return idnbundle.Table
function input.table(path, args, quiet)
  local loaded = failure.check(idn.load(path, {
    strict = args.strict,
    closure = args.closure,
    format = args.format,
    encoding = args.table_encoding,
    columns = args.columns,
  }))
  if not quiet then
    print_table_warnings(path, loaded)
  end
  return loaded
end

---@param paths string[]
---@param args table
---@param quiet? boolean
---@return idnbundle.Table[]
function input.tables(paths, args, quiet)
  local list = {}
  for index, path in ipairs(paths) do
    list[index] = input.table(path, args, quiet)
  end
  return list
end

--- For a command with --catalog: that, and the TLD and the label of a name.
---@param args table
---@param text string A whole name, or a label under --origin.
---@return idnbundle.Catalog
---@return string origin
---@return string label
function input.in_catalog(args, text)
  local label, origin = core.first_label(text)
  if not origin or origin == "" then
    origin = args.origin or failure.raise("misuse", "give a whole name, or --origin")
  end
  return failure.check(idn.catalog(args.catalog, { lazy = true })), origin, label
end

--- By the `option` of a failure: what else a command's user can do.
local ADVICE = {
  column = "or give --column",
  force = "to import it all the same, give --force",
  header = "or give --header or --no-header",
  encoding = "or give --encoding, such as GBK, Big5, Shift_JIS, EUC-KR or windows-1252",
}

--- Puts the file's name into a failure that is about its contents.
---@param path string
---@param has_layout_options boolean Those of the command are about this file.
function input.check_file(path, has_layout_options, result, message, detail)
  if result == nil and detail.option and (has_layout_options or detail.option == "encoding") then
    message = message .. "; " .. ADVICE[detail.option]
  end
  if result == nil and not detail.file and detail.code ~= "store" then
    detail.file = shown_name(path)
    message = detail.file .. ": " .. message
  end
  return failure.check(result, message, detail)
end

---@param path string
---@param line integer
---@param message string
function input.refuse_line(path, line, message)
  local file = shown_name(path)
  local text = ("%s: line %d: %s"):format(file, line, message)
  failure.raise("bad_row", text, { file = file, line = line })
end

--- Gives `use` an open file, or standard input for "-".
---@param path string
---@param use fun(file: file*): any, any, idnbundle.Detail? Returns its failures.
---@return any, any, idnbundle.Detail?
function input.with_file(path, use)
  if path == "-" then
    return use(io.stdin)
  end
  local file, reason = io.open(path, "rb")
  if file then
    -- A directory opens, and fails only when it is read.
    reason = select(2, file:read(0))
  end
  if reason then
    local message = ("cannot read %s: %s"):format(path, reason:match(".*: (.*)$") or reason)
    failure.raise("no_file", message, { file = path })
  end
  local result, second, detail = use(file)
  file:close()
  return result, second, detail
end

---@param path string
---@param warnings idnbundle.Warning[]?
function input.print_warnings(path, warnings)
  for _, warning in ipairs(warnings or {}) do
    output.note("%s:%d: warning: %s", shown_name(path), warning.line, warning.message)
  end
end

local REGISTRY_FILES = {
  zone_file = "read as a zone file: %d names, %d DNAME aliases",
  deposit = "read as an escrow deposit: %d names, %d NNDN objects",
}

---@param totals idnbundle.RegistryTotals
---@return string
function input.describe_totals(totals)
  return REGISTRY_FILES[totals.kind]:format(totals.names, totals.variants)
end

--- Says what was decided about a list, or passed over.
---@param path string
---@param notes idnbundle.ListNotes|{ totals?: idnbundle.RegistryTotals }
local function print_notes(path, notes)
  if notes.header then
    output.note("line %d is read as a header", notes.header)
  end
  input.print_warnings(path, notes.warnings)
  if notes.totals then
    local left_out = ""
    if notes.totals.variants > 0 then
      left_out = " (left out, as they are not registrations)"
    end
    output.note("%s%s", input.describe_totals(notes.totals), left_out)
  end
end

--- Gives `take` each name of a list, a CSV file, a zone file or an escrow deposit, as it is read.
---@param path string
---@param args table
---@param origin string?
---@param take fun(label: string, line: integer, cells?: string[], file?: idnbundle.NameFile)
---@param with_cells? true|function As in names.lua.
function input.each_name(path, args, origin, take, with_cells)
  local progress, count = not output.IS_TERMINAL and output.progress("names read"), 0
  if progress then
    local take_quietly = take
    function take(...)
      count = count + 1
      progress(count)
      take_quietly(...)
    end
  end
  local read = failure.returning(function(file)
    local options = shared_options.layout(args)
    -- Among a database's zones, only the whole name says which one is meant.
    options.origin, options.keep_whole, options.with_cells = origin, args.db ~= nil, with_cells
    options.of_hosts = args.of_hosts
    return import_files.each_name(Source.open(file, args.encoding, shown_name(path)), options, take)
  end)
  local notes = input.check_file(path, args.command ~= nil, input.with_file(path, read))
  if progress then
    progress(count, count)
  end
  print_notes(path, notes)
end

--- The same as a list.
---@param path string
---@param args table
---@param origin string?
---@param with_columns? boolean A row of a CSV file gives an entry, and not only a label.
---@return string[] labels
---@return integer[] lines
function input.labels(path, args, origin, with_columns)
  local labels, lines, count = {}, {}, 0
  input.each_name(path, args, origin, function(label, line, cells, file)
    count = count + 1
    labels[count], lines[count] = label, line
    if with_columns and cells and file then
      labels[count] = names.entry_of(label, cells, file)
    end
  end, with_columns)
  return labels, lines
end

return input
