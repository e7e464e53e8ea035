//! What the warnings need to know of a module's text, and its typed tree does not keep.

use fpat_diagnostics::{Diagnostic, Span};
use fpat_syntax::ast::{self, Item, Member, Modifiers, Stmt};
use fpat_tree::Reference;
use fpat_types::{AliasId, ModuleId, Name};
use rustc_hash::{FxHashMap, FxHashSet};

/// All but the references are known by their spans, so code that is checked twice adds nothing.
#[derive(Default)]
pub struct Outline {
    pub references: Vec<Reference>,
    /// The module of each alias that the imports offer.
    pub alias_modules: FxHashMap<AliasId, ModuleId>,
    /// The expressions of type `Nothing` that the tree has in place of the operation on them.
    pub cut_short: FxHashSet<Span>,
    /// The local and the private declarations, by their names.
    pub(super) declarations: FxHashMap<Span, Declaration>,
    /// The functions that name no result type, by the expression that ends the body.
    pub(super) untyped: FxHashMap<Span, Untyped>,
    /// For each code, the declarations that allow it.
    allowed: FxHashMap<Name, FxHashSet<Span>>,
}

pub(super) struct Declaration {
    pub name: Name,
    /// What a message calls it.
    pub noun: &'static str,
    /// From the keyword on.
    pub span: Span,
    /// With its modifiers.
    pub whole: Span,
    pub is_local: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Untyped {
    pub name: Span,
    /// The `) = ` before the body, if just that stands there.
    pub gap: Option<Span>,
}

pub(super) fn encloses(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Outline {
    /// Notes a statement of a block.
    pub fn note_statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Val(val) => self.note_val(val, "value", true),
            Stmt::Var(var) => {
                self.note(&var.name, "variable", var.span, &Modifiers::default(), true)
            }
            Stmt::Def(def) => self.note_def(def, "function", true),
            Stmt::AssertType(..) | Stmt::Expr(_) | Stmt::Error(..) => {}
        }
    }

    pub(super) fn note_item(&mut self, item: &Item) {
        match item {
            Item::Class(class) => {
                let noun = if class.kind == ast::ClassKind::Trait { "trait" } else { "class" };
                self.note(&class.name, noun, class.span, &class.modifiers, false);
                self.note_members(&class.members);
            }
            Item::Enum(it) => {
                self.note(&it.name, "enum", it.span, &it.modifiers, false);
                it.cases.iter().for_each(|case| self.note_allowed(&case.modifiers, case.span));
                self.note_members(&it.members);
            }
            Item::Def(def) => self.note_def(def, "function", false),
            Item::Val(val) => self.note_val(val, "value", false),
            Item::TypeAlias(it) => self.note(&it.name, "type", it.span, &it.modifiers, false),
            Item::Extend(extend) => self.note_allowed(&extend.modifiers, extend.span),
            Item::Cover(cover) => self.note_allowed(&cover.modifiers, cover.span),
            Item::AssertType(..) | Item::Stmt(_) | Item::Error(..) => {}
        }
    }

    fn note_members(&mut self, members: &[Member]) {
        for member in members {
            match member {
                Member::Def(def) => self.note_def(def, "method", false),
                Member::Val(val) | Member::Var(val) => self.note_val(val, "field", false),
                Member::Error(..) => {}
            }
        }
    }

    fn note_val(&mut self, val: &ast::Val, noun: &'static str, is_local: bool) {
        match &val.pattern.kind {
            ast::PatternKind::Variable(name) => {
                self.note(name, noun, val.span, &val.modifiers, is_local);
            }
            _ => self.note_allowed(&val.modifiers, val.span),
        }
    }

    fn note_def(&mut self, def: &ast::Def, noun: &'static str, is_local: bool) {
        self.note(&def.name, noun, def.span, &def.modifiers, is_local);
        let Some(body) = def.body.as_ref().filter(|_| def.result.is_none()) else { return };
        let start = match def.params.last() {
            Some(last) => last.default.as_ref().map_or(last.ty.span, |default| default.span).end,
            None => def.name.span.end + 1,
        };
        let gap = Span { start, end: body.span.start, ..body.span };
        let gap = (gap.end == start + ") = ".len() as u32).then_some(gap);
        let mut ends = vec![body];
        while let Some(end) = ends.pop() {
            match &end.kind {
                ast::ExprKind::Block(statements) => {
                    if let Some(Stmt::Expr(last)) = statements.last() {
                        ends.push(last);
                    }
                }
                ast::ExprKind::If { then, otherwise: Some(otherwise), .. } => {
                    ends.extend([&**then, &**otherwise]);
                }
                ast::ExprKind::Match { cases, .. } => ends.extend(cases.iter().map(|it| &it.body)),
                _ => _ = self.untyped.insert(end.span, Untyped { name: def.name.span, gap }),
            }
        }
    }

    fn note(
        &mut self,
        name: &ast::Name,
        noun: &'static str,
        span: Span,
        modifiers: &Modifiers,
        is_local: bool,
    ) {
        self.note_allowed(modifiers, span);
        let is_exempt = name.text.starts_with('_')
            || modifiers.override_.is_some()
            || modifiers.annotation("export").is_some()
            || !is_local && (modifiers.private.is_none() || name.text == "main");
        if is_exempt {
            return;
        }
        let Modifiers { private, abstract_, final_, sealed, open, extern_, .. } = *modifiers;
        let words = [private, abstract_, final_, sealed, open, extern_].into_iter().flatten();
        let first = words.chain(modifiers.annotations.iter().map(|it| it.span)).min();
        let whole = first.map_or(span, |first| first.to(span));
        let declaration = Declaration { name: name.text.clone(), noun, span, whole, is_local };
        self.declarations.insert(name.span, declaration);
    }

    fn note_allowed(&mut self, modifiers: &Modifiers, declaration: Span) {
        let allowing = modifiers.annotations.iter().filter(|it| it.name.text == "allow");
        for code in allowing.filter_map(|annotation| annotation.argument.clone()) {
            self.allowed.entry(code).or_default().insert(declaration);
        }
    }

    pub(super) fn allows(&self, diagnostic: &Diagnostic) -> bool {
        let mut declarations = self.allowed.get(diagnostic.code.0).into_iter().flatten();
        !diagnostic.is_error() && declarations.any(|&outer| encloses(outer, diagnostic.span))
    }
}
