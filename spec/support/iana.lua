-- A stand-in for IANA's web server, on loopback.
local catalogs = require "spec.support.catalogs"
local servers = require "spec.support.servers"
local support = require "spec.support"

local iana = {}

-- It serves the files of a folder. NAME.faults has a line for each of the next requests for NAME.
local SERVER = [[
  local socket = require "socket"
  local folder, port = ...
  local listener = assert(socket.bind("127.0.0.1", tonumber(port)))

  local function read(name)
    local file = io.open(folder .. "/" .. name, "rb")
    local text = file and file:read("*a")
    return text, file and file:close()
  end

  local function write(name, mode, text)
    local file = assert(io.open(folder .. "/" .. name, mode))
    file:write(text)
    file:close()
  end

  local function answer(client, path)
    local name = path:match("[^/]*$")
    write("requests", "ab", ("%s %.3f\n"):format(path, socket.gettime()))
    local fault, later = (read(name .. ".faults") or ""):match("^([^\n]*)\n?(.*)$")
    if fault ~= "" then
      write(name .. ".faults", "wb", later)
    end
    local body = read(name)
    local status, header = fault:match("^(%d+) ?(.*)$")
    if status or not body then
      header = (header or ""):gsub("^.+$", "%0\r\n")
      client:send(("HTTP/1.1 %s No\r\n%sContent-Length: 0\r\n\r\n"):format(status or 404, header))
    elseif fault == "endless" then
      client:send("HTTP/1.1 200 OK\r\n\r\n")
      while client:send(("U+0061\n"):rep(100000)) do end
    elseif fault == "stall" then
      client:send(("HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s"):format(#body, body:sub(1, 7)))
      return "open"
    else
      local head = ("HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: %d\r\n\r\n"):format(#body)
      if fault == "cut" then
        body = body:match("^.-\n")
      end
      client:send(head .. body)
    end
  end

  local stalled = {}
  while true do
    local client = listener:accept()
    local path = (client:receive() or ""):match("^GET (%S+)")
    while (client:receive() or "") ~= "" do end
    if path and answer(client, path) == "open" then
      stalled[#stalled + 1] = client
    else
      client:close()
    end
  end
]]

function iana.row(origin, link, date)
  return (
    '<tr><td><a href="%s"><span>.%s</span> A language</a></td><td>language</td><td>1</td>'
    .. "<td>%s</td><td>A registry</td></tr>\n"
  ):format(link, origin, date or "2020-01-01")
end

function iana.page(rows)
  return '<html><body><table id="idn-table"><tr><th>Table</th></tr>\n'
    .. table.concat(rows)
    .. "</table></body></html>"
end

function iana.start()
  local folder, port = catalogs.folder({ requests = "" }), servers.free_port()
  local server = servers.listening(servers.spawn_lua(SERVER, folder, tostring(port)), port)
  server.url = ("http://127.0.0.1:%d/domains/index"):format(port)

  function server.put(name, text)
    support.write(folder .. "/" .. name, text)
  end

  -- Each row is "ORIGIN FILE", perhaps with a date.
  function server.list(rows)
    local written = {}
    for index, row in ipairs(rows) do
      local origin, file, date = row:match("^(%S+) (%S+) ?(%S*)$")
      written[index] = iana.row(origin, "tables/" .. file, date:match(".+"))
    end
    server.put("index", iana.page(written))
  end

  function server.fail(name, ...)
    server.put(name .. ".faults", table.concat({ ... }, "\n"))
  end

  function server.has_been_asked(name)
    return support.read(folder .. "/requests"):find(name, 1, true)
  end

  -- The names that have been asked for since the last call, and when.
  function server.requests()
    local names, times = {}, {}
    for name, time in support.read(folder .. "/requests"):gmatch("([^/ ]*) (%S+)\n") do
      names[#names + 1], times[#times + 1] = name, tonumber(time)
    end
    server.put("requests", "")
    return names, times
  end

  return server
end

return iana
