//! Reads STL files as a stream, so that a large text file is never held in memory.

use std::fs::File;
use std::io::{BufRead, BufReader, Bytes, Read, Seek};
use std::path::Path;

use glam::DVec3;

use crate::MeshFault;
use crate::mesh::{MAX_TRIANGLES, Parts, Soup, Transform};

const HEADER_BYTES: u64 = 84;
const RECORD_BYTES: u64 = 50;
/// Generous for one facet of a text file.
const FACET_TEXT_BYTES: u64 = 400;
const LONGEST_WORD: usize = 1024;
/// So many words without a facet are not a name or a comment.
const LONGEST_PREAMBLE: usize = 10_000;

/// A file whose name ends in `.obj` is handed on to that reader.
pub(crate) fn read(path: &Path, transform: Transform) -> Result<Parts, MeshFault> {
    // Asked before opening, which would block on a pipe.
    let metadata = std::fs::metadata(path)?;
    let length = metadata.len();
    if !metadata.is_file() {
        return Err(MeshFault::NotStl);
    } else if length == 0 {
        return Err(MeshFault::Empty);
    } else if length > MAX_TRIANGLES as u64 * FACET_TEXT_BYTES {
        return Err(MeshFault::TooLarge { limit: MAX_TRIANGLES });
    }
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("obj")) {
        return Parts::new(crate::obj::read(file)?, transform);
    }
    let mut head = Vec::new();
    file.by_ref().take(HEADER_BYTES + RECORD_BYTES).read_to_end(&mut head)?;
    file.rewind()?;

    // The word "solid" proves nothing. The top byte of any likely triangle count is not text.
    let is_utf16 = head.starts_with(&[0xff, 0xfe]) || head.starts_with(&[0xfe, 0xff]);
    let is_text = is_utf16 || head.iter().all(|&byte| byte >= b'\t');
    let count =
        head.get(80..).and_then(<[u8]>::first_chunk).map(|&n| u64::from(u32::from_le_bytes(n)));
    match count {
        Some(count) if !is_text || length == HEADER_BYTES + count * RECORD_BYTES => {
            Parts::new(read_binary(file, count, length)?, transform)
        }
        None if !is_text => Err(MeshFault::TruncatedHeader),
        _ => {
            let mut words = Words { bytes: file.bytes(), word: Vec::new(), line: 1, next_line: 1 };
            let Facets { soup, is_ended } = words.read_facets()?;
            let parts = Parts::new(soup, transform)?;
            // Only a closed surface shows by itself that nothing is missing.
            if !is_ended && parts.opening.is_some() {
                return Err(MeshFault::TruncatedText { line: words.line });
            }
            Ok(parts)
        }
    }
}

fn read_binary(mut file: impl Read, announced: u64, length: u64) -> Result<Soup, MeshFault> {
    let found = length.saturating_sub(HEADER_BYTES) / RECORD_BYTES;
    if found < announced {
        return Err(MeshFault::TruncatedBinary { announced, found });
    }
    // Writers that cannot seek leave the count at zero.
    let count = if announced == 0 { found } else { announced };
    if count > MAX_TRIANGLES as u64 {
        return Err(MeshFault::TooLarge { limit: MAX_TRIANGLES });
    }
    file.read_exact(&mut [0; HEADER_BYTES as usize])?;
    let mut soup = Soup::default();
    let mut record = [0; RECORD_BYTES as usize];
    for _ in 0..count {
        file.read_exact(&mut record)?;
        let (numbers, _) = record.as_chunks::<4>();
        let number = |index: usize| f64::from(f32::from_le_bytes(numbers[index]));
        soup.push([3, 6, 9].map(|k| DVec3::new(number(k), number(k + 1), number(k + 2))))?;
    }
    Ok(soup)
}

/// All triangles of a text file.
struct Facets {
    soup: Soup,
    /// Whether `endsolid` follows the last.
    is_ended: bool,
}

/// The words of a text file, in lower case.
struct Words<R> {
    bytes: Bytes<R>,
    word: Vec<u8>,
    line: u64,
    next_line: u64,
}

impl<R: BufRead> Words<R> {
    /// Moves to the next word, if there is one.
    fn advance(&mut self) -> Result<bool, MeshFault> {
        self.word.clear();
        let mut blanks = 0;
        for byte in &mut self.bytes {
            match byte? {
                // Dropping these reads ASCII out of UTF-16, and skips any byte-order mark.
                0 | 0x80.. => blanks += 1,
                byte @ ..=b' ' => {
                    self.next_line += u64::from(byte == b'\n');
                    if !self.word.is_empty() {
                        return Ok(true);
                    }
                    blanks += 1;
                }
                byte => {
                    self.line = self.next_line;
                    self.word.push(byte.to_ascii_lowercase());
                }
            }
            if self.word.len() > LONGEST_WORD || blanks > 1 << 20 {
                return Err(MeshFault::NotStl);
            }
        }
        Ok(!self.word.is_empty())
    }

    fn advance_in_facet(&mut self) -> Result<(), MeshFault> {
        self.advance()?.then_some(()).ok_or(MeshFault::TruncatedText { line: self.line })
    }

    fn unexpected(&mut self, expected: &'static str) -> MeshFault {
        let line = self.line;
        let found = String::from_utf8_lossy(&self.word).chars().take(40).collect();
        match self.advance() {
            Ok(false) => MeshFault::TruncatedText { line },
            _ => MeshFault::Syntax { line, expected, found },
        }
    }

    fn expect(&mut self, keyword: &'static str) -> Result<(), MeshFault> {
        self.advance_in_facet()?;
        if self.word == keyword.as_bytes() { Ok(()) } else { Err(self.unexpected(keyword)) }
    }

    fn number(&mut self) -> Result<f64, MeshFault> {
        self.advance_in_facet()?;
        let parse = |word: &[u8]| str::from_utf8(word).ok()?.parse::<f64>().ok();
        // Fortran's exponent, and the decimal comma of a writer that follows its locale.
        let respell = |&byte: &u8| match byte {
            b'd' => b'e',
            b',' => b'.',
            byte => byte,
        };
        parse(&self.word)
            .or_else(|| parse(&self.word.iter().map(respell).collect::<Vec<_>>()))
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.unexpected("a finite number (not NaN)"))
    }

    fn read_facets(&mut self) -> Result<Facets, MeshFault> {
        let mut soup = Soup::default();
        let mut is_stl = false;
        let mut is_ended = false;
        let mut after_outer = false;
        let mut skipped = 0;
        while self.advance()? {
            if after_outer && self.word == b"loop" {
                let mut corners = [DVec3::ZERO; 3];
                for corner in &mut corners {
                    self.expect("vertex")?;
                    *corner = DVec3::new(self.number()?, self.number()?, self.number()?);
                }
                self.expect("endloop")?;
                soup.push(corners)?;
                is_stl = true;
                is_ended = false;
                skipped = 0;
            }
            is_stl |= self.word == b"solid";
            is_ended |= self.word.starts_with(b"endsolid");
            after_outer = self.word == b"outer";
            skipped += 1;
            if skipped > LONGEST_PREAMBLE {
                return Err(MeshFault::NotStl);
            }
        }
        if is_stl { Ok(Facets { soup, is_ended }) } else { Err(MeshFault::NotStl) }
    }
}
