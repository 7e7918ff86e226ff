-- Helpers for all specs.
local json = require "dkjson"
local assert = require "luassert"

local support = {}

-- The interpreter that runs these specs, and where its modules were built.
support.lua = "lua5.4"
if rawget(_G, "jit") then
  support.lua = "luajit"
end
support.lua = os.getenv("IDNBUNDLE_LUA") or support.lua

support.unpack = require("idnbundle.base.arguments").unpack

function support.read(path)
  local file = assert(io.open(path, "rb"))
  local text = file:read("*a")
  file:close()
  return text
end

function support.write(path, text)
  local file = assert(io.open(path, "wb"))
  assert(file:write(text))
  assert(file:close())
  return path
end

function support.quote(word)
  return "'" .. tostring(word):gsub("'", [['\'']]) .. "'"
end

-- Runs a shell command; returns its exit status, standard output and standard error.
function support.shell(command)
  local errors = os.tmpname()
  local pipe = assert(io.popen(("(%s) 2>%s; printf '\\n%%d' $?"):format(command, errors)))
  local output = pipe:read("*a")
  pipe:close()
  local stderr = support.read(errors)
  os.remove(errors)
  local status = output:match("%d+$")
  return tonumber(status), output:sub(1, -#status - 2), stderr
end

-- Runs a shell command that must succeed, and returns its output.
function support.run(command)
  local status, output, stderr = support.shell(command)
  assert.equal(0, status, command .. "\n" .. output .. stderr)
  return output
end

function support.command(...)
  local words = { support.lua, "bin/idnbundle" }
  for _, word in ipairs({ ... }) do
    words[#words + 1] = support.quote(word)
  end
  return table.concat(words, " ")
end

function support.cli(...)
  return support.shell(support.command(...) .. " </dev/null")
end

local scratch, scratch_count = nil, 0

-- A fresh path under $TMPDIR, which `make test` makes and removes.
function support.path(suffix)
  scratch = scratch or support.run("d=$(mktemp -d); chmod 755 $d; echo $d"):match("[^\n]+")
  scratch_count = scratch_count + 1
  return ("%s/%d%s"):format(scratch, scratch_count, suffix or "")
end

-- The folder of published tables and vectors. It is not part of the project.
support.SHARED = os.getenv("IDNBUNDLE_SHARED") or "../shared"

-- Use as `local it = support.needing_shared(it, pending)`.
function support.needing_shared(it, pending)
  local probe = io.open(support.SHARED .. "/vectors/labels.jsonl")
  if probe then
    probe:close()
    return it
  end
  return function(name)
    pending(name .. " (needs " .. support.SHARED .. ")")
  end
end

function support.vectors(name)
  local list = {}
  for line in io.lines(("%s/vectors/%s.jsonl"):format(support.SHARED, name)) do
    list[#list + 1] = assert(json.decode(line))
  end
  assert.is_true(#list > 0)
  return list
end

local loaded = {}

function support.corpus_table(path)
  loaded[path] = loaded[path]
    or assert(require("idnbundle").load(support.SHARED .. "/corpus/" .. path))
  return loaded[path]
end

function support.corpus_paths()
  local paths = {}
  local command = "cd %s/corpus && ls rfc3743/* rfc4290/* codepoint-list/* rfc7940/*/*.xml"
  for path in support.run(command:format(support.quote(support.SHARED))):gmatch("[^\n]+") do
    paths[#paths + 1] = path
  end
  return paths
end

function support.list(set, options)
  local labels = {}
  for label in set:labels(options) do
    labels[#labels + 1] = label
  end
  return labels
end

function support.sets(bundle)
  return {
    active = support.list(bundle.active),
    reserved = support.list(bundle.reserved),
    blocked = support.list(bundle.blocked),
  }
end

support.keys = require("idnbundle.base.arguments").sorted_keys

-- Asserts a failure with this code, and returns its detail and message.
function support.refused(code, result, message, detail)
  assert.is_nil(result)
  assert.equal(code, detail.code, message)
  assert.is_string(message)
  return detail, message
end

-- How many steps of the meter a call takes.
function support.steps(call, ...)
  local core = require "idnbundle.core"
  local before = core.steps()
  call(...)
  return core.steps() - before
end

function support.is_root()
  return support.run("id -u") == "0\n"
end

-- The same sequence on every VM: random(n) is 1 to n, and random(list) one of its items.
function support.random(seed)
  local state = seed * 7919 % 2147483646 + 1
  return function(range)
    state = state * 48271 % 2147483647
    local draw = math.floor(state / 8)
    if type(range) == "table" then
      return range[draw % #range + 1]
    end
    return draw % range + 1
  end
end

-- How many seeds a model gets: more under `make test-long`.
function support.seeds(usual, long)
  if os.getenv("IDNBUNDLE_LONG") then
    return long
  end
  return usual
end

function support.word(random, alphabet, longest)
  local parts = {}
  for index = 1, random(longest) do
    parts[index] = random(alphabet)
  end
  return table.concat(parts)
end

-- "ab" as "0061 0062".
function support.hex(text, prefix, separator)
  local parts = {}
  for index, codepoint in ipairs(require("idnbundle.core").codepoints(text)) do
    parts[index] = ("%s%04X"):format(prefix or "", codepoint)
  end
  return table.concat(parts, separator or " ")
end

-- An RFC 3743 table from rows written with the characters themselves: "a;b;b,cd".
function support.table_text(rows)
  return (table.concat(rows, "\n"):gsub("[^;,\n]+", support.hex)) .. "\n"
end

function support.table(rows, options)
  return assert(require("idnbundle").parse(support.table_text(rows), options))
end

function support.ruleset_text(data, rules)
  return ('<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">\n<data>%s</data>\n<rules>%s</rules></lgr>'):format(
    data,
    rules or ""
  )
end

return support
