//! The paper's translation of a `language calculus` file into one without `match`.
//!
//! The source is copied as it stands, less its comments, and each match is replaced by what
//! [`rules`] makes of it.

mod probe;
mod rules;

use std::cmp::Reverse;
use std::path::Path;

use fpat_diagnostics::{FileId, Span};
use fpat_syntax::{Lexeme, LexemeKind, lexemes};
use fpat_tree::{Body, Expr, ExprKind, Match, MatchKind, Program};
use fpat_types::ModuleId;

use crate::{Cause, Session};

/// A place that has no translation, and why.
struct Obstacle(Span, &'static str);

type Translated<T> = Result<T, Obstacle>;

impl Session {
    /// The file at `entry` with every `match` translated away, by Figure 7 of the paper.
    pub fn try_translate_calculus(&mut self, entry: &Path) -> Result<String, Cause> {
        let program = self.try_check(entry)?;
        let Some((id, module)) = program.modules.last().filter(|(_, module)| module.is_calculus)
        else {
            return Err(Cause::NotCalculus(entry.to_owned()));
        };
        let source = &self.sources.get(module.file).text;
        let whole = Span { file: module.file, start: 0, end: source.len() as u32 };
        let refuse = |Obstacle(span, reason)| {
            let place = self.sources.place(span).to_string();
            Cause::Untranslatable { span, place, reason }
        };
        // The translation indents and trims lines, which would change such a string.
        let is_long_string = |lexeme: &Lexeme| {
            lexeme.kind == LexemeKind::String && self.sources.text(lexeme.span).contains('\n')
        };
        if let Some(string) = lexemes(module.file, source).into_iter().find(is_long_string) {
            return Err(refuse(Obstacle(string.span, "write this string on one line, with `\\n`")));
        }
        let text =
            Translator::new(&program, id, module.file, source).rewrite(whole).map_err(refuse)?;
        Ok(tidy(&text))
    }
}

struct Translator<'p> {
    program: &'p Program,
    module: ModuleId,
    source: &'p str,
    /// The matches, and the comments as `None`, by where they start; of two that start together,
    /// the outer is first.
    holes: Vec<(Span, Option<&'p Match>)>,
    /// No word of the source is this followed by a number.
    fresh_stem: String,
    fresh_count: usize,
}

impl<'p> Translator<'p> {
    fn new(program: &'p Program, module: ModuleId, file: FileId, source: &'p str) -> Self {
        let mut holes: Vec<_> =
            fpat_syntax::parse(file, source).0.comments.iter().map(|&span| (span, None)).collect();
        for function in program.functions.values().filter(|function| function.module == module) {
            if let Body::Expr(body) = &function.body {
                find_matches(body, &mut holes);
            }
        }
        for (_, class) in
            program.classes.iter().filter(|&(id, _)| program.types.classes[id].module == module)
        {
            class
                .parent_arguments
                .iter()
                .chain(&class.computed_values)
                .for_each(|value| find_matches(value, &mut holes));
        }
        holes.sort_by_key(|(span, _)| (span.start, Reverse(span.end)));

        Self { program, module, source, holes, fresh_stem: fresh_stem(source), fresh_count: 0 }
    }

    fn fresh(&mut self) -> String {
        self.fresh_count += 1;
        format!("{}{}", self.fresh_stem, self.fresh_count)
    }

    /// The text of `span`, with its matches translated.
    fn rewrite(&mut self, span: Span) -> Translated<String> {
        let mut text = String::new();
        let mut copied = span.start;
        let first = self.holes.partition_point(|(hole, _)| hole.start < span.start);
        for index in first..self.holes.len() {
            let (hole, matched) = self.holes[index];
            if hole.start >= span.end {
                break;
            }
            // A hole inside a match that has been replaced went with it.
            if hole.start < copied || hole.end > span.end {
                continue;
            }
            text += &self.source[copied as usize..hole.start as usize];
            copied = hole.end;
            text += &match matched {
                Some(matched) => self.replacement(hole, matched)?,
                None if self.source[hole.start as usize..hole.end as usize].contains('\n') => {
                    "\n".into()
                }
                None => " ".into(),
            };
        }
        Ok(text + &self.source[copied as usize..span.end as usize])
    }

    /// An expression to stand in the place of a match.
    fn replacement(&mut self, span: Span, matched: &'p Match) -> Translated<String> {
        if matched.keyword.start == span.start {
            return Err(Obstacle(span, "write this function of cases as `x => x match { ... }`"));
        }
        let statements = rules::translate(self, matched)?;
        let before = &self.source[..span.start as usize];
        let after = &self.source[span.end as usize..];
        let opens_block = before.trim_end_matches([' ', '\t']).ends_with("{\n");
        let has_own_braces = opens_block && after.trim_start().starts_with('}');
        let text = if has_own_braces { statements } else { braced(&statements) };
        Ok(text.replace('\n', &format!("\n{}", self.margin(span))))
    }

    /// As [`Self::rewrite`], but with the margin of its first line taken off the others.
    fn rewrite_flush(&mut self, span: Span) -> Translated<String> {
        Ok(self.rewrite(span)?.replace(&format!("\n{}", self.margin(span)), "\n"))
    }

    /// The white space that begins the line on which `span` starts.
    fn margin(&self, span: Span) -> &'p str {
        let line = self.source[..span.start as usize].rsplit('\n').next().unwrap_or_default();
        &line[..line.len() - line.trim_start().len()]
    }
}

/// A stem that no digit follows anywhere in `source`.
fn fresh_stem(source: &str) -> String {
    let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let mut stem = String::from("z");
    while source.split(&stem).skip(1).any(starts_with_digit) {
        stem.push('_');
    }
    stem
}

fn find_matches<'p>(expr: &'p Expr, found: &mut Vec<(Span, Option<&'p Match>)>) {
    if let ExprKind::Match(matched) = &expr.kind
        && matched.kind == MatchKind::Match
    {
        found.push((expr.span, Some(matched)));
    }
    expr.for_each_child(&mut |child| find_matches(child, found));
}

/// The statements on lines of their own, one level in, to stand between brackets.
fn nested(statements: &str) -> String {
    format!("\n  {}\n", statements.replace('\n', "\n  "))
}

fn braced(statements: &str) -> String {
    format!("{{{}}}", nested(statements))
}

/// Drops the blanks that comments leave behind.
fn tidy(text: &str) -> String {
    let mut lines: Vec<_> = text.trim().lines().map(str::trim_end).collect();
    lines.dedup_by(|line, above| line.is_empty() && above.is_empty());
    lines.join("\n") + "\n"
}
