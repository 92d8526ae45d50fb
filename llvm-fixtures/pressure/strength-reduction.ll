target triple = "x86_64-unknown-linux-gnu"

; The index scales, so both bases, the index and the bound stay.
; expect: gpr.peak=4
define void @scaled(ptr %p, ptr %q, i64 %n) {
  br label %loop
loop:
  %i = phi i64 [ 0, %0 ], [ %next, %loop ]
  %a = getelementptr i64, ptr %p, i64 %i
  %b = getelementptr i64, ptr %q, i64 %i
  store volatile i8 0, ptr %a
  store volatile i8 0, ptr %b
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; Two pointers step, and the counter counts down in place of the bound.
; expect: gpr.peak=3
define void @stepped(ptr %p, ptr %q, i64 %n) {
  br label %loop
loop:
  %i = phi i64 [ 0, %0 ], [ %next, %loop ]
  %a = getelementptr [24 x i8], ptr %p, i64 %i
  %b = getelementptr [24 x i8], ptr %q, i64 %i
  store volatile i8 0, ptr %a
  store volatile i8 0, ptr %b
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; A counter that is read keeps its bound.
; expect: gpr.peak=4
define void @counter_read(ptr %p, ptr %q, i64 %n) {
  br label %loop
loop:
  %i = phi i64 [ 0, %0 ], [ %next, %loop ]
  %a = getelementptr [24 x i8], ptr %p, i64 %i
  %b = getelementptr [24 x i8], ptr %q, i64 %i
  store volatile i8 0, ptr %a
  store volatile i8 0, ptr %b
  store volatile i64 %i, ptr null
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}
