-- The rock idnbundle without what only zones need. Install one or the other.
rockspec_format = "3.0"
package = "idnbundle-registrar"
version = "0.4.0-1"

-- The source is the checkout that LuaRocks is run in; see luarocks/fetch/checkout.lua.
source = { url = "checkout://.", dir = "idnbundle" }

description = {
  summary = "idnbundle for registrars, and for registries with a database of their own",
  detailed = "Tables, search, rulebooks and the catalog's portal, with no need of SQLite or ldns.",
  license = "MIT",
}

supported_platforms = { "linux" }

dependencies = { "lua >= 5.1, < 5.5", "argparse >= 0.7", "dkjson >= 2.5" }

external_dependencies = {
  IDN2 = { header = "idn2.h" },
  IDN = { header = "stringprep.h" },
  UNISTRING = { header = "unistr.h" },
  EXPAT = { header = "expat.h" },
  CRYPTO = { header = "openssl/evp.h" },
}

build = {
  type = "make",
  install_target = "install-modules install-lua install-command",
  variables = {
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    CPPFLAGS = "-I$(IDN2_INCDIR) -I$(IDN_INCDIR) -I$(UNISTRING_INCDIR) -I$(EXPAT_INCDIR)"
      .. " -I$(CRYPTO_INCDIR)",
    LIBRARY_DIRS = "$(IDN2_LIBDIR) $(IDN_LIBDIR) $(UNISTRING_LIBDIR) $(EXPAT_LIBDIR)"
      .. " $(CRYPTO_LIBDIR)",
    LUA = "$(LUA)",
    LUA_INCDIR = "$(LUA_INCDIR)",
    BINDIR = "$(BINDIR)",
    LUADIR = "$(LUADIR)",
    LIBDIR = "$(LIBDIR)",
    BUILD = "build/rock-${LUA_VERSION}", -- with braces, so that make expands it
    MODULES = "core ${WEB_MODULES}",
  },
  copy_directories = {},
}

-- The rock idnbundle gives the reason for this.
deploy = { wrap_bin_scripts = false }
