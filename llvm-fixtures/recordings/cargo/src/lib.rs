macro_rules! mix {
    ($words:ident, $carry:ident, $input:ident: $($k:literal)*) => {$(
        $carry = ($carry >> 3).wrapping_add($words[$k]);
        $words[$k] = $words[$k].wrapping_mul($carry).wrapping_add($input);
    )*};
}

#[inline(never)]
pub fn often(state: &mut [u64; 18], rounds: u64) {
    let (mut words, mut carry) = (*state, 1u64);
    for round in 0..rounds {
        mix!(words, carry, round: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17);
    }
    *state = words;
}

#[inline(never)]
pub fn never(state: &mut [u64; 18], rounds: u64) {
    let (mut words, mut carry) = (*state, 2u64);
    for outer in 0..rounds {
        for round in 0..outer {
            mix!(words, carry, round: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17);
        }
    }
    *state = words;
}
