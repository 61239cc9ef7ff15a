//! A finished mesh as plain bytes, so that the processes of one machine can share one copy.
//! An image is only for the program that wrote it.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, cast_slice, try_cast_slice};

/// An array that a mesh has made, or that lies in an image.
#[derive(Clone)]
pub(super) struct Store<T: Pod>(pub Cow<'static, [T]>);

impl<T: Pod> Default for Store<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Pod> From<Vec<T>> for Store<T> {
    fn from(values: Vec<T>) -> Self {
        Self(values.into())
    }
}

impl<T: Pod> Deref for Store<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Pod> DerefMut for Store<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        self.0.to_mut()
    }
}

impl<T: Pod> Store<T> {
    pub fn push(&mut self, value: T) {
        self.0.to_mut().push(value);
    }
}

/// Appends an array behind its length, and pads it to whole words.
pub(super) fn put<T: Pod>(out: &mut dyn Write, values: &[T]) -> io::Result<()> {
    let bytes: &[u8] = cast_slice(values);
    out.write_all(&bytes.len().to_ne_bytes())?;
    out.write_all(bytes)?;
    out.write_all(&[0; 8][..bytes.len().next_multiple_of(8) - bytes.len()])
}

/// Takes what [`put`] wrote off the front of an image.
pub(super) fn take<T: Pod>(image: &mut &'static [u8]) -> Option<Store<T>> {
    let (length, rest) = image.split_first_chunk()?;
    let length = usize::from_ne_bytes(*length);
    let values = try_cast_slice(rest.get(..length)?).ok()?;
    *image = rest.get(length.next_multiple_of(8)..)?;
    Some(Store(Cow::Borrowed(values)))
}

/// Counts the bytes of an image.
pub(crate) struct Counter(pub usize);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
