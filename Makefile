# make [LUA=luajit]             build into build/VERSION
# make install PREFIX=DIR       also honours DESTDIR
# make setup demo | test | portal | bench | fuzz | lint
#
# Development targets are in tools/dev.mk.

LUA ?= lua5.4
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
LIBFLAG ?= -shared

LUA_VERSION ?= $(if $(findstring luajit,$(LUA)),5.1,5.4)
LUA_CFLAGS ?= $(shell pkg-config --cflags $(if $(filter 5.1,$(LUA_VERSION)),luajit,lua5.4))
PQ_INCDIR ?= $(shell pg_config --includedir 2>/dev/null)
BUILD ?= build/$(LUA_VERSION)

BINDIR ?= $(PREFIX)/bin
LUADIR ?= $(PREFIX)/share/lua/$(LUA_VERSION)
LIBDIR ?= $(PREFIX)/lib/lua/$(LUA_VERSION)

WARNINGS = -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wvla $(WERROR)
PROJECT_CFLAGS = -std=c11 -D_XOPEN_SOURCE=700 -Isrc $(WARNINGS)
CORE_LIBS = -lidn2 -lidn -lunistring -lexpat -lm
READER_LIBS = -lldns -lexpat -lunistring

STORE_SOURCES = src/binding/sqlite.c src/binding/pq.c src/binding/pq_wait.c
READER_SOURCES = src/binding/readers.c $(wildcard src/registry/*.c)
CORE_SOURCES = $(filter-out $(STORE_SOURCES) $(READER_SOURCES),$(wildcard src/*/*.c))
OBJECTS = $(CORE_SOURCES:src/%.c=$(BUILD)/obj/%.o)

# Expanded only when a recipe runs, so that `make setup demo` sees what setup has installed.
MODULES ?= core sqlite readers $(if $(wildcard $(PQ_INCDIR)/libpq-fe.h),pq)

# `idnbundle serve` runs in nginx, which has only LuaJIT. So a build for Lua 5.4 makes the modules
# for that too, if it finds the headers.
FOR_NGINX ?= $(if $(filter 5.1,$(LUA_VERSION)),,$(shell pkg-config --cflags luajit 2>/dev/null))

.PHONY: all install install-modules install-lua install-command clean

all:
	@$(MAKE) --no-print-directory -s $(MODULES:%=$(BUILD)/idnbundle/%.so)
	@$(if $(FOR_NGINX),$(MAKE) --no-print-directory -s LUA=luajit LUA_VERSION=5.1 FOR_NGINX= \
	  LUA_CFLAGS='$(FOR_NGINX)' BUILD=$(BUILD)/idnbundle/luajit MODULES='$(MODULES)')

$(BUILD)/obj/%.o: src/%.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_CFLAGS) $(CPPFLAGS) $(CFLAGS) -fPIC -fvisibility=hidden -MMD -MP \
	  $(if $(findstring binding/,$<),$(LUA_CFLAGS)) $(if $(findstring /pq,$<),-I$(PQ_INCDIR)) \
	  -c $< -o $@

$(BUILD)/idnbundle/core.so: $(OBJECTS)
$(BUILD)/idnbundle/core.so: LIBS = $(CORE_LIBS) -lcrypto -pthread
$(BUILD)/idnbundle/sqlite.so: $(BUILD)/obj/binding/sqlite.o
$(BUILD)/idnbundle/sqlite.so: LIBS = -lsqlite3 -lunistring
$(BUILD)/idnbundle/readers.so: $(READER_SOURCES:src/%.c=$(BUILD)/obj/%.o) \
  $(addprefix $(BUILD)/obj/base/,error.o utf8.o vector.o)
$(BUILD)/idnbundle/readers.so: LIBS = $(READER_LIBS)
$(BUILD)/idnbundle/pq.so: $(BUILD)/obj/binding/pq.o $(BUILD)/obj/binding/pq_wait.o
$(BUILD)/idnbundle/pq.so: LIBS = -lpq -pthread -Wl,-z,nodelete
$(BUILD)/idnbundle/%.so:
	@mkdir -p $(@D)
	$(CC) $(LIBFLAG) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@.new && mv $@.new $@

install: install-modules install-lua install-command

install-modules: all
	install -d "$(DESTDIR)$(LIBDIR)/idnbundle"
	install $(MODULES:%=$(BUILD)/idnbundle/%.so) "$(DESTDIR)$(LIBDIR)/idnbundle"
	$(if $(FOR_NGINX),install -D -t "$(DESTDIR)$(LIBDIR)/idnbundle/luajit/idnbundle" \
	  $(MODULES:%=$(BUILD)/idnbundle/luajit/idnbundle/%.so))

# Data goes beside the Lua modules, because that is the one place every install can find.
install-lua:
	install -d "$(DESTDIR)$(LUADIR)/idnbundle/tables"
	cp -R lua/idnbundle "$(DESTDIR)$(LUADIR)"
	install -m 644 tables/* "$(DESTDIR)$(LUADIR)/idnbundle/tables"

install-command:
	install -d "$(DESTDIR)$(BINDIR)"
	sed '1s|.*|#!$(if $(findstring /,$(LUA)),,/usr/bin/env )$(LUA)|' bin/idnbundle \
	  > "$(DESTDIR)$(BINDIR)/idnbundle"
	chmod 755 "$(DESTDIR)$(BINDIR)/idnbundle"

clean:
	rm -rf build

-include tools/dev.mk
-include $(wildcard $(BUILD)/obj/*/*.d)
