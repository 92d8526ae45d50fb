//! Takes out of an instruction's text the flags and attributes that say nothing about what is live.

/// How much of the start of `text` is one piece of noise.
fn noise_length(text: &str) -> Option<usize> {
    let end = text.bytes().position(|byte| !byte.is_ascii_alphanumeric() && byte != b'_').unwrap_or(text.len());
    let (word, rest) = text.split_at(end);
    match word {
        "noundef" | "nonnull" | "nuw" | "nsw" | "nusw" | "nneg" | "inbounds" | "samesign" | "disjoint" | "exact" => {
            Some(end)
        }
        "noalias" | "readonly" | "signext" | "zeroext" | "tail" | "fastcc" => Some(end),
        "dereferenceable" | "dereferenceable_or_null" | "captures" | "range" if rest.starts_with('(') => {
            Some(end + rest.find(')')? + 1)
        }
        "align" => Some(end + 1 + rest.strip_prefix(' ')?.bytes().take_while(u8::is_ascii_digit).count()),
        _ => None,
    }
}

pub(crate) fn without_noise(instruction: &str) -> String {
    let mut kept = String::with_capacity(instruction.len());
    let mut rest = instruction;
    while !rest.is_empty() {
        if let Some(length) = noise_length(rest) {
            let separator =
                if rest.starts_with("align") && kept.ends_with(", ") { 2 } else { usize::from(kept.ends_with(' ')) };
            kept.truncate(kept.len() - separator);
            rest = &rest[length..];
            continue;
        }
        // On to the next word, past any quoted name.
        let mut is_quoted = false;
        let space = rest.bytes().position(|byte| {
            is_quoted ^= byte == b'"';
            byte == b' ' && !is_quoted
        });
        let (word, after) = rest.split_at(space.map_or(rest.len(), |space| space + 1));
        kept.push_str(if kept.is_empty() { word.trim_start() } else { word });
        rest = after;
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_noise_goes() {
        for (text, plain) in [
            ("%x = load i32, ptr %p, align 4", "%x = load i32, ptr %p"),
            ("tail call fastcc void @f(ptr noundef align 8 dereferenceable(16) %nuw)", "call void @f(ptr %nuw)"),
            ("%\"a nsw b\" = add nuw nsw i32 %exact, 1", "%\"a nsw b\" = add i32 %exact, 1"),
        ] {
            assert_eq!(without_noise(text), plain);
        }
    }
}
