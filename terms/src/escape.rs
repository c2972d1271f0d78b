//! The escapes of Turtle and N-Triples, which rules and table cells have too.

/// Appends `text` with its escapes replaced. The error is the first invalid one, without its backslash.
pub fn unescape<'a>(mut text: &'a str, out: &mut String) -> Result<(), &'a str> {
    while let Some((plain, escape)) = text.split_once('\\') {
        out.push_str(plain);
        let (character, length) = match escape.bytes().next() {
            Some(b't') => (Some('\t'), 1),
            Some(b'b') => (Some('\x08'), 1),
            Some(b'n') => (Some('\n'), 1),
            Some(b'r') => (Some('\r'), 1),
            Some(b'f') => (Some('\x0c'), 1),
            Some(byte @ (b'"' | b'\'' | b'\\')) => (Some(char::from(byte)), 1),
            Some(b'u') => (escape.get(1..5).and_then(code_point), 5),
            Some(b'U') => (escape.get(1..9).and_then(code_point), 9),
            _ => (None, 1),
        };
        let Some(character) = character else {
            return Err(escape.char_indices().nth(length).map_or(escape, |(end, _)| &escape[..end]));
        };
        out.push(character);
        text = &escape[length..];
    }
    out.push_str(text);
    Ok(())
}

fn code_point(digits: &str) -> Option<char> {
    char::from_u32(digits.chars().try_fold(0, |value, digit| Some(value << 4 | digit.to_digit(16)?))?)
}
