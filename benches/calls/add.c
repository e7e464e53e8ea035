/* In a file of its own, so that no caller inlines it. */
#include <stdint.h>

int64_t c_add(int64_t a, int64_t b) { return a + b; }
