//! Whether text that is not UTF-8 can pass for Windows-1252. Any bytes decode in it, so only their
//! pattern tells it from another code page.

use std::collections::BTreeSet;
use std::io;

use encoding_rs::WINDOWS_1252;

use super::Undecodable;

/// No-break space, quotes, dashes and the ellipsis, which may stand beside any letter.
const PUNCTUATION: &[u8] = b"\xa0\xab\xbb\x84\x85\x91\x92\x93\x94\x96\x97";
/// Western words have fewer accented letters in a row. Other scripts have nothing else.
const FOREIGN_RUN: usize = 4;
const SHOWN_CHARACTERS: usize = 12;

pub(super) struct Guess {
    /// The latest bytes, with the newest last.
    recent: [u8; 4],
    /// Letters and symbols since the last ASCII byte, not counting repeats.
    run: usize,
    seen: BTreeSet<u8>,
}

impl Guess {
    pub(super) fn after(byte: u8) -> Self {
        Self { recent: [0, 0, 0, byte], run: 0, seen: BTreeSet::new() }
    }

    /// Follows the next bytes. If they refute the guess, gives the length of those before, and why.
    pub(super) fn follow(&mut self, bytes: &[u8]) -> Option<(usize, io::Error)> {
        for (at, &byte) in bytes.iter().enumerate() {
            self.recent = [self.recent[1], self.recent[2], self.recent[3], byte];
            if byte.is_ascii() {
                self.run = 0;
            } else {
                self.run += usize::from(!PUNCTUATION.contains(&byte) && byte != self.recent[2]);
                self.seen.insert(byte);
            }
            if byte.is_ascii() && self.recent[2].is_ascii() {
                continue;
            }
            if let Some(error) = self.doubt() {
                return Some((bytes[..at].iter().rposition(u8::is_ascii).map_or(0, |last| last + 1), error));
            }
        }
        None
    }

    fn doubt(&self) -> Option<io::Error> {
        if let Some(character) = self.utf8_character() {
            return Some(Undecodable::error(
                format!("this `{character}` is in UTF-8, but earlier text is not"),
                "save the file in one encoding; if it is all in a code page, name that as in \
                 --encoding windows-1252",
            ));
        }
        let is_foreign = match self.recent[1..] {
            // Unassigned or all but unused, and common in Shift JIS and the code pages of DOS.
            [_, _, 0x81..=0x83 | 0x88 | 0x8d | 0x8f | 0x90 | 0x9d] => true,
            // A capital or a symbol within a word is a letter of Mac Roman or of Central Europe.
            [_, b'a'..=b'z', 0x8a | 0x8c | 0x8e | 0x9f] => true,
            [
                b'a'..=b'z',
                0x86 | 0x87 | 0xa1..=0xa5 | 0xb1 | 0xb3 | 0xb6 | 0xb9 | 0xbc..=0xbf,
                b'a'..=b'z',
            ] => true,
            // Two characters of Chinese or Korean may have one byte twice.
            _ if self.run + 1 == FOREIGN_RUN => {
                self.recent.iter().all(|byte| !byte.is_ascii() && !PUNCTUATION.contains(byte))
            }
            _ => self.run >= FOREIGN_RUN,
        };
        is_foreign.then(|| {
            Undecodable::error(
                "the text is not UTF-8, and does not look like Windows-1252".to_owned(),
                "name its encoding, as in --encoding windows-1250, windows-1251, gbk, shift_jis or macintosh",
            )
        })
    }

    /// The character that the latest bytes are in UTF-8, unless they are as likely to be Windows-1252.
    fn utf8_character(&self) -> Option<char> {
        let bytes = &self.recent[self.recent.iter().rposition(|&byte| byte >= 0xc0)?..];
        let mut characters = std::str::from_utf8(bytes).ok()?.chars();
        let character = characters.next().filter(|_| characters.next().is_none())?;
        // As in `Fuß“`, or `é` before a no-break space and `»`.
        let ends_a_word = matches!(bytes[0], 0xc9 | 0xdf | 0xe0 | 0xe9)
            && bytes[1..].iter().all(|byte| PUNCTUATION.contains(byte));
        (!ends_a_word).then_some(character)
    }

    pub(super) fn note(&self) -> String {
        let shown: Vec<u8> =
            self.seen.iter().rev().take(SHOWN_CHARACTERS).flat_map(|&byte| [b' ', byte]).collect();
        let characters = WINDOWS_1252.decode_without_bom_handling(&shown).0;
        format!("is not UTF-8, so it is read as Windows-1252 (with{characters}); --encoding names another")
    }
}
