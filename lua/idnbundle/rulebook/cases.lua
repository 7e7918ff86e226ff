--- Plays *cases* through `decide`: requests in a CSV file, each with the outcome that is expected. Each sees the names
--- that the earlier ones have left. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local csv = require "idnbundle.text.csv"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"
local name_cells = require "idnbundle.text.name_cells"
local rulebooks = require "idnbundle.rulebook.public"
local slips = require "idnbundle.text.slips"

local cases = {}

---@alias idnbundle.TestCase { line: integer, [string]: string }

---@alias idnbundle.FailedCase { line: integer, action: string, name: string, expected: string, happened: string }

local REQUIRED = { "action", "name", "holder", "expect" }
local OPTIONAL =
  { "registrar", "to_holder", "to_registrar", "languages", "time", "data", "publish" }

local DATA_PAIR = "([^%s=]+)=(%S*)"

---@param line integer
---@param message string
local function refuse(line, message)
  failure.raise("bad_row", ("line %d: %s"):format(line, message), { line = line })
end

--- A misspelt heading would leave something untested, so one that is nearly ours is refused. Others are comments.
---@param cells string[]
---@param line integer
---@return string[]
local function read_headings(cells, line)
  local known, headings = arguments.joined(REQUIRED, OPTIONAL), {}
  for index, cell in ipairs(cells) do
    local heading = cell:lower():gsub("[ -]", "_")
    for _, ours in ipairs(known) do
      if arguments.has(headings, heading) and heading == ours then
        refuse(line, "the header has two columns " .. ours)
      elseif slips.may_mean(heading, ours) and not arguments.has(known, heading) then
        refuse(
          line,
          ("the heading %s is not known; did you mean %s?"):format(fields.quote(cell), ours)
        )
      end
    end
    headings[index] = heading
  end
  for _, heading in ipairs(REQUIRED) do
    if not arguments.has(headings, heading) then
      refuse(line, "the header lacks the column " .. heading)
    end
  end
  return headings
end

---@param cells idnbundle.Cells
---@param line integer
---@param headings string[]
---@return idnbundle.TestCase
local function read_case(cells, line, headings)
  local case, problem = { line = line, action = "register" }, csv.shape_problem(cells, #headings)
  for index, heading in ipairs(headings) do
    if (cells[index] or "") ~= "" and heading ~= "line" then
      case[heading] = cells[index]
    end
  end
  case.action = case.action:lower()
  if problem then
    refuse(line, problem)
  elseif not (case.name and case.expect) then
    refuse(line, "a case needs its name and its expect")
  elseif not rulebooks.DECIDE_OPTIONS.action[case.action] then
    refuse(line, "there is no action " .. fields.quote(case.action))
  elseif (case.data or ""):gsub(DATA_PAIR, ""):find("%S") then
    refuse(line, "data must be pairs such as key=k1, with spaces between them")
  end
  return case
end

--- Lines that start with # are comments.
---@param bytes string
---@param declared_encoding string?
---@return idnbundle.TestCase[]
function cases.read(bytes, declared_encoding)
  local text, headings, list = encoding.decode_text(bytes, declared_encoding), nil, {}
  for cells, line in csv.rows(text, csv.find_separator(text)) do
    if headings and not cells[1]:find("^#") then
      list[#list + 1] = read_case(cells, line, headings)
    elseif not cells[1]:find("^#") then
      headings = read_headings(cells, line)
    end
  end
  if not list[1] then
    failure.raise("empty_list", "the file has no cases")
  end
  return list
end

---@param case idnbundle.TestCase
---@param decision idnbundle.Decision
---@return boolean
local function has_expected_verdict(case, decision)
  local refusal, expected = decision.refusal, case.expect
  if not refusal then
    return expected:lower() == "allowed"
  end
  return expected:lower() == "refused"
    or expected == refusal.reason
    or expected == refusal.policy_code
end

--- The labels of a cell, as a decision would list them. "(none)" has none.
---@param cell string
---@return string
local function sorted_labels(cell)
  local labels = {}
  for _, word in ipairs(name_cells.words((cell:gsub("%(none%)", "")))) do
    local label = core.first_label(word)
    labels[name.prepare_existing(label) or label] = true
  end
  return table.concat(arguments.sorted_keys(labels), " ")
end

--- What was expected and what happened, if they differ.
---@param case idnbundle.TestCase
---@param decision idnbundle.Decision
---@return string?, string?
local function compare(case, decision)
  local refusal, published = decision.refusal, sorted_labels(table.concat(decision.publish, " "))
  if not has_expected_verdict(case, decision) and refusal then
    return case.expect, ("%s (%s)"):format(refusal.policy_code or refusal.reason, refusal.message)
  elseif not has_expected_verdict(case, decision) then
    return case.expect, "allowed"
  elseif case.publish and sorted_labels(case.publish) ~= published then
    return "to publish " .. case.publish, "published " .. published:gsub("^$", "(none)")
  end
  return nil
end

--- The rows as a decision leaves them, oldest first.
---@param rows idnbundle.WholeRow[]
---@param decision idnbundle.Decision
local function store(rows, decision)
  local function place_of(wanted)
    for place, row in ipairs(rows) do
      if row.label == wanted.label and row.origin == wanted.origin then
        return place
      end
    end
    return #rows + 1
  end
  for _, row in ipairs(decision.remove) do
    table.remove(rows, place_of(row))
  end
  for _, row in ipairs(decision.put) do
    rows[place_of(row)] = row
  end
end

--- A fault, such as a script's, fails its case whatever was expected.
---@param list idnbundle.TestCase[]
---@param book_of fun(text: string): idnbundle.PublicRulebook, string The rulebook of a name, and its label.
---@return idnbundle.FailedCase[]
function cases.play(list, book_of)
  local rows, failed = {}, {}
  for _, case in ipairs(list) do
    local decision, caught = failure.catch(function()
      local book, label = book_of(case.name)
      ---@type table<string, any>
      local options = { languages = case.languages and name_cells.words(case.languages), data = {} }
      for key, value in (case.data or ""):gmatch(DATA_PAIR) do
        options.data[key] = value
      end
      for _, field in ipairs({
        "action",
        "holder",
        "registrar",
        "to_holder",
        "to_registrar",
        "time",
      }) do
        options[field] = case[field]
      end
      if not case.holder and not case.registrar then -- a row needs one
        options.holder = ("(the stranger of line %d)"):format(case.line)
      end
      return failure.check(book:decide(label, options, rows))
    end)
    ---@type string?, string?
    local expected, happened = case.expect, caught and "a fault: " .. caught.message
    if decision then
      store(rows, decision)
      expected, happened = compare(case, decision)
    end
    if happened then
      table.insert(failed, {
        line = case.line,
        action = case.action,
        name = case.name,
        expected = expected,
        happened = happened,
      })
    end
  end
  return failed
end

return cases
