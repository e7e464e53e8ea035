//! Writes random well-typed programs that end, from the constructs that the optimiser rewrites.

use fastrand::Rng;

const PREAMBLE: &str = r#"
enum Tree { case Tip; case Num(n: Int); case Flag(on: Bool); case Fork(left: Tree, right: Tree) }
abstract class Shape { def area(by: Int): Int = by }
class Dot() extends Shape
class Line(length: Int) extends Shape { def area(by: Int): Int = length * by }
class Slab(width: Int) extends Line { def area(by: Int): Int = super.area(by) + width }
class Odd(code: Int) extends Error
def same[T](x: T): T = x
def twice[T](f: T => T, x: T): T = f(f(x))
def say(n: Int): Int = { println(n); n }
def drain(xs: List[Int], later: List[Int], sum: Int): Int =
  xs match { case x :: rest => drain(rest, later, sum + x); case [] => if (later.isEmpty()) sum else drain(later, Nil, sum) }
var turn = args().length()
val shared = Ref(0)
val slots = Array[Obj](3, null)
"#;

/// How many expressions one call of a function may evaluate, roughly.
const BUDGET: usize = 3000;
/// How often a loop or a recursion is taken to repeat.
const REPEATS: usize = 5;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Bool,
    Float,
    Text,
    Ints,
    Pair,
    Tree,
    Shape,
    Step,
    Maybe,
    Any,
}

/// Each type's name, and its expressions, the first two of which end the descent. `$T` is an
/// expression of the type with that initial, `#` an integer, `x` and `y` after `%` are fresh `Int`
/// names, and what follows `*` is repeated.
#[rustfmt::skip]
const FORMS: [(Type, char, &str, &[&str]); 11] = [
    (Type::Int, 'I', "Int", &[
        "#", "#", "($I + $I)", "($I - $I)", "($I * $I)", "($I / $I)", "($I % #)", "(($I & 99) / #)", "($I & $I)", "($I >> $I)", "say($I)",
        "min($I, $I)", "$L.length()", "$P._1", "$P._2", "$S($I)", "$H.area($I)", "$M!", "$X.length()", "$L.head()",
        "$L.foldLeft[Int]($I, (%x, %y) => *$I)", "twice[Int]($S, $I)", "shared.get()", "($F.toInt() % 1000)",
        "$A?{%x: Int => $I}/{0}", "($P match { case (%x, %y) => $I })",
        "{ val xs = $L.map[Int](%x => *$I); xs.foldLeft[Int](#, (s, n) => s * 3 + n) + xs.length() }",
        "{ val xs = $L.filter(%x => *$B); xs.length() + xs.foldLeft[Int](0, (s, n) => s / n) + xs.head() }",
        "{ val xs = $L; var s = #; for (%y <- xs.map[Int](n => n ^ #)) s = s * 3 + *$I; s }",
        "($I match { case -1 => #; case 0 => #; case 1 | 3 => #; case 2 => #; case 7 => #; case _ => $I })",
        "{ val n = $I; $I match { case 0 => n + #; case 1 => n * #; case 2 => # - n; case 3 => n; case _ => -n } }",
        "($A match { case _: Dot => #; case _: Slab => #; case _: Line => #; case Tip => 4; case Num(_) => 5; case _ => # })",
        "drain($L.map[Int](n => n + #), $L, $I)",
        "{ val s = $X; val i = $I; if (i < s.length()) s.charAt(i).toInt() else # }",
    ]),
    (Type::Bool, 'B', "Bool", &[
        "true", "false", "($I < $I)", "($I >= $I)", "($I == #)", "($I > #)", "($I % 2 == 0)", "($B && $B)", "($B || $B)", "(!$B)",
        "($F <= $F)", "($A == $A)", "($T == $T)", "($X == $X)", "$L.exists(%x => *$B)", "$L.contains($I)", "($M != null)",
        "($L == $L)", "($H == $H)", "($P == $A)", "($A == $T)",
    ]),
    (Type::Float, 'F', "Float", &["0.5", "1e300", "($F * $F)", "($F - $F)", "($F / $F)", "$I.toFloat()"]),
    (Type::Text, 'X', "String", &[
        "\"a\"", "\"é\"", "($X + \"b\")", "$A.toString()", "$I.toString()",
        "($T match { case Tip => \"\"; case Num(_) => \"a\"; case Flag(_) => \"ab\"; case _ => \"a long name\" })",
    ]),
    (Type::Ints, 'L', "List[Int]", &[
        "[#, #, #]", "[#].tail()", "($I :: $L)", "$L.map[Int](%x => *$I)", "$L.filter(%x => *$B)", "$L.reverse()",
        "$L.map[Int]($S)", "$L.take(2).append[Int]($L)", "$L.map[Int](%x => %x * #).filter(%y => %y > #)",
    ]),
    (Type::Pair, 'P', "(Int, Int)", &["(#, #)", "(#, 1)", "($I, $I)"]),
    (Type::Tree, 'T', "Tree", &["Tip", "Fork(Num(#), Fork(Tip, Flag(true)))", "Num($I)", "Flag($B)", "Fork($T, Num($I))"]),
    (Type::Shape, 'H', "Shape", &["Dot()", "Line(#)", "Line($I)", "Slab($I, $I)"]),
    (Type::Step, 'S', "(Int => Int)", &["say", "((n: Int) => n + #)", "((%x: Int) => *$I)"]),
    (Type::Maybe, 'M', "Int?", &["null", "#", "$I"]),
    (Type::Any, 'A', "Obj", &["null", "'c'", "$I", "$F", "$B", "$T", "$P", "$L", "$H", "slots($I & 1)", "Ref[Int](#).set($I)"]),
];

/// Expressions of any type, which `$$` stands for.
const CONTROL: [&str; 10] = [
    "(if ($B) $$ else $$)",
    "(if ($B) $$ else $$)",
    "($I match { case 0 => $$; case 1..4 | 7 => $$; case _ => $$ })",
    "($T match { case Tip => $$; case Fork(Num(%x), _) | Num(%x) => $$; case _ => $$ })",
    "($L match { case [] => $$; case %x :: _ => $$ })",
    "(try $$ catch { case _: DivideByZero => $$; case Odd(_, %x) => $$ })",
    "(if ($B && $B) throw Odd(\"odd\", $I) else $$)",
    "{ shared.set($I); $$ }",
    "{ slots(1) = $A; $$ }",
    "{ for (%x <- 0..3) { *println($I) }; $$ }",
];

const NUMBERS: [i64; 12] = [0, 0, 1, 1, 2, 3, 7, -1, 1 << 46, 1 << 62, i64::MAX, i64::MIN];

struct Signature {
    name: String,
    params: Vec<Type>,
    result: Type,
    cost: usize,
}

pub struct Generator {
    random: Rng,
    functions: Vec<Signature>,
    /// Each name with its type, and whether it can be assigned.
    scope: Vec<(String, Type, bool)>,
    names: usize,
    cost: usize,
    repeats: usize,
}

fn name_of(ty: Type) -> &'static str {
    FORMS[ty as usize].2
}

impl Generator {
    pub fn program(seed: u64, functions: usize) -> String {
        let random = Rng::with_seed(seed);
        let mut this = Self {
            random,
            functions: Vec::new(),
            scope: Vec::new(),
            names: 0,
            cost: 0,
            repeats: 1,
        };
        let mut text = PREAMBLE.to_owned();
        for index in 0..functions {
            text += &this.global(index);
            text += &this.function(format!("f{index}"));
            (this.cost, this.repeats) = (0, 1);
            let call = this.call(index, 2);
            text +=
                &format!("try println({call}) catch {{ case e: Error => println(e.message) }}\n");
        }
        text
    }

    /// A top-level value for the next function, set on one of two paths that meet again only later.
    fn global(&mut self, index: usize) -> String {
        let (test, value) =
            (format!("turn == {}", self.random.u32(..2)), self.expand("# else #", Type::Int, 0));
        self.scope.push((format!("g{index}"), Type::Int, false));
        format!(
            "val g{index}: Int = if ({test}) {value}\nif ({test}) println(g{index}) else turn = 1 - turn\n"
        )
    }

    fn any_type(&mut self) -> Type {
        if self.random.u32(..3) == 0 {
            Type::Int
        } else {
            FORMS[self.random.usize(..FORMS.len())].0
        }
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// A plain function, or one that recurses on a list or a tree.
    fn function(&mut self, name: String) -> String {
        let walked = [Type::Int, Type::Ints, Type::Tree][self.random.usize(..3)];
        let other = self.any_type();
        let result = self.any_type();
        self.scope.extend([("a".into(), walked, false), ("b".into(), other, false)]);
        (self.cost, self.repeats) = (0, if walked == Type::Int { 1 } else { REPEATS });
        let (pattern, parts) = if walked == Type::Ints {
            ("x :: r", &["r"][..])
        } else {
            ("Fork(l, r)", &["l", "r"][..])
        };
        let mut body = self.expr(result, 4);
        if walked != Type::Int {
            self.scope.extend((walked == Type::Ints).then(|| ("x".into(), Type::Int, false)));
            let calls: Vec<_> = parts
                .iter()
                .map(|part| format!("{name}({part}, {})", self.expr(other, 1)))
                .collect();
            let first = &calls[0];
            let last = &calls[calls.len() - 1];
            let step = match (result, self.random.u32(..4)) {
                (Type::Int, 0 | 1) => format!("$I + {}", calls.join(" + ")),
                (Type::Ints, 0 | 1) => format!("if ($B) $I :: {last} else {first}"),
                (Type::Tree, 0 | 1) => format!("Fork({first}, {last})"),
                (_, 2) => format!("if ($B) {first} else $$"),
                _ => {
                    self.scope.push(("inner".into(), result, false));
                    format!("{{ val inner = {last}; $$ }}")
                }
            };
            body = format!(
                "a match {{ case {pattern} => {}; case _ => {body} }}",
                self.expand(&step, result, 3)
            );
        }
        self.scope.clear();
        let text = format!(
            "def {name}(a: {}, b: {}): {} = {body}\n",
            name_of(walked),
            name_of(other),
            name_of(result)
        );
        self.functions.push(Signature {
            name,
            params: vec![walked, other],
            result,
            cost: self.cost,
        });
        text
    }

    fn call(&mut self, index: usize, depth: usize) -> String {
        self.cost += self.repeats * self.functions[index].cost;
        let args: Vec<_> = self.functions[index]
            .params
            .clone()
            .into_iter()
            .map(|ty| self.expr(ty, depth))
            .collect();
        format!("{}({})", self.functions[index].name, args.join(", "))
    }

    fn expr(&mut self, ty: Type, depth: usize) -> String {
        self.cost += self.repeats;
        let visible: Vec<_> =
            self.scope.iter().filter(|(_, other, _)| *other == ty).cloned().collect();
        let variable = self.random.choice(visible);
        let forms = FORMS[ty as usize].3;
        let is_affordable = |callee: &Signature| {
            callee.result == ty && self.cost + self.repeats * callee.cost < BUDGET
        };
        let callees: Vec<_> =
            (0..self.functions.len()).filter(|&at| is_affordable(&self.functions[at])).collect();
        let form = match (
            if depth == 0 { self.random.u32(..3) } else { self.random.u32(2..16) },
            variable,
        ) {
            (0..=2, Some((name, ..))) => return name,
            (3 | 4, Some((name, _, true))) => format!("{{ {name} = $$; {name} }}"),
            (0..=2, _) => self.typed(&forms[..2], ty),
            (3..=5, _) if let Some(callee) = self.random.choice(callees) => {
                return self.call(callee, depth - 1);
            }
            (6 | 7, _) => return self.binding(ty, depth - 1),
            (8..=10, _) => CONTROL[self.random.usize(..CONTROL.len())].into(),
            _ => self.typed(forms, ty),
        };
        self.expand(&form, ty, depth.saturating_sub(1))
    }

    /// Picks a form and gives it exactly its type, so that members and `==` are always allowed: by
    /// a `val`, or through erased code.
    fn typed(&mut self, forms: &[&str], ty: Type) -> String {
        let form = forms[self.random.usize(..forms.len())];
        match ty {
            _ if self.random.u32(..8) == 0 => format!("same[{}]({form})", name_of(ty)),
            Type::Int | Type::Bool | Type::Float | Type::Text => form.into(),
            _ => format!("{{ val typed: {} = {form}; typed }}", name_of(ty))
                .replace("typed", &self.fresh()),
        }
    }

    fn binding(&mut self, ty: Type, depth: usize) -> String {
        let name = self.fresh();
        let bound = self.any_type();
        // A closure in a `var` could come to call itself.
        let is_mutable = self.random.bool() && bound != Type::Step;
        let value = self.expr(bound, depth);
        self.scope.push((name.clone(), bound, is_mutable));
        let first = self.expr(bound, depth);
        let rest = self.expr(ty, depth);
        self.scope.pop();
        let keyword = if is_mutable { "var" } else { "val" };
        format!("{{ {keyword} {name}: {} = {value}; {first}; {rest} }}", name_of(bound))
    }

    fn expand(&mut self, form: &str, ty: Type, depth: usize) -> String {
        let (scope, repeats, names) =
            (self.scope.len(), self.repeats, [self.fresh(), self.fresh()]);
        let mut text = String::new();
        let mut chars = form.chars().peekable();
        // A name that a pattern or lambda binds serves only the next expression.
        let mut bound = Vec::new();
        while let Some(char) = chars.next() {
            match (char, chars.peek().copied()) {
                ('#', _) => text += &format!("({})", NUMBERS[self.random.usize(..NUMBERS.len())]),
                ('*', Some('$' | 'p')) => self.repeats *= REPEATS,
                ('%', Some(letter @ ('x' | 'y'))) => {
                    let name = &names[usize::from(letter == 'y')];
                    bound.push((name.clone(), Type::Int, false));
                    text += name;
                    chars.next();
                }
                ('$', Some(initial)) => {
                    let wanted =
                        FORMS.iter().find(|form| form.1 == initial).map_or(ty, |form| form.0);
                    self.scope.append(&mut bound);
                    text += &format!("({})", self.expr(wanted, depth));
                    self.scope.truncate(scope);
                    chars.next();
                }
                _ => text.push(char),
            }
        }
        self.repeats = repeats;
        text
    }
}
