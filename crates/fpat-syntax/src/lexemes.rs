//! A text as all of its tokens, comments and white space, for formatters and highlighters.

use crate::layout::{can_end, lay_out};
use crate::lexer::lex;
use crate::token::{Kind, Token};
use fpat_diagnostics::{FileId, Span};

/// A token, a comment or white space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub kind: LexemeKind,
    pub span: Span,
}

/// The text of a lexeme tells which keyword or symbol it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LexemeKind {
    /// A reserved word, or one such as `open` or `where` in a place where it is a keyword.
    Keyword,
    /// An operator, a bracket or punctuation, with the `$` and `${` of an interpolation.
    Symbol,
    Name,
    /// A name in backticks.
    QuotedName,
    /// Without its sign.
    Number,
    Char,
    /// A string with its quotes, or plain text inside an interpolated one.
    String,
    /// The `s"` or `s"""` that opens an interpolated string.
    InterpolationStart,
    /// The `"` or `"""` that closes it.
    InterpolationEnd,
    /// Without the end of its line.
    LineComment,
    BlockComment,
    /// A first line that starts with `#!`, without its end.
    Shebang,
    /// Spaces, tabs and form feeds.
    Space,
    Newline,
    /// Has no text. It follows the last token of a line whose end separates, as a `;` would.
    Separator,
    /// Text that the parser reports.
    Invalid,
}

/// Cuts a file's text, as [`decode`](crate::decode) gives it, into lexemes. Each starts where the
/// one before ends, so together they spell the text exactly, however broken it is.
pub fn lexemes(file: FileId, text: &str) -> Vec<Lexeme> {
    let lexed = lex(file, text);
    let mut cutter = Cutter { file, text, at: 0, out: Vec::new() };
    if text.starts_with("#!") {
        cutter.push(LexemeKind::Shebang, text.find('\n').unwrap_or(text.len()));
    }
    let mut comments = lexed.comments.iter().peekable();
    let tokens = lay_out(text, &lexed.tokens);
    let mut keywords = grammar_keywords(text, &tokens).into_iter().peekable();
    for (at, token) in tokens.iter().enumerate() {
        while let Some(comment) = comments.next_if(|comment| comment.start < token.start) {
            cutter.comment(*comment);
        }
        cutter.fill_gap(token.start as usize);
        let keyword = keywords.next_if_eq(&at).map(|_| LexemeKind::Keyword);
        if let Some(kind) = keyword.or_else(|| classify(token.kind)) {
            cutter.push(kind, token.end as usize);
        }
    }
    cutter.out
}

/// The index of each name that the grammar, rather than the layout, takes for a keyword: `exact`
/// before a class, the `by` of a cover, the `calculus` after `language`, and `is` after an operand.
fn grammar_keywords(text: &str, tokens: &[Token]) -> Vec<usize> {
    let mut keywords = Vec::new();
    let mut awaits_by = false;
    let mut previous = Kind::LineBreak;
    for (at, &[token, next]) in tokens.array_windows().enumerate() {
        let follows_keyword = keywords.last().is_some_and(|last| last + 1 == at);
        let is_keyword = match token.text(text) {
            "exact" => next.kind == Kind::Name && !follows_keyword,
            "by" => awaits_by && can_end(previous) && !follows_keyword,
            "calculus" => previous == Kind::Language,
            "is" => {
                token.kind == Kind::Name
                    && !token.first_on_line
                    && !follows_keyword
                    && follows_operand(text, tokens, at)
            }
            _ => false,
        };
        if is_keyword {
            keywords.push(at);
        }
        if token.kind == Kind::Cover {
            awaits_by = true;
        } else if token.kind.declares() || is_keyword && token.text(text) == "by" {
            awaits_by = false;
        }
        previous = token.kind;
    }
    keywords
}

/// Whether an expression ends just before the token at `at`, so that an operator may stand there.
fn follows_operand(text: &str, tokens: &[Token], at: usize) -> bool {
    let is_spliced = text[..tokens[at].start as usize].ends_with('$');
    // A `!` leaves an operand if it follows one.
    let Some(last) = tokens[..at].iter().rfind(|token| token.kind != Kind::Bang) else {
        return false;
    };
    match last.kind {
        _ if is_spliced => false,
        Kind::Return | Kind::Throw => false,
        // After the head of an `if` or a loop, a name that is followed by a pattern is in a guard.
        Kind::RParen => {
            let keyword = tokens[..last.link as usize].last().map(|token| token.kind);
            let next = tokens[at + 1];
            let has_pattern = matches!(next.kind, Kind::Name | Kind::LParen | Kind::Underscore)
                && next.start > tokens[at].end;
            has_pattern || !matches!(keyword, Some(Kind::If | Kind::While | Kind::For))
        }
        kind => can_end(kind),
    }
}

/// `None` for a token that stands for something missing.
fn classify(kind: Kind) -> Option<LexemeKind> {
    Some(match kind {
        Kind::Unclosed | Kind::End => return None,
        Kind::Name => LexemeKind::Name,
        Kind::QuotedName => LexemeKind::QuotedName,
        Kind::Number => LexemeKind::Number,
        Kind::Char => LexemeKind::Char,
        Kind::String => LexemeKind::String,
        Kind::InterpolationStart => LexemeKind::InterpolationStart,
        Kind::InterpolationEnd => LexemeKind::InterpolationEnd,
        Kind::LineBreak => LexemeKind::Separator,
        Kind::Invalid => LexemeKind::Invalid,
        _ if kind.is_reserved() || kind.is_contextual_keyword() => LexemeKind::Keyword,
        _ => LexemeKind::Symbol,
    })
}

struct Cutter<'t> {
    file: FileId,
    text: &'t str,
    /// Where the last lexeme ends.
    at: usize,
    out: Vec<Lexeme>,
}

impl Cutter<'_> {
    fn push(&mut self, kind: LexemeKind, end: usize) {
        let span = Span { file: self.file, start: self.at as u32, end: end as u32 };
        self.out.push(Lexeme { kind, span });
        self.at = end;
    }

    fn comment(&mut self, comment: Span) {
        // An interpolated string that is never closed is one token, with any comments in it.
        if (comment.start as usize) < self.at {
            return;
        }
        self.fill_gap(comment.start as usize);
        let is_block = self.text[self.at..].starts_with("/*");
        let kind = if is_block { LexemeKind::BlockComment } else { LexemeKind::LineComment };
        self.push(kind, comment.end as usize);
    }

    /// Cuts up the text before `end`, for which the parser gets no token.
    fn fill_gap(&mut self, end: usize) {
        const SPACES: [char; 3] = [' ', '\t', '\x0C'];
        while self.at < end {
            let gap = &self.text[self.at..end];
            let spaces = gap.len() - gap.trim_start_matches(SPACES).len();
            let (kind, length) = match gap.as_bytes()[0] {
                _ if spaces > 0 => (LexemeKind::Space, spaces),
                b'\n' => (LexemeKind::Newline, 1),
                // The grammar has no use for the `;` before an `else` or the `$` before a name.
                b';' | b'$' => (LexemeKind::Symbol, 1),
                _ => (LexemeKind::Invalid, gap.find('\n').unwrap_or(gap.len())),
            };
            self.push(kind, self.at + length);
        }
    }
}
