//! Tokens.

use smol_str::SmolStr;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub first_on_line: bool,
    /// That of the token's line. It guides error recovery and means nothing in a correct program.
    pub indent: u16,
    pub start: u32,
    pub end: u32,
    /// For a bracket, the index of its partner; for a literal, the index of its [`Value`].
    pub link: u32,
}

impl Token {
    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

/// What a literal stands for.
#[derive(Clone, Debug)]
pub enum Value {
    /// Without its sign, and `u64::MAX` if it is larger still.
    Int(u64),
    Float(f64),
    Char(char),
    String(SmolStr),
}

macro_rules! kinds {
    (keywords { $($keyword:ident $word:literal)* } symbols { $($symbol:ident $sign:literal)* }
     others { $($(#[$doc:meta])* $other:ident $description:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind { $($keyword,)* $($symbol,)* $($(#[$doc])* $other,)* }

        impl Kind {
            pub const COUNT: usize = [$($word,)* $($sign,)* $($description,)*].len();

            pub fn of_word(word: &str) -> Kind {
                match word { $($word => Kind::$keyword,)* "_" => Kind::Underscore, _ => Kind::Name }
            }

            pub fn is_reserved(self) -> bool {
                matches!(self, $(Kind::$keyword)|*)
            }

            /// How a message asks for a token of this kind.
            pub const fn description(self) -> &'static str {
                match self {
                    $(Kind::$keyword => concat!("`", $word, "`"),)*
                    $(Kind::$symbol => concat!("`", $sign, "`"),)*
                    $(Kind::$other => $description,)*
                }
            }
        }
    };
}

kinds! {
    keywords {
        Abstract "abstract" Case "case" Catch "catch" Class "class" Def "def" Else "else"
        Enum "enum" Extend "extend" Extends "extends" False "false" Final "final" For "for" If "if"
        Import "import" Match "match" Null "null" Override "override" Private "private"
        Return "return" Sealed "sealed" Super "super" This "this" Throw "throw" Trait "trait"
        True "true" Try "try" Type "type" Typecase "typecase" Val "val" Var "var" While "while"
        With "with"
    }
    symbols {
        LParen "(" RParen ")" LBracket "[" RBracket "]" LBrace "{" RBrace "}" Comma ","
        Semicolon ";" Colon ":" Dot "." At "@" Hash "#" Question "?" Underscore "_" Equals "="
        Arrow "=>" ThinArrow "->" LeftArrow "<-" Subtype "<:" Supertype ">:" SameType "=:="
        PlusEquals "+=" MinusEquals "-=" StarEquals "*=" Bang "!" Tilde "~" Star "*" Slash "/"
        Percent "%" Plus "+" Minus "-" Shl "<<" Shr ">>" UnsignedShr ">>>" Ampersand "&" Caret "^"
        Bar "|" Cons "::" Range ".." RangeInclusive "..=" Lt "<" Le "<=" Gt ">" Ge ">=" Eq "=="
        Ne "!=" And "&&" Or "||" Coalesce "??" PlusPlus "++"
        // Names that `layout` finds to be keywords where they stand.
        Assert "assert" Cover "cover" Extern "extern" Language "language" Open "open" Where "where"
    }
    others {
        Name "a name"
        QuotedName "a name in backticks"
        Number "a number"
        Char "a character"
        String "a string"
        /// `s"` or `s"""`, then any of `String`, a word and a block, then `InterpolationEnd`.
        InterpolationStart "a string"
        InterpolationEnd "the end of the string"
        /// The `=>` that ends the head of a case or a `?{}`, or the `=` that ends the head of an
        /// `extend`.
        HeadEnd "`=>`"
        /// A line break that separates.
        LineBreak "the end of the line"
        /// Stands where a missing closing bracket most likely belongs.
        Unclosed "a closing bracket"
        /// A closing bracket that closes nothing.
        Stray "a closing bracket"
        /// Text whose fault the lexer has reported.
        Invalid "invalid text"
        End "the end of the file"
    }
}

impl Kind {
    pub fn opens(self) -> bool {
        matches!(self, Kind::LParen | Kind::LBracket | Kind::LBrace)
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::RParen | Kind::RBracket | Kind::RBrace | Kind::Unclosed | Kind::End)
    }

    pub fn separates(self) -> bool {
        matches!(self, Kind::Semicolon | Kind::LineBreak)
    }

    /// Whether this is a name that `layout` has found to be a keyword where it stands.
    pub fn is_contextual_keyword(self) -> bool {
        use Kind::*;
        matches!(self, Assert | Cover | Extern | Language | Open | Where)
    }

    pub fn is_modifier(self) -> bool {
        use Kind::*;
        matches!(self, At | Private | Abstract | Final | Sealed | Override | Open | Extern)
    }

    /// Whether this keyword is followed by the name that it declares.
    pub fn declares(self) -> bool {
        use Kind::*;
        matches!(self, Def | Val | Var | Class | Trait | Enum | Type)
    }

    pub fn starts_declaration(self) -> bool {
        self.declares()
            || self.is_modifier()
            || matches!(self, Kind::Extend | Kind::Import | Kind::Cover | Kind::Assert)
    }
}
