#include "repl/system/system.h"
#include "tests/unit/support.h"

int main(void) {
    machine_prepare();
    return test_numbers() + test_derivatives() + test_structure() + test_kernels() +
               test_theorems() + test_data() >
           0;
}
