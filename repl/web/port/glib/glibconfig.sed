# From the glibconfig.h of a 64-bit Debian to one for WebAssembly, where long and pointers have 32 bits.
s/^typedef (un)?signed long (gu?int64);/typedef \1signed long long \2;/
s/\(val##(U?)L\)/(val##\1LL)/
s/^(#define G_GU?INT64_(MODIFIER|FORMAT)) "l/\1 "ll/
s/^(#define GLIB_SIZEOF_\w+) +8/\1 4/
/^#define G(U?LONG|S?SIZE)_TO_[LB]E/ s/64/32/g
/^#define G_VA_COPY_AS_ARRAY/ d
