# Targets for working on idnbundle. The Makefile includes this.

STYLUA_VERSION = 2.5.2
BIOME_VERSION = 2.6.11
AXE_VERSION = 4.14.1
# Each has a prefix of its own, because npm removes from a prefix what it was not asked for.
STYLUA = build/tools/node_modules/.bin/stylua
BIOME = build/tools/biome/node_modules/.bin/biome
AXE = build/tools/axe/node_modules/axe-core/axe.min.js
LLS_VERSION = 3.17.1
LLS := $(or $(shell command -v lua-language-server),build/tools/lls/bin/lua-language-server)
NPM_INSTALL = npm install --silent --no-save --no-fund --no-audit
LUA_FILES = bin/idnbundle lua luarocks spec bench tools examples
LUA_SOURCES = bin/idnbundle $(shell find $(LUA_FILES) -name '*.lua' -not -path 'spec/released/*')
C_FILES = $(wildcard src/*/*.[ch] fuzz/*.[ch] bench/*.c tools/*.c spec/support/*.c)
ICU_LIBS = -licui18n -licuuc
UCD ?= /usr/share/unicode
FUZZ_SECONDS ?= 600
FUZZ_TARGETS ?= text page cells xml label pattern set master deposit

SANITIZE = -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
ENGINE = $(filter-out src/binding/%,$(CORE_SOURCES) $(READER_SOURCES) $(PAGE_SOURCES))
ENGINE_LIBS = $(CORE_LIBS) $(READER_LIBS) $(PAGE_LIBS)
GOALS = demo portal test test-long sanitize lint format bench fuzz generate

.PHONY: setup harnesses $(GOALS)

# Installs what the other goals on the command line need; alone, what `test` needs.
setup:
	@ZONES=$(ZONES) tools/setup.sh $(or $(filter all install rock $(GOALS),$(MAKECMDGOALS)),test) \
	  $(if $(filter 5.1,$(LUA_VERSION)),luajit)

all has-interpreter rock $(GOALS) $(STYLUA) $(BIOME) $(AXE): | $(filter setup,$(MAKECMDGOALS))

demo: all
	@examples/demo.sh

portal: all
	@exec examples/portal.sh "$(LISTEN)" $(if $(CATALOG),catalog)

# The builds for each VM, and those of spec/packaging_spec.lua, mostly compile the same files in the same way.
CACHED = PATH=/usr/lib/ccache:"$$PATH" CCACHE_NOHASHDIR=1 CCACHE_SLOPPINESS=locale CCACHE_DIR="$(CURDIR)/build/ccache"
ON_ALL_CORES = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

test: $(AXE)
	@$(CACHED) $(MAKE) --no-print-directory $(ON_ALL_CORES) all LUA=lua5.4
	@$(CACHED) $(MAKE) --no-print-directory $(ON_ALL_CORES) all LUA=luajit
	@$(MAKE) --no-print-directory $(ON_ALL_CORES) -s harnesses BUILD=build/sanitize CFLAGS='$(SANITIZE)'
	@tools/test.sh lua5.4 luajit

test-long:
	@IDNBUNDLE_LONG=1 $(MAKE) --no-print-directory test

sanitize:
	@$(MAKE) --no-print-directory all BUILD=build/sanitize CFLAGS='$(SANITIZE)' FOR_NGINX=
	@tools/test.sh sanitize

harnesses: build/icu $(BUILD)/starve $(FUZZ_TARGETS:%=$(BUILD)/replay-%)

HARNESS = fuzz/exercise.c $(ENGINE:src/%.c=$(BUILD)/obj/%.o)
.SECONDARY: $(HARNESS)

# What the specs and the benchmark compare skeletons with.
build/icu: spec/support/icu.c $(wildcard src/base/*.c) src/lookalike/skeleton.c src/lookalike/data.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_CFLAGS) -O2 $^ $(ICU_LIBS) -lunistring -o $@

$(BUILD)/starve: fuzz/starve.c $(HARNESS)
	$(CC) $(PROJECT_CFLAGS) $(CFLAGS) $^ -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc $(ENGINE_LIBS) -o $@

$(BUILD)/replay-%: fuzz/%.c fuzz/replay.c $(HARNESS)
	$(CC) $(PROJECT_CFLAGS) $(CFLAGS) $^ $(ENGINE_LIBS) -o $@

$(BUILD)/fuzz-%: fuzz/%.c $(HARNESS)
	$(CC) $(PROJECT_CFLAGS) $(CFLAGS) -fsanitize=fuzzer $^ $(ENGINE_LIBS) -o $@

# An input that fails is left in build/fuzz. Once the fault is fixed, move it to fuzz/seeds.
fuzz:
	@$(MAKE) --no-print-directory -s CC=clang BUILD=build/fuzz \
	  CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' $(FUZZ_TARGETS:%=build/fuzz/fuzz-%)
	@set -e; for target in $(FUZZ_TARGETS); do \
	  mkdir -p build/fuzz/corpus/$$target; \
	  build/fuzz/fuzz-$$target -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=120 \
	    -artifact_prefix=build/fuzz/$$target- build/fuzz/corpus/$$target fuzz/seeds/$$target; \
	done

$(BUILD)/floor.so: bench/floor.c
	$(CC) $(PROJECT_CFLAGS) $(CFLAGS) $(LUA_CFLAGS) -fPIC $(LIBFLAG) $< -lidn2 $(ICU_LIBS) -o $@

bench: all
	@$(MAKE) --no-print-directory -s $(BUILD)/floor.so build/icu
	@$(MAKE) --no-print-directory -s all LUA=luajit
	@export TMPDIR="$$(mktemp -d)"; chmod 755 "$$TMPDIR"; trap 'rm -rf "$$TMPDIR"' EXIT; \
	  XDG_CACHE_HOME="$$TMPDIR/cache" LUA_PATH='lua/?.lua;lua/?/init.lua;./?.lua;./?/init.lua;;' LUA_CPATH='$(BUILD)/?.so;;' \
	  $(LUA) bench/run.lua $(ONLY)

$(STYLUA):
	$(NPM_INSTALL) --prefix build/tools @johnnymorganz/stylua-bin@$(STYLUA_VERSION)

$(BIOME):
	$(NPM_INSTALL) --prefix build/tools/biome @biomejs/biome@$(BIOME_VERSION)

$(AXE):
	$(NPM_INSTALL) --prefix build/tools/axe axe-core@$(AXE_VERSION)

build/tools/lls/bin/lua-language-server:
	@command -v micromamba >/dev/null || { echo 'Install lua-language-server, or micromamba to get it.'; exit 1; }
	micromamba create -y -q -p "$(CURDIR)/build/tools/lls" -c conda-forge lua-language-server=$(LLS_VERSION)

lint: $(STYLUA) $(BIOME) $(LLS)
	luacheck --quiet $(LUA_FILES)
	@lua5.4 tools/check_imports.lua $(C_FILES) $(LUA_SOURCES)
	@lua5.1 tools/check_branches.lua $(LUA_SOURCES)
	lua5.4 tools/check_types.lua $(LLS)
	$(STYLUA) --check $(LUA_FILES)
	$(BIOME) ci --error-on-warnings
	clang-format --dry-run --Werror $(C_FILES)
	printf '%s\n' $(filter %.c,$(C_FILES)) | xargs -P "$$(nproc)" -I FILE \
	  clang-tidy --quiet FILE -- $(PROJECT_CFLAGS) $(LUA_CFLAGS) -I$(PQ_INCDIR) $(PAGE_CFLAGS) -fno-caret-diagnostics

format: $(STYLUA) $(BIOME)
	$(STYLUA) $(LUA_FILES)
	$(BIOME) check --write --linter-enabled=false
	clang-format -i $(C_FILES)

generate:
	@mkdir -p build && $(CC) $(PROJECT_CFLAGS) tools/generate_lookalikes.c $(ICU_LIBS) -o build/generate_lookalikes
	build/generate_lookalikes > src/lookalike/data.c
	lua5.4 tools/generate_properties.lua $(UCD) > src/rules/properties.c
	lua5.4 tools/generate_rarity.lua $(UCD) > src/set/rarity_data.c
	lua5.4 tools/generate_tables.lua $(UCD) tables
