// rustc -O --crate-type=lib
// As vectorise.c.
#[no_mangle]
pub fn horner(xs: &mut [f32], k: &[f32; 12]) {
    for x in xs {
        let v = *x;
        let high = ((((k[0] * v + k[1]) * v + k[2]) * v + k[3]) * v + k[4]) * v + k[5];
        *x = (((((high * v + k[6]) * v + k[7]) * v + k[8]) * v + k[9]) * v + k[10]) * v + k[11];
    }
}
