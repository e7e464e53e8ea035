//! Whether running an expression does anything but give its value.
//!
//! A program's own functions are read through. An effect is output, input, a `throw`, a write to
//! anything but the function's own variables, or a call of unknown code.
//!
//! The library builds its persistent values in arrays, so reading through would find writes in all
//! of it. There, a write counts only if an argument of the call is mutable.

use fpat_tree::{
    Body, Expr, ExprKind, Function, FunctionId, FunctionKind, Intrinsic, Program, Safety,
};
use fpat_types::{ClassId, ClassKind, Extension, Literal, Ty, Types, reachable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::for_each_expr;

/// What takes more expressions than this to judge is taken to have an effect.
const MOST_STEPS: usize = 2_000;

/// The most that a function of the library, with all that it calls, may do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    Reads,
    Writes,
    World,
}

pub struct Effects<'p> {
    pub program: &'p Program,
    /// No later module can override a method.
    is_last_module: bool,
    reaches: FxHashMap<FunctionId, Reach>,
}

/// The code that one question has yet to read, each piece with the function that it stands in.
#[derive(Default)]
struct Search<'p> {
    pending: Vec<(&'p Expr, Option<&'p Function>)>,
    functions: FxHashSet<FunctionId>,
    classes: FxHashSet<ClassId>,
    /// A `try` encloses the expression, so whatever may throw is there to do so.
    is_tried: bool,
}

impl<'p> Effects<'p> {
    pub fn new(program: &'p Program, is_last_module: bool) -> Self {
        Self { program, is_last_module, reaches: FxHashMap::default() }
    }

    pub fn in_expr(&mut self, expr: &Expr, is_tried: bool) -> bool {
        self.finds_one(Search { pending: vec![(expr, None)], is_tried, ..Search::default() })
    }

    pub fn in_function(&mut self, function: FunctionId) -> bool {
        let mut search = Search::default();
        !self.enter(function, &mut search) || self.finds_one(search)
    }

    fn finds_one<'s>(&mut self, mut search: Search<'s>) -> bool
    where
        'p: 's,
    {
        for _ in 0..MOST_STEPS {
            let Some((expr, within)) = search.pending.pop() else { return false };
            if !self.is_idle(expr, within, &mut search) {
                return true;
            }
            expr.for_each_child(&mut |child| search.pending.push((child, within)));
        }
        true
    }

    /// Whether the expression has no effect of its own. The code that it calls joins the search.
    fn is_idle<'s>(
        &mut self,
        expr: &Expr,
        within: Option<&Function>,
        search: &mut Search<'s>,
    ) -> bool
    where
        'p: 's,
    {
        match &expr.kind {
            ExprKind::Assign(local, _) => within.is_some_and(|it| !it.captures.contains(local)),
            ExprKind::Return(_) => within.is_some(),
            ExprKind::While(condition, _) => !matches!(condition.kind, ExprKind::Literal(_)),
            ExprKind::Intrinsic(Intrinsic::IntDivide | Intrinsic::IntRemainder, operands) => {
                match operands[1].kind {
                    ExprKind::Literal(Literal::Int(divisor)) => divisor != 0,
                    _ => !search.is_tried,
                }
            }
            ExprKind::New(class, _) => {
                if search.classes.insert(*class) {
                    let fields = self.program.field_initialisers(*class).into_iter();
                    search.pending.extend(fields.map(|(_, value)| (value, None)));
                }
                true
            }
            ExprKind::Call(callee, operands) => self.is_idle_call(*callee, operands, search),
            ExprKind::Dispatch(method, operands) => self.targets(*method).is_some_and(|targets| {
                targets.into_iter().all(|target| self.is_idle_call(target, operands, search))
            }),
            ExprKind::SetField(..)
            | ExprKind::Apply(..)
            | ExprKind::Throw(_)
            | ExprKind::NotNull(_)
            | ExprKind::Error => false,
            _ => true,
        }
    }

    fn is_idle_call<'s>(
        &mut self,
        id: FunctionId,
        operands: &[Expr],
        search: &mut Search<'s>,
    ) -> bool
    where
        'p: 's,
    {
        let program = self.program;
        let callee = &program.functions[id];
        if callee.safety != Safety::Unmarked {
            return true;
        }
        if search.is_tried || callee.result == Ty::NOTHING {
            return false;
        }
        if !program.modules[callee.module].is_builtin {
            return self.enter(id, search);
        }
        let may_change = |operand: &Expr| is_mutable(program, operand.ty);
        let is_idle = match self.reach(id) {
            Reach::Reads => true,
            Reach::Writes => callee.result != Ty::UNIT && !operands.iter().any(may_change),
            Reach::World => false,
        };
        // The library calls the functions that it is given.
        let mut given = operands.iter().filter(|operand| is_function(program, operand.ty));
        is_idle
            && !throws_itself(program, callee)
            && given.all(|it| matches!(it.kind, ExprKind::Closure(id) if self.enter(id, search)))
    }

    /// Adds a function's body to the search, and says whether it has one to read.
    fn enter<'s>(&self, id: FunctionId, search: &mut Search<'s>) -> bool
    where
        'p: 's,
    {
        let function = &self.program.functions[id];
        let Body::Expr(body) = &function.body else { return false };
        if search.functions.insert(id) {
            search.pending.push((body, Some(function)));
        }
        true
    }

    /// The methods that a call of `method` may run, unless a later module can add to them.
    fn targets(&self, method: FunctionId) -> Option<Vec<FunctionId>> {
        let Program { functions, types, modules, .. } = self.program;
        let FunctionKind::Method(owner) = functions[method].kind else { return None };
        // Its promise to be safe binds every override.
        if functions[method].safety != Safety::Unmarked {
            return Some(vec![method]);
        }
        let is_settled = self.is_last_module || modules[functions[method].module].is_builtin;
        let mut targets = vec![method];
        for class in reachable([owner], |class, next| next.extend(&types.classes[class].children)) {
            if !is_settled && types.classes[class].extension == Extension::Open {
                return None;
            }
            targets.extend(self.program.method(class, &functions[method].name));
        }
        targets.retain(|&target| !matches!(functions[target].body, Body::Abstract));
        targets.sort();
        targets.dedup();
        (!targets.is_empty()).then_some(targets)
    }

    fn reach(&mut self, root: FunctionId) -> Reach {
        if let Some(&known) = self.reaches.get(&root) {
            return known;
        }
        let program = self.program;
        let mut reach = Reach::Reads;
        let mut seen = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let function = &program.functions[id];
            let is_library = program.modules[function.module].is_builtin;
            if !is_library || function.safety != Safety::Unmarked || !seen.insert(id) {
                continue;
            }
            match &function.body {
                Body::Expr(body) => for_each_expr(body, &mut |expr| match expr.kind {
                    ExprKind::Call(callee, _) | ExprKind::Closure(callee) => pending.push(callee),
                    ExprKind::Dispatch(method, _) => {
                        pending.extend(self.targets(method).into_iter().flatten());
                    }
                    ExprKind::SetField(..) => reach = reach.max(Reach::Writes),
                    ExprKind::Throw(ref error) if is_verdict(program, error.ty) => {
                        reach = Reach::World;
                    }
                    ExprKind::Global(_) if has_state(program, expr.ty) => reach = Reach::World,
                    _ => {}
                }),
                Body::Intrinsic(intrinsic) => reach = reach.max(reach_of(*intrinsic)),
                Body::Abstract | Body::Extern | Body::Open(_) => reach = Reach::World,
            }
        }
        self.reaches.insert(root, reach);
        reach
    }
}

/// For one that is not `@trusted`.
fn reach_of(intrinsic: Intrinsic) -> Reach {
    use Intrinsic::*;
    match intrinsic {
        ArrayNew | ArrayLength | ArrayGet | RefNew | RefGet | Cast | ShowParts | StringJoin
        | StringFromChars | StringHasAt | DraftNew | DraftFinish | Compare | Choose
        | StringQuickHash | CharToUpper | CharToLower | NaturalCompute => Reach::Reads,
        ArraySet | ArrayCopy | RefSet | DraftPutChar | DraftPutString | DraftExtend => {
            Reach::Writes
        }
        _ => Reach::World,
    }
}

/// Whether a function of the library checks its arguments, so that a call may be made for that.
fn throws_itself(program: &Program, function: &Function) -> bool {
    let Body::Expr(body) = &function.body else { return false };
    let mut throws = false;
    for_each_expr(body, &mut |expr| {
        throws |= match expr.kind {
            ExprKind::Call(callee, _) => program.functions[callee].result == Ty::NOTHING,
            _ => matches!(expr.kind, ExprKind::Throw(_)),
        }
    });
    throws
}

/// Whether a module of the library has declared this error, as a parser does for bad input. A call
/// may be made just to see whether that is thrown.
fn is_verdict(program: &Program, error: Ty) -> bool {
    classes_in(program, error).any(|class| program.prelude_classes.values().all(|&it| it != class))
}

fn classes_in(program: &Program, ty: Ty) -> impl Iterator<Item = ClassId> {
    program.types.erasure(ty).into_iter().map(|erased| erased.class)
}

fn is_function(program: &Program, ty: Ty) -> bool {
    classes_in(program, ty).any(|class| program.types.classes[class].kind == ClassKind::Function)
}

fn is_mutable(program: &Program, ty: Ty) -> bool {
    classes_in(program, ty).any(|class| class == ClassId::ARRAY) || has_state(program, ty)
}

/// Whether it is a class that changes. Then each of its implementations has something to change;
/// if only one has, that keeps it for another purpose.
fn has_state(program: &Program, ty: Ty) -> bool {
    let classes = &program.types.classes;
    classes_in(program, ty).filter(|&class| class != ClassId::OBJ).any(|class| {
        let family = reachable([class], |class, next| next.extend(&classes[class].children));
        let mut built =
            family.filter(|&it| it == ClassId::REF || classes[it].is_concrete()).peekable();
        built.peek().is_some() && built.all(|class| holds_cell(&program.types, class))
    })
}

/// Whether an object may hold a `Ref` or a mutable field. An array inside it may well never change.
fn holds_cell(types: &Types, class: ClassId) -> bool {
    let mut held = reachable([class], |class, next| {
        if class != ClassId::OBJ {
            next.extend(&types.classes[class].children);
        }
        for field in types.all_fields(class) {
            next.extend(types.erasure(types.fields[field].ty).iter().map(|erased| erased.class));
        }
    });
    held.any(|class| class == ClassId::REF || types.has_identity(class))
}
