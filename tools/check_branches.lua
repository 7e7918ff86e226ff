-- Reports each `condition and this or that` in the Lua files that are named. It is a branch that does
-- not look like one, and it goes wrong when `this` is false or nil. Tests of truth may mix `and` and `or`.
-- It borrows luacheck's parser, so it runs under the interpreter that luacheck is installed for.
local decoder = require "luacheck.decoder"
local parser = require "luacheck.parser"

local GIVES_BOOLEAN =
  { eq = true, ne = true, lt = true, le = true, gt = true, ge = true, ["not"] = true }

local function without_parentheses(node)
  while node.tag == "Paren" do
    node = node[1]
  end
  return node
end

local function is_operation(node, operator)
  return node.tag == "Op" and node[1] == operator
end

local function is_choice(node)
  if not is_operation(node, "or") then
    return false
  end
  local left = without_parentheses(node[2])
  if is_operation(left, "or") then
    left = without_parentheses(left[3])
  end
  if not is_operation(left, "and") then
    return false
  end
  local chosen = without_parentheses(left[3])
  return not (chosen.tag == "Op" and GIVES_BOOLEAN[chosen[1]])
end

-- Whether only the truth of a node's child matters.
local function is_test(node, index, node_is_test)
  if node.tag == "If" then
    return index % 2 == 1 and index < #node
  elseif node.tag == "While" then
    return index == 1
  elseif node.tag == "Repeat" then
    return index == 2
  elseif node.tag == "Paren" or is_operation(node, "and") or is_operation(node, "or") then
    return node_is_test
  end
  return is_operation(node, "not")
end

local function find_choices(node, node_is_test, report)
  if not node_is_test and is_choice(node) then
    report(node.line)
    return
  end
  for index, child in ipairs(node) do
    if type(child) == "table" then
      find_choices(child, is_test(node, index, node_is_test), report)
    end
  end
end

local status = 0
for _, path in ipairs(arg) do
  local file = assert(io.open(path, "rb"))
  local source = file:read("*a")
  file:close()
  find_choices(parser.parse(decoder.decode(source)), false, function(line)
    print(("%s:%d: write this choice with `if`"):format(path, line))
    status = 1
  end)
end
os.exit(status)
