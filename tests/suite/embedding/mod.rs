//! Libraries, in the C hosts that stand beside this file.

use crate::support::{Outcome, Project, repository};
use crate::tools::{has_tool, runs_aarch64};
use std::fs;
use std::process::Command;

const STRICT: &str = "-Wall -Wextra -pedantic -Werror";
const VALGRIND: &str =
    "valgrind -q --error-exitcode=9 --leak-check=full --errors-for-leak-kinds=all";
const VALUES_OUTPUT: &str = "heard\nhost before inside after\nlost before inside after\n";

/// A project with these files of a folder of the checkout.
fn copy_of(folder: &str, names: &[&str]) -> Project {
    let read = |name| fs::read(repository(folder).join(name)).unwrap();
    names.iter().fold(Project::of(""), |project, name| project.with(name, read(name)))
}

/// Has `fpat build FLAGS` put each library in `out/`.
fn host(source: &str, libraries: &[&str], flags: &[&str]) -> Project {
    let project = copy_of("tests/suite/embedding", &[&["check.h", source], libraries].concat());
    for library in libraries {
        project.fpat(&[&["build", library, "-o", "out"], flags].concat()).printed();
    }
    project
}

fn run(project: &Project, line: &str) -> Outcome {
    let mut words = line.split_whitespace();
    Outcome::of(Command::new(words.next().unwrap()).args(words).current_dir(project.path("")))
}

fn defined_symbols(project: &Project, arguments: &str) -> String {
    let listing = run(project, &format!("nm --defined-only {arguments}")).printed();
    listing.lines().filter_map(|line| line.split(' ').nth(2)).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_value_crosses_both_ways() {
    for level in ["-O0", "-O1"] {
        let project = host("values.c", &["values.fpat"], &["--lib", level]);
        run(&project, &format!("cc -std=c99 {STRICT} values.c -Iout out/libvalues.a")).printed();
        assert_eq!(run(&project, "./a.out").printed(), VALUES_OUTPUT);
        if level == "-O1" && has_tool("valgrind") {
            run(&project, &format!("{VALGRIND} ./a.out")).printed();
        }
    }
}

#[test]
fn two_static_libraries_survive_on_four_threads() {
    let project = host("stress.c", &["lists.fpat", "words.fpat"], &["--lib"]);
    run(&project, "cc -pthread stress.c -Iout out/liblists.a out/libwords.a").printed();
    assert_eq!(run(&project, "./a.out 1000000").printed(), "survived\n");
    if has_tool("valgrind") {
        assert_eq!(run(&project, &format!("{VALGRIND} ./a.out 20000")).printed(), "survived\n");
    }
}

#[test]
fn shared_libraries_serve_alike() {
    let project = host("stress.c", &["lists.fpat", "words.fpat"], &["--shared"]);
    run(&project, "cc -pthread stress.c -Iout -Lout -llists -lwords -Wl,-rpath,out").printed();
    assert_eq!(run(&project, "./a.out 1000").printed(), "survived\n");

    let project = host("values.c", &["values.fpat"], &["--lib", "--shared", "-g"]);
    run(&project, "cc values.c -Iout out/libvalues.so").printed();
    assert_eq!(run(&project, "./a.out").printed(), VALUES_OUTPUT);
}

#[test]
fn libraries_serve_on_aarch64() {
    if !runs_aarch64() {
        return;
    }
    let target = "aarch64-unknown-linux-gnu";
    let emulate = "qemu-aarch64 -L /usr/aarch64-linux-gnu ./a.out";
    let project = host("values.c", &["values.fpat"], &["--shared", "--target", target]);
    run(&project, "aarch64-linux-gnu-gcc values.c -Iout out/libvalues.so").printed();
    assert_eq!(run(&project, emulate).printed(), VALUES_OUTPUT);

    let project = host("stress.c", &["lists.fpat", "words.fpat"], &["--lib", "--target", target]);
    run(&project, "aarch64-linux-gnu-gcc -pthread stress.c -Iout out/liblists.a out/libwords.a")
        .printed();
    assert_eq!(run(&project, &format!("{emulate} 20000")).printed(), "survived\n");
}

#[test]
fn only_the_api_is_exported() {
    let project = Project::of(
        "def helper(n: Int): String = s\"$n\"\n@export def text(n: Int): String = helper(n)",
    );
    let api = "fpat_error fpat_exit_code fpat_free fpat_release main_new main_new_with main_text";
    project.fpat(&["build", "--lib", "main.fpat"]).printed();
    assert_eq!(defined_symbols(&project, "-g libmain.a"), api);
    assert!(!run(&project, "nm -u libmain.a").printed().contains("sigaction"));
    project.fpat(&["build", "--shared", "main.fpat"]).printed();
    assert_eq!(defined_symbols(&project, "-D libmain.so"), api);
}

#[test]
fn a_header_is_clean_whatever_the_names() {
    let library = "/// Ends */ and opens /* a comment??/\n/// Déjà vu \\\n\
        @export def größe(int: Int, vm: Int, vm_: Int, result: Int, new: Int, EOF: Int, é: Int, size_t: Int): Int = int\n\
        extern def told(template: String, unit: Unit)\n\
        extern def cos(x: Float): Float\n\
        @export def delete() = told(cos(0.0).toString(), ())";
    let source = "#include <math.h>\n#include <stdio.h>\n#include \"2 my-rules.h\"\n#include \"2 my-rules.h\"\n\
        void told(fpat_str text) { puts(text.ptr); }\n\
        int main(void) {\n\
            fpat_vm *vm = lib2_my_rules_new();\n\
            return lib2_my_rules_gru00f6u00dfe(vm, 1, 2, 3, 4, 5, 6, 7, 8, NULL) || lib2_my_rules_delete(vm);\n\
        }\n";
    let project = Project::of("").with("2 my-rules.fpat", library).with("host.c", source);
    project.fpat(&["build", "--lib", "2 my-rules.fpat"]).printed();
    assert!(fs::read_to_string(project.path("2 my-rules.h")).unwrap().contains(" * Déjà vu"));
    fs::rename(project.path("lib2 my-rules.a"), project.path("library.a")).unwrap();
    for (compiler, standard) in [("cc", "c99"), ("c++", "c++98"), ("c++", "c++20")] {
        if has_tool(compiler) {
            run(&project, &format!("{compiler} -std={standard} {STRICT} host.c library.a"))
                .printed();
            assert_eq!(run(&project, "./a.out").printed(), "1.0\n");
        }
    }
}

#[test]
fn a_symbol_that_is_taken_is_refused() {
    let project = Project::of("extern def main_f()\n@export def f() = main_f()")
        .with("clock.fpat", "@export def gettime(): Int = 0")
        .with("fpat.fpat", "@export def free() = ()");
    for (file, symbol) in
        [("main.fpat", "`main_f`"), ("clock.fpat", "`clock_gettime`"), ("fpat.fpat", "`fpat_new`")]
    {
        project.fpat(&["build", "--lib", file]).fails(2, symbol);
    }
}

#[test]
fn a_missing_tool_is_named() {
    let project = Project::of("@export def f() = ()");
    project
        .fpat(&["build", "--lib", "main.fpat", "--linker", "./absent"])
        .fails(2, "cannot find the linker");

    let script =
        "#!/bin/sh\ncase $1 in -print-prog-name=*) echo ./absent;; *) exec cc \"$@\";; esac\n";
    let project = project.with("script", script);
    run(&project, "install script linker").printed();
    project.fpat(&["build", "--lib", "main.fpat", "--linker", "./linker"]).fails(2, "binutils");
    assert!(!project.path("libmain.a").exists() && !project.path("main.h").exists());
}

#[test]
fn programs_call_the_c_library() {
    let project = Project::of(
        r#"extern def hypot(x: Float, y: Float): Float
        extern def toupper(c: Char): Char
        extern def strlen(text: String): Int
        extern def putchar(c: Char)
        extern def unlinked()
        @export def unused() = unlinked()
        print(hypot(3.0, 4.0))
        putchar(toupper('a'))
        println(strlen("é" + args().mkString("")))
        putchar('.')"#,
    );
    assert_eq!(project.fpat(&["run", "main.fpat"]).printed(), "5.0A2\n.");
    project.fpat(&["build", "main.fpat"]).printed();
    assert_eq!(run(&project, "./main abc").printed(), "5.0A5\n.");
    Project::of("extern def absent()\nabsent()")
        .fpat(&["run", "main.fpat"])
        .fails(2, "no function `absent`");
}

#[test]
fn the_c_example_prices_an_order() {
    if has_tool("make") {
        let project = copy_of("examples/c-host", &["Makefile", "pricing.fpat", "checkout.c"]);
        let mut make = Command::new("make");
        make.arg(concat!("FPAT=", env!("CARGO_BIN_EXE_fpat"))).current_dir(project.path(""));
        Outcome::of(&mut make).printed();
        let receipt =
            run(&project, "out/checkout --coupon SPRING10 novel:4 atlas:1 coffee:12").printed();
        assert_eq!(receipt, RECEIPT);
        run(&project, "out/checkout teapot:1").fails(1, "the shop has no teapot");
    }
}

const RECEIPT: &str = "\
4 x novel               51.96
  three for two        -12.99
1 x atlas               65.00
  fine books            -3.25
12 x coffee             54.00
  by the dozen          -9.00
coupon SPRING10        -14.57
total                  131.15
";
