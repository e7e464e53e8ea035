FPAT ?= fpat
CFLAGS ?= -std=c99 -O2 -Wall -Wextra -pedantic

out/checkout: checkout.c out/libpricing.a
	$(CC) $(CFLAGS) -Iout $^ -o $@

# This writes out/pricing.h too.
out/libpricing.a: pricing.fpat
	$(FPAT) build --lib $< -o out

.PHONY: clean
clean:
	rm -rf out
