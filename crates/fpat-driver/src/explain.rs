//! The decision graphs of a program's matches, by the names that its author knows.

use crate::{Error, Session};
use fpat_core::MatchGraph;
use fpat_diagnostics::did_you_mean;
use fpat_match::Strategy;
use fpat_tree::{Body, Function, FunctionKind, Program};

impl Session {
    /// The graph of each match outside the library, with the name of its function. If a `function`
    /// is named, as `f`, `Class.f` or `module.f`, only those that stand in it, at any depth.
    pub fn explain(
        &self,
        program: &Program,
        strategy: Strategy,
        function: Option<&str>,
    ) -> Result<Vec<(String, MatchGraph)>, Error> {
        let mut graphs = fpat_core::explain(program, &self.sources, strategy);
        if let Some(wanted) = function {
            let own = || {
                program
                    .functions
                    .iter()
                    .filter(|(_, function)| !program.modules[function.module].is_builtin)
            };
            let named: Vec<_> =
                own().filter(|(_, function)| is_named(program, function, wanted)).collect();
            if named.is_empty() {
                let guess = did_you_mean(wanted, own().map(|(_, other)| other.name.as_str()));
                let advice = guess.map_or(String::new(), |guess| format!("; {guess}"));
                return Err(Error::Failed(format!(
                    "the program has no function `{wanted}`{advice}"
                )));
            }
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

fn full_name(program: &Program, function: &Function) -> String {
    match function.kind {
        FunctionKind::Method(class) => {
            format!("{}.{}", program.types.classes[class].name, function.name)
        }
        FunctionKind::Initialiser => "the top level".into(),
        FunctionKind::Lambda => "a lambda".into(),
        FunctionKind::TopLevel | FunctionKind::Local | FunctionKind::OpenCase => {
            function.name.to_string()
        }
    }
}

fn is_named(program: &Program, function: &Function, wanted: &str) -> bool {
    let path =
        format!(".{}.{}", program.modules[function.module].name, full_name(program, function));
    path.ends_with(&format!(".{wanted}"))
}

fn encloses(function: &Function, graph: &MatchGraph) -> bool {
    matches!(&function.body, Body::Expr(body)
        if body.span.file == graph.span.file && (body.span.start..body.span.end).contains(&graph.span.start))
}
