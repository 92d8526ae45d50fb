use pulldown_cmark::{Options, Parser, html};

const PAGE: &str = "# A *title*\n\nSome **bold** text with `code`, a [link](to/page \"title\") and <b>tags</b> &amp; more.\n\n\
    - one\n- two\n  1. _inner_\n\n> A quote\n> that goes on\n\n| a | b |\n|---|--:|\n| 1 | ~~2~~ |\n\n```c\nint x;\n```\n\n";

fn main() {
    let text = PAGE.repeat(1000) + &String::from_utf8_lossy(&std::fs::read("text").unwrap());
    for _ in 0..std::env::args().nth(1).unwrap().parse().unwrap() {
        let mut page = String::new();
        html::push_html(&mut page, Parser::new_ext(&text, Options::all()));
        assert!(!page.is_empty());
    }
}
