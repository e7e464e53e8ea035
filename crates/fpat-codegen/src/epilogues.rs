//! Takes a needless instruction out of the epilogues of x86-64.
//!
//! Cranelift frees a frame by adding its size to `rsp`, and then sets `rsp` from `rbp` all the
//! same. That changes nothing, but it makes each return wait for the `rbp` that the one before has
//! popped.

/// `mov rsp, rbp`, and `pop rbp`.
const RESTORE: [u8; 4] = [0x48, 0x89, 0xEC, 0x5D];
const POP: u8 = RESTORE[3];
const NOP: [u8; 3] = [0x0F, 0x1F, 0x00];
const TRAP: u8 = 0xCC;

/// Rewrites the code of one return or tail call, if that ends in the usual way.
pub fn shorten(code: &mut [u8]) {
    let Some(start) = code.windows(RESTORE.len()).rposition(|bytes| bytes == RESTORE) else {
        return;
    };
    let epilogue = &mut code[start..];
    match epilogue[RESTORE.len()..] {
        // `ret`, or a jump to a register.
        [0xC3] | [0xFF, 0xE0..=0xE7] | [0x41, 0xFF, 0xE0..=0xE7] => {
            epilogue[0] = POP;
            epilogue.copy_within(RESTORE.len().., 1);
            let end = epilogue.len() - NOP.len();
            epilogue[end..].fill(TRAP);
        }
        // A direct jump must stay where its relocation is.
        [0xE9, _, _, _, _] => epilogue[..NOP.len()].copy_from_slice(&NOP),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    fn shortened<const N: usize>(mut code: [u8; N]) -> [u8; N] {
        super::shorten(&mut code);
        code
    }

    #[test]
    fn only_the_usual_endings_change() {
        assert_eq!(shortened([0x48, 0x89, 0xEC, 0x5D, 0xC3]), [0x5D, 0xC3, 0xCC, 0xCC, 0xCC]);
        assert_eq!(
            shortened([0x48, 0x89, 0xEC, 0x5D, 0xE9, 0, 0, 0, 0]),
            [0x0F, 0x1F, 0x00, 0x5D, 0xE9, 0, 0, 0, 0]
        );
        let in_a_constant = [0xB8, 0x48, 0x89, 0xEC, 0x5D, 0x5D, 0xC3];
        assert_eq!(shortened(in_a_constant), in_a_constant);
    }
}
