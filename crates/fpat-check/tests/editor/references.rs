//! What each name refers to.

use std::collections::{BTreeMap, BTreeSet};

use fpat_check::{Checker, Options, Role};
use fpat_diagnostics::{FileId, Span};
use fpat_syntax::{Lexeme, LexemeKind};
use fpat_tree::{References, Referent};

use crate::{Checked, Project};

const SHAPES: &str = "class Box[C](content: C)
open def corners(box: Box[Int]): Int
extend corners(_) = 0
val origin = 0
@safe def even(n: Int): Bool = n % 2 == 0";

const COLOURS: &str = "enum Colour { case Red, Green }
def brightest(): Colour = Red
type Shade = Int
val Shade = 1
private def secret(): Int = 1";

fn project() -> Project {
    let mut project = Project::new();
    assert_eq!(project.add("shapes", Role::Imported, SHAPES).diagnostics, []);
    assert_eq!(project.add("colours", Role::Imported, COLOURS).diagnostics, []);
    project
}

impl Project {
    fn references(&self) -> &References {
        self.checker.references().unwrap()
    }

    /// Checks a program in which names carry marks, as in `x¹`. The names with one mark must be
    /// just those in the file that refer to one thing, and a name with `⁰` must refer to nothing.
    fn check_marked(&mut self, marked: &str) -> Checked {
        let mut text = String::new();
        let mut ends = BTreeMap::<char, Vec<u32>>::new();
        for character in marked.chars() {
            if character.is_ascii() {
                text.push(character);
            } else {
                ends.entry(character).or_default().push(text.len() as u32);
            }
        }
        let checked = self.add("marked", Role::Entry, &text);
        let at = |end: u32| self.references().at(checked.file, end - 1);
        for (mark, ends) in ends {
            for &end in &ends {
                assert_eq!(at(end).len(), usize::from(mark != '⁰'), "{mark} at {end} in {marked}");
            }
            if mark != '⁰' {
                let all = self.references().to(at(ends[0])[0].referent);
                let own = all.iter().filter(|it| it.span.file == checked.file);
                assert_eq!(
                    own.map(|it| it.span.end).collect::<Vec<_>>(),
                    ends,
                    "{mark} in {marked}"
                );
            }
        }
        checked
    }
}

/// The wildcard, and the words that only the parser knows for keywords.
const NOT_NAMES: [&str; 3] = ["_", "exact", "by"];

/// The identifiers of a text that should refer to something.
fn names(file: FileId, text: &str) -> Vec<Span> {
    let lexemes = fpat_syntax::lexemes(file, text);
    let spelling = |lexeme: &Lexeme| &text[lexeme.span.start as usize..lexeme.span.end as usize];
    let mut names = Vec::new();
    for (index, lexeme) in lexemes.iter().enumerate() {
        let is_annotation = index > 0 && spelling(&lexemes[index - 1]) == "@";
        match lexeme.kind {
            LexemeKind::Name if !is_annotation && !NOT_NAMES.contains(&spelling(lexeme)) => {
                names.push(lexeme.span)
            }
            LexemeKind::QuotedName => {
                names.push(Span { start: lexeme.span.start + 1, end: lexeme.span.end - 1, file })
            }
            _ => {}
        }
    }
    names
}

#[test]
fn every_name_has_a_record_that_leads_to_its_definition() {
    let mut project = project();
    let checked = project.add("all", Role::Entry, include_str!("constructs.fpat"));
    assert!(checked.is_parsed);
    assert_eq!(checked.diagnostics, []);
    let references = project.references();
    for module in project.checker.program().modules.values() {
        let spans = names(module.file, &project.sources.get(module.file).text);
        assert!(!spans.is_empty());
        for span in spans {
            let name = project.sources.text(span);
            let found = references.at(span.file, span.start);
            assert!(found.iter().any(|it| span.end <= it.span.end), "`{name}` at {span:?}");
            for reference in found {
                let definition = references.definition(reference.referent);
                let expected = match (reference.referent, name) {
                    (Referent::Module(_) | Referent::Predefined(_), _) => None,
                    // The prelude does not declare these under such names.
                    (_, "_1" | "_2" | "Unit" | "Null") => None,
                    (_, "Any") => Some("Obj"),
                    (_, "int") => Some("Int"),
                    _ => Some(name),
                };
                assert_eq!(definition.map(|span| project.sources.text(span)), expected, "{span:?}");
            }
        }
    }
}

#[test]
fn names_that_are_spelt_alike_are_told_apart() {
    let mut project = project();
    for marked in [
        "val x¹ = 1\ndef f(x²: Int): Int = { val x³ = x²; [x³].map(x⁴ => x⁴).head() }\nx¹",
        "class A(n¹: Int) { val m = n¹; def n²(): Int = n¹ + this.n²() }\nA(1).n¹",
        "enum E[+T¹] { case A(t: T¹); case B(t: T¹); case C[T²](t: T²) extends E[T²] }",
        "(1, 2) match { case (x¹, 0) | (0, x¹) => x¹; case (x², _) => x² }",
        "val (a¹, b²) = (1, 2)\ndef f(): Int = a¹ + b²",
        "def f(a¹: Int, b²: Int = a¹): Int = a¹ + b²\nf(b² = 1, a¹ = 2)",
        "class P(x¹: Int, y²: Int = x¹) { var n³ = y² }\nP(x¹ = 1).copy(y² = 2).n³ += 1",
        "class V { def +¹(o: V): V = o }\nV +¹ V.+¹(V)",
        "enum A¹ { case X² }\nenum B { case X³ }\nval a: A¹ = X²\nval b = (A¹.X², B.X³)",
        "def odd¹(n: Int): Bool = true
         def f(odd²: Int): Int = odd² match { case odd¹() => odd²; case _ => 0 }",
        "import shapes¹\ndef f(shapes²: String): Int = shapes².length()\nshapes¹.origin",
        "open def f¹[T²](o: Option[T²]): Int\nextend f¹[T³](o: Option[T³]) = 1",
        "var n¹ = 0\n[1].map(x => { n¹ += x })\nn¹",
    ] {
        let checked = project.check_marked(marked);
        assert!(checked.is_parsed, "{marked}");
        assert_eq!(checked.errors(), [""; 0], "{marked}");
    }
}

#[test]
fn only_the_last_attempt_at_an_argument_is_recorded() {
    let mut project = project();
    for marked in [
        // The accumulator grows, so that `size` is first `Nought`'s and then `Number`'s.
        "abstract class Number { def size¹(): Int = 1 }
         class Nought() extends Number { def size²(): Int = 0 }
         class More(n: Int) extends Number
         [1].foldLeft(Nought(), (sum³, x⁴) => More(sum³.size¹() + x⁴))",
        // The first argument is checked again after the second.
        "def both[T](a: Ref[T], b: Ref[T], f: () => Int) = ()
         both(Ref({ val none¹ = Nil; none¹ }), Ref([1]), () => { val one² = 1; one² })",
        // The receiver is checked again with the arguments.
        "class Bag[T](size: Int) { def put¹(t: T): Bag[T] = this }
         Bag({ val n² = 0; n² }).put¹(1)",
        // A global is first needed by an attempt that is rolled back.
        "val sums = [1].foldLeft(Nil, (all, x) => (x + step¹) :: all)
         val step¹ = { val one² = 1; one² }",
    ] {
        let checked = project.check_marked(marked);
        assert!(checked.is_parsed, "{marked}");
        assert_eq!(checked.errors(), [""; 0], "{marked}");
        // Each attempt makes its variables anew, which shows that there were two.
        let locals = project.checker.program().locals.values();
        let own: Vec<_> = locals
            .filter(|local| local.span.file == checked.file)
            .map(|it| (it.span, &it.name))
            .collect();
        assert!(own.iter().collect::<BTreeSet<_>>().len() < own.len(), "{marked}");
    }
}

#[test]
fn names_in_code_that_cannot_run_are_recorded() {
    let checked = project().check_marked("def f(n¹: Int): Int = (throw Error(\"no\")) + n¹");
    assert_eq!(checked.errors(), [""; 0]);
}

#[test]
fn names_beside_errors_are_recorded() {
    let mut project = project();
    for (code, marked) in [
        ("unknown-name", "def f(n¹: Int): Int = missing⁰(n¹, x² => x²).other⁰ + n¹"),
        ("unknown-name", "def f(n¹: Missing⁰): Int = n¹ match { case x² => x².size⁰() }"),
        ("arity", "def f¹(n²: Int): Int = f¹(n², n²)"),
        ("private-name", "import colours\ncolours.secret¹()"),
        ("duplicate-name", "val a¹ = 1\nval a² = a¹"),
        ("cannot-infer", "val a¹ = b²\nval b² = a¹"),
        ("misplaced", "def f(n¹: Int, m: Int): Int = f(m = n¹, n¹)"),
        ("misplaced", "extern def f(n¹: Int): Int = n¹"),
        ("unknown-name", "class A(n¹: Int) extends Missing⁰(n¹)"),
    ] {
        assert_eq!(project.check_marked(marked).errors(), [code], "{marked}");
    }
    assert!(!project.check_marked("def f(n¹: Int): Int = { val m² = *; m² + n¹ }").is_parsed);
}

#[test]
fn a_family_holds_the_methods_that_overriding_links() {
    let mut project = project();
    let text = "trait A { def f(): Int }
        class B() { def f(): Int = 1 }
        class C() extends B with A
        class D() extends A { def f(): Int = 2 }
        class E() { def f(): Int = 3 }";
    let checked = project.add("family", Role::Imported, text);
    assert_eq!(checked.diagnostics, []);
    let methods = project.references().in_file(checked.file).filter_map(|it| match it.referent {
        Referent::Function(method) => Some(method),
        _ => None,
    });
    let [a, b, d, e] = methods.collect::<Vec<_>>().try_into().unwrap();
    assert_eq!(project.references().override_family(d), [d, a, b]);
    assert_eq!(project.references().override_family(e), [e]);
}

#[test]
fn a_cursor_finds_the_name_that_it_touches() {
    let mut project = project();
    let file = project.add("cursor", Role::Imported, "val ab = 1").file;
    let touched: Vec<_> =
        (0..10).filter(|&at| !project.references().at(file, at).is_empty()).collect();
    assert_eq!(touched, [4, 5, 6]);
}

#[test]
fn nothing_is_recorded_unasked() {
    assert!(Checker::new(Options::default()).references().is_none());
}
