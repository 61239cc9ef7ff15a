//! Reads the vertices and the faces of Wavefront's OBJ files. All else in them is passed over.

use std::io::{BufRead, Read};

use glam::DVec3;

use crate::MeshFault;
use crate::mesh::{MAX_TRIANGLES, Soup};

/// In bytes, with its continuations.
const LONGEST_LINE: u64 = 1 << 16;

/// The lines of a file, without comments, and joined where one ends in a backslash.
struct Lines<R> {
    file: R,
    text: Vec<u8>,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    fn advance(&mut self) -> Result<bool, MeshFault> {
        self.text.clear();
        let mut room = LONGEST_LINE;
        loop {
            let length = self.file.by_ref().take(room).read_until(b'\n', &mut self.text)? as u64;
            (self.number, room) = (self.number + 1, room - length);
            if room == 0 {
                return Err(self.fault("a line of under 65,536 bytes", ""));
            }
            // Dropping these reads ASCII out of UTF-16, and skips any byte-order mark.
            self.text.retain(|&byte| byte != 0 && byte.is_ascii());
            self.text.truncate(self.text.iter().take_while(|&&byte| byte != b'#').count());
            self.text.truncate(self.text.trim_ascii_end().len());
            match self.text.last_mut() {
                Some(last @ b'\\') if length > 0 => *last = b' ',
                _ => return Ok(length > 0 || !self.text.is_empty()),
            }
        }
    }

    fn fault(&self, expected: &'static str, found: &str) -> MeshFault {
        MeshFault::Syntax { line: self.number, expected, found: found.chars().take(40).collect() }
    }
}

pub(crate) fn read(file: impl BufRead) -> Result<Soup, MeshFault> {
    let mut lines = Lines { file, text: Vec::new(), number: 0 };
    let (mut vertices, mut soup) = (Vec::new(), Soup::default());
    while lines.advance()? {
        let mut words = str::from_utf8(&lines.text).unwrap_or_default().split_ascii_whitespace();
        match words.next() {
            Some("v") if vertices.len() == 3 * MAX_TRIANGLES => {
                return Err(MeshFault::TooLarge { limit: MAX_TRIANGLES });
            }
            Some("v") => {
                let mut number = || {
                    let word = words.next().unwrap_or_default();
                    let number = word.replace(',', ".").parse().ok();
                    number
                        .filter(|x: &f64| x.abs() < 1e30)
                        .ok_or_else(|| lines.fault("a finite number", word))
                };
                vertices.push(DVec3::new(number()?, number()?, number()?));
            }
            Some("f") => {
                let corner = |word: &str| {
                    vertex_of(word, &vertices)
                        .ok_or_else(|| lines.fault("the number of an earlier vertex", word))
                };
                let corners = words.map(corner).collect::<Result<Vec<_>, _>>()?;
                if corners.len() < 3 {
                    return Err(lines.fault("a face of three vertices or more", ""));
                }
                push_polygon(&corners, &mut soup)?;
            }
            _ => {}
        }
    }
    Ok(soup)
}

/// A corner is `vertex/texture/normal`. It counts from 1, or back from the latest vertex.
fn vertex_of(word: &str, vertices: &[DVec3]) -> Option<DVec3> {
    let number: isize = word.split('/').next()?.parse().ok()?;
    let index =
        if number > 0 { number as usize - 1 } else { vertices.len().checked_add_signed(number)? };
    vertices.get(index).copied()
}

/// A polygon may be concave, so a fan of triangles would not do.
fn push_polygon(corners: &[DVec3], soup: &mut Soup) -> Result<(), MeshFault> {
    if let &[a, b, c] = corners {
        return soup.push([a, b, c]);
    }
    let normal: DVec3 =
        corners.windows(2).map(|pair| (pair[0] - corners[0]).cross(pair[1] - corners[0])).sum();
    let axis = normal.abs().max_position();
    let flat = corners.iter().map(|corner| [corner[(axis + 1) % 3], corner[(axis + 2) % 3]]);
    let mut triangles: Vec<u32> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut triangles);
    let mut triangles = triangles.as_chunks::<3>().0.iter();
    triangles.try_for_each(|triangle| soup.push(triangle.map(|index| corners[index as usize])))
}
