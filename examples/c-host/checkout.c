/* Prints the receipt for an order, by the rules in pricing.fpat: checkout [--coupon CODE] ITEM:COUNT... */
#include "pricing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct item {
    const char *name;
    char kind;
    int64_t price;
} catalogue[] = {{"novel", 'b', 1299}, {"atlas", 'b', 6500}, {"coffee", 'f', 450}, {"pencil", 'o', 80}, {NULL, 'o', -1}};

static const struct item *find(fpat_str name) {
    const struct item *item = catalogue;
    while (item->name && strcmp(item->name, name.ptr) != 0) item++;
    return item;
}

int64_t catalogue_price(fpat_str name) { return find(name)->price; }

uint32_t catalogue_kind(fpat_str name) { return (uint32_t)find(name)->kind; }

void receipt_line(fpat_str text, int64_t cents) { printf("%-20s%9.2f\n", text.ptr, (double)cents / 100); }

static fpat_status check_out(fpat_vm *vm, char **arguments) {
    const char *coupon = "";
    fpat_ref order;
    int64_t total;
    fpat_status status = pricing_empty(vm, &order);
    for (; status == FPAT_OK && *arguments; arguments++) {
        if (strcmp(*arguments, "--coupon") == 0 && arguments[1]) {
            coupon = *++arguments;
        } else {
            fpat_str name = {*arguments, strcspn(*arguments, ":")};
            fpat_ref before = order;
            status = pricing_add(vm, before, name, name.ptr[name.len] ? atoll(name.ptr + name.len + 1) : 1, &order);
            fpat_release(vm, before);
        }
    }
    if (status == FPAT_OK) status = pricing_total(vm, order, (fpat_str){coupon, strlen(coupon)}, &total);
    if (status == FPAT_OK) receipt_line((fpat_str){"total", 5}, total);
    return status;
}

int main(int count, char **arguments) {
    /* No rule can take more than this, whatever the order. */
    const fpat_limits limits = {.heap = 16 << 20, .stack = 1 << 20};
    fpat_vm *vm;
    fpat_status status = pricing_new_with(&limits, &vm);
    if (status == FPAT_OK && count > 0) status = check_out(vm, arguments + 1);
    if (status != FPAT_OK) fprintf(stderr, "checkout: %s\n", fpat_error(vm));
    fpat_free(vm);
    return status == FPAT_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
