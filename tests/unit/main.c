#include "repl/system/system.h"
#include "tests/unit/support.h"

/* An argument, such as "underflow*", chooses tests by name. */
int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    machine_prepare();
    int failed = test_numbers();
    failed += test_derivatives();
    failed += test_chain_rule();
    failed += test_linear_algebra();
    failed += test_theorems();
    failed += test_textbook_steps();
    failed += test_intervals();
    failed += test_global();
    failed += test_constraints();
    failed += test_data();
    failed += test_fit();
    failed += test_sessions();
    failed += test_library();
    return failed > 0;
}
