//! What the checker gives to tools: a tree beside errors, references, and fixes.

mod finish;
mod fixes;
mod partial;
mod references;

use fpat_check::{Checker, ModuleInput, Options, Role};
use fpat_diagnostics::{Diagnostic, FileId, Sources};
use fpat_types::ModuleId;

const PRELUDE: &str = include_str!("../../../fpat-driver/std/prelude.fpat");

/// A checker that has seen the prelude, and records references.
struct Project {
    checker: Checker,
    sources: Sources,
    modules: Vec<(String, ModuleId)>,
}

struct Checked {
    module: ModuleId,
    file: FileId,
    /// The checker's, without the parser's.
    diagnostics: Vec<Diagnostic>,
    is_parsed: bool,
}

impl Checked {
    fn errors(&self) -> Vec<&'static str> {
        self.diagnostics.iter().filter(|it| it.is_error()).map(|it| it.code.0).collect()
    }
}

impl Project {
    fn new() -> Self {
        let mut checker = Checker::new(Options::default());
        checker.record_references();
        let mut project = Self { checker, sources: Sources::default(), modules: Vec::new() };
        assert_eq!(project.add("prelude", Role::Builtin, PRELUDE).diagnostics, []);
        project
    }

    /// Checks a module, whose imports name earlier ones by the last part of their path.
    fn add(&mut self, name: &str, role: Role, text: &str) -> Checked {
        let file = self.sources.add(name.to_owned(), text.into());
        let (syntax, faults) = fpat_syntax::parse(file, text);
        let find = |import: &fpat_syntax::ast::Import| {
            let last = &import.path.last()?.text;
            self.modules.iter().find(|(name, _)| name == last).map(|(_, module)| *module)
        };
        let imports: Vec<_> = syntax.imports.iter().map(find).collect();
        let input =
            ModuleInput { syntax: &syntax, name: name.into(), file, role, imports: &imports };
        let (module, mut diagnostics) = self.checker.check_module(input);
        // These programs are fragments, which declare and compute more than they use.
        diagnostics.retain(|it| !matches!(it.code.0, "unused-name" | "unused-value"));
        self.modules.push((name.to_owned(), module));
        Checked { module, file, diagnostics, is_parsed: faults.is_empty() }
    }
}
