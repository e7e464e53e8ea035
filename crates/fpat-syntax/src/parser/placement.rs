//! Which declarations, with which modifiers, may stand at the top level, in a class and in a block.

use super::combinators::{Matched, span};
use super::modifiers::restrict;
use super::recovery::ends_statement;
use super::salvage::declared_names;
use super::state::State;
use crate::ast::{ClassKind, Item, Member, Modifiers, Name, Pattern, PatternKind, Stmt, Val, Var};
use crate::syntax_error;
use crate::token::Kind::{self, Abstract, Extern, Final, Open, Override, Private, Sealed};
use fpat_diagnostics::Span;

pub struct Declaration {
    /// `None` for an expression.
    pub modifiers: Option<Box<Modifiers>>,
    pub item: Item,
}

impl Declaration {
    /// Gives the item those of its modifiers that are `allowed`.
    fn finish(self, state: &mut State<'_>, what: &str, allowed: &[Kind]) -> Item {
        let Declaration { modifiers: Some(mut modifiers), mut item } = self else {
            return self.item;
        };
        restrict(state, &mut modifiers, what, allowed);
        match &mut item {
            Item::Class(class) => class.modifiers = *modifiers,
            Item::Enum(enumeration) => enumeration.modifiers = *modifiers,
            Item::Def(def) => def.modifiers = *modifiers,
            Item::Extend(extend) => extend.modifiers = *modifiers,
            Item::Cover(cover) => cover.modifiers = *modifiers,
            Item::TypeAlias(alias) => alias.modifiers = *modifiers,
            Item::Val(val) => val.modifiers = *modifiers,
            Item::Error(..) => {}
            Item::AssertType(..) | Item::Stmt(_) => {
                if let Some(annotation) = modifiers.annotations.first() {
                    let diagnostic =
                        syntax_error(annotation.span, format!("{what} takes no annotation"));
                    state.report(diagnostic.with_help("remove it"));
                }
            }
        }
        item
    }
}

/// What a message calls an item, and the modifiers that it may have at the top level.
fn describe(item: &Item) -> (&'static str, &'static [Kind]) {
    match item {
        Item::Class(class) if class.kind == ClassKind::Trait => ("a trait", &[Private, Sealed]),
        Item::Class(_) | Item::Error(..) => ("a class", &[Private, Abstract, Final, Sealed]),
        Item::Enum(_) => ("an enum", &[Private]),
        Item::Def(_) => ("a function", &[Private, Open, Extern]),
        Item::Extend(_) => ("an `extend`", &[]),
        Item::Cover(_) => ("a `cover`", &[]),
        Item::TypeAlias(_) => ("a type", &[Private]),
        Item::AssertType(..) => ("an `assert type`", &[]),
        Item::Val(_) => ("a `val`", &[Private]),
        Item::Stmt(Stmt::Var(_)) => ("a `var`", &[]),
        Item::Stmt(_) => ("an expression", &[]),
    }
}

pub fn top_level(declaration: Declaration, matched: &mut Matched<'_, '_>) -> Item {
    let (what, allowed) = describe(&declaration.item);
    declaration.finish(matched.state(), what, allowed)
}

/// A `var` in a class, which unlike one in a block takes modifiers.
fn mutable_field(var: Var, mut modifiers: Modifiers, state: &mut State<'_>) -> Member {
    restrict(state, &mut modifiers, "a field", &[Private]);
    let Var { span, name, ty, value } = var;
    let keyword = Span { end: span.start + "var".len() as u32, ..span };
    let pattern = Pattern { span: name.span, kind: PatternKind::Variable(name) };
    Member::Var(Box::new(Val { span, keyword, modifiers, pattern, ty, value }))
}

pub fn member(declaration: Declaration, matched: &mut Matched<'_, '_>) -> Member {
    if let Declaration { modifiers: Some(modifiers), item: Item::Stmt(Stmt::Var(var)) } =
        declaration
    {
        return mutable_field(*var, *modifiers, matched.state());
    }
    let (what, allowed): (_, &[Kind]) = match &declaration.item {
        Item::Def(_) => ("a method", &[Private, Override]),
        Item::Val(_) => ("a field", &[Private]),
        other => describe(other),
    };
    let (what, help) = match declaration.finish(matched.state(), what, allowed) {
        Item::Def(def) => return Member::Def(def),
        Item::Val(val) if matches!(val.pattern.kind, PatternKind::Variable(_)) => {
            return Member::Val(val);
        }
        Item::Val(_) => ("a `val` with a pattern", "give each field a `val` of its own"),
        Item::Stmt(_) => (what, "a class holds `def`s, `val`s and `var`s"),
        _ => (what, TO_TOP_LEVEL),
    };
    let (span, names) = misplaced(matched, what, "a class", help);
    Member::Error(span, names)
}

pub fn statement(declaration: Declaration, matched: &mut Matched<'_, '_>) -> Stmt {
    let (what, allowed): (_, &[Kind]) = match &declaration.item {
        Item::Def(_) => ("a local function", &[]),
        Item::Val(_) => ("a local `val`", &[]),
        other => describe(other),
    };
    match declaration.finish(matched.state(), what, allowed) {
        Item::Stmt(statement) => statement,
        Item::Def(def) => Stmt::Def(def),
        Item::Val(val) => Stmt::Val(val),
        Item::AssertType(span, assertion) => Stmt::AssertType(span, assertion),
        _ => {
            let (span, names) = misplaced(matched, what, "a block", TO_TOP_LEVEL);
            Stmt::Error(span, names)
        }
    }
}

const TO_TOP_LEVEL: &str = "move it to the top level of the file";

fn misplaced(
    matched: &mut Matched<'_, '_>,
    what: &str,
    place: &str,
    help: &str,
) -> (Span, Vec<Name>) {
    let span = span(matched);
    let tokens = matched.span().into_range();
    let state = matched.state();
    // If more text follows, as in `fn f()`, the fault is another, and the caller reports it.
    if ends_statement(state, tokens.end) {
        let first = state.span_at(tokens.start);
        state
            .report(syntax_error(first, format!("{what} cannot stand in {place}")).with_help(help));
    }
    (span, declared_names(state, tokens))
}
