rockspec_format = "3.0"
package = "idnbundle-postgresql"
version = "scm-1"

-- The project has no public home yet. `luarocks make` in a checkout does not read this.
source = { url = "git+file://." }

description = {
  summary = "The PostgreSQL store for idnbundle",
  detailed = "Needs libpq, which the build finds with pg_config.",
  license = "MIT",
}

supported_platforms = { "linux" }

dependencies = { "idnbundle" }

build = {
  type = "make",
  install_target = "install-modules",
  variables = {
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    LUA_CFLAGS = "-I$(LUA_INCDIR)",
    LIBDIR = "$(LIBDIR)",
    BUILD = "build/rock-$(LUA_INCDIR)",
    MODULES = "pq",
  },
  copy_directories = {},
}
