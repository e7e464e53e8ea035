/* Every kind of value, in both directions. */
#define _POSIX_C_SOURCE 200809L
#include "values.h"

#include "check.h"
#include <unistd.h>

static fpat_vm *vm;
static fpat_ref kept;
static const char *text = "text";
static uint32_t character = 0x1F600;
static bool fails_start, frees;

fpat_str host_mix(int64_t a, int64_t b, int64_t c, int64_t d, int64_t e, fpat_str s, double x, uint32_t f, fpat_str t, bool g) {
    static char line[99];
    sprintf(line, "%d%d%d%d%d %s %.1f %c %.*s %d", (int)a, (int)b, (int)c, (int)d, (int)e, s.ptr, x, (int)f, (int)t.len, t.ptr, g);
    return str(line);
}

fpat_str host_text(void) { return str(text); }
uint32_t host_char(void) { return character; }
bool host_fails_start(void) { return fails_start; }

fpat_ref host_keep(fpat_ref shape, fpat_str name) {
    fpat_ref before = kept;
    CHECK(is(name, "kept"));
    kept = shape;
    return before;
}

void host_call_back(void) {
    fpat_vm *other = values_new();
    int64_t n;
    FAILS(values_tier(vm, &n), FPAT_BUSY, "in a call already");
    CHECK(values_length(other, str("four"), &n) == FPAT_OK && n == 4);
    fpat_free(other);
    if (frees) fpat_free(vm);
    printf("inside ");
}

static void primitives(void) {
    fpat_str s;
    int64_t n;
    uint32_t c;
    bool b;
    OK(values_echo(vm, (fpat_str){"a\0é", 4}, &s));
    OK(values_echo(vm, s, &s));
    CHECK(s.len == 4 && !memcmp(s.ptr, "a\0é", 5));
    CHECK(values_length(vm, s, &n) == FPAT_OK && n == 3);
    CHECK(values_echo(vm, (fpat_str){NULL, 0}, &s) == FPAT_OK && is(s, ""));
    FAILS(values_echo(vm, (fpat_str){NULL, 1}, &s), FPAT_BAD_VALUE, "null pointer");
    FAILS(values_echo(vm, str("ok\xC3"), &s), FPAT_BAD_VALUE, "the argument `text` of `echo` is not UTF-8 at byte 2");
    CHECK(values_next(vm, 0xE9, &c) == FPAT_OK && c == 0xEA);
    FAILS(values_next(vm, 0xD800, &c), FPAT_BAD_VALUE, "0xD800");
    FAILS(values_next(vm, 0x110000, &c), FPAT_BAD_VALUE, "0x110000");
    CHECK(values_not(vm, false, &b) == FPAT_OK && b);
    CHECK(values_tier(vm, &n) == FPAT_OK && n == 2);
    CHECK(values_scale(vm, 1.3, -2, &n) == FPAT_OK && n == 3);
    OK(values_mix(vm, 1, 2, 3, 4, str("é"), 0.5, str("two"), 'x', true, &s));
    CHECK(is(s, "12345 é 0.5 x two 1"));
}

static void handles(void) {
    fpat_ref circle, square, other;
    fpat_str s;
    int64_t n;
    OK(values_circle(vm, INT64_MAX, &circle));
    CHECK(values_radius(vm, circle, &n) == FPAT_OK && n == INT64_MAX);
    CHECK(values_find(vm, 0, &square) == FPAT_OK && square == FPAT_NULL);
    FAILS(values_show(vm, square, &s), FPAT_BAD_HANDLE, "is null, not a `Shape`");
    CHECK(values_describe(vm, square, &s) == FPAT_OK && is(s, "null"));
    OK(values_find(vm, 2, &square));
    CHECK(values_show(vm, square, &s) == FPAT_OK && is(s, "Square(2)"));
    FAILS(values_radius(vm, square, &n), FPAT_BAD_HANDLE, "`Square`, not `Circle`");
    OK(values_adder(vm, 5, &other));
    CHECK(values_apply(vm, other, 2, &n) == FPAT_OK && n == 7);
    OK(values_ints(vm, &other));
    FAILS(values_spoil(vm, other), FPAT_BAD_HANDLE, "`Array[Int]`, not `Array[Obj]`");
    OK(values_ints(vm, NULL));

    CHECK(values_swap(vm, square, &s) == FPAT_OK && is(s, "null"));
    OK(fpat_release(vm, square));
    CHECK(values_swap(vm, circle, &s) == FPAT_OK && is(s, "Square(2)"));
    OK(fpat_release(vm, kept));
    FAILS(values_swap(vm, circle, &s), FPAT_BAD_HANDLE, "the result of `host_keep`");
}

static void externs(void) {
    fpat_str s;
    int64_t n;
    CHECK(values_fetch(vm, &s) == FPAT_OK && is(s, "text\xF0\x9F\x98\x80"));
    character = 0xDFFF;
    FAILS(values_fetch(vm, &s), FPAT_BAD_VALUE, "the result of `host_char`");
    text = "\xFF";
    FAILS(values_fetch(vm, &s), FPAT_BAD_VALUE, "the result of `host_text`");
    printf("host ");
    CHECK(values_nest(vm, &n) == FPAT_OK && n == 7);
    FAILS(values_shout(vm, str("lost ")), FPAT_THREW, "lost \n  at values.fpat:");
    frees = true;
    CHECK(values_nest(vm, &n) == FPAT_BAD_VM);
}

static void broken_pipe(void) {
    int ends[2], output = dup(1);
    CHECK(pipe(ends) == 0 && close(ends[0]) == 0 && dup2(ends[1], 1) == 1);
    FAILS(values_say(vm, str("unheard")), FPAT_OUTPUT_FAILED, "Broken pipe");
    dup2(output, 1);
    OK(values_say(vm, str("heard")));
}

int main(void) {
    fails_start = true;
    CHECK(values_new() == NULL && values_tier(NULL, NULL) == FPAT_BAD_VM && *fpat_error(NULL));
    CHECK(values_new_with(NULL, &vm) == FPAT_THREW && strstr(fpat_error(vm), "no start"));
    FAILS(values_tier(vm, NULL), FPAT_BAD_VM, "failed to start");
    fpat_free(vm);
    fails_start = false;
    CHECK(values_new_with(&(fpat_limits){0, SIZE_MAX}, &vm) == FPAT_OUT_OF_MEMORY && vm == NULL);

    vm = values_new();
    CHECK(!*fpat_error(vm));
    broken_pipe();
    primitives();
    handles();
    externs();
}
