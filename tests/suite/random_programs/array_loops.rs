//! Writes random loops over arrays, references, globals and mutable fields, often with two names
//! for one of them, and often out of range. Each is followed by a print of all that it may write.

use fastrand::Rng;

const PREAMBLE: &str = r#"
import std.math
abstract class Tally { var hits: Int = 0 }
class Left(step: Int) extends Tally { var own: Int = 1 }
class Right(step: Int) extends Tally { var other: Int = 2 }
val zero = args().length()
val count = Ref(zero)
val weight = Ref(0.5)
val seen = Ref[List[Int]](Nil)
val table = Array(12, 3)
def ints(length: Int, step: Int): Array[Int] = {
  val items = Array(length + zero, 0)
  for (i <- 0..length) items(i) = i * step % 11
  items
}
def floats(length: Int): Array[Float] = {
  val items = Array(length + zero, 0.0)
  for (i <- 0..length) items(i) = i.toFloat() / 3.0
  items
}
def rows(first: Array[Int], second: Array[Int]): Array[Array[Int]] = [first, second, ints(12, 5), first].toArray()
def meddle(depth: Int, r: Ref[Int], t: Tally): Int =
  if (depth > 0) meddle(depth - 1, r, t) * 2 + meddle(depth - 2, r, t)
  else { count.set(count.get() + 1); r.set(r.get() + 1); t.hits += r.get(); 99 / (count.get() % 7) }
"#;

const PARAMETERS: &str = "a: Array[Int], b: Array[Int], x: Array[Float], y: Array[Float], \
    m: Array[Array[Int]], r: Ref[Int], q: Ref[Int], t: Tally, u: Tally, lo: Int, hi: Int, k: Int";

/// `$X` stands for one of the forms of `X`. The first two of each end the descent.
#[rustfmt::skip]
const FORMS: [(char, &[&str]); 10] = [
    // Loops, whose counter is `i`.
    ('L', &[
        "for (i <- $E..$E) { $S }", "for (i <- lo..hi) { $V }", "for (i <- lo..=hi) { $V; $V }",
        "for (i <- 1..11) { $V; $V }", "for (i <- $E..=$E) { $S; $S }", "for (i <- lo..hi) { $S; $S; $S }",
        "for (i <- 0..a.length()) { $S }", "for (i <- 0..m($K).length()) { $S }",
        "for (k <- 0..3) { for (i <- lo..hi) { $S }; r.set(r.get() + k) }",
        "var i = hi - 1; while (i >= lo) { $S; i -= 1 }", "var i = $E; while (i > 0) { $S; i -= 2 }",
        "var i = lo; while (i <= hi) { $S; i += k }", "var i = lo; while (i + 1 < hi) { $S; i += 1 }",
        "var i = lo; while (i < hi && $B) { $S; i += 1 }; s += i",
        "var i = lo; while ({ $S; i < hi }) i += 3",
        "for (n <- MaxInt - hi..=MaxInt) { val i = n - (MaxInt - hi); $S }",
        "var n = MaxInt - hi; while (n <= MaxInt - k) { val i = n - (MaxInt - hi); a(i) += 1; n += 3 }",
        "for (n <- -MaxInt..MaxInt) { val i = n + MaxInt + lo; b(i) += 1 }",
        "for (i <- lo..hi) { try { $S; $S } catch { case _: IndexError => count.set(r.get()) } }",
    ]),
    // Statements that can run in vectors.
    ('V', &[
        "$A($I) = $W", "s += $W", "$A($I) = $W + $W", "x($I) = $F", "y($I) += $F", "s = s - $W + $W",
    ]),
    ('W', &[
        "$A($I)", "k", "($W ^ $W)", "($W - $W)", "($W << k)", "($W >>> 1)", "max($W, $W)", "(~$W & $W)",
    ]),
    ('F', &[
        "x($I)", "y($I)", "weight.get()", "($F * $F)", "($F - $F)", "($F / 3.0)", "(-$F).abs().sqrt()",
    ]),
    ('S', &[
        "$A($I) = $N", "r.set($N)", "$V", "q.set(q.get() + $N)", "count.set(count.get() + $N)", "t.hits += $N",
        "u.hits = $N", "s += $N", "weight.set($F)", "seen.set($N :: seen.get())", "m($K) = $A",
        "if ($B) { $S }", "if ($B) { $S } else { $S }", "if ($B) s += meddle(k, r, u)",
        "t match { case t: Left => t.own += t.step; case t: Right => t.other += $N; case _ => () }",
    ]),
    ('N', &[
        "i", "$A($I)", "r.get()", "q.get()", "count.get()", "t.hits", "u.hits", "$A($K)", "($N + $N)",
        "($N * $N)", "(lo / k)", "a(b($I))", "\"abcdéfghijkl\".charAt($I).toInt()",
    ]),
    ('B', &["i > 2", "$N % 3 != 0", "i != k", "k > 1", "$N < $N"]),
    ('A', &["a", "b", "a", "b", "table", "m($K)"]),
    ('I', &["i", "i", "i", "i + 1", "i - 1", "i + k", "k + i - 1", "i - lo", "hi - i", "11 - i"]),
    ('E', &["lo", "hi", "0", "1", "12", "hi - 1", "-1"]),
];
const FIXED_INDICES: [&str; 5] = ["0", "1", "k", "k + 1", "lo"];

/// The values of `lo`, `hi` and `k`.
const ARGUMENTS: [[i32; 3]; 7] =
    [[1, 10, 1], [0, 12, 2], [1, 11, 2], [2, 9, 3], [3, 3, 1], [5, 2, 4], [-1, 14, 1]];

pub fn program(seed: u64, functions: usize) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut program = PREAMBLE.to_owned();
    for number in 0..functions {
        let body = expand("$L", 5, &mut rng);
        program += &format!("def f{number}({PARAMETERS}): Int = {{ var s = 0; {body}; s }}\n");
        program += &trial(number, &mut rng);
    }
    program
}

/// Calls a function with each of the arguments. Its parameters share objects always, sometimes or
/// never, which the optimiser may find out.
fn trial(number: usize, rng: &mut Rng) -> String {
    let mut second = |first: &str, fresh: &str| match rng.usize(..3) {
        0 => first.to_owned(),
        1 => format!("if (k % 2 == 1) {first} else {fresh}"),
        _ => fresh.to_owned(),
    };
    let b = second("a", "ints(11 + k, 7)");
    let y = second("x", "floats(13)");
    let q = second("r", "Ref(5)");
    let u = second("t", "Left(3)");
    let arguments = ARGUMENTS.map(|[lo, hi, k]| format!("({lo}, {hi}, {k})")).join(", ");
    format!(
        "for ((lo, hi, k) <- [{arguments}]) {{
  val a = ints(12, 4); val b = {b}; val x = floats(12); val y = {y}
  val m = rows(a, b); val r = Ref(lo); val q = {q}
  val t: Tally = if (lo > 1) Left(k) else Right(k); val u: Tally = {u}
  try println(f{number}(a, b, x, y, m, r, q, t, u, lo, hi, k)) catch {{ case e: Error => println(e.message) }}
  val own = t match {{ case t: Left => t.own; case t: Right => t.other; case _ => 0 }}
  println((a.toList(), b.toList(), m(2).toList(), table.toList(), seen.get().take(3)))
  println((x.toList(), y.toList(), weight.get(), [r.get(), q.get(), t.hits, u.hits, own, count.get()]))
}}
"
    )
}

fn expand(form: &str, depth: usize, rng: &mut Rng) -> String {
    let mut parts = form.split('$');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (letter, rest) = part.split_at(1);
        let forms = FORMS.iter().find(|(name, _)| letter.starts_with(*name));
        let forms = forms.map_or(&FIXED_INDICES[..], |&(_, forms)| forms);
        let is_leaf = depth <= 2 && "SNWF".contains(letter);
        let chosen = forms[rng.usize(..if is_leaf { 2 } else { forms.len() })];
        text += &expand(chosen, depth.saturating_sub(1), rng);
        text += rest;
    }
    text
}
