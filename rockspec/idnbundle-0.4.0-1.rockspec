rockspec_format = "3.0"
package = "idnbundle"
version = "0.4.0-1"

-- The source is the checkout that LuaRocks is run in; see luarocks/fetch/checkout.lua.
source = { url = "checkout://.", dir = "idnbundle" }

description = {
  summary = "Internationalized domain labels, their variants, and zones that keep them together",
  detailed = [[
    Checks labels against RFC 3743, RFC 4290 and RFC 7940 tables under IDNA2008 or IDNA2003,
    computes their variants as automata, and registers each name with its variants as one package.
  ]],
  license = "MIT",
}

supported_platforms = { "linux" }

dependencies = { "lua >= 5.1, < 5.5", "argparse >= 0.7", "dkjson >= 2.5" }

external_dependencies = {
  IDN2 = { header = "idn2.h" },
  IDN = { header = "stringprep.h" },
  UNISTRING = { header = "unistr.h" },
  EXPAT = { header = "expat.h" },
  LDNS = { header = "ldns/ldns.h" },
  SQLITE = { header = "sqlite3.h" },
  CRYPTO = { header = "openssl/evp.h" },
}

build = {
  type = "make",
  install_target = "install-modules install-lua install-command",
  variables = {
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    CPPFLAGS = "-I$(IDN2_INCDIR) -I$(IDN_INCDIR) -I$(UNISTRING_INCDIR) -I$(EXPAT_INCDIR)"
      .. " -I$(LDNS_INCDIR) -I$(SQLITE_INCDIR) -I$(CRYPTO_INCDIR)",
    LIBRARY_DIRS = "$(IDN2_LIBDIR) $(IDN_LIBDIR) $(UNISTRING_LIBDIR) $(EXPAT_LIBDIR)"
      .. " $(LDNS_LIBDIR) $(SQLITE_LIBDIR) $(CRYPTO_LIBDIR)",
    LUA = "$(LUA)",
    LUA_INCDIR = "$(LUA_INCDIR)",
    BINDIR = "$(BINDIR)",
    LUADIR = "$(LUADIR)",
    LIBDIR = "$(LIBDIR)",
    BUILD = "build/rock-${LUA_VERSION}", -- with braces, so that make expands it
    MODULES = "core sqlite readers ${WEB_MODULES}",
  },
  copy_directories = {},
}

-- LuaRocks' wrapper would run the command under PUC Lua 5.1 where that is installed. The Makefile
-- names the right interpreter, and the command finds the modules of its tree by itself.
deploy = { wrap_bin_scripts = false }
