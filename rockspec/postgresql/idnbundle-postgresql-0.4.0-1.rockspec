-- This has a folder of its own because a plain `luarocks make` must find just one rock.
rockspec_format = "3.0"
package = "idnbundle-postgresql"
version = "0.4.0-1"

-- The source is the checkout that LuaRocks is run in; see luarocks/fetch/checkout.lua.
source = { url = "checkout://.", dir = "idnbundle" }

description = {
  summary = "The PostgreSQL store for idnbundle",
  detailed = "Needs libpq, which the build finds with pg_config.",
  license = "MIT",
}

supported_platforms = { "linux" }

dependencies = { "idnbundle == 0.4.0" }

build = {
  type = "make",
  install_target = "install-modules",
  variables = {
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    LUA = "$(LUA)",
    LUA_INCDIR = "$(LUA_INCDIR)",
    LIBDIR = "$(LIBDIR)",
    BUILD = "build/rock-${LUA_VERSION}", -- with braces, so that make expands it
    MODULES = "pq",
  },
  copy_directories = {},
}
