//! What the optimiser leaves of typical code, read from `fpat emit core`.

use crate::support::{Outcome, Project, joined};

/// The optimised code of every function whose name has `name` in it.
fn core_of(program: &str, name: &str) -> String {
    let core = Project::of(program).fpat(&["emit", "core", "--lib", "main.fpat"]).printed();
    let functions: Vec<_> = core
        .split("\ndef ")
        .filter(|code| code.split('#').next().unwrap().contains(name))
        .collect();
    assert!(!functions.is_empty(), "no function `{name}` in {core}");
    functions.join("\n")
}

#[track_caller]
fn assert_lacks(core: &str, unwanted: &[&str]) {
    unwanted.iter().for_each(|text| assert!(!core.contains(text), "`{text}` stands in {core}"));
}

#[test]
fn a_pipeline_becomes_one_loop_without_lists_closures_or_boxes() {
    let program = "
        def range(from: Int, to: Int): List[Int] = if (from >= to) Nil else from :: range(from + 1, to)
        @export def total(n: Int, k: Int): Int =
          range(0, n).filter(x => x % 3 == 0).map(x => (x, x * k)).foldLeft(0, (sum, p) => sum + p._1 + p._2)";
    assert_lacks(&core_of(program, "total"), &["New", "Box", "Call", "Field"]);
}

#[test]
fn a_list_whose_builder_may_throw_is_not_built_for_a_fold() {
    let program = "@export def total(xs: List[Int]): Int = xs.map(x => 100 / x).foldLeft(0, (sum, x) => sum + x)";
    assert_lacks(&core_of(program, ""), &["New Cons"]);
}

#[test]
fn two_folds_and_a_for_loop_need_no_list() {
    let program = "
        @export def mean(xs: List[Int]): Int = {
          val odd = xs.filter(x => x % 2 == 1)
          odd.foldLeft(0, (sum, x) => sum + x) / odd.length()
        }
        @export def show(xs: List[Int]): Unit = for (x <- xs.map(x => x * 2)) println(x)";
    assert_lacks(&core_of(program, ""), &["New Cons"]);
}

#[test]
fn arms_that_differ_in_constants_read_tables() {
    let program = "
        enum Op { case Add(n: Int); case Sub(n: Int); case Twice(n: Int); case Keep(n: Int) }
        @export def make(n: Int): List[Op] = [Add(n), Sub(n), Twice(n), Keep(n)]
        @export def cost(op: Op): Int =
          op match { case Add(n) => n + 1; case Sub(n) => 1 - n; case Twice(n) => n * 2; case Keep(n) => n }";
    let core = core_of(program, "cost");
    assert!(core.contains("Lookup"), "{core}");
    assert_lacks(&core, &["switch", "branch"]);
}

#[test]
fn a_builder_keeps_its_constants_in_its_loop() {
    let program = "@export def down(n: Int): List[Int] = if (n == 0) Nil else n % 7 :: down(n - 1)";
    let assembly = Project::of(program).fpat(&["emit", "asm", "--lib", "main.fpat"]).printed();
    assert_lacks(&assembly, &["div"]);
}

#[test]
fn a_captured_variable_returns_to_a_register() {
    let program = "@export def total(xs: List[Int]): Int = { var sum = 0; xs.foreach(x => { sum += x }); sum }";
    assert_lacks(&core_of(program, "total"), &["New", "Load", "Store", "Call"]);
}

#[test]
fn an_option_that_is_matched_at_once_is_not_built() {
    let program = "
        def half(n: Int): Option[Int] = if (n % 2 == 0) Some(n / 2) else None
        @export def quarter(n: Int): Int = half(n).map(h => h / 2).getOrElse(-1)";
    assert_lacks(&core_of(program, "quarter"), &["New", "Box", "Call"]);
}

#[test]
fn a_tuple_comes_back_in_registers() {
    let program = "
        def pair(n: Int): (Int, Int) = if (n == 0) (0, 1) else { val (a, b) = pair(n - 1); (b, a + b) }
        println(pair(args().length())._1)";
    let core = core_of(program, "pair");
    assert!(core.contains(": Int, Int\n"), "{core}");
    assert_lacks(&core, &["New", "Box"]);
}

#[test]
fn an_object_that_is_rebuilt_unchanged_is_reused() {
    let program = "
        enum Tree { case Leaf; case Node(left: Tree, right: Tree) }
        @export def grow(tree: Tree): Tree = Node(tree, Leaf)
        @export def same(tree: Tree): Tree = tree match { case Node(l, r) => Node(l, r); case Leaf => Leaf }";
    assert_lacks(&core_of(program, "same"), &["New"]);
}

#[test]
fn a_counted_loop_checks_no_bounds() {
    let program = "@export def total(a: Array[Int]): Int = { var sum = 0; for (i <- 0..a.length()) sum = sum * 31 + a(i); sum }";
    assert_lacks(&core_of(program, "total"), &["IntBelow", "Call"]);
}

#[test]
fn only_what_is_reachable_is_compiled() {
    let core = Project::of("def unused(): Int = 1\nprintln(\"hello\")")
        .fpat(&["emit", "core", "main.fpat"])
        .printed();
    assert_eq!(core.matches("\ndef ").count(), 2, "{core}");
}

#[test]
fn runaway_programs_still_run_out_of_room() {
    for (program, message) in [
        ("def f(n: Int): Int = 1 + f(n + 1)\nprintln(f(0))", "stack overflow"),
        ("def f(n: Int): List[Int] = n :: f(n + 1)\nprintln(f(0).length())", "out of memory"),
        ("def f(n: Int): List[Int] = n :: f(n + 1)\nprintln(f(0))", "out of memory"),
        ("def f(n: Int): Int = if (n < 1) 1 else f(n - 1) + f(n)\nprintln(f(1))", "stack overflow"),
        ("def f(xs: List[Int]): Int = f(1 :: xs)\nprintln(f(Nil))", "out of memory"),
    ] {
        let project = Project::of(program);
        Outcome::of(project.command(&["run", "main.fpat"]).env("FPAT_MAX_HEAP", "16M"))
            .fails(70, message);
    }
}

#[test]
fn an_error_in_an_inlined_lambda_keeps_its_position() {
    let project = Project::of("println([1, 0].map(n =>\n  10 / n))");
    project.fpat(&["run", "main.fpat"]).fails(70, "main.fpat:2:");
}

#[test]
fn a_small_wrapper_is_inlined_into_its_cycle_though_it_is_met_first() {
    let program = "
        enum E { case Num(n: Int); case Add(a: E, b: E); case Div(a: E, b: E) }
        def checked(e: E): Int = eval(e) ^ 12345
        def eval(e: E): Int = e match {
          case Num(n)    => n
          case Add(a, b) => println(a); checked(a) * checked(b) + checked(a) * checked(b)
          case Div(a, b) => println(b); checked(a) / checked(b) - checked(b) / checked(a)
        }
        @export def run(n: Int): Int = checked(Add(Num(n), Div(Num(n), Num(2))))";
    assert_lacks(&core_of(program, ""), &["Call main.checked"]);
}

#[test]
fn a_generic_closure_is_not_copied_for_every_type_that_is_called() {
    let part = |n| {
        format!(
            "class C{n}(n: Int)
            def wrap{n}[A](f: A => A): A => A = x => {{ print(\"\"); f(x) }}
            val fs{n} = [wrap{n}((c: C{n}) => C{n}(c.n + {n})), (c: C{n}) => c].toArray()
            total += fs{n}(args().length())(C{n}(1)).n\n"
        )
    };
    let project = Project::of(format!("var total = 0\n{}println(total)", joined(30, "", part)));
    let core = project.fpat(&["emit", "core", "-O0", "main.fpat"]).printed();
    assert!(core.matches("tail call main.lambda").count() < 600, "{core}");
    assert_eq!(project.fpat(&["run", "main.fpat"]).printed(), "465\n");
}

#[test]
fn a_for_over_a_foreach_is_a_plain_loop_even_with_a_long_body() {
    let steps =
        joined(24, "\n", |n| format!("if ((i + sum) % {} == 1) sum += i else sum -= {n}", n + 3));
    let program = format!(
        "final class Upto(end: Int) {{ def foreach(f: Int => Unit): Unit = for (i <- 0..end) f(i) }}
        @export def total(n: Int): Int = {{ var sum = 0; for (i <- Upto(n)) {{ {steps} }}; sum }}"
    );
    assert_lacks(&core_of(&program, "total"), &["New", "Load", "Store", "Call"]);
}
