// rustc -O --crate-type=lib
// As hoist.c.
macro_rules! terms {
    ($sum:ident $word:ident $a:ident $b:ident: $($k:literal)*) => { $($sum = ($sum ^ $word) * 3 + ($a + $k) * ($b ^ $k);)* };
}
#[no_mangle]
pub fn digest(words: &[u64], a: u64, b: u64) -> u64 {
    let mut sum = 0;
    for &word in words {

        terms!(sum word a b: 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18);
    }
    sum
}
