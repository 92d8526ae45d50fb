use std::hint::black_box;

fn main() {
    mixer::often(black_box(&mut [1; 18]), black_box(5_000_000));
}
