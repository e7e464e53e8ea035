//! The test at the top of a pattern, as source text. Two patterns with equal probes share one test.

use fpat_tree::{Extractor, Pattern, PatternKind, ResultShape, TypeTest};
use fpat_types::{ClassId, ClassKind, ModuleId, Ty, TyKind};

use super::{Obstacle, Translated, Translator, braced, nested};

#[derive(PartialEq)]
pub enum Probe {
    /// The paper's test expression: the value is of the class.
    Is(String, Class),
    /// The value is not `null`. It serves for results whose type is more than a class's name.
    NotNull(String),
    Holds(String),
}

#[derive(PartialEq)]
pub struct Class {
    /// Empty for a tuple.
    name: String,
    parameters: usize,
}

impl Class {
    /// The head of a test that binds `variable`, and a fresh name for each type argument.
    fn binding(&self, variable: &str) -> String {
        let arguments =
            Vec::from_iter((1..=self.parameters).map(|index| format!("{variable}t{index}")))
                .join(", ");
        match &*self.name {
            name if arguments.is_empty() => format!("{variable}: {name} =>"),
            "" => format!("{variable}: ({arguments}) =>"),
            name => format!("{variable}: {name}[{arguments}] =>"),
        }
    }
}

impl Probe {
    pub fn has_result(&self) -> bool {
        !matches!(self, Self::Holds(_))
    }

    /// How the accepting branch refers to the result that is bound to `name`.
    pub fn result(&self, name: &str) -> String {
        if matches!(self, Self::NotNull(_)) { format!("{name}!") } else { name.into() }
    }

    pub fn render(&self, name: &str, accepted: &str, rejected: &str) -> String {
        let choose = |condition: &str| {
            format!("if ({condition}) {} else {}", braced(accepted), braced(rejected))
        };
        match self {
            Self::Is(value, class) => {
                format!(
                    "{value}?{{{}{}}}/{}",
                    class.binding(name),
                    nested(accepted),
                    braced(rejected)
                )
            }
            Self::NotNull(value) => {
                format!("val {name} = {value}\n{}", choose(&format!("{name} != null")))
            }
            Self::Holds(condition) => choose(condition),
        }
    }
}

impl<'p> Translator<'p> {
    pub fn probe(&mut self, value: &str, pattern: &'p Pattern) -> Translated<Probe> {
        let is = |class: Option<Class>| class.map(|class| Probe::Is(value.into(), class));
        let probe = match &pattern.kind {
            PatternKind::Literal(literal) => Some(Probe::Holds(format!("{value} == {literal}"))),
            PatternKind::Equal(constant) => Some(Probe::Holds(format!(
                "{value} == {}",
                self.rewrite(constant.span)?.trim_matches('`')
            ))),
            &PatternKind::Range { class, first, last } => {
                let name = self.scratch();
                let code = if class == ClassId::CHAR { ".toInt()" } else { "" };
                let within = format!("{first} <= {name}{code} && {name}{code} <= {last}");
                self.class(class).map(|class| {
                    Probe::Holds(format!("{value}?{{{} {within}}}/{{false}}", class.binding(&name)))
                })
            }
            PatternKind::Class(class, _) | PatternKind::Type(TypeTest::Class(class)) => {
                is(self.class(*class))
            }
            PatternKind::Type(TypeTest::NotNull) => is(self.class(ClassId::OBJ)),
            PatternKind::Extractor(extractor) => {
                let receiver = extractor
                    .receiver
                    .as_ref()
                    .map(|receiver| self.rewrite(receiver.span))
                    .transpose()?;
                self.extractor_probe(value, receiver, extractor)
            }
            _ => None,
        };
        probe.ok_or(Obstacle(
            pattern.span,
            "the calculus can test for only one class, which the file must be able to name",
        ))
    }

    fn extractor_probe(
        &self,
        value: &str,
        receiver: Option<String>,
        extractor: &Extractor,
    ) -> Option<Probe> {
        let function = &self.program.functions[extractor.function];
        let callee = match receiver {
            Some(receiver) => format!("{receiver}.{}", function.name),
            None => self.qualified(function.module, &function.name),
        };
        let narrowed = |class, otherwise: &str| {
            let name = self.scratch();
            Some(format!(
                "{value}?{{{} {callee}({name})}}/{{{otherwise}}}",
                self.class(class)?.binding(&name)
            ))
        };
        let call = match &extractor.input_test {
            None => format!("{callee}({value})"),
            Some(TypeTest::Class(class)) => narrowed(*class, "null")?,
            Some(TypeTest::AnyOf(parts)) => match parts[..] {
                [TypeTest::Class(class), TypeTest::Class(ClassId::NULL)]
                | [TypeTest::Class(ClassId::NULL), TypeTest::Class(class)] => {
                    narrowed(class, &format!("if ({value} == null) {callee}(null) else null"))?
                }
                _ => return None,
            },
            Some(_) => return None,
        };
        Some(match (&extractor.shape, self.plain_class(extractor.result)) {
            (ResultShape::Bool, _) => Probe::Holds(format!("{call} == true")),
            (_, Some(class)) => Probe::Is(call, class),
            (_, None) => Probe::NotNull(call),
        })
    }

    /// A fresh name for a test whose branches hold nothing of the program's, so that one name
    /// serves them all.
    fn scratch(&self) -> String {
        format!("{}0", self.fresh_stem)
    }

    /// The class that the type is, less `Null`, if it has no type arguments.
    fn plain_class(&self, ty: Ty) -> Option<Class> {
        let types = &self.program.types;
        let is_null = |ty| matches!(types.kind(ty), TyKind::Class(ClassId::NULL, _));
        match types.kind(ty) {
            TyKind::Class(class, arguments) if arguments.is_empty() => self.class(*class),
            TyKind::Union(parts) => match parts[..] {
                [null, other] | [other, null] if is_null(null) => self.plain_class(other),
                _ => None,
            },
            _ => None,
        }
    }

    fn class(&self, id: ClassId) -> Option<Class> {
        let class = &self.program.types.classes[id];
        let name = match class.kind {
            ClassKind::Function => return None,
            _ if id == ClassId::NULL => return None,
            ClassKind::Tuple => String::new(),
            _ => self.class_name(id)?,
        };
        Some(Class { name, parameters: class.params.len() })
    }

    /// `None` for a class of the prelude that one of the file's own hides.
    pub fn class_name(&self, id: ClassId) -> Option<String> {
        let classes = &self.program.types.classes;
        let module = classes[id].module;
        let name = &classes[id].name;
        let is_hidden = module == ModuleId::PRELUDE
            && classes.values().any(|own| own.module == self.module && own.name == *name);
        (!is_hidden).then(|| self.qualified(module, name))
    }

    fn qualified(&self, module: ModuleId, name: &str) -> String {
        match self.program.modules[module].name.rsplit('.').next() {
            Some(qualifier) if module != self.module && module != ModuleId::PRELUDE => {
                format!("{qualifier}.{name}")
            }
            _ => name.into(),
        }
    }
}
