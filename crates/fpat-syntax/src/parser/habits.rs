//! What to write instead, for the habits that people bring from other languages.
//!
//! A hint is a guess from the tokens around a failure. The more particular guesses come first.

use super::advice::*;
use super::combinators::binary_operator;
use super::expected::*;
use super::state::State;
use crate::token::Kind::{self, *};

type Hint = Option<&'static str>;

/// What to write for a word that starts a declaration in another language.
pub fn foreign_declaration(word: &str) -> Hint {
    Some(match word {
        "fn" | "fun" | "func" | "function" => FUNCTION_FORM,
        "let" | "const" => VALUE_FORM,
        "object" => {
            "there is no `object`: put its functions at the top level of a module, or declare \
             `class Name`"
        }
        "struct" | "record" => "declare a class with its fields: `class Point(x: Int, y: Int)`",
        "data" => "declare a class with its fields, or an `enum` with its cases",
        "interface" => NO_INTERFACE,
        "exception" => "declare a class that extends `Error`",
        _ => return None,
    })
}

fn foreign_statement(word: &str) -> Hint {
    Some(match word {
        "impl" | "extension" => {
            "methods stand in the body of their class; add a function to existing classes with \
             `open def`"
        }
        "use" | "open" | "from" | "include" => "load a module with `import geo.shapes`",
        "package" | "mod" | "module" => {
            "each file is a module, named by its path; remove this line"
        }
        "pub" | "public" => NO_PUBLIC,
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
pub struct Mistake<'s, 't> {
    pub state: &'s State<'t>,
    pub at: usize,
    pub expected: &'static str,
    /// The first token of its statement.
    pub first: Kind,
    pub previous: Kind,
    pub found: Kind,
    pub next: Kind,
}

impl<'s, 't> Mistake<'s, 't> {
    pub fn new(state: &'s State<'t>, at: usize, expected: &'static str) -> Self {
        Self {
            state,
            at,
            expected,
            first: state.kind(state.statement),
            previous: state.kind(at.saturating_sub(1)),
            found: state.kind(at),
            next: state.kind(at + 1),
        }
    }

    pub fn hint(&self) -> Hint {
        let guesses = [
            Self::word,
            Self::loop_or_import,
            Self::operator,
            Self::pattern,
            Self::signature,
            Self::declaration,
            Self::expression,
        ];
        guesses.into_iter().find_map(|guess| guess(self))
    }

    fn starts_statement(&self) -> bool {
        self.at == self.state.statement
    }

    fn second_last(&self) -> Kind {
        self.state.kind(self.at.saturating_sub(2))
    }

    /// Whether it follows the first token in braces after a name, as in `Point { x: 1 }`.
    fn opens_block_argument(&self) -> bool {
        self.second_last() == LBrace && self.state.kind(self.at.saturating_sub(3)) == Name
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

    /// Whether it is at a type's arguments that are written as in `List<Int>`.
    fn has_angle_brackets(&self) -> bool {
        let Self { expected, first, previous, found, .. } = *self;
        let is_at_bracket = matches!((previous, found), (Name, Lt) | (Gt, _));
        let is_in_signature = first.declares() && expected != EXPRESSION;
        is_at_bracket && is_in_signature || previous == Gt && found != Gt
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
            ("new", _) if found == Name => NO_NEW,
            ("fun" | "function", _) if found == Name => LAMBDA_FORM,
            ("if", "let") => "test a pattern with `if (value is pattern) a else b`",
            ("let", _) if found == Name => "name a value in a block: `{ val x = 1; body }`",
            (_, "and") | ("and", _) => AND,
            (_, "or") | ("or", _) => OR,
            ("not", _) => NOT,
            (_, "mod") => MOD,
            (_, "then") | ("then", _) => {
                "a condition stands in parentheses, with no `then`: `if (c) a else b`"
            }
            (_, "to") => TO,
            (_, "until") => UNTIL,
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
            (_, "when") => GUARD_FORM,
            (_, "implements") => MORE_PARENTS,
            (_, "derives" | "deriving") => NO_DERIVE,
            (_, "#") if state.text(at + 2) == "derive" => NO_DERIVE,
            ("self", _) if expected == PARAMETER_TYPE => {
                "a method takes no `self`: its receiver is `this`"
            }
            ("mut", _) => "declare a variable with `var`",
            ("f", _) if found == String => INTERPOLATION,
            _ => return None,
        })
    }

    fn loop_or_import(&self) -> Hint {
        Some(match (self.expected, self.found) {
            (_, Import) => "an import stands at the top level of the file",
            _ if self.first == Import => {
                "write `import geo.shapes` for all of a module's names, or `import geo.shapes.{a, \
                 b}`"
            }
            (GENERATOR_END, Comma) => "a `;` separates generators: `for (x <- xs; y <- ys) body`",
            (LEFT_ARROW, Equals) => "the head of a `for` names no values: use a `val` in its body",
            (GENERATOR | GENERATOR_END | LEFT_ARROW, _) => FOR_FORM,
            (CONDITION, _) => "the condition stands in parentheses: `if (c) a else b`",
            (BY, _) => "a cover is `cover Type by first, second`",
            _ => return None,
        })
    }

    /// An operator that FPat lacks, which the lexer has read as two.
    fn operator(&self) -> Hint {
        let touches_next = self.state.token(self.at).end == self.state.token(self.at + 1).start;
        let starts_fraction = self.next == Number && touches_next;
        Some(match (self.previous, self.found, self.next) {
            (PlusPlus, _, _) | (_, PlusPlus, _) if self.expected == EXPRESSION => {
                "add one with `x += 1`"
            }
            (Cons, Colon, _) | (_, At, LBracket | Name)
                if self.expected != PATTERN && !self.is_in_head() =>
            {
                "join lists with `xs ++ ys`"
            }
            (_, Colon, Plus) => "add an item with `xs.append([x])`, or in front with `x :: xs`",
            (UnsignedShr | And | Or | Cons, Equals, _) => {
                "this operator has no form with `=`: write it out, as in `xs = x :: xs`"
            }
            (Eq | Ne, Equals, _) | (Lt, Gt, _) => COMPARISON,
            (Bar, Gt, _) => "there is no `|>`: call the function, as in `f(x)`",
            (Plus | Minus | Star | Slash, Dot, _) if !starts_fraction => FLOAT_OPERATORS,
            (_, Colon, Equals) if !self.first.declares() => ASSIGNMENT,
            (_, Coalesce, Question) | (Coalesce, Question, _) => {
                "for a body that is still to be written, use `throw`"
            }
            _ => return None,
        })
    }

    /// In a case or its pattern.
    fn pattern(&self) -> Hint {
        Some(match (self.expected, self.previous, self.found) {
            (ARROW, _, ThinArrow) => FAT_ARROW,
            (ARROW, Name, LBrace) => "a pattern names fields in parentheses: `Point(x = 0)`",
            (ARROW, _, Cons) => TYPED_PATTERN,
            (EXPRESSION, _, Match) => MATCH_FORM,
            (_, Match | Typecase | Catch, _) => {
                "the cases stand in braces: `{ case pattern => result }`"
            }
            (CASE, _, _) => CASE_WORD,
            (END_OF_STATEMENT, RParen | RBracket | Number | String | Char, Arrow)
                if self.state.depth > 0 =>
            {
                CASE_WORD
            }
            (END_OF_STATEMENT, _, Comma) if matches!(self.next, Case | RBrace) => NO_CASE_COMMA,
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
                RESULT_TYPE
            }
            (END_OF_STATEMENT, RParen, LParen) if is_in_head => {
                "a declaration has one list of parameters; to take more later, return a lambda"
            }
            (PARAMETERS, _, found) if found != Lt => DEF_PARENTHESES,
            (NAME, LParen | Comma | Private, Val) => NO_VAL_FIELD,
            (NAME, LParen | Comma | Private, Var) => {
                "a mutable field stands in the body: `class C(first: Int) { var n = first }`"
            }
            (NAME, Def, Eq | Ne) => "`==` compares fields, and cannot be defined",
            (NAME, Def, found) if binary_operator(found).is_some() => {
                "a method with parameters may be named `+ - * / % ++ & | ^ << >> < <= > >=`"
            }
            (PARAMETER_TYPE, _, _) => "each parameter has a name and a type: `(count: Int)`",
            (MORE_IN_BRACKETS, Name, Colon) if is_in_head => {
                "a type parameter takes only a bound: `[T <: Shape]`"
            }
            (TYPE, Colon, Arrow) => "to delay an argument, take a function: `() => Int`",
            (TYPE, Star, RParen) => "take any number of arguments as a list: `items: List[Int]`",
            (TYPE, _, Ampersand) => "there are no references: write the type alone",
            (TYPE, _, LBracket) => {
                "the type of a list is `List[Int]`, and that of an array `Array[Int]`"
            }
            _ if self.has_angle_brackets() => {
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
                NO_CASE_CLASS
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
            (_, Comma) if is_class() && expected == END_OF_STATEMENT => MORE_PARENTS,
            (_, LBrace) if self.declares(Def) && self.is_in_head() => DEF_BODY,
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
            (_, ThinArrow) => FAT_ARROW,
            (RParen, LBrace) if next == Case => {
                "all arguments stand in one list: `xs.foldLeft(0, { case sum, x => sum + x })`"
            }
            (RParen, LBrace) => {
                "all arguments stand in one list: `xs.foldLeft(0, (a, x) => a + x)`"
            }
            (_, Underscore) if expected == EXPRESSION => {
                "`_` is no short lambda: write `x => x + 1`"
            }
            (_, Bar | Or) if expected == EXPRESSION && !self.starts_statement() => LAMBDA_FORM,
            (Dot, Number) => TUPLE_FIELDS,
            (Dot, _) if self.second_last() == Number => FLOAT_FORM,
            (_, Dot) if next == Number => FLOAT_FORM,
            (Question, _)
                if found == Dot || found == Colon || found.separates() || found.closes() =>
            {
                "use a nullable value with `e!`, `e ?? fallback`, `e is x: T` or a `match`"
            }
            (Question, _) => "choose between two values with `if (c) a else b`",
            (_, Hash) => LINE_COMMENT,
            (LParen, Star) => "a comment is `/* ... */`",
            (_, Semicolon) if expected == MORE_IN_BRACKETS => LIST_COMMAS,
            (_, Cons) if expected != EXPRESSION => TYPED_PATTERN,
            (Name, Colon) if is_lambda_parameter() => {
                "a parameter with a type stands in parentheses: `(x: Int) => body`"
            }
            (Name, Colon | Comma) if self.opens_block_argument() => {
                "arguments stand in parentheses: `Point(1, 2)`"
            }
            (_, Colon) if expected != ARROW => {
                "an expression takes no type: write `val x: T = e`, or give a type argument, as \
                 in `f[T](e)`"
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
