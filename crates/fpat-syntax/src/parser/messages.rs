//! The wording of a failure, with hints for the habits that people bring from other languages.

use super::combinators::binary_operator;
use super::state::{Failure, MAX_DEPTH, Problem, State};
use crate::token::Kind;
use crate::{LIMIT, SYNTAX};
use fpat_diagnostics::Diagnostic;

pub const END_OF_STATEMENT: &str = "`;` or a new line";
pub const EXPRESSION: &str = "an expression";
pub const PARAMETERS: &str = "`(` and the parameters";
pub const CONDITION: &str = "`(` and a condition";
pub const RANGE_END: &str = "a literal to end the range";

/// `None` if the lexer has reported the fault.
pub fn describe(state: &State<'_>, Failure { at, problem }: Failure) -> Option<Diagnostic> {
    let Problem::Expected(expected) = problem else {
        return Some(
            Diagnostic::error(LIMIT, state.span_at(at), format!("this is nested more than {MAX_DEPTH} levels deep"))
                .with_note("each bracket, each operator of a chain and each `else if` is a level")
                .with_help("name some parts with `val`, `def` or `type`, or put the data in a list"),
        );
    };
    let token = state.token(at);
    let (span, found) = match token.kind {
        Kind::Invalid => return None,
        Kind::Unclosed => return Some(unclosed(state, at)),
        Kind::Stray => {
            let message = format!("this `{}` has no opening bracket", state.text(at));
            return Some(
                Diagnostic::error(SYNTAX, state.span_at(at), message).with_help("remove it, or add its partner"),
            );
        }
        Kind::LineBreak if state.kind(at + 1) == Kind::End => (state.span(at..at), Kind::End.description().into()),
        Kind::LineBreak | Kind::End => (state.span(at..at), token.kind.description().into()),
        Kind::String | Kind::InterpolationStart | Kind::QuotedName => {
            (state.span_at(at), token.kind.description().into())
        }
        _ => (state.span_at(at), format!("`{}`", state.text(at))),
    };
    let diagnostic = Diagnostic::error(SYNTAX, span, format!("expected {expected}, found {found}"));
    Some(match hint(state, at, expected) {
        Some(help) => diagnostic.with_help(help),
        None => diagnostic,
    })
}

fn unclosed(state: &State<'_>, at: usize) -> Diagnostic {
    let opener = state.token(at).link as usize;
    let closer = match state.kind(opener) {
        Kind::LParen => ')',
        Kind::LBracket => ']',
        _ => '}',
    };
    Diagnostic::error(SYNTAX, state.span_at(opener), format!("this `{}` is never closed", state.text(opener)))
        .with_label(state.span_at(at), format!("the `{closer}` may belong here"))
}

/// What to write for a word that starts a declaration in another language.
pub fn foreign_declaration(word: &str) -> Option<&'static str> {
    Some(match word {
        "fn" | "fun" | "func" | "function" => "a function is `def f(x: Int): Int = body`, and a lambda is `x => body`",
        "let" | "const" => "declare a value with `val x = 1`, a variable with `var x = 1` and a function with `def`",
        "object" => "there is no `object`: put its functions at the top level of a module, or declare `class Name`",
        "struct" | "record" => "declare a class with its fields: `class Point(x: Int, y: Int)`",
        "data" => "declare a class with its fields, or an `enum` with its cases",
        "interface" => "declare a `trait`",
        "exception" => "declare a class that extends `Error`",
        _ => return None,
    })
}

fn foreign_statement(word: &str) -> Option<&'static str> {
    Some(match word {
        "impl" => "methods stand in the body of their class; add a function to existing classes with `open def`",
        "use" | "open" | "from" | "include" => "load a module with `import geo.shapes`",
        "package" | "mod" | "module" => "each file is a module, named by its path; remove this line",
        "pub" | "public" => "declarations are public unless marked `private`",
        "protected" | "lazy" | "implicit" | "given" | "static" | "inline" => "FPat has no such modifier",
        "loop" | "do" => "the loops are `while (condition) body` and `for (x <- xs) body`",
        "switch" | "when" => MATCH_FORM,
        "elif" | "elsif" => "write `else if`",
        "finally" => NO_FINALLY,
        _ => return foreign_declaration(word),
    })
}

const MATCH_FORM: &str = "the value comes first: `value match { case pattern => result }`";
const NO_FINALLY: &str = "there is no `finally`: catch the error, clean up, and throw it again";
const FLOAT_FORM: &str = "a float has digits on both sides of its point: `0.5`, `1.0`";
const FOR_FORM: &str = "a loop is `for (x <- xs) body`, over one list, array or range such as `0..n`";

fn hint(state: &State<'_>, at: usize, expected: &str) -> Option<&'static str> {
    use Kind::*;
    let before = at.saturating_sub(1);
    let (previous, found, next) = (state.kind(before), state.kind(at), state.kind(at + 1));
    let first = state.kind(state.statement);
    let starts_statement = at == state.statement;
    if first == Name
        && expected == END_OF_STATEMENT
        && let Some(help) = foreign_statement(state.text(state.statement))
    {
        return Some(help);
    }
    Some(match (state.text(before), state.text(at)) {
        ("new", _) if found == Name => "there is no `new`: call the class, as in `Point(1, 2)`",
        ("fun" | "function", _) if found == Name => "a lambda is `x => body`",
        (_, "and") | ("and", _) => "write `&&`",
        (_, "or") | ("or", _) => "write `||`",
        ("not", _) => "write `!`",
        (_, "mod") => "write `%`",
        (_, "then") | ("then", _) => "a condition stands in parentheses, with no `then`: `if (c) a else b`",
        (_, "to") => "write a range with its end as `1..=n`",
        (_, "until") => "write a range without its end as `0..n`",
        (_, "in") => FOR_FORM,
        (_, "finally") => NO_FINALLY,
        ("yield", _) => "a `for` yields nothing: use `xs.map(x => ...)`",
        (_, "as") if first != Import => "bind a name with `name @ pattern`, and test a type with `e?{x: T => a}/{b}`",
        (_, "when") => "a guard is `case pattern if condition => result`",
        (_, "implements") => "write `extends Parent with Trait`",
        ("mut", _) => "declare a variable with `var`",
        ("f", _) if found == String => "interpolate with `s\"... $name ...\"`",
        _ => match (previous, found) {
            (_, ThinArrow) if first == Def && expected != "`=>`" => {
                "the result type follows a colon: `def f(): Int = body`"
            }
            (_, ThinArrow) => "cases, lambdas and function types use `=>`",
            (_, Match) if expected == EXPRESSION => MATCH_FORM,
            (Match | Typecase | Catch, _) => "the cases stand in braces: `{ case pattern => result }`",
            (_, Case) if matches!(next, Class | Name) && starts_statement && state.depth == 0 => {
                "every class can be matched: write `class Point(x: Int, y: Int)`, or an `enum` of several cases"
            }
            (LBrace, Case) => "a function of cases is `x => x match { case pattern => result }`",
            (_, Import) => "an import stands at the top level of the file",
            _ if first == Import => {
                "write `import geo.shapes` for all of a module's names, or `import geo.shapes.{a, b}`"
            }
            (Name, LParen) if first == Trait => "a trait has no fields: declare methods, or use an `abstract class`",
            (Var, LParen) => "a `var` has one name: take the value apart with `val` first",
            _ if expected == "`case`" => "each case starts with the word `case`",
            _ if expected == PARAMETERS && found != Lt => "a `def` always has parentheses: `def answer(): Int = 42`",
            _ if expected == CONDITION => "the condition stands in parentheses: `if (c) a else b`",
            _ if expected == RANGE_END => "to compare with a name, use a guard: `case n if n < Limit`",
            _ if previous == For || first == For && expected.contains(['<', ')']) => FOR_FORM,
            (LParen | Comma, Val | Var) => "a class's parameters are its fields, and need no `val`",
            (Equals, Val | Var | Def)
                if state.token(at).first_on_line && state.token(at).indent > state.token(before).indent =>
            {
                "indentation means nothing: put several statements in braces"
            }
            (_, kind) if kind.is_reserved() && matches!(expected, "a name" | "a pattern") => {
                "this word is reserved; choose another name"
            }
            (Name, Lt) | (Gt, _) if first.declares() && expected != EXPRESSION || previous == Gt && found != Gt => {
                "type parameters and arguments stand in square brackets: `List[Int]`"
            }
            (_, Colon) if matches!(first, Class | Trait | Enum) && expected == END_OF_STATEMENT => {
                "a parent follows `extends`, and a body stands in braces"
            }
            (_, LBrace) if first == Def && expected == END_OF_STATEMENT && !has_equals(state, at) => {
                "a body follows `=`: `def f(): Int = { ... }`"
            }
            (Name | RParen, LBrace) => "arguments stand in parentheses: `xs.map(x => x + 1)`, `Point(1, 2)`",
            (_, Underscore) if expected == EXPRESSION => "`_` is no short lambda: write `x => x + 1`",
            (_, Bar | Or) if expected == EXPRESSION && !starts_statement => "a lambda is `x => body`",
            (Plus, Plus) => "add one with `x += 1`; join strings with `+`, and lists with `xs.append(ys)`",
            (Slash | Percent | Ampersand | Bar | Caret | Shl | Shr, Equals) => {
                "only `+=`, `-=` and `*=` update a variable: write the others out, as in `x = x / 2`"
            }
            (Eq | Ne, Equals) => "compare with `==` and `!=`",
            (_, Colon) if next == Equals && !first.declares() => "assign with `=`",
            (Dot, Number) => "the components of a tuple are `t._1`, `t._2` and so on",
            (Dot, _) if state.kind(before.saturating_sub(1)) == Number => FLOAT_FORM,
            (_, Dot) if next == Number => FLOAT_FORM,
            (Question, _) => "use a nullable value with `e!`, `e?{x: T => a}/{b}` or a `match`",
            (_, Hash) => "a comment starts with `//`",
            (LParen, Star) => "a comment is `/* ... */`",
            (_, Semicolon) if expected == "`,` or `]`" => "commas separate the items of a list",
            (_, Cons) if expected != EXPRESSION => "put a typed pattern in parentheses: `(x: Int) :: rest`",
            (_, Equals) if expected == "`,` or `)`" => "parameters have no default values",
            (_, Colon) if expected != "`=>`" => "an expression takes no type: write `val x: T = e`",
            (_, kind) if starts_statement && (binary_operator(kind).is_some() || kind == Equals) => {
                "to go on with the line before, end that line with the operator"
            }
            (Name, Name | Number | String) if expected == END_OF_STATEMENT => {
                "arguments stand in parentheses, and a method follows a dot: `f(x)`, `a.max(b)`"
            }
            _ => return None,
        },
    })
}

/// Whether the current statement has an `=` before the token at `end`.
fn has_equals(state: &State<'_>, end: usize) -> bool {
    (state.statement..end).any(|at| state.kind(at) == Kind::Equals)
}
