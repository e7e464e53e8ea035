//! Settles what depends on the surrounding brackets, so that the grammar needs no context and no
//! backtracking: which brackets pair up, which line breaks separate, which `=>` ends a pattern, and
//! which names are keywords.
//!
//! In the result every opening bracket has a partner, if only a [`Kind::Unclosed`]; the parser
//! reports those.

use crate::token::{Kind, Token};

pub fn lay_out(text: &str, raw: &[Token]) -> Vec<Token> {
    let mut layout = Layout {
        text,
        raw,
        out: Vec::with_capacity(raw.len() + raw.len() / 4),
        group: Group::default(),
        outer: Vec::new(),
        indent: 0,
        open: [0; 3],
        missing: [0; 3],
    };
    for token in raw {
        if let Some(bracket) = Bracket::of(token.kind) {
            layout.missing[bracket as usize] += if token.kind.opens() { 1 } else { -1 };
        }
    }
    for at in 0..raw.len() {
        layout.step(at);
    }
    layout.out
}

/// The file itself counts as curly, since line breaks separate there.
#[derive(Clone, Copy, Default, PartialEq)]
enum Bracket {
    Round,
    Square,
    #[default]
    Curly,
}

impl Bracket {
    fn of(kind: Kind) -> Option<Bracket> {
        match kind {
            Kind::LParen | Kind::RParen => Some(Bracket::Round),
            Kind::LBracket | Kind::RBracket => Some(Bracket::Square),
            Kind::LBrace | Kind::RBrace => Some(Bracket::Curly),
            _ => None,
        }
    }
}

/// The construct whose head is being read, which changes the meaning of one later token.
#[derive(Clone, Copy, Default, PartialEq)]
enum Head {
    #[default]
    None,
    /// Of a case or a `?{}`, up to `=>`.
    Case,
    /// Up to `=`.
    Extend,
    /// Up to `=`; `where` is a keyword here.
    Def,
    /// Of a generator, up to `<-`.
    For,
}

/// An open bracket, or the file.
#[derive(Default)]
struct Group {
    bracket: Bracket,
    opener: usize,
    /// That of the line on which the bracket's statement starts.
    indent: u16,
    head: Head,
    /// It is the head of a `for`, where a `;` starts another generator.
    has_generators: bool,
}

struct Layout<'t> {
    text: &'t str,
    raw: &'t [Token],
    out: Vec<Token>,
    group: Group,
    outer: Vec<Group>,
    indent: u16,
    /// By kind of bracket, how many brackets are open.
    open: [u32; 3],
    /// By kind of bracket, how many closing brackets the file lacks.
    missing: [i32; 3],
}

impl Layout<'_> {
    fn previous(&self) -> Kind {
        self.out.last().map_or(Kind::LineBreak, |token| token.kind)
    }

    fn kind_at(&self, at: usize) -> Kind {
        self.raw.get(at).map_or(Kind::End, |token| token.kind)
    }

    /// Adds a token that has no text, at the end of the last one.
    fn insert(&mut self, kind: Kind, link: usize) {
        if let Some(&last) = self.out.last() {
            self.out.push(Token {
                kind,
                first_on_line: false,
                start: last.end,
                link: link as u32,
                ..last
            });
        }
    }

    fn step(&mut self, at: usize) {
        let mut token = self.raw[at];
        while !self.outer.is_empty() && self.abandons_group(token) {
            self.missing[self.group.bracket as usize] -= 1;
            let opener = self.close();
            self.insert(Kind::Unclosed, opener);
        }
        if token.kind == Kind::Name {
            token.kind = self.contextual_keyword(at).unwrap_or(Kind::Name);
        }
        if token.first_on_line {
            self.indent = token.indent;
            if self.group.bracket == Bracket::Curly
                && (can_end(self.previous()) || self.may_end_in_open_range())
                && !self.continues(token.kind, at)
            {
                if !self.breaks_guard_after_operator() {
                    self.group.head = Head::None;
                }
                self.insert(Kind::LineBreak, 0);
            }
        }
        match (token.kind, self.group.head) {
            (Kind::LParen | Kind::LBracket | Kind::LBrace, _) => self.open(token.kind),
            (Kind::RParen | Kind::RBracket | Kind::RBrace, _) => {
                if !self.outer.is_empty() && Bracket::of(token.kind) == Some(self.group.bracket) {
                    token.link = self.close() as u32;
                } else {
                    token.kind = Kind::Stray;
                }
            }
            (Kind::Semicolon, _) if self.kind_at(at + 1) == Kind::Else => return,
            (Kind::Semicolon, _) if self.group.has_generators => self.group.head = Head::For,
            (Kind::Semicolon, _)
            | (Kind::Equals, Head::Def)
            | (Kind::LeftArrow | Kind::If, Head::For) => {
                self.group.head = Head::None;
            }
            (Kind::Case, _) => self.group.head = Head::Case,
            (Kind::Extend, _) => self.group.head = Head::Extend,
            (Kind::Def, _) => self.group.head = Head::Def,
            (Kind::Arrow, Head::Case) | (Kind::Equals, Head::Extend) => {
                token.kind = Kind::HeadEnd;
                self.group.head = Head::None;
            }
            // Outside the head of a `for`, `a<-1` compares.
            (Kind::LeftArrow, _) => {
                self.out.push(Token { kind: Kind::Lt, end: token.start + 1, ..token });
                token = Token {
                    kind: Kind::Minus,
                    start: token.start + 1,
                    first_on_line: false,
                    ..token
                };
            }
            _ => {}
        }
        self.out.push(token);
    }

    fn open(&mut self, kind: Kind) {
        let head = match (self.previous(), kind) {
            (Kind::Question, Kind::LBrace) => Head::Case,
            (Kind::For, Kind::LParen) => Head::For,
            _ => Head::None,
        };
        let bracket = Bracket::of(kind).unwrap_or_default();
        self.open[bracket as usize] += 1;
        let has_generators = head == Head::For;
        let inner =
            Group { bracket, opener: self.out.len(), indent: self.indent, head, has_generators };
        self.outer.push(std::mem::replace(&mut self.group, inner));
    }

    /// Pairs the innermost bracket with the next token, and gives its index.
    fn close(&mut self) -> usize {
        let closed = std::mem::replace(&mut self.group, self.outer.pop().unwrap_or_default());
        self.open[closed.bracket as usize] -= 1;
        self.indent = closed.indent;
        self.out[closed.opener].link = self.out.len() as u32;
        closed.opener
    }

    /// Whether the innermost bracket should have been closed before `token`. Never so in a correct
    /// program.
    fn abandons_group(&self, token: Token) -> bool {
        let Group { bracket, indent, .. } = self.group;
        let lacks_closer = self.missing[bracket as usize] > 0;
        match Bracket::of(token.kind) {
            Some(closed) if token.kind.closes() && closed != bracket => {
                self.open[closed as usize] > 0
                    && (lacks_closer || self.missing[closed as usize] >= 0)
            }
            Some(_) if token.kind.closes() => {
                lacks_closer && token.first_on_line && token.indent < indent
            }
            _ if token.kind == Kind::End => true,
            _ if !token.first_on_line || token.indent > indent => false,
            _ if bracket == Bracket::Curly => {
                lacks_closer && (token.kind != Kind::Case || token.indent < indent)
            }
            _ => lacks_closer || token.kind.declares(),
        }
    }

    /// Whether the line may end as `n is 1..` does.
    fn may_end_in_open_range(&self) -> bool {
        self.previous() == Kind::Range && self.group.head == Head::None
    }

    /// Whether the line ends in a guard's `is` or `??`. Elsewhere these may end a name or a type,
    /// so the line break stays, and the grammar skips it.
    fn breaks_guard_after_operator(&self) -> bool {
        let [.., before, last] = self.out[..] else { return false };
        let is_operator = last.kind == Kind::Coalesce || last.text(self.text) == "is";
        self.group.head == Head::Case && is_operator && can_end(before.kind)
    }

    /// Whether a line that starts with this token goes on with the line before.
    fn continues(&self, kind: Kind, at: usize) -> bool {
        use Kind::*;
        match kind {
            Dot | Else | Catch | Extends | With | Where | Bar | And | Or | Coalesce => true,
            Slash => self.kind_at(at + 1) == LBrace,
            If | Arrow => self.group.head == Head::Case,
            _ => false,
        }
    }

    fn contextual_keyword(&self, at: usize) -> Option<Kind> {
        let token = self.raw[at];
        let next = self.raw[at + 1];
        let follows = |accept: fn(Kind) -> bool| !next.first_on_line && accept(next.kind);
        let starts_statement = || {
            let annotated = self.out.len() >= 2 && self.out[self.out.len() - 2].kind == Kind::At;
            token.first_on_line
                || self.previous().separates()
                || self.previous().is_modifier()
                || annotated
        };
        let modifies =
            || follows(|kind| kind == Kind::Def || kind == Kind::Class || kind.is_modifier());
        // In `case open @ _`, `open` is a variable.
        let is_modifier =
            || modifies() && (next.kind != Kind::At || self.outer.is_empty() && starts_statement());
        match token.text(self.text) {
            "assert" if follows(|kind| kind == Kind::Type) => Some(Kind::Assert),
            "open" if is_modifier() => Some(Kind::Open),
            "extern" if is_modifier() => Some(Kind::Extern),
            "where" if self.group.head == Head::Def && can_end(self.previous()) => {
                Some(Kind::Where)
            }
            "language" if follows(|kind| kind == Kind::Name) && starts_statement() => {
                Some(Kind::Language)
            }
            "cover"
                if starts_statement()
                    && (follows(|kind| kind == Kind::Name) || self.line_has_by(at)) =>
            {
                Some(Kind::Cover)
            }
            _ => None,
        }
    }

    /// Whether the word `by` follows a type on the rest of the statement at the top level.
    fn line_has_by(&self, start: usize) -> bool {
        if !self.outer.is_empty() {
            return false;
        }
        let mut depth = 0;
        for &[before, token] in self.raw[start..].array_windows() {
            if depth == 0
                && (token.first_on_line && can_end(before.kind) || token.kind == Kind::Semicolon)
            {
                break;
            }
            if depth == 0 && token.text(self.text) == "by" {
                return can_end(before.kind);
            }
            if token.text(self.text) == "cover" {
                break;
            }
            depth += i32::from(token.kind.opens()) - i32::from(token.kind.closes());
        }
        false
    }
}

/// Whether a statement can end in this token.
pub fn can_end(kind: Kind) -> bool {
    use Kind::*;
    kind.closes()
        || matches!(
            kind,
            Name | QuotedName
                | Underscore
                | Number
                | Char
                | String
                | InterpolationEnd
                | Stray
                | Invalid
        )
        || matches!(kind, True | False | Null | This | Super | Throw | Return | Bang | Question)
        || kind == Coalesce
}
