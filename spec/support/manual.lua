-- Reads the manual's pages, and follows their examples as a reader would.
--   A block whose first line is a comment with only a file's name is saved as that file.
--   Any other lua block is run, and must print the text block after it.
--   In a console block, each "$ " command is run and must print what follows; "..." is any text.
--   A command that shows nothing but "..." must succeed, so that no error hides behind the dots.
local servers = require "spec.support.servers"
local support = require "spec.support"

local quote = support.quote

local manual = { CHECKOUT = support.run("pwd"):match("[^\n]+") }

function manual.pages()
  local pages = { "README.md" }
  for page in support.run("find docs -name '*.md' | sort"):gmatch("[^\n]+") do
    pages[#pages + 1] = page
  end
  return pages
end

local function without_blocks(text)
  return (text:gsub("```.-```", ""))
end

-- The anchors that GitHub gives to a page's headings.
local function anchors_of(text)
  local anchors = {}
  for heading in ("\n" .. without_blocks(text)):gmatch("\n#+ ([^\n]+)") do
    anchors[heading:lower():gsub("[^%w _\128-\255-]", ""):gsub(" ", "-")] = true
  end
  return anchors
end

local function leads_somewhere(page, link)
  local target, anchor = link:match("^([^#]*)#?(.*)$")
  local path = page
  if target ~= "" then
    path = page:gsub("[^/]*$", "") .. target
  end
  local file = io.open(path)
  if not file then
    return false
  end
  file:close()
  return anchor == "" or anchors_of(support.read(path))[anchor] == true
end

-- Links to other sites are not followed.
function manual.broken_links(page)
  local broken = {}
  local prose = without_blocks(support.read(page)):gsub("`[^`]*`", "")
  for link in prose:gmatch("%]%(([^)]*)%)") do
    if not link:find("^https?://") and not leads_somewhere(page, link) then
      broken[#broken + 1] = link
    end
  end
  return broken
end

-- A reader has an empty directory with `examples` in it, and `idnbundle` and `nginx` on the path.
local Reader = {}
Reader.__index = Reader

local function add_command(reader, name, command)
  local path = ("%s/%s"):format(reader.bin, name)
  support.write(path, ('#!/bin/sh\nexec %s "$@"\n'):format(command))
  support.run("chmod +x " .. path)
end

-- Options:
--   examples          A folder to stand in for examples/.
--   dsn               Of a PostgreSQL database, which the page's commands find in $DSN.
--   without_checkout  Lua finds no module of ours, unless the page installs it.
function manual.reader(options)
  options = options or {}
  local reader = setmetatable({
    directory = support.path(),
    bin = support.path(),
    prefix = support.path(),
    port = servers.free_port(),
    environment = "unset MAKEFLAGS MAKELEVEL",
  }, Reader)
  local examples = options.examples or manual.CHECKOUT .. "/examples"
  support.run(("mkdir %s %s"):format(reader.directory, reader.bin))
  support.run(("ln -s %s %s/examples"):format(quote(examples), reader.directory))

  if options.dsn then
    reader.environment = ("export DSN=%s; %s"):format(quote(options.dsn), reader.environment)
  end
  add_command(reader, "python3", "/usr/bin/python3") -- which has Debian's modules

  local nginx = "/usr/sbin/nginx -e error.log"
  if support.run("id -u") == "0\n" then
    nginx = nginx .. " -g 'user root;'"
  end
  if options.without_checkout then
    reader.environment = reader.environment .. " LUA_PATH LUA_CPATH"
    support.run(("ln -s %s %s/source"):format(quote(manual.CHECKOUT), reader.directory))
  else
    -- nginx has LuaJIT, whichever VM runs the specs.
    nginx = ("env LUA_CPATH=%s %s"):format(quote(manual.CHECKOUT .. "/build/5.1/?.so;;"), nginx)
  end
  add_command(reader, "nginx", nginx)
  add_command(reader, "idnbundle", support.lua .. " " .. quote(manual.CHECKOUT .. "/bin/idnbundle"))
  return reader
end

function Reader:run(command, expected)
  local line = "%s; export PATH=%s:$PATH; cd %s; { %s\n} 2>&1"
  local status, output =
    support.shell(line:format(self.environment, self.bin, self.directory, command))
  local pattern = expected:gsub("%p", "%%%0"):gsub("%%%.%%%.%%%.\n?", ".-")
  if not output:find("^" .. pattern .. "$") then
    error(("$ %s\nprinted:\n%sand not:\n%s"):format(command, output, expected), 0)
  elseif expected == "...\n" and status ~= 0 then
    error(("$ %s\nfailed:\n%s"):format(command, output), 0)
  end
end

function Reader:run_console(block)
  local steps = ("\n" .. block):gsub("\\\n", ""):gsub("\n%$ ", "\n\1")
  assert(steps:find("^\n\1"), "a console block must start with a command:\n" .. block)
  for command, expected in steps:gmatch("\1([^\n]*)\n([^\1]*)") do
    self:run(command, expected)
  end
end

function Reader:save(name, text)
  if name:find("%.conf$") then
    -- Debian's nginx would keep its temporary files under /var.
    local paths = ("client_body proxy fastcgi uwsgi scgi"):gsub("%S+", "%0_temp_path temporary;")
    text = text:gsub("\nhttp {", "%0 " .. paths)
  end
  support.run(("mkdir -p %s/%s"):format(self.directory, name:match("^(.*)/") or ""))
  support.write(self.directory .. "/" .. name, text)
end

local function file_named_in(block)
  return block:match("^%-%- ([%w_/-]+%.%a+)\n")
    or block:match("^# ([%w_/-]+%.%a+)\n")
    or block:match("^<!%-%- ([%w_/-]+%.%a+) %-%->\n")
end

-- Raises at the first example that does not do what the page says. The manual's port and its
-- private prefix are replaced by the reader's own.
function Reader:follow(text)
  text =
    text:gsub("127%.0%.0%.1:8081", "127.0.0.1:" .. self.port):gsub("/opt/idnbundle", self.prefix)
  for kind, block, after in text:gmatch("```(%a+)\n(.-)```\n()") do
    local file = file_named_in(block)
    if file then
      self:save(file, block)
    elseif kind == "lua" then
      local expected = text:match("^\n```text\n(.-)```", after)
      assert(expected, "a lua block needs a text block with its output:\n" .. block)
      self:save("example.lua", block)
      self:run(support.lua .. " example.lua", expected)
    elseif kind == "console" then
      self:run_console(block)
    end
  end
end

-- Stops the nginx that a page has started, if any, and demands that it has logged nothing.
function Reader:stop_nginx()
  local pid_file = self.directory .. "/nginx.pid"
  local function is_gone()
    return support.shell("test -e " .. pid_file) ~= 0
  end
  if not is_gone() then
    support.run("kill -TERM " .. support.read(pid_file))
    servers.wait_until("the end of nginx", is_gone)
    local log = support.read(self.directory .. "/error.log")
    assert(log == "", log)
  end
end

return manual
