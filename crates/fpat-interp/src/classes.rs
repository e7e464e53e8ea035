//! What depends on a value's class at run time: type tests and methods.

use fpat_tree::{FunctionId, Program, TypeTest};
use fpat_types::{ClassId, ClassKind, TyKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::value::Value;

pub struct Classes<'p> {
    pub program: &'p Program,
    /// By the number of arguments.
    function_classes: FxHashMap<usize, ClassId>,
    descents: FxHashMap<(ClassId, ClassId), bool>,
    methods: FxHashMap<(ClassId, FunctionId), Option<FunctionId>>,
}

impl<'p> Classes<'p> {
    pub fn new(program: &'p Program) -> Self {
        let functions =
            program.types.classes.iter().filter(|(_, class)| class.kind == ClassKind::Function);
        let function_classes = functions.map(|(id, class)| (class.params.len() - 1, id)).collect();
        Self {
            program,
            function_classes,
            descents: FxHashMap::default(),
            methods: FxHashMap::default(),
        }
    }

    pub fn class_of(&self, value: &Value) -> ClassId {
        match *value {
            Value::Null => ClassId::NULL,
            Value::Unit => ClassId::UNIT,
            Value::Bool(_) => ClassId::BOOL,
            Value::Char(_) => ClassId::CHAR,
            Value::Int(_) => ClassId::INT,
            Value::Float(_) => ClassId::FLOAT,
            Value::String(_) => ClassId::STRING,
            Value::Object(class, _) => class,
            Value::Closure(function, _) => {
                self.function_classes[&self.program.functions[function].params.len()]
            }
        }
    }

    /// Whether `ancestor` is the class itself, or a class or trait above it.
    pub fn descends(&mut self, class: ClassId, ancestor: ClassId) -> bool {
        let types = &self.program.types;
        let search = || {
            let mut pending = vec![class];
            let mut seen = FxHashSet::default();
            while let Some(next) = pending.pop() {
                let class = &types.classes[next];
                for &above in class.parent.iter().chain(&class.traits) {
                    if let TyKind::Class(above, _) = *types.kind(above)
                        && seen.insert(above)
                    {
                        pending.push(above);
                    }
                }
            }
            seen.contains(&ancestor)
        };
        class == ancestor || *self.descents.entry((class, ancestor)).or_insert_with(search)
    }

    pub fn passes(&mut self, value: &Value, test: &TypeTest) -> bool {
        match test {
            TypeTest::Class(class) => self.descends(self.class_of(value), *class),
            TypeTest::Exact(class) => self.class_of(value) == *class,
            TypeTest::Literal(literal) => value.equals_primitive(&literal.into()),
            TypeTest::NotNull => !matches!(value, Value::Null),
            TypeTest::AnyOf(parts) => parts.iter().any(|part| self.passes(value, part)),
            TypeTest::AllOf(parts) => parts.iter().all(|part| self.passes(value, part)),
        }
    }

    /// The place among `branches` of the closest ancestor of the value's class.
    pub fn closest(&self, value: &Value, branches: &[ClassId]) -> Option<usize> {
        let mut lineage = self.program.types.lineage(self.class_of(value));
        lineage.find_map(|ancestor| branches.iter().position(|&branch| branch == ancestor))
    }

    /// What the receiver runs for a method.
    pub fn dispatch(&mut self, receiver: &Value, method: FunctionId) -> Option<FunctionId> {
        let program = self.program;
        let class = self.class_of(receiver);
        *self
            .methods
            .entry((class, method))
            .or_insert_with(|| program.method(class, &program.functions[method].name))
    }
}
