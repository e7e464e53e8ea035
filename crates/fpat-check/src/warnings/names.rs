//! `unused-name`, for local and private declarations.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_tree::{Expr, ExprKind, FunctionKind, Program, Reference, Referent};
use rustc_hash::FxHashMap;

use super::outline::{Declaration, Outline, encloses};
use crate::checker::Role;

/// What a use counts for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Used<'p> {
    Just(Referent),
    /// A call may run any method of its name.
    Method(&'p str),
}

/// For each thing that a module uses, the text from its first use to its last.
pub struct Uses<'p> {
    pub program: &'p Program,
    extents: FxHashMap<Used<'p>, Span>,
}

impl<'p> Uses<'p> {
    pub fn new(program: &'p Program, references: &[Reference]) -> Self {
        let mut uses = Self { program, extents: FxHashMap::default() };
        for reference in references.iter().filter(|reference| !reference.is_definition) {
            uses.add(reference.referent, reference.span);
        }
        uses
    }

    /// Some calls name no method: those of `x(i)`, `-x`, `a += b` and `for`.
    pub fn note_call(&mut self, expr: &Expr) {
        if let ExprKind::Dispatch(method, _) = expr.kind {
            self.add(Referent::Function(method), expr.span);
        }
    }

    fn add(&mut self, referent: Referent, span: Span) {
        let extent = self.extents.entry(self.key(referent)).or_insert(span);
        extent.start = extent.start.min(span.start);
        extent.end = extent.end.max(span.end);
    }

    fn key(&self, referent: Referent) -> Used<'p> {
        if let Referent::Function(function) = referent
            && let function = &self.program.functions[function]
            && let FunctionKind::Method(_) = function.kind
        {
            return Used::Method(&function.name);
        }
        Used::Just(referent)
    }

    pub fn is_used_outside(&self, referent: Referent, span: Span) -> bool {
        self.extents.get(&self.key(referent)).is_some_and(|&extent| !encloses(span, extent))
    }

    /// A use of a case is one of its enum.
    fn is_needed(&self, referent: Referent, declaration: &Declaration) -> bool {
        let cases = match referent {
            Referent::Class(class) => &self.program.types.classes[class].children[..],
            _ => &[],
        };
        let mut family = cases.iter().map(|&case| Referent::Class(case)).chain([referent]);
        family.any(|member| self.is_used_outside(member, declaration.span))
    }
}

pub fn check(uses: &Uses<'_>, outline: &Outline, role: Role, diagnostics: &mut Vec<Diagnostic>) {
    for definition in outline.references.iter().filter(|reference| reference.is_definition) {
        // The library's private names are also those of its other modules, and of the compiler.
        if let Some(declaration) = outline.declarations.get(&definition.span)
            && (declaration.is_local || role != Role::Builtin)
            && !uses.is_needed(definition.referent, declaration)
        {
            diagnostics.push(warning(definition, declaration));
        }
    }
}

fn warning(definition: &Reference, declaration: &Declaration) -> Diagnostic {
    let Declaration { name, noun, whole, is_local, .. } = declaration;
    let scope = if *is_local { "local" } else { "private" };
    let message = format!("the {scope} {noun} `{name}` is never used");
    let mut diagnostic = Diagnostic::warning(DiagnosticCode::UnusedName, definition.span, message)
        .with_fix(Fix::suggested(format!("remove `{name}`"), [Edit::delete(*whole)]));
    if !name.starts_with(char::is_alphabetic) {
        return diagnostic.with_help("remove it");
    }
    // Removing a value would also remove the effects of computing it.
    if matches!(definition.referent, Referent::Local(_) | Referent::Global(_) | Referent::Field(_))
    {
        let edit = Edit::insert_before(definition.span, "_");
        diagnostic.fixes.insert(0, Fix::suggested(format!("rename it to `_{name}`"), [edit]));
    }
    diagnostic.with_help(format!("remove it, or call it `_{name}`"))
}
