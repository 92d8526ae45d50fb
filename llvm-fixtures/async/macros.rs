#[collapse_debuginfo(yes)]
macro_rules! borrowing {
    ($seed:expr) => {{
        let buffer = [$seed; 1000];
        std::future::poll_fn(|_| std::hint::black_box(Poll::Ready(sum(&buffer)))).await
    }};
}
