# GLib calls some callbacks with one argument more than they take, and WebAssembly traps on that.
# These calls go through the adapters in config.h instead.
s/\(GFunc\) free_func, NULL/call_destroy, free_func/
s/\(GFunc\) (compare_func|func), NULL/(GFunc) call_compare, \1/
/\(GCompareDataFunc\)compare_func,$/ {
    N
    s/\(GCompareDataFunc\)compare_func,\s*NULL/call_compare, compare_func/
}
