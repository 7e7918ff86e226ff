std = "min"
max_line_length = false -- StyLua wraps what can be wrapped
read_globals = { table = { fields = { "unpack" } }, package = { fields = { "searchpath" } } }

files["lua/idnbundle/resty"] = { read_globals = { "ngx" } }
files["lua/idnbundle/portal"] = { std = "+ngx_lua" }
files["lua/idnbundle/policy/presets"] = { read_globals = { "idn", "preset" } }
files["examples/policies"] = { read_globals = { "idn", "preset" } }
files["spec"] = { std = "+busted" }
files["spec/support/resty_site.lua"] = { std = "+ngx_lua" }
files["bench"] = { std = "lua54" }
files["tools"] = { std = "lua54" }
