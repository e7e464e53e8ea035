//! The decision graphs of a program's matches, by the names that its author knows.

use crate::{Cause, Session};
use fpat_core::MatchGraph;
use fpat_diagnostics::nearest;
use fpat_match::Strategy;
use fpat_tree::{Body, Expr, Function, FunctionId, FunctionKind, Program};

impl Session {
    /// The graph of each match outside the library, with the name of its function. If a `function`
    /// is named, as `f`, `Class.f` or `module.f`, only those that stand in it, at any depth.
    pub fn try_explain(
        &self,
        program: &Program,
        strategy: Strategy,
        function: Option<&str>,
    ) -> Result<Vec<(String, MatchGraph)>, Cause> {
        let mut graphs = fpat_core::explain(program, &self.sources, strategy);
        if let Some(wanted) = function {
            let named = functions_named(program, wanted)?;
            graphs.retain(|graph| {
                named
                    .iter()
                    .any(|&(id, function)| id == graph.function || encloses(function, graph))
            });
        }
        Ok(graphs
            .into_iter()
            .map(|graph| (full_name(program, &program.functions[graph.function]), graph))
            .collect())
    }
}

/// Those outside the library that go by this name, of which there must be one.
fn functions_named<'p>(
    program: &'p Program,
    wanted: &str,
) -> Result<Vec<(FunctionId, &'p Function)>, Cause> {
    let is_own = |function: &Function| !program.modules[function.module].is_builtin;
    let own = || program.functions.iter().filter(|(_, function)| is_own(function));
    let named: Vec<_> = own().filter(|(_, function)| is_named(program, function, wanted)).collect();
    if named.is_empty() {
        let nearest = nearest(wanted, own().map(|(_, other)| other.name.as_str()));
        return Err(Cause::UnknownFunction {
            name: wanted.into(),
            nearest: nearest.map(Into::into),
        });
    }
    Ok(named)
}

fn full_name(program: &Program, function: &Function) -> String {
    match function.kind {
        FunctionKind::Method(class) => {
            format!("{}.{}", program.types.classes[class].name, function.name)
        }
        FunctionKind::Initialiser => "the top level".into(),
        FunctionKind::Lambda => "a lambda".into(),
        FunctionKind::TopLevel
        | FunctionKind::Local
        | FunctionKind::Default
        | FunctionKind::OpenCase => function.name.to_string(),
    }
}

fn is_named(program: &Program, function: &Function, wanted: &str) -> bool {
    let path =
        format!(".{}.{}", program.modules[function.module].name, full_name(program, function));
    path.ends_with(&format!(".{wanted}"))
}

fn encloses(function: &Function, graph: &MatchGraph) -> bool {
    let Body::Expr(Expr { span, .. }) = &function.body else { return false };
    span.file == graph.span.file && (span.start..span.end).contains(&graph.span.start)
}
