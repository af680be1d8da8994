# The libraries, compiled to WebAssembly from Debian's sources. ../Makefile includes this.

FROM = $(OUT)/sources
GLIB = $(FROM)/glib2.0
LAPACK = $(FROM)/lapack
SPARSE = $(FROM)/suitesparse
MATHEVAL = $(FROM)/libmatheval/lib
ZLIB = $(FROM)/zlib
PORT = repl/web/port

SPARSE_INCLUDES = $(addprefix -isystem $(SPARSE)/,CHOLMOD/Include AMD/Include COLAMD/Include \
	SuiteSparse_config)
LIBRARY_INCLUDES = $(addprefix -isystem ,$(OUT)/include $(GLIB) $(GLIB)/glib $(MATHEVAL) \
	$(FROM)/libcsv $(LAPACK)/LAPACKE/include $(LAPACK)/CBLAS/include $(ZLIB) $(ZLIB)/contrib \
	$(ZLIB)/contrib/minizip) $(SPARSE_INCLUDES)

# GLib without its main loop, processes and regular expressions. If the link lacks a function
# of GLib, add its file here.
GLIB_PARTS = garcbox garray gatomic gbase64 gbytes gcharset gchecksum gconvert gdate gdatetime gdir \
	genviron gerror gfileutils ggettext ghash ghostutils glib-init glist gmappedfile gmarkup gmem \
	gmessages gpattern gprintf gqsort gquark gqueue grand grcbox grefcount gslice gslist gstdio \
	gstrfuncs gstring gstringchunk gstrvbuilder gtestutils gthread gthread-posix gtimer gtimezone \
	gtranslit gtrashstack gunidecomp guniprop guri gutf8 gutils libcharset/localcharset
MATHEVAL_PARTS = error matheval node parser scanner symbol_table xmalloc xmath
ZLIB_PARTS = adler32 crc32 inffast inflate inftrees zutil contrib/minizip/ioapi contrib/minizip/unzip
SPARSE_FILES = $(wildcard $(addprefix $(SPARSE)/,CHOLMOD/Core/cholmod_*.c AMD/Source/amd_*.c \
	CHOLMOD/Cholesky/cholmod_*.c CHOLMOD/Supernodal/cholmod_*.c COLAMD/Source/colamd.c \
	SuiteSparse_config/SuiteSparse_config.c))

library_objects = $(patsubst $(FROM)/%.c,$(OUT)/libraries/%.o,$1)
LIBRARY_OBJECTS = $(call library_objects,$(GLIB_PARTS:%=$(GLIB)/glib/%.c) $(SPARSE_FILES) \
	$(MATHEVAL_PARTS:%=$(MATHEVAL)/%.c) $(ZLIB_PARTS:%=$(ZLIB)/%.c) $(FROM)/libcsv/libcsv.c)

$(OUT)/libraries/glib2.0/%.o: FLAGS = -Os -I$(PORT)/glib -DGLIB_COMPILATION -DG_LOG_DOMAIN='"GLib"'
$(OUT)/libraries/libmatheval/%.o: FLAGS = -DSTDC_HEADERS -DHAVE_MATH_H -DHAVE_STRING_H -DHAVE_MEMSET
$(OUT)/libraries/zlib/%.o: FLAGS = -Os -DHAVE_UNISTD_H -DUSE_FILE32API
$(OUT)/libraries/suitesparse/%.o: FLAGS = -DNPARTITION -DNCAMD -DNTIMER \
	$(foreach name,dgemm dgemv dpotrf dsyrk dtrsm dtrsv,-D$(name)_=cholmod_$(name)) \
	$(foreach name,zgemm zgemv zpotrf zherk ztrsm ztrsv,-D$(name)_=cholmod_$(name))

$(OUT)/libraries/%.o: $(FROM)/%.c $(PORT)/glib/config.h | $(OUT)/include/ready
	@mkdir -p $(@D)
	$(COMPILE) -w $(FLAGS) $(LIBRARY_INCLUDES) -c $< -o $@

$(OUT)/libraries.a: $(LIBRARY_OBJECTS)
	rm -f $@ && $(LLVM)/llvm-ar qcs $@ $^

# Make reads this file again once the sources are there, so that the wildcards above find them.
include $(FROM)/fetched.mk
$(FROM)/fetched.mk: $(PORT)/fetch.sh $(PORT)/glib/callbacks.sed
	rm -rf $(OUT)/libraries $(OUT)/lapack
	$(PORT)/fetch.sh $(FROM)
	sed -E -i -f $(PORT)/glib/callbacks.sed $(patsubst %,$(GLIB)/glib/g%.c,array list slist queue)
	touch $@

# The headers that the libraries' own builds would make.
$(OUT)/include/ready: $(FROM)/fetched.mk $(PORT)/glib/glibconfig.sed configure.ac
	@mkdir -p $(@D)
	sed -E -f $(PORT)/glib/glibconfig.sed \
	    "$$(pkg-config --variable=libdir glib-2.0)/glib-2.0/include/glibconfig.h" >$(@D)/glibconfig.h
	cp $(LAPACK)/LAPACKE/include/lapacke_mangling_with_flags.h.in $(@D)/lapacke_mangling.h
	cp $(LAPACK)/CBLAS/include/cblas_mangling_with_flags.h.in $(@D)/cblas_mangling.h
	cp $(FROM)/libf2c2/f2c.h0 $(@D)/f2c.h
	touch $@

# Only the routines that the program calls, and those that they call.
$(OUT)/lapack.a: $(CORE_OBJECTS) $(PORT)/lapack.py
	python3 -B $(PORT)/lapack.py --sources $(FROM) --into $(OUT)/lapack --archive $@ --llvm $(LLVM) \
	    --compile '$(COMPILE) -w $(LIBRARY_INCLUDES)' $(CORE_OBJECTS)
