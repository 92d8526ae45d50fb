// In `run`, `ports` would fit into the padding after the arguments and the state, but rustc does not put it there.
use std::hint::black_box;

async fn hold<const N: usize>() {
    let words = [0u64; N];
    std::future::pending::<()>().await;
    black_box(&words);
}

pub async fn run(key: u64) {
    if key == 0 {
        hold::<100>().await;
    } else {
        let ports = [key as u16; 3];
        hold::<50>().await;
        black_box(&ports);
    }
}
