//! Compiles the rules, and writes their bindings.

fn main() {
    fpat_build::compile("src/filters.fpat");
}
