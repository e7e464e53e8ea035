//! The programs of the `cliffs` benchmark, at small sizes.

use crate::support::{Project, repository};

#[test]
fn each_prints_its_answer() {
    for (name, args, answer) in [
        ("rest", "500", "500"),
        ("substring", "500", "1000"),
        ("append", "500", "1055"),
        ("union", "50", "100"),
        ("equality", "5", "500"),
        ("ints", "2 64", "1251945670440526747"),
        ("floats", "2 1e-60", "4.750"),
        ("temporaries", "8400000 8400", "499500"),
    ] {
        let source = repository(&format!("benches/cliffs/{name}.fpat"));
        let mut command = vec!["run", source.to_str().unwrap(), "--"];
        command.extend(args.split(' '));
        assert_eq!(Project::of("").fpat(&command).printed(), format!("{answer}\n"), "{name}");
    }
}
