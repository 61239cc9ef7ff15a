//! Reading a CSV table row by row, while the run may be appending to it.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

pub struct Table {
    /// Empty until the run has written the whole header.
    pub columns: Vec<String>,
    /// Rows so far that were not one number for each column.
    pub damaged_rows: usize,
    reader: BufReader<File>,
    line: Vec<u8>,
    row: Vec<f64>,
}

impl Table {
    pub fn open(path: &Path) -> io::Result<Self> {
        let reader = BufReader::new(File::open(path)?);
        let mut table =
            Self { columns: vec![], damaged_rows: 0, reader, line: vec![], row: vec![] };
        if table.read_line()? {
            let header = String::from_utf8_lossy(&table.line);
            let names = header.trim_start_matches('\u{feff}').split(',');
            table.columns = names.map(|name| name.trim().trim_matches('"').into()).collect();
        }
        Ok(table)
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }

    /// An empty cell reads as NaN.
    pub fn next_row(&mut self) -> io::Result<Option<&[f64]>> {
        while self.read_line()? {
            let line = String::from_utf8_lossy(&self.line);
            if line.trim().is_empty() {
                continue;
            }
            self.row.clear();
            let numbers = line.split(',').map(str::trim).all(|cell| {
                let value = if cell.is_empty() { Ok(f64::NAN) } else { cell.parse() };
                value.map(|value| self.row.push(value)).is_ok()
            });
            if numbers && self.row.len() == self.columns.len() {
                return Ok(Some(&self.row));
            }
            self.damaged_rows += 1;
        }
        Ok(None)
    }

    /// A line without its end is still being written, and its last number may be cut short.
    fn read_line(&mut self) -> io::Result<bool> {
        self.line.clear();
        self.reader.read_until(b'\n', &mut self.line)?;
        Ok(self.line.ends_with(b"\n"))
    }
}
