//! The forms that build a value of a type: literals, constructors, tuples, lists and lambdas.

use super::Generator;
use super::generics::type_arguments_code;
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::Feature;
use crate::typed_programs::model::*;

/// A value that needs more levels than this below depth 0 is not built.
const LEAST_DEPTH: i32 = -4;

impl Generator {
    /// Variables and literals, and the constructors that the type asks for.
    pub(super) fn simple_value(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        self.value(goal, &scope.at_depth(scope.depth.min(0)))
    }

    /// A variable, or a form that builds the type from any expressions.
    pub(super) fn value(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let variable = self.variable(scope, |g, it| g.is_subtype(&it.ty, goal, scope));
        let variable = variable.map(|term| term.code);
        if scope.depth <= LEAST_DEPTH || variable.is_some() && self.chance(65) {
            return variable;
        }
        self.build(goal, scope).or(variable)
    }

    /// A value to put in a mutable place. It holds no earlier value in a larger one, so that a loop
    /// cannot make it grow.
    pub(super) fn stored_value(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        if goal.is_scalar() {
            return self.expression(goal, scope);
        }
        let variable = self.variable(scope, |g, it| g.is_subtype(&it.ty, goal, scope));
        let fresh = self.expression(goal, &scope.keeping(|variable| variable.ty.is_scalar()));
        fresh.filter(|_| self.chance(70)).or(variable.map(|term| term.code))
    }

    fn build(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let inner = &scope.deeper();
        match goal {
            Type::Nothing => None,
            Type::Null => Some(code!("null")),
            Type::Primitive(primitive) => self.pick(primitive.literals()).map(literal_code),
            Type::Literal(_, text) => Some(literal_code(text)),
            Type::Obj => {
                let ty =
                    if scope.depth > 0 { self.available_type(scope) } else { self.primitive() };
                self.expression(&ty, inner)
            }
            Type::Param(_) | Type::Match(..) => {
                let bound = self.pick(&self.relations(scope).lower_bounds(goal))?;
                self.expression(&bound, inner)
            }
            Type::Union(parts) => {
                let mut parts = parts.clone();
                self.rng.shuffle(&mut parts);
                parts.iter().find_map(|part| self.value(part, inner))
            }
            Type::Intersection(parts) => parts.iter().find_map(|part| match part {
                Type::Class(name, _) => self.construct(name, goal, scope),
                _ if self.is_subtype(part, goal, scope) => self.value(part, inner),
                _ => None,
            }),
            Type::Tuple(parts) => Some(code!("($)", self.expressions(parts, inner)?)),
            Type::Class(name, args) if self.declarations.class(name).kind == ClassKind::Prelude => {
                self.collection(name, &args[0], inner)
            }
            Type::Class(name, _) | Type::Exact(name, _) => self.construct(name, goal, scope),
            Type::Function(params, result) => {
                Some(code!("($)", self.lambda(params, result, inner)?))
            }
            Type::Polymorphic(name, bound, function) => {
                self.polymorphic_lambda(name, bound, function, inner)
            }
        }
    }

    /// One for each type, with commas between them.
    pub(super) fn expressions(&mut self, goals: &[Type], scope: &Scope) -> Option<Code> {
        let parts: Option<Vec<Code>> = goals.iter().map(|ty| self.expression(ty, scope)).collect();
        Some(Code::join(parts?, ", "))
    }

    fn collection(&mut self, class: &str, item: &Type, scope: &Scope) -> Option<Code> {
        if class == "List" {
            let count = if scope.depth < -2 { 1 } else { self.one_of([0, 1, 1, 2, 2, 2, 3]) };
            let items: Vec<Code> =
                (0..count).filter_map(|_| self.expression(item, scope)).collect();
            let items = items.into_iter().map(|item| code!("$, ", item).optional());
            return Some(code!("[$]", Code::join(items, "")).showing(Feature::List));
        }
        if scope.is_safe {
            return None;
        }
        let length = if class == "Array" { "3, " } else { "" };
        let content = self.expression(item, scope)?;
        Some(code!("$[$]($$)", class, item, length, content).showing(Feature::Array))
    }

    /// Calls the constructor of `ancestor` or of a descendant.
    fn construct(&mut self, ancestor: &Name, goal: &Type, scope: &Scope) -> Option<Code> {
        let mut classes = self.declarations.descendants(ancestor);
        classes.retain(|class| class.has_constructor());
        // The earliest classes of a family are the smallest.
        if scope.depth > -2 {
            self.rng.shuffle(&mut classes);
        }
        classes.iter().find_map(|class| {
            let args = self.arguments_below(class, goal, scope)?;
            let fields: Vec<Type> = class.fields_at(&args).into_iter().map(|(_, ty)| ty).collect();
            let fields = self.expressions(&fields, &scope.deeper())?;
            Some(code!("$$($)", &class.name, type_arguments_code(&args), fields))
        })
    }

    /// If no value of the result's type can be had, the lambda does not return.
    pub(super) fn lambda(&mut self, params: &[Type], result: &Type, scope: &Scope) -> Option<Code> {
        let mut inner = lambda_scope(scope);
        let params = self.parameters(params, &mut inner);
        let body = self.body(result, &inner)?;
        Some(lambda_code(params, body))
    }

    fn polymorphic_lambda(
        &mut self,
        name: &Name,
        bound: &Type,
        function: &Type,
        scope: &Scope,
    ) -> Option<Code> {
        let unbounded = TypeParam::unbounded(self.fresh("X"), bound.clone());
        let param = TypeParam { upper: bound.clone(), ..unbounded };
        let Type::Function(params, result) = function.replace(name, &param.ty()) else {
            return None;
        };
        let inner = scope.with_generics(&Generics::of(vec![param.clone()]));
        let lambda = self.lambda(&params, &result, &inner)?;
        Some(code!("([$ <: $] => $)", &param.name, bound, lambda))
    }

    /// Declares a variable of each type, and gives `a: A, b: B`.
    pub(super) fn parameters(&mut self, types: &[Type], scope: &mut Scope) -> Code {
        Code::join(types.iter().map(|ty| code!("$: $", &self.bind(ty, scope), ty)), ", ")
    }
}

/// The body of a lambda may run many times, and safe code may not capture a `var`.
pub fn lambda_scope(scope: &Scope) -> Scope {
    let visible = if scope.is_safe { scope.safe() } else { scope.clone() };
    Scope { returns: None, ..visible.in_loop() }
}

/// Only through a lambda that calls function values can a program loop, so such a one spends fuel.
pub fn lambda_code(params: Code, body: Code) -> Code {
    let body = if body.calls_closure() { code!("{ spend(); $ }", body) } else { body };
    code!("($) => $", params, body).showing(Feature::Closure)
}

fn literal_code(text: &str) -> Code {
    let code = if text.starts_with('-') { code!("($)", text) } else { Code::from(text) };
    code.showing(Feature::Primitive)
}
