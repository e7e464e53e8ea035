//! The last check on a program. Whatever leaves an `Error` node or type in the tree should have
//! been reported, and the later stages rely on there being none. If one has slipped through, the
//! program is still rejected.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_tree::{Body, Expr, ExprKind, Pattern, PatternKind, Program, Stmt};
use fpat_types::Ty;

use crate::matching::Site;

pub fn first_error(program: &Program) -> Option<Diagnostic> {
    let mut search = Search { program, found: None };
    for code in program.modules.keys().flat_map(|module| program.code_of(module)) {
        search.expr(code);
        Site::for_each(code, &mut |site| match site {
            Site::Binding(binding) => search.pattern(&binding.pattern),
            _ => site.cases().iter().for_each(|case| search.pattern(&case.pattern)),
        });
    }
    for function in program.functions.values() {
        match &function.body {
            // So is a lambda that inference has tried and given up.
            Body::Abstract => continue,
            Body::Open(open) => {
                open.cases.iter().flat_map(|case| &case.patterns).for_each(|it| search.pattern(it))
            }
            _ => {}
        }
        search.ty(function.result, function.span);
        function
            .params
            .iter()
            .for_each(|&param| search.ty(program.locals[param].ty, function.span));
    }
    program.globals.values().for_each(|global| search.ty(global.ty, global.span));
    for class in program.types.classes.keys() {
        let fields = program.types.classes[class].own_fields();
        fields.for_each(|field| {
            search.ty(program.types.fields[field].ty, program.classes[class].span)
        });
    }
    let diagnostic = Diagnostic::error(
        DiagnosticCode::CannotInfer,
        search.found?,
        "the type of this cannot be worked out",
    );
    Some(diagnostic.with_help("give its parts to `val`s with written types"))
}

struct Search<'t> {
    program: &'t Program,
    found: Option<Span>,
}

impl Search<'_> {
    fn ty(&mut self, ty: Ty, span: Span) {
        if self.program.types.has_error(ty) {
            self.found.get_or_insert(span);
        }
    }

    fn expr(&mut self, expr: &Expr) {
        expr.for_each_child(&mut |child| self.expr(child));
        if let ExprKind::Block(statements, _) = &expr.kind {
            for statement in statements {
                if let Stmt::Let(local, value) = statement {
                    self.ty(self.program.locals[*local].ty, value.span);
                }
            }
        }
        self.ty(if matches!(expr.kind, ExprKind::Error) { Ty::ERROR } else { expr.ty }, expr.span);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        pattern.for_each_child(&mut |child| self.pattern(child));
        if let PatternKind::Bind(local, _) = pattern.kind {
            self.ty(self.program.locals[local].ty, pattern.span);
        }
        self.ty(
            if matches!(pattern.kind, PatternKind::Error) { Ty::ERROR } else { pattern.ty },
            pattern.span,
        );
    }
}
