/* host KIND COUNT: makes so many calls of one kind, each of which adds to the same total. */
#include "calls.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CALL(call) ((call) == FPAT_OK ? (void)0 : exit(EXIT_FAILURE))

int main(int argc, char **argv) {
    if (argc != 3) return EXIT_FAILURE;
    const char *kind = argv[1];
    int64_t count = atoll(argv[2]), total = 0, result;
    fpat_vm *vm = calls_new();
    if (!strcmp(kind, "c")) {
        for (int64_t i = 0; i < count; i++) total = c_add(total, i);
    } else if (!strcmp(kind, "ints")) {
        for (int64_t i = 0; i < count; i++) {
            CALL(calls_add(vm, total, i, &result));
            total = result;
        }
    } else if (!strcmp(kind, "string")) {
        for (int64_t i = 0; i < count; i++) {
            fpat_str text;
            CALL(calls_echo(vm, (fpat_str){"sixteen letters.", 16}, &text));
            total += i + (int64_t)text.len - 16;
        }
    } else if (!strcmp(kind, "handle")) {
        for (int64_t i = 0; i < count; i++) {
            fpat_ref point;
            CALL(calls_point(vm, total, i, &point));
            CALL(calls_sum(vm, point, &result));
            CALL(fpat_release(vm, point));
            total = result;
        }
    } else if (!strcmp(kind, "extern")) {
        CALL(calls_back(vm, count, &result));
        total = result;
    }
    fpat_free(vm);
    return total == count * (count - 1) / 2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
