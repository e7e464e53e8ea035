//! Missing values as patterns that can be pasted into the match.

use fpat_match::{Literals, Set, Witness};
use fpat_patterns::annotate::{Labelled, Notes, ResultForm};
use fpat_patterns::{Numbering, field_of, literal_of, range_text};
use fpat_tree::Program;
use fpat_types::{ClassId, ClassKind, Extension, ModuleId};

use super::open_world::OpenTags;

/// The most alternatives inside a pattern.
pub(super) const NESTED_ALTERNATIVES: usize = 3;

pub(super) struct Printer<'a> {
    pub program: &'a Program,
    pub tags: &'a OpenTags,
    pub notes: &'a Notes,
    pub module: ModuleId,
    /// Why some of what was printed is so vague.
    pub remarks: Vec<String>,
}

impl Printer<'_> {
    /// Patterns that together accept the witness's values.
    pub fn patterns(&mut self, witness: &Witness) -> Vec<String> {
        if let Some(view) = witness
            .views
            .iter()
            .rev()
            .find_map(|(label, result)| self.view(self.notes.label(*label)?, result))
        {
            return vec![view];
        }
        if !witness.views.is_empty()
            && witness.views.iter().any(|(label, _)| self.notes.label(*label).is_some())
        {
            self.remark("an extractor that may reject counts only as part of a `cover`".into());
        }
        match &witness.literals {
            Some(Literals::Within(scalar, keys)) => {
                return keys
                    .intervals()
                    .iter()
                    .map(|&(first, last)| range_text(*scalar, first, last))
                    .collect();
            }
            Some(Literals::Exactly(constant)) => return vec![literal_of(constant).to_string()],
            Some(Literals::Unnamed(_)) | None => {}
        }
        match (&witness.tags, witness.fields.first()) {
            (Some(tags), _) => self.classes(tags, witness),
            (None, Some((field, _))) => {
                self.class(self.program.types.fields[field_of(*field)].owner, witness)
            }
            (None, None) => vec!["_".into()],
        }
    }

    /// One pattern, for a place inside another.
    pub fn nested(&mut self, witness: &Witness) -> String {
        let mut patterns = self.patterns(witness);
        if patterns.len() > NESTED_ALTERNATIVES {
            patterns.truncate(1);
        }
        if patterns.is_empty() { "_".into() } else { patterns.join(" | ") }
    }

    fn remark(&mut self, remark: String) {
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    /// The extractor's pattern, if it accepts.
    fn view(&mut self, labelled: &Labelled, result: &Witness) -> Option<String> {
        let Labelled::Extractor { name, form } = labelled else { return None };
        if result.tags.as_ref().is_some_and(|tags| tags.contains(self.tags.tag(ClassId::NULL))) {
            return None;
        }
        let parts = match form {
            ResultForm::Bool => {
                matches!(&result.literals, Some(Literals::Within(_, keys)) if keys.contains(1))
                    .then(Vec::new)?
            }
            ResultForm::Fields(class) => {
                self.fields(&self.program.types.classes[*class].case_fields, result)
            }
            ResultForm::Whole
                if result.fields.is_empty()
                    && result.literals.is_none()
                    && result.views.is_empty() =>
            {
                let is_one = result
                    .tags
                    .as_ref()
                    .is_some_and(|tags| tags.values().nth(NESTED_ALTERNATIVES).is_none());
                let part = if is_one { self.nested(result) } else { "_".into() };
                vec![if part.starts_with("_: ") && !part.contains('|') { "_".into() } else { part }]
            }
            ResultForm::Whole => vec![self.nested(result)],
            ResultForm::This => vec![format!("this = {}", self.nested(result))],
        };
        Some(format!("{name}({})", parts.join(", ")))
    }

    fn fields(&mut self, fields: &[fpat_types::FieldId], witness: &Witness) -> Vec<String> {
        let part = |(position, field)| {
            if !self.can_name_field(field) {
                return "_".into();
            }
            let named = witness
                .fields
                .iter()
                .find(|(tested, _)| field_of(*tested) == field)
                .map(|(_, part)| part);
            named.or(witness.arguments.get(position)).map_or("_".into(), |part| self.nested(part))
        };
        fields.iter().copied().enumerate().map(part).collect()
    }

    fn classes(&mut self, tags: &Set, witness: &Witness) -> Vec<String> {
        let mut patterns = Vec::new();
        let mut next = 0;
        for tag in tags.values() {
            let Some((id, is_spare, end)) = self.tags.owner(tag).filter(|_| tag >= next) else {
                continue;
            };
            next = end;
            let class = &self.program.types.classes[id];
            if is_spare && id != ClassId::OBJ && !class.is_concrete() && self.can_name(id) {
                self.remark(format!(
                    "`{}` is not sealed, so any module may add a child to it",
                    class.name
                ));
            }
            patterns.extend(self.class(id, witness));
        }
        patterns.dedup();
        patterns
    }

    fn can_name_field(&self, field: fpat_types::FieldId) -> bool {
        let types = &self.program.types;
        let field = &types.fields[field];
        !field.is_private || types.classes[field.owner].module == self.module
    }

    fn can_name(&self, class: ClassId) -> bool {
        !self.program.types.classes[class].is_private
            || self.program.types.classes[class].module == self.module
    }

    fn class(&mut self, id: ClassId, witness: &Witness) -> Vec<String> {
        if !self.can_name(id) {
            return self.hidden(id);
        }
        let types = &self.program.types;
        let class = &types.classes[id];
        let taken = types.constructor_fields(id);
        let name = types.distinct_name(id);
        let is_list = |name| self.program.prelude_classes.get(name) == Some(&id);
        // A proof may look into another module's extractor, and so test its private fields.
        let tested = witness.fields.iter().filter(|it| self.can_name_field(field_of(it.0)));
        let tested: Vec<_> = tested.collect();
        let is_tested = !tested.is_empty();
        vec![match id {
            ClassId::OBJ => "_".into(),
            ClassId::NULL => "null".into(),
            ClassId::UNIT => "()".into(),
            _ if is_list("Nil") => "[]".into(),
            _ if is_list("Cons") => {
                let parts = self.fields(&taken, witness);
                cons(&parts[0], &parts[1])
            }
            _ if class.kind == ClassKind::Tuple => {
                format!("({})", self.fields(&taken, witness).join(", "))
            }
            _ if class.kind == ClassKind::Function
                || id == ClassId::ARRAY
                || id == ClassId::REF =>
            {
                "_".into()
            }
            _ if class.kind == ClassKind::Builtin => format!("_: {}", class.name),
            _ if tested.iter().any(|(field, _)| !taken.contains(&field_of(*field))) => {
                let named = |(field, part): &(_, _)| {
                    format!("{} = {}", types.fields[field_of(*field)].name, self.nested(part))
                };
                format!("{name}({})", tested.into_iter().map(named).collect::<Vec<_>>().join(", "))
            }
            _ if !is_tested
                && class.params.is_empty()
                && !class.is_concrete()
                && class.extension != Extension::Final =>
            {
                format!("_: {}", class.name)
            }
            _ if taken.is_empty() && !class.has_parentheses => name.to_string(),
            _ => format!("{name}({})", self.fields(&taken, witness).join(", ")),
        }]
    }

    /// A class that is private to another module goes by the extractors that cover it.
    fn hidden(&mut self, class: ClassId) -> Vec<String> {
        let program = self.program;
        let types = &self.program.types;
        let is_ancestor = |&cover: &usize| {
            types
                .class_of(program.covers[cover].ty)
                .is_some_and(|covered| types.is_subclass(class, covered))
        };
        let home = &program.modules[types.classes[class].module].name;
        self.remark(format!(
            "some of the values that are missing belong to classes that are private to `{home}`"
        ));
        let Some(cover) = self.notes.covers.values().flatten().copied().filter(is_ancestor).min()
        else {
            return vec!["_".into()];
        };
        let extractors = program.covers[cover].extractors.iter().filter_map(|pattern| {
            let extractor = pattern.extractor()?;
            let mut parts = Vec::new();
            pattern.for_each_child(&mut |_| parts.push("_"));
            Some(format!("{}({})", extractor.name(program), parts.join(", ")))
        });
        extractors.collect()
    }
}

/// `head :: tail`, or one pair of brackets if the tail has those.
fn cons(head: &str, tail: &str) -> String {
    let grouped = if head.contains([':', '|', '@']) { format!("({head})") } else { head.into() };
    match tail.strip_prefix('[') {
        _ if tail.contains('|') => format!("{grouped} :: ({tail})"),
        Some("]") => format!("[{head}]"),
        Some(rest) if !tail.contains("::") => format!("[{head}, {rest}"),
        _ => format!("{grouped} :: {tail}"),
    }
}
