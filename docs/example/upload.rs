use std::hint::black_box;

async fn send(bytes: &[u8]) {
    std::future::poll_fn(|_| black_box(std::task::Poll::Ready(black_box(bytes).len()))).await;
}

async fn log_in() {
    let token = [1u8; 3000];
    send(&token).await;
}

pub async fn upload(packet: [u8; 1024], is_logged_in: bool) -> u32 {
    let scratch = [packet[0]; 512];
    let checksum = scratch.iter().map(|&byte| u32::from(byte)).sum();
    if !is_logged_in {
        log_in().await;
    }
    send(&packet).await;
    checksum
}
