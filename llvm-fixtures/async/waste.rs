// rustc --edition 2021 --crate-type lib -C opt-level=3
// Each function's comment says whether `buffer` may be called "never read again" at its last await.
use std::task::Poll;
use std::sync::atomic::{AtomicPtr, Ordering};

include!("macros.rs");

pub static WATCHED: AtomicPtr<u8> = AtomicPtr::new(std::ptr::null_mut());
pub struct Guard([u8; 512]);
impl Drop for Guard {
    fn drop(&mut self) {}
}
fn sum(bytes: &[u8]) -> u32 {
    bytes.iter().map(|&byte| u32::from(byte)).sum()
}
async fn tick() {
    std::future::poll_fn(|_| std::hint::black_box(Poll::Pending)).await
}
async fn write(bytes: &[u8]) -> u32 {
    tick().await;
    sum(bytes)
}
async fn large() -> u8 {
    let page = [1u8; 3000];
    tick().await;
    std::hint::black_box(&page)[7]
}

// Yes.
pub async fn idle(seed: u8) -> u32 {
    let buffer = [seed; 1000]; let total = sum(&buffer);
    tick().await;
    total
}

// Yes, although the next turn has a variable of that name.
pub async fn in_a_loop(seed: u8) {
    loop {
        let buffer = [seed; 1000];
        std::hint::black_box(sum(&buffer));
        tick().await;
    }
}

// No: it is read.
pub async fn read_later(seed: u8) -> u32 {
    let buffer = [seed; 1000];
    tick().await;
    sum(&buffer)
}

// No: the next turn reads it.
pub async fn read_next_turn(seed: u8) {
    let buffer = [seed; 1000];
    loop {
        std::hint::black_box(sum(&buffer));
        tick().await;
    }
}

// No: its destructor runs.
pub async fn dropped(seed: u8) -> u32 {
    let buffer = Guard([seed; 512]);
    let total = sum(&buffer.0);
    tick().await;
    total
}

// No: its address is in a global.
pub async fn watched(seed: u8) {
    let mut buffer = [seed; 1000];
    WATCHED.store(buffer.as_mut_ptr(), Ordering::Relaxed);
    tick().await;
}

// No: another variable points to it.
pub async fn aliased(seed: u8) -> u32 {
    let buffer = [seed; 1000];
    let part = &buffer[10..];
    tick().await;
    sum(part)
}

// No: the awaited future has borrowed it.
pub async fn lent(seed: u8) -> u32 {
    let buffer = [seed; 1000];
    write(&buffer).await
}

// No: a closure in a macro from another file has borrowed it.
pub async fn in_a_macro(seed: u8) -> u32 {
    borrowing!(seed)
}

pub async fn hidden(seed: u8) -> u32 {
    let buffer = [seed; 100];
    let first = &buffer;
    let buffer = [seed; 200];
    tick().await;
    sum(first) + sum(&buffer)
}

pub async fn twice(packet: [u8; 2000]) -> u32 {
    tick().await;
    sum(&packet)
}

pub async fn rare(is_large: bool) {
    if is_large { large().await; }
    tick().await;
}

pub async fn always(text: &str) -> Option<u8> {
    tick().await;
    let number: u8 = text.parse().ok()?;
    for _ in 0..number { large().await; }
    Some(number)
}
