/* Assertions for the C hosts, which end the process with the line that failed. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))
#define OK(call) expect(vm, call, FPAT_OK, "", __LINE__)
#define FAILS(call, status, message) expect(vm, call, status, message, __LINE__)

static inline void expect(fpat_vm *vm, fpat_status got, fpat_status wanted, const char *message, int line) {
    if (got != wanted || !strstr(fpat_error(vm), message)) {
        fprintf(stderr, "line %d: status %d, not %d; the message is: %s\n", line, got, wanted, fpat_error(vm));
        exit(1);
    }
}

static inline fpat_str str(const char *text) { return (fpat_str){text, strlen(text)}; }

static inline bool is(fpat_str string, const char *text) {
    return string.len == strlen(text) && !memcmp(string.ptr, text, string.len + 1);
}
