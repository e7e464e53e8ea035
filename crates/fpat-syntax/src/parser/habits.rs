//! What to write instead, for the habits that people bring from other languages.
//!
//! A hint is a guess from the tokens around a failure. The more particular guesses come first.

use super::combinators::binary_operator;
use super::expected::*;
use super::state::State;
use crate::token::Kind::{self, *};

type Hint = Option<&'static str>;

const ENUM_FORM: &str =
    "a type of several cases is `enum Tree { case Leaf; case Node(left: Tree, right: Tree) }`";
const FLOAT_FORM: &str = "a float has digits on both sides of its point: `0.5`, `1.0`";
const FOR_FORM: &str =
    "a loop is `for (x <- xs) body`, over one list, array or range such as `0..n`";
const LAMBDA_FORM: &str = "a lambda is `x => body`";
const MATCH_FORM: &str = "the value comes first: `value match { case pattern => result }`";
const NO_DERIVE: &str = "every value has `==`, `hash` and `toString`; remove this";
const NO_FINALLY: &str = "there is no `finally`: catch the error, clean up, and throw it again";

pub fn hint(state: &State<'_>, at: usize, expected: &'static str) -> Hint {
    let (previous, found, next) =
        (state.kind(at.saturating_sub(1)), state.kind(at), state.kind(at + 1));
    let site =
        Site { state, at, expected, first: state.kind(state.statement), previous, found, next };
    [
        Site::word,
        Site::loop_or_import,
        Site::operator,
        Site::pattern,
        Site::signature,
        Site::declaration,
        Site::expression,
    ]
    .into_iter()
    .find_map(|guess| guess(&site))
}

/// What to write for a word that starts a declaration in another language.
pub fn foreign_declaration(word: &str) -> Hint {
    Some(match word {
        "fn" | "fun" | "func" | "function" => {
            "a function is `def f(x: Int): Int = body`, and a lambda is `x => body`"
        }
        "let" | "const" => {
            "declare a value with `val x = 1`, a variable with `var x = 1` and a function with `def`"
        }
        "object" => {
            "there is no `object`: put its functions at the top level of a module, or declare `class Name`"
        }
        "struct" | "record" => "declare a class with its fields: `class Point(x: Int, y: Int)`",
        "data" => "declare a class with its fields, or an `enum` with its cases",
        "interface" => "declare a `trait`",
        "exception" => "declare a class that extends `Error`",
        _ => return None,
    })
}

fn foreign_statement(word: &str) -> Hint {
    Some(match word {
        "impl" | "extension" => {
            "methods stand in the body of their class; add a function to existing classes with `open def`"
        }
        "use" | "open" | "from" | "include" => "load a module with `import geo.shapes`",
        "package" | "mod" | "module" => {
            "each file is a module, named by its path; remove this line"
        }
        "pub" | "public" => "declarations are public unless marked `private`",
        "protected" | "lazy" | "implicit" | "given" | "static" | "inline" | "opaque" => {
            "FPat has no such modifier"
        }
        "loop" | "do" => "the loops are `while (condition) body` and `for (x <- xs) body`",
        "switch" | "when" => MATCH_FORM,
        "elif" | "elsif" => "write `else if`",
        "finally" => NO_FINALLY,
        _ => return foreign_declaration(word),
    })
}

/// The token at which a rule failed.
struct Site<'s, 't> {
    state: &'s State<'t>,
    at: usize,
    expected: &'static str,
    /// The first token of its statement.
    first: Kind,
    previous: Kind,
    found: Kind,
    next: Kind,
}

impl Site<'_, '_> {
    fn starts_statement(&self) -> bool {
        self.at == self.state.statement
    }

    fn second_last(&self) -> Kind {
        self.state.kind(self.at.saturating_sub(2))
    }

    /// Whether it is in a declaration, before the `=`.
    fn is_in_head(&self) -> bool {
        let mut outermost =
            self.state.siblings(self.state.statement).take_while(|&at| at < self.at);
        self.first.starts_declaration() && outermost.all(|at| self.state.kind(at) != Equals)
    }

    /// Whether the statement declares this kind of thing, after any modifiers.
    fn declares(&self, keyword: Kind) -> bool {
        self.first.starts_declaration()
            && (self.state.statement..self.at)
                .map(|at| self.state.kind(at))
                .find(|kind| kind.declares())
                == Some(keyword)
    }

    /// A keyword of another language.
    fn word(&self) -> Hint {
        let Self { state, at, expected, first, found, .. } = *self;
        let opening = state.text(state.statement);
        if first == Name
            && (expected == END_OF_STATEMENT || opening == "extension")
            && let Some(help) = foreign_statement(opening)
        {
            return Some(help);
        }
        Some(match (state.text(at.saturating_sub(1)), state.text(at)) {
            ("new", _) if found == Name => "there is no `new`: call the class, as in `Point(1, 2)`",
            ("fun" | "function", _) if found == Name => LAMBDA_FORM,
            ("if", "let") => "test a pattern with `value match { case pattern => a; case _ => b }`",
            ("let", _) if found == Name => "name a value in a block: `{ val x = 1; body }`",
            (_, "and") | ("and", _) => "write `&&`",
            (_, "or") | ("or", _) => "write `||`",
            ("not", _) => "write `!`",
            (_, "mod") => "write `%`",
            (_, "then") | ("then", _) => {
                "a condition stands in parentheses, with no `then`: `if (c) a else b`"
            }
            (_, "to") => "write a range with its end as `1..=n`",
            (_, "until") => "write a range without its end as `0..n`",
            (_, "in") => FOR_FORM,
            (_, "of") => ENUM_FORM,
            (_, "list" | "option" | "array") if self.is_in_head() => {
                "a type's argument follows it: `List[Int]`"
            }
            (_, "finally") => NO_FINALLY,
            ("yield", _) => "a `for` yields nothing: use `xs.map(x => ...)`",
            (_, "as") if expected == ARROW || first == Case => "bind a name with `name @ pattern`",
            (_, "as") if first != Import => {
                "convert with a method such as `n.toFloat()`, and test a type with a `match`"
            }
            (_, "when") => "a guard is `case pattern if condition => result`",
            (_, "implements") => "write `extends Parent with Trait`",
            (_, "derives" | "deriving") => NO_DERIVE,
            (_, "#") if state.text(at + 2) == "derive" => NO_DERIVE,
            ("self", _) if expected == PARAMETER_TYPE => {
                "a method takes no `self`: its receiver is `this`"
            }
            ("mut", _) => "declare a variable with `var`",
            ("f", _) if found == String => "interpolate with `s\"... $name ...\"`",
            _ => return None,
        })
    }

    fn loop_or_import(&self) -> Hint {
        Some(match (self.expected, self.found) {
            (_, Import) => "an import stands at the top level of the file",
            _ if self.first == Import => {
                "write `import geo.shapes` for all of a module's names, or `import geo.shapes.{a, b}`"
            }
            (GENERATOR_END, Semicolon | Comma) => {
                "a `for` has one generator: nest them, as in `for (x <- xs) for (y <- ys) body`"
            }
            (GENERATOR_END, If) => {
                "a `for` has no guard: write `for (x <- xs) if (condition) body`"
            }
            (GENERATOR | GENERATOR_END | LEFT_ARROW, _) => FOR_FORM,
            (CONDITION, _) => "the condition stands in parentheses: `if (c) a else b`",
            (BY, _) => "a cover is `cover Type by first, second`",
            _ => return None,
        })
    }

    /// An operator that FPat lacks, which the lexer has read as two.
    fn operator(&self) -> Hint {
        Some(match (self.previous, self.found, self.next) {
            (Plus, Plus, _) => {
                "add one with `x += 1`; join strings with `+`, and lists with `xs.append(ys)`"
            }
            (Cons, Colon, _) | (_, At, LBracket | Name)
                if self.expected != PATTERN && !self.is_in_head() =>
            {
                "join lists with `xs.append(ys)`"
            }
            (_, Colon, Plus) => "add an item with `xs.append([x])`, or in front with `x :: xs`",
            (
                Slash | Percent | Ampersand | Bar | Caret | Shl | Shr | And | Or | Cons,
                Equals,
                _,
            ) => {
                "only `+=`, `-=` and `*=` update a variable: write the others out, as in `x = x / 2`"
            }
            (Eq | Ne, Equals, _) | (Lt, Gt, _) => "compare with `==` and `!=`",
            (Bar, Gt, _) => "there is no `|>`: call the function, as in `f(x)`",
            (Plus | Minus | Star | Slash, Dot, next) if next != Number => {
                "`+`, `-`, `*` and `/` serve `Float`s too"
            }
            (_, Colon, Equals) if !self.first.declares() => "assign with `=`",
            (_, Question, Question) => "for a body that is still to be written, use `throw`",
            _ => return None,
        })
    }

    /// In a case or its pattern.
    fn pattern(&self) -> Hint {
        Some(match (self.expected, self.previous, self.found) {
            (ARROW, _, ThinArrow) => "cases, lambdas and function types use `=>`",
            (ARROW, Name, LBrace) => "a pattern names fields in parentheses: `Point(x = 0)`",
            (ARROW, _, Cons) => "put a typed pattern in parentheses: `(x: Int) :: rest`",
            (EXPRESSION, _, Match) => MATCH_FORM,
            (_, Match | Typecase | Catch, _) => {
                "the cases stand in braces: `{ case pattern => result }`"
            }
            (CASE, _, _) => "each case starts with the word `case`",
            (END_OF_STATEMENT, RParen | RBracket | Number | String | Char, Arrow)
                if self.state.depth > 0 =>
            {
                "each case starts with the word `case`"
            }
            (END_OF_STATEMENT, _, Comma) if matches!(self.next, Case | RBrace) => {
                "no comma follows a case"
            }
            (RANGE_END, Range, RBracket) | (MORE_IN_BRACKETS, Underscore, Star) => {
                "the rest of a list is `[first, ..rest]`"
            }
            (RANGE_END, Range, RParen) => {
                "give every field a pattern, or name those that matter: `Point(x = 0)`"
            }
            (RANGE_END, _, _) => "to compare with a name, use a guard: `case n if n < Limit`",
            _ => return None,
        })
    }

    /// In the parameters or types of a declaration.
    fn signature(&self) -> Hint {
        let is_in_head = self.is_in_head();
        Some(match (self.expected, self.previous, self.found) {
            (END_OF_STATEMENT, RParen, ThinArrow) if is_in_head && self.declares(Def) => {
                "the result type follows a colon: `def f(): Int = body`"
            }
            (END_OF_STATEMENT, RParen, LParen) if is_in_head => {
                "a declaration has one list of parameters; to take more later, return a lambda"
            }
            (PARAMETERS, _, found) if found != Lt => {
                "a `def` always has parentheses: `def answer(): Int = 42`"
            }
            (NAME, LParen | Comma, Val | Var) => {
                "a class's parameters are its fields, and need no `val`"
            }
            (NAME, Def, found) if binary_operator(found).is_some() => {
                "operators cannot be defined: give it a name"
            }
            (PARAMETER_TYPE, _, _) => "each parameter has a name and a type: `(count: Int)`",
            (MORE_IN_PARENTHESES, _, Equals) => "parameters have no default values",
            (MORE_IN_BRACKETS, Name, Colon) if is_in_head => {
                "a type parameter takes only a bound: `[T <: Shape]`"
            }
            (TYPE, Colon, Arrow) => "to delay an argument, take a function: `() => Int`",
            (TYPE, Star, RParen) => "take any number of arguments as a list: `items: List[Int]`",
            (TYPE, _, Ampersand) => "there are no references: write the type alone",
            (TYPE, _, LBracket) => {
                "the type of a list is `List[Int]`, and that of an array `Array[Int]`"
            }
            (expected, previous, found)
                if matches!((previous, found), (Name, Lt) | (Gt, _))
                    && self.first.declares()
                    && expected != EXPRESSION
                    || previous == Gt && found != Gt =>
            {
                "type parameters and arguments stand in square brackets: `List[Int]`"
            }
            _ => return None,
        })
    }

    fn declaration(&self) -> Hint {
        let Self { state, at, expected, previous, found, next, .. } = *self;
        let is_class = || {
            [Class, Trait, Enum].into_iter().any(|keyword| self.declares(keyword))
                && self.is_in_head()
        };
        let is_indented = || {
            state.token(at).first_on_line
                && state.token(at).indent > state.token(at.saturating_sub(1)).indent
        };
        Some(match (previous, found) {
            (_, Case)
                if next == Class || next == Name && self.starts_statement() && state.depth == 0 =>
            {
                "every class can be matched: write `class Point(x: Int, y: Int)`, or an `enum` of several cases"
            }
            (Name, LParen) if self.declares(Trait) => {
                "a trait has no fields: declare methods, or use an `abstract class`"
            }
            (Name, LParen) if self.declares(Type) => ENUM_FORM,
            (Var, LParen) => "a `var` has one name: take the value apart with `val` first",
            (Equals, Val | Var | Def) if is_indented() => {
                "indentation means nothing: put several statements in braces"
            }
            _ if found.is_reserved() && matches!(expected, NAME | PATTERN) => {
                "this word is reserved; choose another name"
            }
            _ if expected == VALUE => {
                "every `val` and `var` has its value at once; what a subclass supplies is a `def`"
            }
            (_, Colon) if is_class() => "a parent follows `extends`, and a body stands in braces",
            (_, Comma) if is_class() && expected == END_OF_STATEMENT => {
                "write `extends Parent with Trait`"
            }
            (_, LBrace) if self.declares(Def) && self.is_in_head() => {
                "a body follows `=`: `def f(): Int = { ... }`"
            }
            _ => return None,
        })
    }

    fn expression(&self) -> Hint {
        let Self { expected, previous, found, next, .. } = *self;
        let is_lambda_parameter = || {
            let mut kinds = self.state.siblings(self.at + 1).map(|at| self.state.kind(at));
            kinds.find(|&kind| matches!(kind, Arrow | Comma | Colon) || kind.separates())
                == Some(Arrow)
        };
        Some(match (previous, found) {
            (String | Number | Char, ThinArrow) => "a pair is `(key, value)`",
            (_, ThinArrow) => "cases, lambdas and function types use `=>`",
            (LBrace, Case) => "a function of cases is `x => x match { case pattern => result }`",
            (Name | RParen, LBrace) if next == Case => {
                "pass a lambda that matches: `xs.map(x => x match { case pattern => result })`"
            }
            (Name | RParen, LBrace) => {
                "arguments stand in parentheses: `xs.map(x => x + 1)`, `Point(1, 2)`"
            }
            (_, Underscore) if expected == EXPRESSION => {
                "`_` is no short lambda: write `x => x + 1`"
            }
            (_, Bar | Or) if expected == EXPRESSION && !self.starts_statement() => LAMBDA_FORM,
            (Dot, Number) => "the components of a tuple are `t._1`, `t._2` and so on",
            (Dot, _) if self.second_last() == Number => FLOAT_FORM,
            (_, Dot) if next == Number => FLOAT_FORM,
            (Question, _)
                if found == Dot || found == Colon || found.separates() || found.closes() =>
            {
                "use a nullable value with `e!`, `e?{x: T => a}/{b}` or a `match`"
            }
            (Question, _) => "choose between two values with `if (c) a else b`",
            (_, Hash) => "a comment starts with `//`",
            (LParen, Star) => "a comment is `/* ... */`",
            (_, Semicolon) if expected == MORE_IN_BRACKETS => "commas separate the items of a list",
            (_, Cons) if expected != EXPRESSION => {
                "put a typed pattern in parentheses: `(x: Int) :: rest`"
            }
            (Name, Colon) if is_lambda_parameter() => {
                "a parameter with a type stands in parentheses: `(x: Int) => body`"
            }
            (_, Colon) if expected != ARROW => {
                "an expression takes no type: write `val x: T = e`, or give a type argument, as in `f[T](e)`"
            }
            _ if self.starts_statement()
                && (binary_operator(found).is_some() || found == Equals) =>
            {
                "to go on with the line before, end that line with the operator"
            }
            (Name, Name | Number | String) if expected == END_OF_STATEMENT => {
                "arguments stand in parentheses, and a method follows a dot: `f(x)`, `a.max(b)`"
            }
            _ => return None,
        })
    }
}
