//! The programs in a Markdown page: its `fpat` blocks. A block that opens with `// geo/shapes.fpat`
//! is no program but a module, which the next program on the page may import.

use std::{fs, io, mem};
use tempfile::TempDir;

pub struct Example {
    pub line: usize,
    /// Paths and texts; the last is `main.fpat`.
    files: Vec<(String, String)>,
}

pub fn examples(page: &str) -> Vec<Example> {
    let mut examples = Vec::new();
    let mut files = Vec::new();
    let mut lines = page.lines().zip(1..);
    while let Some((_, line)) = lines.find(|(text, _)| text.trim() == "```fpat") {
        let block = lines.by_ref().map(|(text, _)| text).take_while(|text| text.trim() != "```");
        let text: String = block.flat_map(|text| [text, "\n"]).collect();
        let header = text.lines().next().and_then(|first| first.strip_prefix("// "));
        let path = header
            .filter(|path| path.ends_with(".fpat") && !path.contains(' '))
            .unwrap_or("main.fpat")
            .to_owned();
        let is_program = path == "main.fpat";
        files.push((path, text));
        if is_program {
            examples.push(Example { line, files: mem::take(&mut files) });
        }
    }
    examples
}

impl Example {
    pub fn without_markers(mut self) -> Self {
        for (_, text) in &mut self.files {
            *text = text
                .lines()
                .flat_map(|line| [line.split("//~").next().unwrap_or(line).trim_end(), "\n"])
                .collect();
        }
        self
    }

    pub fn write(&self) -> io::Result<TempDir> {
        let folder = TempDir::new()?;
        for (path, text) in &self.files {
            let path = folder.path().join(path);
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(path, text)?;
        }
        Ok(folder)
    }
}
