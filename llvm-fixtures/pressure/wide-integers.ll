target triple = "x86_64-unknown-linux-gnu"

declare void @g()

; Both halves are read.
; expect: gpr.across_call=3
define void @whole(ptr %p, i64 %n) {
  %w = load volatile i128, ptr %p
  call void @g()
  store i128 %w, ptr %p
  ret void
}

; The high half is zero.
; expect: gpr.across_call=2
define void @extended(ptr %p, i64 %n) {
  %w = zext i64 %n to i128
  call void @g()
  store i128 %w, ptr %p
  ret void
}

; The high half is never read.
; expect: gpr.across_call=2
define void @low_half(ptr %p, i64 %n) {
  %w = load volatile i128, ptr %p
  call void @g()
  %l = trunc i128 %w to i64
  store i64 %l, ptr %p
  ret void
}

; The low half is never read.
; expect: gpr.across_call=2
define void @high_half(ptr %p, i64 %n) {
  %w = load volatile i128, ptr %p
  call void @g()
  %s = lshr i128 %w, 64
  %h = trunc i128 %s to i64
  store i64 %h, ptr %p
  ret void
}

; Fifteen registers are held after the product, and its partial products need more.
; expect: cause=peak
define void @partial_products(ptr %p, i64 %n) {
  %v0 = load volatile i64, ptr %p
  %v1 = load volatile i64, ptr %p
  %v2 = load volatile i64, ptr %p
  %v3 = load volatile i64, ptr %p
  %v4 = load volatile i64, ptr %p
  %v5 = load volatile i64, ptr %p
  %v6 = load volatile i64, ptr %p
  %v7 = load volatile i64, ptr %p
  %a = load volatile i128, ptr %p
  %b = load volatile i128, ptr %p
  %m = mul i128 %a, %b
  store volatile i128 %m, ptr %p
  store volatile i128 %a, ptr %p
  store volatile i128 %b, ptr %p
  store volatile i64 %v0, ptr %p
  store volatile i64 %v1, ptr %p
  store volatile i64 %v2, ptr %p
  store volatile i64 %v3, ptr %p
  store volatile i64 %v4, ptr %p
  store volatile i64 %v5, ptr %p
  store volatile i64 %v6, ptr %p
  store volatile i64 %v7, ptr %p
  ret void
}
