fn main() {
    let text = std::fs::read("text").unwrap();
    for _ in 0..std::env::args().nth(1).unwrap().parse().unwrap() {
        for level in [1, 4, 7] {
            let packed = miniz_oxide::deflate::compress_to_vec(&text, level);
            assert_eq!(miniz_oxide::inflate::decompress_to_vec(&packed).unwrap(), text);
        }
    }
}
