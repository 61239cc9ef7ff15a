//! The one place where bytes become lines of text, and words become numbers.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

/// A gzip file may unpack to so many times its size, or else to so many bytes. Tables of numbers
/// shrink by a factor of 3 to 30.
const MOST_GROWTH: u64 = 100;
const LEAST_UNPACKED: u64 = 64 << 20;

struct Unpacked {
    bytes: MultiGzDecoder<File>,
    room: u64,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged =
            |cause| io::Error::other(format!("it is a damaged gzip file ({cause}); copy it again"));
        let length = self.bytes.read(buffer).map_err(damaged)?;
        self.room = self.room.checked_sub(length as u64).ok_or_else(|| {
            io::Error::other(format!(
                "it unpacks to over {MOST_GROWTH} times its size; if that is right, unpack it first"
            ))
        })?;
        Ok(length)
    }
}

/// The lines of a file in UTF-8, UTF-16 or a Windows code page, with any line ending, and
/// with or without gzip.
pub(crate) struct Lines {
    reader: BufReader<Box<dyn Read>>,
    longest: usize,
    bytes: Vec<u8>,
    after_carriage_return: bool,
    /// The number of the line last read, from 1.
    pub number: u64,
    /// Whether some line was not Unicode, and was taken as Windows-1252.
    pub guessed_code_page: bool,
}

impl Lines {
    /// Opens a file whose lines have at most `longest` bytes.
    pub fn open(path: &Path, longest: usize) -> io::Result<Self> {
        // Opening a pipe could block for ever, and a device may never end.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut file = File::open(path)?;
        let mut head = Vec::new();
        file.by_ref().take(512).read_to_end(&mut head)?;
        file.rewind()?;
        let mut file: Box<dyn Read> = if head.starts_with(b"\x1f\x8b") {
            let room = (MOST_GROWTH * file.metadata()?.len()).max(LEAST_UNPACKED);
            Box::new(Unpacked { bytes: MultiGzDecoder::new(file), room })
        } else {
            Box::new(file)
        };
        head.clear();
        file.by_ref().take(512).read_to_end(&mut head)?;
        if let Some(format) = foreign_format(&head) {
            return Err(io::Error::other(format!("it is {format}; save it as plain UTF-8 text")));
        }
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(unmarked_utf16(&head))
            .bom_override(true)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(io::Cursor::new(head).chain(file));
        Ok(Self {
            reader: BufReader::with_capacity(1 << 16, Box::new(decoder)),
            longest,
            bytes: Vec::new(),
            after_carriage_return: false,
            number: 0,
            guessed_code_page: false,
        })
    }

    /// Puts the next line, without its ending, into `line`. False at the end of the file.
    pub fn read(&mut self, line: &mut String) -> io::Result<bool> {
        if !self.read_bytes()? {
            return Ok(false);
        }
        if self.bytes.contains(&0) {
            return Err(io::Error::other("it holds binary data, not text"));
        }
        line.clear();
        match std::str::from_utf8(&self.bytes) {
            // Joined files have byte-order marks inside, and DOS ends a file with Ctrl-Z.
            Ok(text) => line.push_str(text.trim_start_matches('\u{feff}').trim_end_matches('\x1a')),
            Err(_) => {
                self.guessed_code_page = true;
                line.push_str(&WINDOWS_1252.decode_without_bom_handling(&self.bytes).0);
            }
        }
        Ok(true)
    }

    fn read_bytes(&mut self) -> io::Result<bool> {
        self.bytes.clear();
        loop {
            let buffer = self.reader.fill_buf()?;
            if buffer.is_empty() {
                if self.bytes.is_empty() {
                    return Ok(false);
                }
                break;
            }
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let ending = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let length = ending.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            self.after_carriage_return = buffer.get(length) == Some(&b'\r');
            self.reader.consume(length + usize::from(ending.is_some()));
            if self.bytes.len() > self.longest {
                let (line, longest) = (self.number + 1, self.longest);
                return Err(io::Error::other(format!("line {line} has over {longest} bytes")));
            }
            if ending.is_some() {
                break;
            }
        }
        self.number += 1;
        Ok(true)
    }
}

fn foreign_format(head: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 6] = [
        (b"\x1f\x8b", "compressed twice"),
        (b"PK\x03\x04", "a spreadsheet or a zip archive"),
        (b"\x89HDF", "an HDF5 file"),
        (b"{\\rtf", "rich text"),
        (b"\xff\xfe\0\0", "in UTF-32"),
        (b"\0\0\xfe\xff", "in UTF-32"),
    ];
    SIGNATURES.iter().find(|(start, _)| head.starts_with(start)).map(|&(_, format)| format)
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let mostly_zero = |first: usize| {
        4 * head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > head.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// A finite number, also with Fortran's `D` for the exponent or a typographic minus.
pub(crate) fn real(word: &str) -> Option<f64> {
    let respelt = || word.replace(['d', 'D'], "e").replace('\u{2212}', "-").parse().ok();
    word.parse().ok().or_else(respelt).filter(|number: &f64| number.is_finite())
}

/// A number to four significant digits, for messages.
pub fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.3e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > 64 {
        return None;
    }
    let plain = |text: &str| text.to_lowercase().replace(['_', '-', ' '], "");
    let word = plain(word);
    candidates
        .into_iter()
        .map(|candidate| (candidate, plain(candidate)))
        .map(|(candidate, other)| (strsim::osa_distance(&word, &other), candidate, other))
        .filter(|(distance, _, other)| {
            let contained = other.contains(&word) || word.contains(other);
            3 * distance <= word.len().max(other.len())
                || (contained && word.len().min(other.len()) >= 4)
        })
        .min_by_key(|&(distance, ..)| distance)
        .map(|(_, candidate, _)| candidate)
}

/// Three numbers as a case file spells them, to six significant digits of the largest.
pub fn triple(numbers: [f64; 3]) -> String {
    let largest = numbers.iter().fold(0.0_f64, |largest, number| largest.max(number.abs()));
    let spelt = |number: f64| {
        let rounded = format!("{number:.5e}").parse().unwrap_or(number);
        if number.abs() <= 1e-7 * largest { "0".into() } else { format!("{rounded:?}") }
    };
    format!("[{}]", numbers.map(spelt).join(", "))
}
