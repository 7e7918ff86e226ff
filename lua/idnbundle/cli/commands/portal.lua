--- The portal's commands: `serve`, and registrars' keys.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local json = require "idnbundle.text.json"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

local SERVE_DEADLINE = 10

---@type idnbundle.Command[]
local commands = {}

commands[#commands + 1] = {
  name = "serve",
  summary = "Run the portal in nginx, in the foreground, on a zone's family or on a catalog.",
  example = "idnbundle serve --db zone.db --listen 127.0.0.1:8080",
  define = function(command)
    shared_options.zone_options(command, true)
    command
      :option("--catalog", "A folder of tables, for a search box that needs no database.")
      :argname("<folder>")
    command:flag("--strict", "Neither start nor reload while the catalog has a problem.")
    command:option("--listen", "The address and port.", "127.0.0.1:8080")
    command:option("--workers", "nginx worker processes.", "2"):convert(shared_options.whole_number)
    command
      :option("--rate", "Requests a second from one address; 0 for no limit.", "1000")
      :convert(shared_options.whole_number)
    command
      :option(
        "--key-rate",
        "Requests a second with a key that has no rate of its own; 0 for no limit.",
        "0"
      )
      :convert(shared_options.whole_number)
    command
      :option("--trusted-proxy", "A proxy whose X-Forwarded-For is believed. Repeat for more.")
      :argname("<network>")
      :count("*")
    command
      :option("--metrics-allow", "Who may see /metrics (default: this host). Repeat for more.")
      :argname("<network>")
      :count("*")
    command
      :option("--access-log", "Log each request as JSON; - for standard output.")
      :argname("<file>")
    command:option(
      "--user",
      "When started by root, the user that workers run as. Needed except on loopback."
    )
    command:option("--nginx", "The nginx or openresty program.")
  end,
  run = function(args)
    local served = { origin = args.origin, catalog = args.catalog }
    args.deadline = args.deadline or SERVE_DEADLINE
    if (args.db == nil) == (args.catalog == nil) then
      failure.raise("misuse", "give either --db or --catalog")
    elseif args.db and args.strict then
      failure.raise("misuse", "--strict needs --catalog")
    elseif args.db then
      local options = { any_of_family = true, deadline = args.deadline, needs_primary = true }
      local zone = check(idn.open_zone(args.db, args.origin, options))
      served.origin = zone.origin
      zone:close() -- no handle may cross into nginx
    else
      local catalog = check(idn.catalog(args.catalog, { lazy = true, strict = args.strict }))
      if args.origin then
        check(catalog:tables(args.origin))
      end
      if not catalog:list()[1] then
        failure.raise("no_file", args.catalog .. " has no tables", { file = args.catalog })
      end
    end
    require("idnbundle.portal.launch")(args, served.origin, function(address)
      if args.json then
        return json.encode(arguments.merge(served, { url = address }))
      end
      return ("serving %s at %s"):format(served.catalog or served.origin, address)
    end)
  end,
}

---@param key idnbundle.Key
local function print_key(key)
  local terms = { "in use" }
  if key.revoked then
    terms[1] = "revoked " .. key.revoked
  elseif key.expired then
    terms[1] = "expired " .. key.expires
  elseif key.expires then
    terms[1] = "in use until " .. key.expires
  end
  if key.read_only then
    terms[#terms + 1] = "read-only"
  end
  if key.rate then
    terms[#terms + 1] = ("%d requests a second"):format(key.rate)
  end
  line("%s\t%s\t%s\t%s", key.id, key.registrar, key.created, table.concat(terms, ", "))
end

commands[#commands + 1] = {
  name = "key create",
  summary = "Make an API key for a registrar. It is shown this once.",
  define = function(command)
    command:argument("registrar")
    command
      :option("--expires", "When it stops working, such as 2030-01-31, in UTC.")
      :argname("<date>")
    command:flag("--read-only", "It can search and list, but change nothing.")
    command
      :option(
        "--rate",
        "Requests a second that the portal takes with it (default: serve's --key-rate)."
      )
      :convert(shared_options.whole_number)
    shared_options.zone_options(command)
  end,
  run = function(args)
    local options = { expires = args.expires, read_only = args.read_only, rate = args.rate }
    output.result(
      args,
      check(zones.open_family(args):create_key(args.registrar, options)),
      function(created)
        line("%s", created.key)
      end
    )
  end,
}

commands[#commands + 1] = {
  name = "key list",
  summary = "List API keys by their ids.",
  define = shared_options.zone_options,
  run = function(args)
    output.result(args, check(zones.open_family(args):keys()), function(keys)
      for _, key in ipairs(keys) do
        print_key(key)
      end
    end)
  end,
}

commands[#commands + 1] = {
  name = "key revoke",
  summary = "Revoke an API key.",
  define = function(command)
    command:argument("id", "The key's id, or the key itself.")
    shared_options.zone_options(command)
  end,
  run = function(args)
    output.result(args, check(zones.open_family(args):revoke_key(args.id)), print_key)
  end,
}

return commands
