"""Holds big integers, rationals, JSON and CSV to Python's answers.

Usage: answers.py SEED COUNT COMMAND...; the command runs `answers.fpat` in the current folder.
"""

import csv
import io
import json
import math
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)
rng = random.Random(int(sys.argv[1]))
count = int(sys.argv[2])


def integer(most_limbs):
    """Favours the ends of an Int, and limbs that make carries and wrong guesses of a quotient."""
    kind = rng.randrange(4)
    if kind == 0:
        magnitude = 2 ** rng.choice([0, 31, 32, 46, 62, 63, 64, 128]) + rng.randint(-1, 1)
    elif kind == 1:
        magnitude = rng.getrandbits(rng.randint(1, 70))
    else:
        limbs = [0, 1, 2**63, 2**64 - 1] if kind == 2 else []
        magnitude = 0
        for _ in range(rng.randint(1, rng.choice([4, most_limbs]))):
            magnitude = magnitude << 64 | rng.choice([*limbs, rng.getrandbits(64)])
    return rng.choice([-1, 1]) * magnitude


def integer_case():
    common = rng.choice([1, 1, integer(80)])
    a, b = integer(400) * common, integer(200) * common
    fitting = a if -(2**63) <= a < 2**63 else "null"
    answers = [a + b, a - b, a * b, -a, math.gcd(a, b), a**3, a < b, a >= b, a == b, fitting, True]
    if b:
        quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        answers += [quotient, a - quotient * b, True]
    return [a, b], answers


def fraction_case():
    parts = [integer(6), integer(6) or 1, integer(6), integer(6) or 1]
    x, y = Fraction(*parts[:2]), Fraction(*parts[2:])
    return parts, [x, x + y, x - y, x * y, x < y, x == y, True] + ([x / y] if y else [])


def text():
    return "".join(rng.choices('ab1 ,;\t"\\/\n\r\b\x1fé世😀', k=rng.randrange(6)))


def value(depth):
    kind = rng.randrange(7 if depth else 5)
    if kind == 5:
        return [value(depth - 1) for _ in range(rng.randrange(5))]
    if kind == 6:
        return {text(): value(depth - 1) for _ in range(rng.randrange(5))}
    return [
        rng.choice([None, True, False, -0.0]),
        rng.randint(-(2**63), 2**63 - 1) >> rng.randrange(64),
        round(rng.uniform(-1e4, 1e4), rng.randrange(14)),
        rng.random() * 10.0 ** rng.randint(-320, 300),
        text(),
    ][kind]


def json_case():
    source = json.dumps(value(4), ensure_ascii=rng.random() < 0.5, indent=rng.choice([None, 1]))
    if rng.random() < 0.4:
        at = rng.randrange(len(source))
        source = source[:at] + rng.choice(["", *',:"]}0.-e\\']) + source[at + 1 :]
    return source.replace("\n", rng.choice(["\n", "\r\n", "\r"]))


def canonical(source):
    """None for what the library must refuse: broken text, infinities and halves of pairs."""

    def whole(digits):
        return int(digits) if -(2**63) <= int(digits) < 2**63 else float(digits)

    try:
        parsed = json.loads(source, parse_int=whole, object_pairs_hook=lambda pairs: {"": pairs})
        return json.dumps(parsed, allow_nan=False, ensure_ascii=False).encode()
    except ValueError:
        return None


def csv_case():
    separator = rng.choice(",;\t")
    width = rng.randint(2, 5)
    rows = [[f"h{at}" for at in range(width)]]
    for _ in range(rng.randrange(6)):
        row = [rng.choice([text(), "1,5", ""]) for _ in range(width)]
        rows += [row] if "".join(row).strip(" ") else []
    end = rng.choice(["\n", "\r\n", "\r"])
    source = rng.choice(["", f"sep={separator}{end}"])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    for row in rows:
        line = io.StringIO()
        csv.writer(line, delimiter=separator, quoting=quoting).writerow(row)
        source += (
            line.getvalue()[:-2] + end + rng.choice(["", "", end, separator * (width - 1) + end])
        )
    return source, rows


def save(folder, sources):
    Path(folder).mkdir(exist_ok=True)
    for at, source in enumerate(sources):
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"])
        Path(folder, f"{at:06}").write_bytes(source.encode(encoding))


def words(items):
    return " ".join(map(str, items)).lower()


numbers = [case() for case in (integer_case, fraction_case) for _ in range(count)]
documents = [json_case() for _ in range(count)]
tables = [csv_case() for _ in range(count)]
Path("numbers").write_text("\n".join(words(operands) for operands, _ in numbers))
save("json", documents)
save("csv", [source for source, _ in tables])

output = subprocess.run(sys.argv[3:], stdout=subprocess.PIPE, check=True).stdout
lines = iter(output.decode().split("\n"))
for operands, answers in numbers:
    assert next(lines) == words(answers), operands
for source in documents:
    written = json.loads(next(lines))
    assert (written and (canonical(written) or "broken")) == canonical(source), (source, written)
for source, rows in tables:
    read, written = json.loads(next(lines))
    assert read == rows, (source, read)
    assert list(csv.reader(io.StringIO(written, newline=""))) == rows, written
print("agreed")
