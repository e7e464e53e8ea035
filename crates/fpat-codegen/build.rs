//! Passes on where the runtime's build left its object files.

fn main() {
    let folder = std::env::var("DEP_FPAT_RUNTIME_OBJECTS")
        .expect("the runtime's build script names the folder");
    println!("cargo::rustc-env=FPAT_RUNTIME_OBJECTS={folder}");
}
