# The page. ./bootstrap web runs this from the top of the checkout; docs/development.md has more.

OUT = build/web
WEB = repl/web
TOOLS = $(WEB)/node_modules/.bin

page: build/trustbox.html
command: $(OUT)/trustbox
packages: $(WEB)/node_modules/.package-lock.json
.PHONY: page command packages
.DELETE_ON_ERROR:

include solver/sources.am expr/sources.am repl/sources.am

# Debian's Emscripten looks for its Node modules here.
export NODE_PATH = /usr/share/nodejs
LLVM := /usr/lib/llvm-$(shell em-config LLVM_ADD_VERSION)/bin
# clang is called directly, since emcc takes longer to start than most files take to compile.
# The numerical flags are those of Makefile.am.
COMPILE := $(LLVM)/clang $(shell emcc --cflags) -O2 -msimd128 \
	-ffp-contract=off -fno-math-errno -fno-trapping-math

objects = $(patsubst %.c,$(OUT)/objects/%.o,$(filter %.c,$1))
CORE_OBJECTS = $(call objects,$(libsolver_a_SOURCES) $(libexpr_a_SOURCES) $(librepl_a_SOURCES) \
	$(wildcard $(WEB)/port/*.c))
COMMAND_OBJECTS = $(call objects,repl/terminal/stand_ins.c \
	$(filter-out %/prompt.c %/line.c %/tab.c %/gnuplot.c,$(trustbox_SOURCES)))

include $(WEB)/port/libraries.mk

# The C program

$(OUT)/objects/%.o: %.c | $(OUT)/include/ready $(OUT)/config.h $(OUT)/repl/pictures/page.inc
	@mkdir -p $(@D)
	$(COMPILE) -std=c11 -Wall -Wextra -Wno-pass-failed -Wno-unknown-pragmas $(WERROR) \
	    -D_DEFAULT_SOURCE -DPKGDATADIR='"$(CURDIR)"' \
	    -I$(OUT) -I. -I$(PORT)/include $(LIBRARY_INCLUDES) -MMD -MP -c $< -o $@
-include $(patsubst %.o,%.d,$(CORE_OBJECTS) $(COMMAND_OBJECTS))

VERSION := $(shell awk -F'[][]' '/^AC_INIT/ { print $$4 }' configure.ac)
$(OUT)/config.h: configure.ac
	@mkdir -p $(@D)
	echo '#define PACKAGE_STRING "trustbox $(VERSION)"' >$@

$(OUT)/repl/pictures/page.inc: repl/pictures/page.html
	@mkdir -p $(@D)
	sed 's/[\\"]/\\&/g; s/.*/"&",/' $< >$@

# A call with the wrong signature is only a warning to the linker, and traps when it is reached.
# At -O2 the link would take a minute more, for a few per cent. The stack is as large as Linux's.
LINK = emcc -O1 -Wl,--fatal-warnings -sWASM_BIGINT -sASSERTIONS=0 -sMODULARIZE -sDYNAMIC_EXECUTION=0 \
	-sTOTAL_STACK=8MB -sINITIAL_MEMORY=32MB -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB
LINKED = $(CORE_OBJECTS) $(OUT)/lapack.a $(OUT)/libraries.a
EXPORTS = _bridge_open,_bridge_set_sheet,_bridge_run,_bridge_overview,_bridge_draw,_bridge_state

$(OUT)/program.js: $(LINKED)
	$(LINK) $^ -o $@ --no-entry -sENVIRONMENT=worker -sFORCE_FILESYSTEM -sALLOW_TABLE_GROWTH \
	    -sEXPORTED_FUNCTIONS=$(EXPORTS),_bridge_complete,_core_is_unfinished,_malloc,_free \
	    -sEXPORTED_RUNTIME_METHODS=ccall,addFunction,allocateUTF8,UTF8ToString,FS

# The same objects as a command, for the session tests.
$(OUT)/command.js: $(COMMAND_OBJECTS) $(LINKED)
	$(LINK) $^ -o $@ -sENVIRONMENT=node -sNODERAWFS -sEXIT_RUNTIME -sNODEJS_CATCH_EXIT=0 \
	    -sNODEJS_CATCH_REJECTION=0 -sEXPORTED_RUNTIME_METHODS=ENV,FS,callMain

$(OUT)/trustbox: $(WEB)/node/command.ts $(OUT)/command.js | packages
	$(TOOLS)/esbuild --log-level=warning --format=cjs $< --outfile=$@
	chmod +x $@

# The page around it

$(WEB)/node_modules/.package-lock.json: $(WEB)/package-lock.json
	cd $(WEB) && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

build/trustbox.html: $(OUT)/program.js $(WEB)/node_modules/.package-lock.json $(shell find samples \
	    $(wildcard $(WEB)/*.ts $(WEB)/*.html) $(addprefix $(WEB)/,examples node page style worker))
	$(TOOLS)/esbuild --log-level=warning --bundle --platform=node --format=esm --packages=external \
	    $(WEB)/node/assemble.ts | (cd $(WEB) && node --input-type=module - $(VERSION) $(abspath $(OUT) $@))
