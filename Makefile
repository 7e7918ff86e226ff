# make [LUA=luajit]             build into build/VERSION
# make install PREFIX=DIR       also honours DESTDIR
# make install ZONES=no         without what only zones need: SQLite, ldns and libpq
# make rock                     source rocks for LuaRocks
# make setup demo | test | portal | bench | fuzz | lint
#
# Development targets are in tools/dev.mk.

LUA ?= lua5.4
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
LIBFLAG ?= -shared

LUAJIT ?= $(firstword $(shell command -v luajit) $(wildcard /usr/local/openresty/luajit/bin/luajit))

# PUC Lua 5.1 cannot run idnbundle. But it shares its module directories with LuaJIT, and it is what
# LuaRocks names when it is asked for version 5.1, so a build for it is made for LuaJIT instead.
ifeq ($(shell $(LUA) -e 'if not jit then print(_VERSION) end' 2>/dev/null),Lua 5.1)
  override LUA := $(or $(LUAJIT),luajit)
endif

# An interpreter that `make setup` has yet to install cannot be asked for its version.
ifneq ($(findstring luajit,$(LUA)),)
  LUA_VERSION ?= 5.1
else ifndef LUA_VERSION
  LUA_VERSION := $(or $(shell $(LUA) -e 'print(_VERSION:match "%d.%d")' 2>/dev/null),5.4)
endif

# LuaJIT's headers are in LUA_INCDIR, under the prefix of its interpreter, or known to pkg-config.
LUAJIT_HEADER = $(firstword $(wildcard $(LUA_INCDIR)/luajit.h \
  $(dir $(realpath $(LUAJIT)))../include/luajit-*/luajit.h \
  $(shell pkg-config --variable=includedir luajit 2>/dev/null)/luajit.h))
LUAJIT_CFLAGS = $(LUAJIT_HEADER:%/luajit.h=-I%)

ifeq ($(LUA_VERSION),5.1)
  LUAJIT := $(shell command -v $(LUA))
  LUA_CFLAGS ?= $(or $(LUAJIT_CFLAGS),$(error $(NO_LUAJIT)))
else
  LUA_CFLAGS ?= $(or $(LUA_INCDIR:%=-I%),$(shell pkg-config --cflags lua$(LUA_VERSION)))
  # `idnbundle serve` runs in nginx, which has only LuaJIT. So a build for another Lua makes the
  # modules for that too, if it finds the headers.
  FOR_NGINX ?= $(LUAJIT_CFLAGS)
endif

NO_LUAJIT = for Lua 5.1, idnbundle needs LuaJIT and its headers (Debian: luajit2 libluajit2-5.1-dev). \
  If they are in an unusual place, add LUA=/path/to/bin/luajit
NO_LIBPQ = the PostgreSQL store needs libpq's headers and pg_config (Debian: libpq-dev)

PQ_INCDIR ?= $(shell pg_config --includedir 2>/dev/null)
PQ_CFLAGS = -I$(or $(PQ_INCDIR),$(error $(NO_LIBPQ)))
BUILD ?= build/$(LUA_VERSION)

BINDIR ?= $(PREFIX)/bin
LUADIR ?= $(PREFIX)/share/lua/$(LUA_VERSION)
DATADIR ?= $(PREFIX)/share
LIBDIR ?= $(PREFIX)/lib/lua/$(LUA_VERSION)

WARNINGS = -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wvla $(WERROR)
PROJECT_CFLAGS = -std=c11 -D_XOPEN_SOURCE=700 -Isrc $(WARNINGS)
CORE_LIBS = -lidn2 -lidn -lunistring -lexpat -lm
READER_LIBS = -lldns -lexpat -lunistring
PAGE_CFLAGS = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags libxml-2.0))
PAGE_LIBS = $(shell pkg-config --libs libxml-2.0) -lunistring

# LuaRocks names a directory for each library. The system's own are left out, or one of them could hide
# a later one's copy. The modules remember the others, to find the same libraries when they are loaded.
SYSTEM_DIRS = /lib /lib64 /usr/lib /usr/lib64 /lib/%-linux-gnu /usr/lib/%-linux-gnu
LIBRARY_FLAGS = $(foreach dir,$(filter-out $(SYSTEM_DIRS),$(LIBRARY_DIRS)),-L$(dir) -Wl,-rpath,$(dir))

STORE_SOURCES = src/binding/sqlite.c src/binding/pq.c src/binding/pq_wait.c
READER_SOURCES = src/binding/readers.c $(wildcard src/registry/*.c)
PAGE_SOURCES = src/binding/page.c src/page/page.c
APART = $(STORE_SOURCES) $(READER_SOURCES) $(PAGE_SOURCES) src/binding/curl.c
CORE_SOURCES = $(filter-out $(APART),$(wildcard src/*/*.c))
OBJECTS = $(CORE_SOURCES:src/%.c=$(BUILD)/obj/%.o)

# Expanded only when a recipe runs, so that `make setup demo` sees what setup has installed.
ZONE_MODULES = sqlite readers $(if $(wildcard $(PQ_INCDIR)/libpq-fe.h),pq)
has_library = $(shell pkg-config --exists $(1) && echo yes)
WEB_MODULES = $(if $(call has_library,libxml-2.0),page) $(if $(call has_library,libcurl),curl)
MODULES ?= core $(WEB_MODULES) $(if $(filter no,$(ZONES)),,$(ZONE_MODULES))

.PHONY: all install install-modules install-lua install-command install-help has-interpreter \
  rock git-rockspecs clean

all:
	@$(MAKE) --no-print-directory -s $(MODULES:%=$(BUILD)/idnbundle/%.so)
	@$(if $(FOR_NGINX),$(MAKE) --no-print-directory -s LUA=luajit LUA_VERSION=5.1 FOR_NGINX= \
	  LUA_CFLAGS='$(FOR_NGINX)' BUILD=$(BUILD)/idnbundle/luajit MODULES='$(MODULES)')

$(BUILD)/obj/%.o: src/%.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_CFLAGS) $(CPPFLAGS) $(CFLAGS) -fPIC -fvisibility=hidden -MMD -MP \
	  $(if $(findstring binding/,$<),$(LUA_CFLAGS)) $(if $(findstring /pq,$<),$(PQ_CFLAGS)) \
	  $(MODULE_CFLAGS) -c $< -o $@

$(BUILD)/idnbundle/core.so: $(OBJECTS)
$(BUILD)/idnbundle/core.so: LIBS = $(CORE_LIBS) -lcrypto -pthread
$(BUILD)/idnbundle/sqlite.so: $(BUILD)/obj/binding/sqlite.o
$(BUILD)/idnbundle/sqlite.so: LIBS = -lsqlite3 -lunistring
$(BUILD)/idnbundle/readers.so: $(READER_SOURCES:src/%.c=$(BUILD)/obj/%.o) \
  $(addprefix $(BUILD)/obj/base/,error.o utf8.o vector.o)
$(BUILD)/idnbundle/readers.so: LIBS = $(READER_LIBS)
$(PAGE_SOURCES:src/%.c=$(BUILD)/obj/%.o): MODULE_CFLAGS = $(PAGE_CFLAGS)
$(BUILD)/idnbundle/page.so: $(PAGE_SOURCES:src/%.c=$(BUILD)/obj/%.o) \
  $(addprefix $(BUILD)/obj/,base/error.o base/utf8.o base/vector.o sheet/notation.o)
$(BUILD)/idnbundle/page.so: LIBS = $(PAGE_LIBS) -Wl,-z,nodelete
$(BUILD)/obj/binding/curl.o: MODULE_CFLAGS = $(shell pkg-config --cflags libcurl)
$(BUILD)/idnbundle/curl.so: $(BUILD)/obj/binding/curl.o $(BUILD)/obj/base/vector.o
$(BUILD)/idnbundle/curl.so: LIBS = $(shell pkg-config --libs libcurl) -Wl,-z,nodelete
$(BUILD)/idnbundle/pq.so: $(BUILD)/obj/binding/pq.o $(BUILD)/obj/binding/pq_wait.o
$(BUILD)/idnbundle/pq.so: LIBS = -lpq -pthread -Wl,-z,nodelete
$(BUILD)/idnbundle/%.so:
	@mkdir -p $(@D)
	$(CC) $(LIBFLAG) $(CFLAGS) $(LDFLAGS) $(LIBRARY_FLAGS) $^ $(LIBS) -o $@.new && mv $@.new $@

install: install-modules install-lua install-command install-help

has-interpreter:
	@command -v $(LUA) >/dev/null || { echo "idnbundle needs $(LUA), which is not installed" >&2; exit 1; }

install-modules: has-interpreter all
	install -d "$(DESTDIR)$(LIBDIR)/idnbundle"
	$(if $(filter no,$(ZONES)),find "$(DESTDIR)$(LIBDIR)/idnbundle" -name '*.so' -delete)
	install $(MODULES:%=$(BUILD)/idnbundle/%.so) "$(DESTDIR)$(LIBDIR)/idnbundle"
	$(if $(FOR_NGINX),install -D -t "$(DESTDIR)$(LIBDIR)/idnbundle/luajit/idnbundle" \
	  $(MODULES:%=$(BUILD)/idnbundle/luajit/idnbundle/%.so))

# Data goes beside the Lua modules, because that is the one place every install can find.
# An earlier release's modules go first, since its NAME.lua would hide a new NAME/init.lua.
install-lua:
	install -d "$(DESTDIR)$(LUADIR)/idnbundle/tables"
	find "$(DESTDIR)$(LUADIR)/idnbundle" -name '*.lua' -delete
	cp -R lua/idnbundle "$(DESTDIR)$(LUADIR)"
	install -m 644 tables/* "$(DESTDIR)$(LUADIR)/idnbundle/tables"

install-command: has-interpreter
	install -d "$(DESTDIR)$(BINDIR)"
	sed '1s|.*|#!$(if $(findstring /,$(LUA)),,/usr/bin/env )$(LUA)|' bin/idnbundle \
	  > "$(DESTDIR)$(BINDIR)/idnbundle"
	chmod 755 "$(DESTDIR)$(BINDIR)/idnbundle"

# The manual page and the shells' completions are written by the command that has just been built.
COMMAND = IDNBUNDLE_BUILD=$(BUILD) $(LUA) bin/idnbundle
install_help = text="$$($(COMMAND) $(1))" && printf '%s\n' "$$text" | \
  install -D -m 644 /dev/stdin "$(DESTDIR)$(DATADIR)/$(2)"

install-help: has-interpreter all
	$(call install_help,manual,man/man1/idnbundle.1)
	$(call install_help,completion bash,bash-completion/completions/idnbundle)
	$(call install_help,completion zsh,zsh/site-functions/_idnbundle)
	$(call install_help,completion fish,fish/vendor_completions.d/idnbundle.fish)

ROCKSPECS = $(wildcard rockspec/*.rockspec rockspec/*/*.rockspec)

rock:
	@set -e; for rockspec in $(ROCKSPECS); do luarocks pack $$rockspec; done

# Rockspecs that fetch from a repository: make git-rockspecs URL=git+https://... [TAG=...]
git-rockspecs:
	@$(if $(filter git%,$(URL)),,$(error give URL=git+https://..., git+ssh://... or git+file://...))
	@mkdir -p build
	@set -e; for rockspec in $(ROCKSPECS); do \
	  sed '/^-- The source is/d; s|^source = .*|source = { url = "$(URL)"$(TAG:%=, tag = "%") }|' \
	    $$rockspec > build/$${rockspec##*/}; \
	  echo "Wrote build/$${rockspec##*/}"; \
	done

clean:
	rm -rf build

-include tools/dev.mk
-include $(wildcard $(BUILD)/obj/*/*.d)
