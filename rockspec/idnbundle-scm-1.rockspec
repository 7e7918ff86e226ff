rockspec_format = "3.0"
package = "idnbundle"
version = "scm-1"

-- The project has no public home yet. `luarocks make` in a checkout does not read this.
source = { url = "git+file://." }

description = {
  summary = "Internationalized domain labels, their variants, and zones that keep them together",
  detailed = [[
    Checks labels against RFC 3743, RFC 4290 and RFC 7940 tables under IDNA2008 or IDNA2003,
    computes their variants as automata, and registers each name with its variants as one package.
  ]],
  license = "MIT",
}

supported_platforms = { "linux" }

dependencies = { "lua >= 5.1, < 5.5", "argparse >= 0.7", "dkjson >= 2.5", "lpeg >= 1.0" }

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
  install_target = "install-modules install-lua",
  variables = {
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    CPPFLAGS = "-I$(IDN2_INCDIR) -I$(IDN_INCDIR) -I$(UNISTRING_INCDIR) -I$(EXPAT_INCDIR)"
      .. " -I$(LDNS_INCDIR) -I$(SQLITE_INCDIR) -I$(CRYPTO_INCDIR)",
    LUA_CFLAGS = "-I$(LUA_INCDIR)",
    LUADIR = "$(LUADIR)",
    LIBDIR = "$(LIBDIR)",
    BUILD = "build/rock-$(LUA_INCDIR)",
    MODULES = "core sqlite readers",
  },
  install = { bin = { idnbundle = "bin/idnbundle" } },
  copy_directories = {},
}
