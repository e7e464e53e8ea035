//! Uses of a value at its static type. They make a wrong type show: a field is read, a number is
//! unboxed, a function is called.

use super::{Generator, Term};
use crate::typed_programs::code::{Code, Role, code};
use crate::typed_programs::feature::Feature;
use crate::typed_programs::model::*;

/// Safe expressions of type `Int`. `$` stands for the value, and `@` for a variable that holds it.
fn operations_on(primitive: Primitive) -> &'static [&'static str] {
    match primitive {
        Primitive::Int => &[
            "($ + 1)",
            "(-$ / 3)",
            "$.abs()",
            "if (@ < 2) @ else ~@",
            "@ match { case 1 => 5; case 2.. => @; case _ => 0 }",
            "var sum = 0; if (@ < 4) for (i <- 0..=@) sum += i; sum",
        ],
        Primitive::Float => &["($ * 4.0).toInt()", "$.abs().toInt()", "if (@ < -@) 1 else 2"],
        Primitive::Char => &[
            "$.toInt()",
            "if (@ < 'c') 1 else 2",
            "@ match { case 'a' => 1; case 'b'..='c' => 2; case _ => 3 }",
            "var sum = 0; for (c <- @..'f') sum += c.toInt(); sum",
            "var sum = 0; for (c <- @..=@) sum += c.toString().length(); sum",
        ],
        Primitive::Bool => &["(if ($) 1 else 2)", "if (!@ || @ && false) 1 else 2"],
        Primitive::String => &["$.length()", "(@ + @).length()", "if (@ < \"b\") 1 else 2"],
        Primitive::Unit => &[],
    }
}

impl Generator {
    /// The term at a type that has members. The checker finds that type itself, or is told it.
    pub(super) fn view(&mut self, term: Term, scope: &Scope) -> Term {
        let views = self.relations(scope).views(&term.ty);
        match self.pick_recent(&views) {
            Some(view) if view == term.ty || views.len() == 1 && self.chance(70) => {
                Term::new(term.code, &view)
            }
            Some(view) => self.ascribe(term.code, &view),
            None => term,
        }
    }

    /// A variable, or something that is reached from one, or the result of a call.
    pub(super) fn source(&mut self, scope: &Scope) -> Option<Term> {
        let call = if self.wants(Feature::Call, 20) { self.any_call(scope) } else { None };
        let mut term = call.or_else(|| self.any_variable(scope))?;
        while self.chance(50)
            && let Some(part) = self.project(term.clone(), scope)
        {
            term = part;
        }
        Some(term)
    }

    pub(super) fn use_of_variable(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let mut term = self.any_variable(scope)?;
        if *goal == INT {
            return Some(self.digest(term, scope));
        }
        for _ in 0..3 {
            term = self.project(term, scope)?;
            if self.is_subtype(&term.ty, goal, scope) {
                return Some(term.code);
            }
        }
        None
    }

    /// One step from a value: a field, an item, or the result of calling it or a method of it.
    pub(super) fn project(&mut self, term: Term, scope: &Scope) -> Option<Term> {
        let Term { code, ty } = self.view(term, scope);
        match &ty {
            Type::Tuple(parts) => {
                let index = self.rng.usize(..parts.len());
                Some(Term::new(code!("$._$", code, (index + 1).to_string()), &parts[index]))
            }
            Type::Class(name, args) if **name == *"List" => self.list_from(code, &args[0], scope),
            Type::Class(name, args) if self.declarations.class(name).kind != ClassKind::Prelude => {
                let field = self.pick(&self.declarations.class(name).fields_at(args));
                if (field.is_none() || self.wants(Feature::Method, 40))
                    && let Some(call) = self.method_call(Term::new(code.clone(), &ty), scope)
                {
                    return Some(call);
                }
                field.map(|(name, ty)| Term::new(code!("$.$", code, &name), &ty))
            }
            _ if scope.is_safe => None,
            Type::Class(name, args) if **name == *"Ref" => {
                Some(Term::new(code!("$.get()", code), &args[0]))
            }
            Type::Class(_, args) => {
                Some(Term::new(code!("$.get($)", code, self.index()), &args[0]))
            }
            Type::Function(..) => self.apply(code, &ty, scope),
            Type::Polymorphic(name, bound, function) => {
                let argument = self.below(bound, scope);
                let callee = code!("$[$]", code, &argument);
                self.apply(callee, &function.replace(name, &argument), scope)
            }
            Type::Union(parts) if parts.contains(&Type::Null) && self.chance(30) => {
                let rest = Type::union(parts.iter().filter(|it| **it != Type::Null).cloned());
                Some(Term::new(code!("($!)", code), &rest))
            }
            _ => None,
        }
    }

    /// An index of an array, which is seldom outside it.
    pub(super) fn index(&mut self) -> String {
        if self.chance(5) { "3".into() } else { self.rng.u32(..3).to_string() }
    }

    fn apply(&mut self, callee: Code, function: &Type, scope: &Scope) -> Option<Term> {
        let Type::Function(params, result) = function else { return None };
        let args = self.expressions(params, &scope.deeper())?;
        // Without the brackets, `a.f(x)` would prefer a method.
        Some(Term::new(code!("($($))", callee, args).with_role(Role::CallsClosure), result))
    }

    /// An `Int` that depends on the value, through the operations of its static type.
    pub(super) fn digest(&mut self, term: Term, scope: &Scope) -> Code {
        let scope = scope.at_depth(scope.depth.clamp(0, 1));
        self.digest_within(term, &scope, 4).showing(Feature::Use)
    }

    pub(super) fn digest_within(&mut self, term: Term, scope: &Scope, levels: u32) -> Code {
        self.cost += scope.repeats();
        let is_abstract = !term.ty.is_ground();
        let term = self.view(term, scope);
        let code = term.code.clone();
        let digest = match &term.ty {
            Type::Primitive(primitive) => self.digest_primitive(code, *primitive, is_abstract),
            _ if levels == 0 => None,
            Type::Class(name, args) if **name == *"List" => {
                Some(self.digest_list(code, &args[0], scope, levels - 1))
            }
            Type::Union(_) => Some(self.digest_by_cases(term.clone(), scope, levels - 1)),
            _ => match self.project(term.clone(), scope).filter(|_| self.chance(90)) {
                Some(part) => Some(self.digest_within(part, scope, levels - 1)),
                None if self.chance(50) => Some(self.digest_by_cases(term.clone(), scope, 0)),
                None => None,
            },
        };
        let digest = digest.unwrap_or_else(|| self.digest_opaque(term, scope));
        digest.with_role(Role::Expression(Some("0".into())))
    }

    /// A value of an abstract type may be held otherwise than its bound is, and each operation must
    /// convert it, so such a value meets more of them.
    fn digest_primitive(
        &mut self,
        value: Code,
        primitive: Primitive,
        is_abstract: bool,
    ) -> Option<Code> {
        let forms = operations_on(primitive);
        let form =
            if is_abstract || self.chance(10) { self.pick(forms)? } else { forms.first()? };
        if form.contains('$') {
            return Some(code!(form, value));
        }
        let name = &self.fresh("v");
        let code = code!("({ val $ = $; $ })", name, value, form.replace('@', name));
        Some(if form.contains("<-") { code.showing(Feature::Range) } else { code })
    }

    /// Of a value whose type has no operations of its own.
    fn digest_opaque(&mut self, term: Term, scope: &Scope) -> Code {
        if !scope.is_safe && self.chance(20) {
            return code!("$.toString().length()", self.ascribe(term.code, &Type::Obj).code);
        }
        code!("({ val $ = $; 3 })", &self.fresh("v"), term.code)
    }
}
