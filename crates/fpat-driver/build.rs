//! Lists the files of `std/`, which the compiler carries inside itself.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=std");
    let mut entries = Vec::new();
    for entry in fs::read_dir("std")? {
        if let Some(name) = entry?.file_name().to_string_lossy().strip_suffix(".fpat") {
            let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/std/{name}.fpat")"#);
            entries.push(format!(r#"("{name}", include_str!({path}))"#));
        }
    }
    entries.sort();
    let out =
        env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("cargo did not set OUT_DIR"))?;
    fs::write(Path::new(&out).join("std_modules.rs"), format!("&[{}]", entries.join(",\n")))
}
