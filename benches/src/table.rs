//! Tables that read well both in a terminal and as Markdown.

/// Prints the rows under the header; all columns but the first are aligned to the right.
pub fn print(header: &[&str], rows: &[Vec<String>]) {
    let width = |column: usize| {
        rows.iter().map(|row| row[column].len()).fold(header[column].len().max(4), usize::max)
    };
    let print_row = |cell: &dyn Fn(usize) -> String| {
        let pad = |column| match column {
            0 => format!("{:<1$}", cell(0), width(0)),
            _ => format!("{:>1$}", cell(column), width(column)),
        };
        println!("| {} |", (0..header.len()).map(pad).collect::<Vec<_>>().join(" | "));
    };
    print_row(&|column| header[column].into());
    print_row(&|column| "-".repeat(width(column) - 1) + if column == 0 { "-" } else { ":" });
    rows.iter().for_each(|row| print_row(&|column| row[column].clone()));
    println!();
}
