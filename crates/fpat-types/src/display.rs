//! Writes types as a program would.

use std::fmt::{self, Write};

use crate::{ClassKind, Literal, MatchId, Operator, ParamId, Ty, TyKind, Types};

/// A type may be exponentially longer written out than stored, so its text is kept to about this
/// many bytes.
pub(crate) const MAX_LENGTH: usize = 600;

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Comparison,
    Union,
    Intersection,
    Sum,
    Product,
    Atom,
}

/// The arguments of the match type whose definition is being written.
#[derive(Clone, Copy)]
struct Scope<'a> {
    params: &'a [ParamId],
    arguments: &'a [Ty],
    outer: Option<&'a Scope<'a>>,
}

struct Printer<'a> {
    types: &'a Types,
    text: String,
    length: usize,
    /// How many more levels of the type are written. Below them, a type with parts is `...`.
    levels: usize,
}

impl Types {
    /// The type as it stands, unreduced.
    pub fn display(&self, ty: Ty) -> String {
        self.display_within(ty, MAX_LENGTH)
    }

    /// As many levels of the type as fit in about `length` bytes. If not even one does, its end is
    /// cut off.
    pub(crate) fn display_within(&self, ty: Ty, length: usize) -> String {
        let write = |levels| {
            let mut printer = Printer { types: self, text: String::new(), length, levels };
            if printer.ty(ty, Level::Arrow, None).is_ok() {
                Ok(printer.text)
            } else {
                Err(printer.text)
            }
        };
        write(usize::MAX).unwrap_or_else(|_| {
            let fitting =
                Vec::from_iter(1..length).partition_point(|&levels| write(levels).is_ok());
            write(fitting.max(1)).unwrap_or_else(|start| start + "...")
        })
    }
}

impl Write for Printer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.text.len() > self.length {
            return Err(fmt::Error);
        }
        self.text.push_str(text);
        Ok(())
    }
}

impl Printer<'_> {
    fn level(&self, ty: Ty) -> Level {
        match self.types.kind(ty) {
            TyKind::Class(class, _) if self.types.classes[*class].kind == ClassKind::Function => {
                Level::Arrow
            }
            TyKind::Poly(..) | TyKind::Match(..) => Level::Arrow,
            TyKind::Union(parts) if matches!(parts[..], [Ty::NULL, _]) => Level::Atom,
            TyKind::Union(_) => Level::Union,
            TyKind::Intersection(_) => Level::Intersection,
            TyKind::Exact(..) => Level::Product,
            TyKind::Operator(Operator::Add | Operator::Subtract, ..) => Level::Sum,
            TyKind::Operator(operator, ..) if operator.result() == Ty::INT => Level::Product,
            TyKind::Operator(..) => Level::Comparison,
            _ => Level::Atom,
        }
    }

    fn list(
        &mut self,
        parts: &[Ty],
        separator: &str,
        level: Level,
        scope: Option<&Scope>,
    ) -> fmt::Result {
        parts.iter().enumerate().try_for_each(|(index, &part)| {
            self.write_str(if index == 0 { "" } else { separator })?;
            self.ty(part, level, scope)
        })
    }

    fn bracketed(
        &mut self,
        [open, close]: [&str; 2],
        parts: &[Ty],
        scope: Option<&Scope>,
    ) -> fmt::Result {
        self.write_str(open)?;
        self.list(parts, ", ", Level::Arrow, scope)?;
        self.write_str(close)
    }

    fn applied(&mut self, name: &str, arguments: &[Ty], scope: Option<&Scope>) -> fmt::Result {
        self.write_str(name)?;
        if arguments.is_empty() { Ok(()) } else { self.bracketed(["[", "]"], arguments, scope) }
    }

    fn ty(&mut self, ty: Ty, least: Level, scope: Option<&Scope>) -> fmt::Result {
        if self.levels == 0 && self.types.depth(ty) > 1 {
            return self.write_str("...");
        }
        if self.level(ty) < least {
            return self.bracketed(["(", ")"], &[ty], scope);
        }
        let levels = self.levels;
        self.levels = levels.saturating_sub(1);
        let written = crate::with_stack(|| self.bare(ty, least, scope));
        self.levels = levels;
        written
    }

    fn bare(&mut self, ty: Ty, least: Level, scope: Option<&Scope>) -> fmt::Result {
        let types = self.types;
        match types.kind(ty) {
            TyKind::Error => self.write_str("?"),
            TyKind::Nothing => self.write_str("Nothing"),
            TyKind::Literal(literal) => write!(self, "{literal}"),
            TyKind::Param(param) => {
                let argument = |scope: &Scope| scope.params.iter().position(|other| other == param);
                match scope.and_then(|scope| Some((scope, argument(scope)?))) {
                    Some((scope, index)) => self.ty(scope.arguments[index], least, scope.outer),
                    None => self.write_str(&types.params[*param].name),
                }
            }
            TyKind::Class(class, arguments) => {
                match (types.classes[*class].kind, arguments.split_last()) {
                    (ClassKind::Tuple, _) => self.bracketed(["(", ")"], arguments, scope),
                    (ClassKind::Function, Some((&result, params))) => {
                        self.function(params, result, scope)
                    }
                    _ => self.applied(&types.distinct_name(*class), arguments, scope),
                }
            }
            TyKind::Exact(class, arguments) => {
                self.write_str("exact ")?;
                self.applied(&types.distinct_name(*class), arguments, scope)
            }
            TyKind::Alias(alias, arguments) => {
                self.applied(&types.aliases[*alias].name, arguments, scope)
            }
            TyKind::Union(parts) => match parts[..] {
                [Ty::NULL, other] => {
                    self.ty(other, Level::Atom, scope).and_then(|()| self.write_str("?"))
                }
                [Ty::NULL, ref rest @ ..] => {
                    self.list(&[rest, &[Ty::NULL]].concat(), " | ", Level::Union, scope)
                }
                _ => self.list(parts, " | ", Level::Union, scope),
            },
            TyKind::Intersection(parts) => self.list(parts, " & ", Level::Intersection, scope),
            TyKind::Operator(operator, left, right) => {
                let (first, second) = match self.level(ty) {
                    Level::Product => (Level::Product, Level::Atom),
                    Level::Sum => (Level::Sum, Level::Product),
                    _ => (Level::Sum, Level::Sum),
                };
                self.ty(*left, first, scope)?;
                write!(self, " {} ", operator.symbol())?;
                self.ty(*right, second, scope)
            }
            TyKind::Poly(params, function) => self.poly(params, *function, scope),
            TyKind::Match(id, arguments) => self.match_type(*id, arguments, scope),
        }
    }

    fn function(&mut self, params: &[Ty], result: Ty, scope: Option<&Scope>) -> fmt::Result {
        let types = self.types;
        let is_tuple = |ty| {
            types.class_of(ty).is_some_and(|class| types.classes[class].kind == ClassKind::Tuple)
        };
        match params {
            // A lone tuple needs brackets of its own, or it would read as several parameters.
            &[only] if !is_tuple(only) => self.ty(only, Level::Atom, scope)?,
            _ => self.bracketed(["(", ")"], params, scope)?,
        }
        self.write_str(" => ")?;
        self.ty(result, Level::Arrow, scope)
    }

    fn poly(&mut self, params: &[ParamId], function: Ty, scope: Option<&Scope>) -> fmt::Result {
        let types = self.types;
        for (index, &param) in params.iter().enumerate() {
            let param = &types.params[param];
            write!(self, "{}{}", if index == 0 { "[" } else { ", " }, param.name)?;
            for (sign, bound, unbounded) in
                [(" >: ", param.lower, Ty::NOTHING), (" <: ", param.upper, Ty::OBJ)]
            {
                if bound != unbounded {
                    self.write_str(sign)?;
                    self.ty(bound, Level::Arrow, scope)?;
                }
            }
        }
        self.write_str("] => ")?;
        self.ty(function, Level::Arrow, scope)
    }

    fn match_type(&mut self, id: MatchId, arguments: &[Ty], scope: Option<&Scope>) -> fmt::Result {
        let definition = &self.types.matches[id];
        let inner = Some(&Scope { params: &definition.params, arguments, outer: scope });
        self.ty(definition.scrutinee, Level::Union, inner)?;
        for (index, case) in definition.cases.iter().enumerate() {
            self.write_str(if index == 0 { " match { case " } else { "; case " })?;
            self.ty(case.written.pattern, Level::Union, inner)?;
            self.write_str(" => ")?;
            self.ty(case.written.body, Level::Arrow, inner)?;
        }
        self.write_str(if definition.cases.is_empty() { " match {}" } else { " }" })
    }
}

/// As it is written in a program.
impl fmt::Display for Literal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => write!(out, "{value}"),
            Self::Float(bits) => write!(out, "{:?}", f64::from_bits(*bits)),
            Self::Bool(value) => write!(out, "{value}"),
            Self::Char(value) => write!(out, "{value:?}"),
            Self::String(value) => write!(out, "{:?}", value.as_str()),
            Self::Unit => out.write_str("()"),
            Self::Null => out.write_str("null"),
        }
    }
}
