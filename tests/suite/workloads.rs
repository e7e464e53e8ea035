//! The benchmark workloads, at small sizes, against the checksums that their OCaml versions print.

use crate::support::{Project, repository};

fn assert_checksums(workloads: &[(&str, &str, i64)]) {
    for (name, size, checksum) in workloads {
        let source = repository(&format!("benches/workloads/fpat/{name}.fpat"));
        let printed =
            Project::of("").fpat(&["run", source.to_str().unwrap(), "--", size]).printed();
        assert_eq!(printed, format!("{checksum}\n"), "{name}");
    }
}

#[test]
fn pattern_heavy_programs_print_what_their_peers_do() {
    assert_checksums(&[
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
    ]);
}

#[test]
fn everyday_programs_print_what_their_peers_do() {
    assert_checksums(&[
        ("closures", "2", 502349720),
        ("maps", "1", 1106608099),
        ("knuthbendix", "1", 691963618),
        ("vm", "1", 51501),
        ("matrix", "2", 359959876),
        ("sorting", "2", 44569855),
        ("dijkstra", "2", 197454025),
        ("dynamic", "2", 872072477),
        ("inference", "2", 306244806),
        ("parser", "2", 700674521),
        ("raytracer", "2", 431127718),
        ("sat", "8", 65065840),
        ("typed", "5", 563970272),
    ]);
}

#[test]
fn programs_with_hash_tables_print_what_their_peers_do() {
    assert_checksums(&[("hashcons", "1", 907301), ("words", "2", 174703579)]);
}

#[test]
fn a_program_with_mutable_fields_prints_what_its_peers_do() {
    assert_checksums(&[("nbody", "2", 952887200)]);
}
