//! The advice that `habits` gives in several places, or that `repairs` has a fix for.

pub const AND: &str = "write `&&`";
pub const ASSIGNMENT: &str = "assign with `=`";
pub const CASE_WORD: &str = "each case starts with the word `case`";
pub const COMPARISON: &str = "compare with `==` and `!=`";
pub const DEF_BODY: &str = "a body follows `=`: `def f(): Int = { ... }`";
pub const DEF_PARENTHESES: &str = "a `def` always has parentheses: `def answer(): Int = 42`";
pub const ENUM_FORM: &str =
    "a type of several cases is `enum Tree { case Leaf; case Node(left: Tree, right: Tree) }`";
pub const FAT_ARROW: &str = "cases, lambdas and function types use `=>`";
pub const FLOAT_FORM: &str = "a float has digits on both sides of its point: `0.5`, `1.0`";
pub const FLOAT_OPERATORS: &str = "`+`, `-`, `*` and `/` serve `Float`s too";
pub const FOR_FORM: &str =
    "a loop is `for (x <- xs) body`, over a collection or a range such as `0..n`";
pub const FUNCTION_FORM: &str =
    "a function is `def f(x: Int): Int = body`, and a lambda is `x => body`";
pub const GUARD_FORM: &str = "a guard is `case pattern if condition => result`";
pub const INTERPOLATION: &str = "interpolate with `s\"... $name ...\"`";
pub const LAMBDA_FORM: &str = "a lambda is `x => body`";
pub const LINE_COMMENT: &str = "a comment starts with `//`";
pub const LIST_COMMAS: &str = "commas separate the items of a list";
pub const MATCH_FORM: &str = "the value comes first: `value match { case pattern => result }`";
pub const MOD: &str = "write `%`";
pub const MORE_PARENTS: &str = "write `extends Parent with Trait`";
pub const NOT: &str = "write `!`";
pub const NO_CASE_CLASS: &str = "every class can be matched: write `class Point(x: Int, y: Int)`, \
    or an `enum` of several cases";
pub const NO_CASE_COMMA: &str = "no comma follows a case";
pub const NO_DERIVE: &str = "every value has `==`, `hash` and `toString`; remove this";
pub const NO_FINALLY: &str = "there is no `finally`: catch the error, clean up, and throw it again";
pub const NO_INTERFACE: &str = "declare a `trait`";
pub const NO_NEW: &str = "there is no `new`: call the class, as in `Point(1, 2)`";
pub const NO_PUBLIC: &str = "declarations are public unless marked `private`";
pub const NO_VAL_FIELD: &str = "a class's parameters are its fields, and need no `val`";
pub const OR: &str = "write `||`";
pub const RESULT_TYPE: &str = "the result type follows a colon: `def f(): Int = body`";
pub const TO: &str = "write a range with its end as `1..=n`";
pub const TUPLE_FIELDS: &str = "the components of a tuple are `t._1`, `t._2` and so on";
pub const TYPED_PATTERN: &str = "put a typed pattern in parentheses: `(x: Int) :: rest`";
pub const UNTIL: &str = "write a range without its end as `0..n`";
pub const VALUE_FORM: &str =
    "declare a value with `val x = 1`, a variable with `var x = 1` and a function with `def`";
