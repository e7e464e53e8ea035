//! Decides how the values of each `@export` and `extern` function cross to and from C, and refuses
//! those that cannot.
//!
//! C is trusted with nothing but its own types, so whatever it can pass must be a value of the FPat
//! type.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_tree::c_names;
use fpat_tree::{Body, Crossing, Foreign, FunctionId, HandleType, Program};
use fpat_types::{ModuleId, Ty};
use rustc_hash::FxHashMap;

use crate::signature::SignatureFacts;

/// What every library has beside its exports.
const CONSTRUCTORS: [&str; 2] = ["new", "new_with"];

const PRIMITIVES: [(Ty, Crossing); 6] = [
    (Ty::UNIT, Crossing::Unit),
    (Ty::INT, Crossing::Int),
    (Ty::FLOAT, Crossing::Float),
    (Ty::BOOL, Crossing::Bool),
    (Ty::CHAR, Crossing::Char),
    (Ty::STRING, Crossing::String),
];

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    FromC,
    ToC,
}

struct Pass<'a> {
    program: &'a mut Program,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub fn check_module(
    program: &mut Program,
    signatures: &SignatureFacts,
    module: ModuleId,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let own: Vec<_> = (program.functions_of(module))
        .filter(|(_, function)| function.is_exported || matches!(function.body, Body::Extern))
        .map(|(id, _)| id)
        .collect();
    if own.is_empty() {
        return;
    }
    let [mut exports, mut externs] =
        [&program.boundary.exports, &program.boundary.externs].map(|earlier| {
            earlier
                .iter()
                .map(|(&id, foreign)| (foreign.name.clone(), id))
                .collect::<FxHashMap<_, _>>()
        });
    let mut pass = Pass { program, diagnostics };
    for id in own {
        let function = &pass.program.functions[id];
        let is_exported = function.is_exported;
        let is_extern = matches!(function.body, Body::Extern);
        if !function.type_params.is_empty() || !signatures.constraints_of(id).is_empty() {
            let what = if function.type_params.is_empty() {
                "a `where` clause"
            } else {
                "type parameters"
            };
            let message = format!("`{}` has {what}, which C cannot check", function.name);
            pass.refuse(function.span, message, "write a function for each type that C needs");
            continue;
        }
        if is_exported && let Some(foreign) = pass.signature(id, Direction::FromC, Direction::ToC) {
            pass.add_export(id, foreign, &mut exports);
        }
        if is_extern && let Some(foreign) = pass.signature(id, Direction::ToC, Direction::FromC) {
            pass.add_extern(id, foreign, &mut externs);
        }
    }
}

impl Pass<'_> {
    fn add_export(
        &mut self,
        id: FunctionId,
        foreign: Foreign,
        taken: &mut FxHashMap<String, FunctionId>,
    ) {
        let name = &foreign.name;
        let span = self.program.functions[id].span;
        let first = *taken.entry(name.clone()).or_insert(id);
        if CONSTRUCTORS.contains(&name.as_str()) {
            self.refuse(
                span,
                format!("every library has a function `{name}`, which makes a vm"),
                "rename this one",
            );
        } else if first != id {
            self.clash(
                id,
                first,
                format!("two exports have the name `{name}` in C"),
                "rename one of them",
            );
        } else {
            self.program.boundary.exports.insert(id, foreign);
        }
    }

    fn add_extern(
        &mut self,
        id: FunctionId,
        foreign: Foreign,
        taken: &mut FxHashMap<String, FunctionId>,
    ) {
        let function = &self.program.functions[id];
        let name = &function.name;
        if foreign.name != *name || c_names::is_reserved(name) || name == "main" {
            let help = "an `extern def` has its C function's name: one in ASCII that neither C nor \
                        FPat reserves";
            return self.refuse(function.span, format!("`{name}` cannot name a C function"), help);
        }
        let first = *taken.entry(foreign.name.clone()).or_insert(id);
        let earlier = self.program.boundary.externs.get(&first);
        if earlier.is_some_and(|other| other.crossings().ne(foreign.crossings())) {
            let message = format!("the C function `{name}` is declared with two signatures");
            return self.clash(id, first, message, "declare it in one module, and import it");
        }
        self.program.boundary.externs.insert(id, foreign);
    }

    fn refuse(&mut self, span: Span, message: String, help: &str) {
        self.diagnostics
            .push(Diagnostic::error(DiagnosticCode::BadForeign, span, message).with_help(help));
    }

    fn clash(&mut self, id: FunctionId, first: FunctionId, message: String, help: &str) {
        let function = &self.program.functions[id];
        let first = &self.program.functions[first];
        // Within a module, the duplicate has been reported as such.
        if (function.module, &function.name) != (first.module, &first.name) {
            let error = Diagnostic::error(DiagnosticCode::BadForeign, function.span, message);
            self.diagnostics.push(error.with_label(first.span, "the other one").with_help(help));
        }
    }

    fn signature(
        &mut self,
        id: FunctionId,
        of_params: Direction,
        of_result: Direction,
    ) -> Option<Foreign> {
        let Program { functions, locals, types, .. } = &*self.program;
        let function = &functions[id];
        let params = function.params.iter().map(|&param| &locals[param]);
        let params: Vec<_> =
            params.map(|param| (param.name.to_string(), param.ty, param.span)).collect();
        let written: Vec<_> =
            params.iter().map(|(name, ty, _)| format!("{name}: {}", types.display(*ty))).collect();
        let declaration = format!(
            "{}({}): {}",
            function.name,
            written.join(", "),
            types.display(function.result)
        );
        let name = c_names::spell(&function.name);
        let doc = function.doc.clone();

        let result = self.crossing(function.result, function.span, of_result);
        let params = params
            .into_iter()
            .map(|(name, ty, span)| Some((name, self.crossing(ty, span, of_params)?)));
        // Each parameter is tried, so that each fault is reported.
        let params = params.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;
        Some(Foreign { name, declaration, doc, params, result: result? })
    }

    fn crossing(&mut self, ty: Ty, span: Span, direction: Direction) -> Option<Crossing> {
        let types = &mut self.program.types;
        if types.has_error(ty) {
            return None;
        }
        let Some((primitive, crossing)) =
            PRIMITIVES.into_iter().find(|&(above, _)| types.is_subtype(ty, above))
        else {
            let is_nullable = match direction {
                Direction::FromC => types.is_subtype(Ty::NULL, ty),
                Direction::ToC => types.admits_null(ty),
            };
            let ty = types.without_null(ty);
            return Some(Crossing::Handle { ty: self.handle_type(ty), is_nullable });
        };
        if direction == Direction::FromC && !types.is_subtype(primitive, ty) {
            let narrow = types.display(ty);
            let wide = types.display(primitive);
            let help = format!("write `{wide}`, and deal with the other values in FPat");
            self.refuse(
                span,
                format!("C can give any `{wide}` here, and not every one is a `{narrow}`"),
                &help,
            );
            return None;
        }
        Some(crossing)
    }

    /// The number by which C knows handles of type `ty`. Equivalent types share one.
    fn handle_type(&mut self, ty: Ty) -> u32 {
        let Program { types, boundary, .. } = &mut *self.program;
        let known = &mut boundary.handle_types;
        if let Some(index) = known.iter().position(|other| other.ty == ty) {
            return index as u32;
        }
        let subtypes: Vec<u32> = (0..)
            .zip(&*known)
            .filter(|(_, it)| types.is_subtype(it.ty, ty))
            .map(|it| it.0)
            .collect();
        if let Some(&same) =
            subtypes.iter().find(|&&index| types.is_subtype(ty, known[index as usize].ty))
        {
            return same;
        }
        let index = known.len() as u32;
        known
            .iter_mut()
            .filter(|other| types.is_subtype(ty, other.ty))
            .for_each(|other| other.subtypes.push(index));
        known.push(HandleType {
            ty,
            name: types.display(ty),
            subtypes: [subtypes, vec![index]].concat(),
        });
        index
    }
}
