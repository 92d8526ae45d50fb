// rustc -O --crate-type=lib
// As inline.c.
macro_rules! hold {
    ($p:ident, $($v:ident)*, $between:expr) => {{
        $(let $v = $p.read_volatile();)*
        $between;
        $($p.write_volatile($v);)*
    }};
}

unsafe fn rotate(p: *mut u64) {
    hold!(p, a b c d e f g h i j k l, ())
}
#[no_mangle]
pub unsafe fn shuffle(p: *mut u64) {
    hold!(p, a b c d e, rotate(p))
}
