"""The twin of `library.fpat`, by the quickest means in Python's own library."""

import csv
import gc
import json
import math
import sys


def answer(task: str, operand: str) -> int:
    if task == "factorial":
        return math.factorial(int(operand))
    with open(operand, encoding="utf-8", newline="") as file:
        return len(json.load(file) if task == "json" else list(csv.reader(file)))


# Nothing here makes a cycle, and looking for them would slow Python down.
gc.disable()
if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)
print(answer(sys.argv[1], sys.argv[2]))
