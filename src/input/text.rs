//! Turns text as editors and shells save it into the bytes that LLVM expects.

/// Drops a byte-order mark, and converts UTF-16 and UTF-32. Other bytes pass unchanged, since
/// LLVM allows any in comments and quoted names.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    let utf16 = |body: &[u8], unit: fn([u8; 2]) -> u16| {
        let (units, rest) = body.as_chunks();
        let text: Result<String, _> = char::decode_utf16(units.iter().map(|&pair| unit(pair))).collect();
        if rest.is_empty() { text.ok() } else { None }
    };
    let utf32 = |body: &[u8], unit: fn([u8; 4]) -> u32| {
        let (units, rest) = body.as_chunks();
        let text: Option<String> = units.iter().map(|&four| char::from_u32(unit(four))).collect();
        if rest.is_empty() { text } else { None }
    };
    let converted = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, body @ ..] => utf32(body, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, body @ ..] => utf32(body, u32::from_be_bytes),
        [0xFF, 0xFE, body @ ..] | body @ [1..0x7F, 0, 1..0x7F, 0, ..] => utf16(body, u16::from_le_bytes),
        [0xFE, 0xFF, body @ ..] | body @ [0, 1..0x7F, 0, 1..0x7F, ..] => utf16(body, u16::from_be_bytes),
        _ => {
            if bytes.starts_with(b"\xEF\xBB\xBF") {
                bytes.drain(..3);
            }
            return Ok(bytes);
        }
    };
    converted
        .map(String::into_bytes)
        .ok_or_else(|| "it starts like UTF-16 or UTF-32 text, but is cut short or damaged; save it as UTF-8".into())
}

/// The first byte that is not white space. LLVM's lexer counts NUL as white space.
pub(crate) fn first_visible(text: &[u8]) -> Option<u8> {
    text.iter().copied().find(|&byte| byte != 0 && !byte.is_ascii_whitespace())
}

/// A whole file as a string, for reports and configuration.
pub(crate) fn read_to_string(path: &std::path::Path) -> Result<String, String> {
    let bytes = decode(std::fs::read(path).map_err(|error| super::advice::unreadable(&error))?)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
