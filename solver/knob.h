#include <stdlib.h>
#define KNOB(name, value) (__extension__({ static int seen_; static double v_; if (!seen_) { seen_ = getenv(#name) ? 2 : 1; if (seen_ == 2) v_ = atof(getenv(#name)); } seen_ == 2 ? v_ : (double)(value); }))
