//! What the command says about match types, and the tensor example's numbers.

use crate::support::Project;

const TENSORS: &str = include_str!("../../examples/tensors.fpat");

const ELEM: &str = "
trait Seq[+T]
class Chain[+T](first: T) extends Seq[T]
type Elem[X] = X match { case String => Char; case Chain[t] => Elem[t]; case Any => X }
type Count[N <: Int] <: Int = N match { case 0 => 0; case _ => 1 + Count[N - 1] }
";

/// The example's results by NumPy 2.4.6, with `i = arange(25 * 256 * 256 * 3)` and
/// `images = ((i * i % 251 + i // 196608 * 3) % 256).astype(float).reshape(25, 256, 256, 3)`.
#[rustfmt::skip]
const NUMPY: [f64; 54] = [
    // images.mean((0, 1, 2))
    125.93126708984374, 125.93216857910156, 125.9316943359375,
    // square = images.mean((1, 2, 3)).reshape(5, 5)
    117.99852498372395, 121.00126139322917, 124.00342814127605, 124.9531962076823, 125.92404683430989,
    124.84252421061198, 125.79701741536458, 126.7622782389323, 125.68159993489583, 128.68238321940103,
    129.6383514404297, 130.60396321614584, 129.52483622233072, 126.3971659342448, 127.3647969563802,
    128.32304890950522, 127.24051920572917, 126.16347249348958, 127.12775166829427, 128.08234659830728,
    124.96095275878906, 123.88688659667969, 122.8045145670573, 123.76349385579427, 126.76438903808594,
    // square.mean()
    125.9317100016276,
    // centred = square - square.mean(); centred.T @ centred / 5
    16.90436247366775, 12.338813432749609, 6.260234893771319, 2.9450756098276485, 1.3422620792530218,
    12.338813432749609, 10.410339992718404, 6.576262812967956, 2.6063874773180684, 1.4950248167701614,
    6.260234893771319, 6.576262812967956, 5.430347141263196, 2.0818384134457277, 1.0686295363098484,
    2.9450756098276485, 2.6063874773180684, 2.0818384134457277, 1.4736740878170913, 0.15067782525164233,
    1.3422620792530218, 1.4950248167701614, 1.0686295363098484, 0.15067782525164233, 2.987718448745346,
];

/// What `fpat check` says of a program that it refuses.
fn complaint(program: &str) -> String {
    let outcome = Project::of(program).fpat(&["check", "main.fpat"]);
    assert_eq!(outcome.status, Some(1));
    outcome.stderr
}

#[test]
fn a_childless_sealed_index_is_named_and_a_final_class_is_offered() {
    let text = complaint(
        "sealed trait Z
        type IsZero[N] = N match { case Z => true; case Any => false }
        assert type IsZero[Z] =:= true",
    );
    assert!(text.contains("`Z` is sealed and has no children"), "{text}");
    assert!(text.contains("`final class Z`"), "{text}");
}

#[test]
fn a_blocked_reduction_in_both_types_is_explained_once() {
    let text = complaint(&format!("{ELEM}def f[X](x: List[Elem[X]]): Option[Elem[X]] = x"));
    assert_eq!(text.matches("does not reduce").count(), 1, "{text}");
}

#[test]
fn a_mismatch_in_a_case_says_what_its_patterns_teach_and_no_more() {
    let text = complaint(
        "enum Tag[T] { case Num extends Tag[Int]; case Word extends Tag[String] }
        def f[A, B](a: Tag[A], b: Tag[B]): A = a match {
          case Word => \"\"
          case Num => if (b is Word) true else 0
        }",
    );
    assert!(text.contains("this pattern teaches `A =:= Int`"), "{text}");
    assert!(text.contains("this pattern teaches `B =:= String`"), "{text}");
    assert_eq!(text.matches("teaches").count(), 2, "{text}");
}

#[test]
fn the_tensor_example_agrees_with_numpy() {
    let printed = Project::of(TENSORS).fpat(&["run", "main.fpat"]).printed();
    let numbers: Vec<f64> =
        printed.split(['[', ']', ',', ' ', '\n']).filter_map(|word| word.parse().ok()).collect();
    assert_eq!(numbers.len(), NUMPY.len(), "{printed}");
    for (ours, theirs) in numbers.iter().zip(NUMPY) {
        assert!((ours - theirs).abs() < 1e-10, "{ours} is not {theirs}");
    }
}

#[test]
fn the_mean_along_the_wrong_axes_shows_3_against_25() {
    let wrong = TENSORS
        .replace("greys = mean(images, dims3(1, 2, 3))", "greys = mean(images, dims3(0, 1, 2))");
    let outcome = Project::of(wrong).fpat(&["check", "main.fpat"]);
    outcome.fails(1, "[unmet-constraint]");
    outcome.fails(1, "`3` is not the same type as `25`");
}

#[test]
fn an_error_shows_the_steps_taken_and_the_case_that_blocks() {
    let project = Project::of(format!("{ELEM}def first(e: Elem[Chain[Seq[Int]]]): Int = e\n"));
    let outcome = project.fpat(&["check", "main.fpat"]);
    outcome.fails(1, "`Elem[Chain[Seq[Int]]]` reduces to `Elem[Seq[Int]]`, by `case Chain[t]`");
    outcome.fails(1, "not taken: `Seq[Int]` is not a subtype of `Chain[t]`");
    outcome.fails(1, "not skipped: `Seq[Int]` and `Chain[t]` may share a value");
}

#[test]
fn the_type_command_prints_each_step_and_then_the_result() {
    let printed = Project::of(ELEM).fpat(&["type", "main.fpat", "Elem[Chain[String]]"]).printed();
    let steps = [
        "`Elem[Chain[String]]` reduces to `Elem[String]`, by `case Chain[t]`",
        "`Elem[String]` reduces to `Char`, by `case String`",
        "Char",
    ];
    assert_eq!(printed.lines().collect::<Vec<_>>(), steps);
}

#[test]
fn the_type_command_reads_any_type_and_reports_its_faults() {
    let reduce = |ty| Project::of(ELEM).fpat(&["type", "main.fpat", ty]);
    assert_eq!(reduce("-2 * 3").printed().lines().last(), Some("-6"));
    reduce("Elem[Strng]").fails(1, "unknown-name");
    reduce("Elem[Int").fails(1, "syntax");
    reduce("1 / 0").fails(1, "limit");
}

#[test]
fn fuel_counts_the_cases_taken() {
    let project = Project::of(format!("{ELEM}assert type Count[2000] =:= 2000\n"));
    project.fpat(&["check", "main.fpat", "--type-fuel", "2001"]).printed();
    project.fpat(&["check", "main.fpat", "--type-fuel", "2000"]).fails(1, "[type-fuel]");
}

#[test]
fn types_that_unfold_for_ever_run_out_of_fuel_when_compared() {
    let program = "type Tower[X] = X match { case Any => List[Tower[List[X]]] }\nassert type Tower[Int] <: Tower[Bool]";
    Project::of(program)
        .fpat(&["check", "main.fpat", "--type-fuel", "500"])
        .fails(1, "[type-fuel]");
}
