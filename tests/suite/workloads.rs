//! The benchmark workloads, at small sizes, against the checksums that their OCaml versions print.

use crate::support::{Project, repository};

#[test]
fn each_prints_what_its_peers_do() {
    for (name, size, checksum) in [
        ("rbtree", "2", 199146378),
        ("deriv", "1", 610365),
        ("peephole", "2", 335468545),
        ("interpreter", "1", 28665),
        ("trees", "8", 812397596),
        ("views", "2", 555270129),
        ("expanded", "2", 555270129),
        ("queens", "8", 92),
        ("pipeline", "2", 944607198),
        ("lexer", "2", 23369543),
        ("hierarchy", "2", 428252208),
    ] {
        let source = repository(&format!("benches/workloads/fpat/{name}.fpat"));
        let printed =
            Project::of("").fpat(&["run", source.to_str().unwrap(), "--", size]).printed();
        assert_eq!(printed, format!("{checksum}\n"), "{name}");
    }
}
