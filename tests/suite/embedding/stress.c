/* Four threads with small stacks, each with a vm of both libraries, meet every failure and go on. */
#define _POSIX_C_SOURCE 200809L
#include "lists.h"
#include "words.h"

#include "check.h"
#include <limits.h>
#include <pthread.h>
#include <signal.h>

enum { THREADS = 4, KEPT = 20000 };
static const fpat_limits limits = {8 << 20, 1 << 20};
static long calls;
static pthread_barrier_t barrier;
static fpat_ref shown[THREADS];

static void fail_every_way(fpat_vm *vm, fpat_vm *other, fpat_ref foreign) {
    int64_t n = -1;
    fpat_ref ref, reused;
    FAILS(lists_divide(vm, 1, 0, &n), FPAT_THREW, "DivideByZero");
    FAILS(lists_depth(vm, -1, &n), FPAT_STACK_OVERFLOW, "stack overflow");
    FAILS(lists_range(vm, 10000000, &ref), FPAT_OUT_OF_MEMORY, "out of memory");
    FAILS(lists_quit(vm, 3), FPAT_EXITED, "status 3");
    CHECK(fpat_exit_code(vm) == 3);

    OK(lists_range(vm, 3, &ref));
    OK(fpat_release(vm, ref));
    OK(lists_range(vm, 4, &reused));
    FAILS(lists_sum(vm, ref, &n), FPAT_BAD_HANDLE, "`items` of `sum` is a released handle");
    FAILS(fpat_release(vm, ref), FPAT_BAD_HANDLE, "released already");
    FAILS(lists_sum(vm, foreign, &n), FPAT_BAD_HANDLE, "none of this vm's");
    OK(fpat_release(vm, reused));
    OK(lists_names(vm, &ref));
    FAILS(lists_sum(vm, ref, &n), FPAT_BAD_HANDLE, "of type `List[String]`, not `List[Int]`");
    CHECK(words_joined(other, ref, NULL) == FPAT_BAD_HANDLE);
    OK(fpat_release(vm, ref));
    FAILS(words_double(vm, str("a"), 1, &n), FPAT_BAD_VM, "another library");

    vm = other;
    FAILS(words_double(vm, str("é"), 40, &n), FPAT_OUT_OF_MEMORY, "out of memory");
    CHECK(n == -1);
    OK(words_double(vm, str("é"), 10, &n));
    CHECK(n == 1024);
}

/* The collector moves the values, and the table of handles grows, while the host holds them. */
static void keep_handles(fpat_vm *vm) {
    fpat_ref *refs = malloc(KEPT * sizeof *refs);
    char word[16];
    fpat_str text;
    for (int i = 0; i < KEPT; i++) {
        sprintf(word, "%d", i);
        OK(words_boxed(vm, str(word), &refs[i]));
    }
    FAILS(words_double(vm, str("a"), 40, NULL), FPAT_OUT_OF_MEMORY, "");
    for (int i = 0; i < KEPT; i++) {
        sprintf(word, "%d!", i);
        OK(words_joined(vm, refs[i], &text));
        CHECK(is(text, word));
    }
    free(refs);
}

static void *work(void *own) {
    fpat_ref *mine = own;
    fpat_vm *vm, *words;
    int64_t n;
    double x, y;
    CHECK(lists_new_with(&limits, &vm) == FPAT_OK && words_new_with(&limits, &words) == FPAT_OK);
    OK(lists_range(vm, 1000, mine));
    pthread_barrier_wait(&barrier);
    for (long i = 0; i < calls / THREADS; i++) {
        fpat_ref ref;
        if (i % (calls / THREADS / 3 + 1) == 0) fail_every_way(vm, words, shown[(mine - shown + 1) % THREADS]);
        CHECK(lists_range(vm, i % 5, &ref) == FPAT_OK && lists_sum(vm, ref, &n) == FPAT_OK);
        CHECK(n == (i % 5) * (i % 5 - 1) / 2 && fpat_release(vm, ref) == FPAT_OK);
        CHECK(lists_count(vm, &n) == FPAT_OK && n == i + 1);
    }
    keep_handles(words);
    OK(lists_sum(vm, *mine, &n));
    CHECK(n == 499500);
    CHECK(lists_wave(vm, 0, &x) == FPAT_OK && x == 1 && words_power(words, 2, 10, &y) == FPAT_OK && y == 1024);
    fpat_free(vm);
    fpat_free(words);
    return NULL;
}

int main(int count, char **arguments) {
    pthread_t threads[THREADS];
    pthread_attr_t small;
    struct sigaction action;
    CHECK(count == 2);
    calls = atol(arguments[1]);
    pthread_barrier_init(&barrier, NULL, THREADS);
    pthread_attr_init(&small);
    CHECK(pthread_attr_setstacksize(&small, PTHREAD_STACK_MIN + 16384) == 0);
    for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], &small, work, &shown[i]) == 0);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    CHECK(sigaction(SIGSEGV, NULL, &action) == 0 && action.sa_handler == SIG_DFL);
    puts("survived");
}
