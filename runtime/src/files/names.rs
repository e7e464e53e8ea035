//! File names as strings. A byte that is not part of any UTF-8 character stands as one of the last
//! 128 characters of Unicode, which are for private use, so that each name can be opened again.

use alloc::string::String;
use alloc::vec::Vec;

const ESCAPE_BASE: u32 = 0x10_FF00;

fn escaped_byte(c: char) -> Option<u8> {
    (u32::from(c) >= ESCAPE_BASE + 0x80).then_some(c as u8)
}

pub fn bytes(path: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(path.len());
    for c in path.chars() {
        match escaped_byte(c) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

pub fn push_text(text: &mut String, name: &[u8]) {
    let escape = |&byte: &u8| char::from_u32(ESCAPE_BASE + u32::from(byte));
    for chunk in name.utf8_chunks() {
        for c in chunk.valid().chars() {
            match escaped_byte(c) {
                Some(_) => {
                    text.extend(c.encode_utf8(&mut [0; 4]).as_bytes().iter().filter_map(escape))
                }
                None => text.push(c),
            }
        }
        text.extend(chunk.invalid().iter().filter_map(escape));
    }
}
