//! The defaults of parameters.
//!
//! Each is a function of the parameters before it, which a call that leaves the argument out calls
//! instead. So `def f(a: Int, b: Int = a + 1)` comes with `def f.default2(a: Int): Int = a + 1`.
//! The default of a method is a method, which an override inherits or gives anew.

use fpat_diagnostics::DiagnosticCode;
use fpat_syntax::ast;
use fpat_tree::{Body, Expr, FunctionId, FunctionKind, Local, Referent};
use fpat_types::Name;

use crate::body::{BodyChecker, Returns};
use crate::env::Env;
use crate::expr::Want;
use crate::resolve::{Enclosing, Resolver, literal};

/// The name of the default of the parameter at `index` of `callee`. An override may rename its
/// parameters, so it goes by position.
pub fn default_name(callee: &str, index: usize) -> Name {
    format!("{callee}.default{}", index + 1).into()
}

impl Env<'_> {
    /// The function for a default, without its signature.
    pub fn add_default(&mut self, callee: &str, index: usize, written: &ast::Expr) -> FunctionId {
        let id =
            self.add_function(default_name(callee, index), written.span, FunctionKind::Default);
        self.functions[id].body = Body::Expr(Expr::error(written.span));
        if let ast::ExprKind::Literal(value) = &written.kind {
            self.signatures.literal_defaults.insert(id, literal(value));
        }
        id
    }
}

impl Resolver<'_, '_> {
    /// Adds the functions for the defaults of `owner`, whose signature has been resolved.
    pub fn declare_defaults(&mut self, owner: FunctionId, def: &ast::Def) {
        let receivers = self.env.functions[owner].params.len() - def.params.len();
        for (index, param) in def.params.iter().enumerate() {
            if let Some(private) = param.private {
                let message = "only the parameter of a class can be `private`";
                self.diagnostics.error(DiagnosticCode::Misplaced, private, message);
            }
            if let Some(written) = &param.default {
                let default = self.env.add_default(&def.name.text, index, written);
                self.copy_signature(owner, default, receivers + index);
                self.env.signatures.defaults.entry(owner).or_default().push((index, default));
            }
        }
    }

    /// Gives `default` the first `count` parameters of `owner`, and the next one's type.
    fn copy_signature(&mut self, owner: FunctionId, default: FunctionId, count: usize) {
        let env = &mut *self.env;
        let originals = env.functions[owner].params.clone();
        let copies = originals[..count].iter().map(|&original| {
            let Local { name, ty, span, .. } = &env.locals[original];
            env.add_local(name.clone(), *ty, *span)
        });
        env.functions[default].params = copies.collect();
        env.functions[default].result = env.locals[originals[count]].ty;
        env.functions[default].type_params = env.functions[owner].type_params.clone();
        match env.functions[owner].kind {
            FunctionKind::TopLevel => {}
            FunctionKind::Method(class) => {
                env.functions[default].kind = FunctionKind::Method(class);
                env.functions[default].safety = env.functions[owner].safety;
            }
            kind => env.functions[default].kind = kind,
        }
        if let Some(constraints) = env.signatures.constraints.get(&owner).cloned() {
            env.signatures.constraints.insert(default, constraints);
        }
    }
}

impl BodyChecker<'_, '_> {
    pub fn check_defaults_of(&mut self, owner: FunctionId, def: &ast::Def) {
        for (index, default) in self.env.signatures.defaults_of(owner).to_vec() {
            let params = self.env.functions[owner].params.iter();
            let earlier: Vec<_> = params.map(|&param| Some(Referent::Local(param))).collect();
            let outer = self.scope.enclosing;
            match self.env.functions[default].kind {
                FunctionKind::Method(class) => {
                    let this = self.env.functions[default].params[0];
                    self.scope.enclosing = Enclosing::Method { class, this };
                }
                FunctionKind::Local => self.closures.push(default),
                _ => {}
            }
            self.check_default(default, &def.params[index], &earlier);
            self.scope.enclosing = outer;
        }
    }

    /// Checks the default of `param`. `earlier` says what each of the function's parameters is a
    /// copy of, unless that is out of sight.
    pub fn check_default(
        &mut self,
        default: FunctionId,
        param: &ast::Param,
        earlier: &[Option<Referent>],
    ) {
        let Some(written) = &param.default else { return };
        let function = &self.env.functions[default];
        let want = Want::because(function.result, param.ty.span);
        let type_params = function.type_params.clone();
        let copies: Vec<_> = function.params.iter().copied().zip(earlier).collect();
        self.in_function(default, Returns::Nowhere, |this| {
            this.scope.enter_type_params(this.env, &type_params);
            this.env.assume_constraints(default);
            for &(copy, _) in copies.iter().filter(|(_, original)| original.is_some()) {
                this.captures.set_owner(copy, Some(default));
                this.enter_local(copy);
            }
            this.env.functions[default].body = Body::Expr(this.check(written, want));
        });
        for (copy, original) in copies {
            original.iter().for_each(|&it| self.references.redirect(Referent::Local(copy), it));
        }
    }
}
