//! The four rules that make the case for a call of an open function exist and be unique.
//!
//! A module is checked against what is visible from it and nothing else, as in Millstein, Bleckner
//! and Chambers's EML (2002). The rules suffice because a case that a module cannot see names an
//! owner class that it cannot see, and so never competes for an object of a class that it can.

mod ambiguity;
mod defaults;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix};
use fpat_patterns::specificity::Domain;
use fpat_tree::{Body, FunctionId, OpenCase, OpenFunction, Program};
use fpat_types::{ClassId, ClassKind, Context, ModuleId, Ty, TyKind, Types};
use rustc_hash::FxHashSet;

use super::UNWRITTEN_BODY;

/// The class that a reduced type names, if it is one that may stand at the owner position.
pub(crate) fn owner_class(types: &Types, ty: Ty) -> Option<ClassId> {
    use ClassKind::{Abstract, Concrete, Enum, EnumCase};
    let TyKind::Class(class, _) = *types.kind(ty) else { return None };
    (ty != Ty::OBJ && matches!(types.classes[class].kind, Concrete | Abstract | Enum | EnumCase))
        .then_some(class)
}

/// An open function as one module sees it.
struct Visible {
    function: FunctionId,
    module: ModuleId,
    owner: usize,
    cases: Vec<VisibleCase>,
    /// A case has an error in its patterns, so nobody knows what the cases cover.
    has_broken_case: bool,
}

struct VisibleCase {
    /// Its place among the function's cases.
    index: usize,
    module: ModuleId,
    domain: Domain,
    breaks_owner_rule: bool,
}

pub(super) fn check_module(
    program: &mut Program,
    module: ModuleId,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let is_open =
        |&function: &FunctionId| matches!(program.functions[function].body, Body::Open(_));
    let functions: Vec<_> = program.functions.keys().filter(is_open).collect();
    if functions.is_empty() {
        return;
    }
    let modules = program.visible_from(module);
    let mut defaults = defaults::Defaults::new(program, module);
    for function in functions {
        if modules.contains(&program.functions[function].module) {
            let visible = Visible::new(program, function, module, &modules);
            let misplaced =
                visible.cases.iter().filter(|case| case.breaks_owner_rule && case.module == module);
            diagnostics.extend(misplaced.map(|case| visible.owner_error(program, case)));
            program.types.set_context(open_function(program, function).context);
            ambiguity::check(program, &visible, &mut defaults.coverage, diagnostics);
            defaults.check(program, &visible, diagnostics);
            program.types.set_context(Context::EMPTY);
        }
    }
}

fn open_function(program: &Program, function: FunctionId) -> &OpenFunction {
    match &program.functions[function].body {
        Body::Open(open) => open,
        _ => unreachable!("only open functions are checked here"),
    }
}

impl Visible {
    fn new(
        program: &Program,
        function: FunctionId,
        module: ModuleId,
        modules: &FxHashSet<ModuleId>,
    ) -> Self {
        let open = open_function(program, function);
        let declared = &program.functions[function];
        let mut visible =
            Self { function, module, owner: open.owner, cases: Vec::new(), has_broken_case: false };
        for (index, case) in open.cases.iter().enumerate() {
            let home = program.functions[case.body].module;
            if !modules.contains(&home) {
                continue;
            }
            let is_whole =
                case.patterns.len() == declared.params.len() && open.owner < case.patterns.len();
            let Some(domain) = Domain::of(&program.types, case).filter(|_| is_whole) else {
                visible.has_broken_case = true;
                continue;
            };
            let class_home = case.patterns[open.owner]
                .named_class()
                .map(|class| program.types.classes[class].module);
            let breaks_owner_rule = home != declared.module && Some(home) != class_home;
            visible.cases.push(VisibleCase { index, module: home, domain, breaks_owner_rule });
        }
        visible
    }

    fn declaration<'a>(&self, program: &'a Program, case: &VisibleCase) -> &'a OpenCase {
        &open_function(program, self.function).cases[case.index]
    }

    /// The start of a case with these patterns, up to its `=`.
    fn case_head(&self, program: &Program, patterns: &[String]) -> String {
        let function = &program.functions[self.function];
        let params: Vec<_> = function
            .type_params
            .iter()
            .map(|&param| program.types.params[param].name.as_str())
            .collect();
        let params =
            if params.is_empty() { String::new() } else { format!("[{}]", params.join(", ")) };
        format!("extend {}{params}({})", function.name, patterns.join(", "))
    }

    /// Adds cases with these heads below the module's last one. Without one, the tree shows no
    /// place between declarations.
    fn add_cases(&self, program: &Program, heads: impl IntoIterator<Item = String>) -> Option<Fix> {
        let own = self.cases.iter().filter(|case| case.module == self.module);
        let last = own.map(|case| self.declaration(program, case).span).max()?;
        let lines: String =
            heads.into_iter().map(|head| format!("\n{head} = {UNWRITTEN_BODY}")).collect();
        let message = format!("extend `{}`", program.functions[self.function].name);
        Some(Fix::suggested(message, [Edit::insert_after(last, lines)]))
    }

    fn owner_error(&self, program: &Program, case: &VisibleCase) -> Diagnostic {
        let function = &program.functions[self.function];
        let case = self.declaration(program, case);
        let pattern = &case.patterns[self.owner];
        let home = &program.modules[function.module].name;
        let class = pattern.named_class().map(|class| &program.types.classes[class]);
        let label = match class {
            Some(class) => {
                format!("`{}` is declared in `{}`", class.name, program.modules[class.module].name)
            }
            None => "the owner pattern names no class".into(),
        };
        let message = format!("this module may not add this case to `{}`", function.name);
        let note = "a case stands in the module of its function or of the class that its owner \
                    pattern names; otherwise two modules could add the same case";
        let help = format!(
            "move the case to `{home}`, or name a class of this module at the owner position"
        );
        Diagnostic::error(DiagnosticCode::CaseOwner, case.span, message)
            .with_label(pattern.span, label)
            .with_note(note)
            .with_help(help)
    }
}
