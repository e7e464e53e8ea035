//! The checks that read a module's finished tree.
//!
//! A pass sees the typed [`Program`] and a list to report to, and nothing of scopes or inference.
//! It runs even if the module has errors, and keeps quiet about whatever holds an `Error` node or
//! type. It may intern types and ask about them; only `safety` changes the tree, by marking the
//! functions that inherit `@safe` and the guards that are safe.
//!
//! | pass | proves |
//! | --- | --- |
//! | [`safety`] | `@safe` functions and extractors end, throw nothing and have no effect |
//! | [`coverage`] | matches miss no value, every case can be reached, and covers hold |
//! | [`open`] | each call of an open function has exactly one case to run |

mod coverage;
mod open;
mod safety;

use fpat_diagnostics::Diagnostic;
use fpat_tree::Program;
use fpat_types::ModuleId;

pub(crate) use open::owner_class;

/// The body of a case that a fix adds. It has every type.
const UNWRITTEN_BODY: &str = "throw Error(\"not written yet\")";

type Pass = fn(&mut Program, ModuleId, &mut Vec<Diagnostic>);

/// Safety is first, since the proof of a cover relies on its marks and on its errors.
const PASSES: [Pass; 3] = [safety::check_module, coverage::check_module, open::check_module];

pub(crate) fn check_module(
    program: &mut Program,
    module: ModuleId,
    diagnostics: &mut Vec<Diagnostic>,
) {
    for pass in PASSES {
        pass(program, module, diagnostics);
    }
}
