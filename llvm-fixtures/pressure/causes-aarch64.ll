target triple = "aarch64-unknown-linux-gnu"

declare void @g()

; A call keeps the low half of a vector register.
; expect: cause=none
define <2 x i32> @narrow(<2 x i32> %v) {
  call void @g()
  ret <2 x i32> %v
}

; It does not keep the rest.
; expect: cause=wide-across-call verdict=yes
define <4 x i32> @wide(<4 x i32> %v) {
  call void @g()
  ret <4 x i32> %v
}

; An outlined atomic is a call.
; expect: cause=wide-across-call
define void @outlined(ptr %p, <4 x i32> %v) "target-features"="+outline-atomics" {
  %old = atomicrmw add ptr %p, i32 1 seq_cst
  store volatile <4 x i32> %v, ptr %p
  ret void
}

; With LSE it is an instruction.
; expect: cause=none
define void @in_place(ptr %p, <4 x i32> %v) "target-features"="+outline-atomics,+lse" {
  %old = atomicrmw add ptr %p, i32 1 seq_cst
  store volatile <4 x i32> %v, ptr %p
  ret void
}

; Preserved registers are restored before the jump.
; expect: cause=tail-call-target
define void @jump(ptr %to) {
  call void @g()
  tail call void %to()
  ret void
}

; This call is worth a preserved register.
; expect: cause=none verdict=no
define i64 @common(i1 %c, i64 %x) {
  br i1 %c, label %call, label %exit, !prof !0
call:
  call void @g()
  br label %exit
exit:
  %y = mul i64 %x, %x
  ret i64 %y
}

; This one is not.
; expect: cause=cold-call
define i64 @rare(i1 %c, i64 %x) {
  br i1 %c, label %call, label %exit, !prof !1
call:
  call void @g()
  br label %exit
exit:
  %y = mul i64 %x, %x
  ret i64 %y
}

!0 = !{!"branch_weights", i32 1, i32 3}
!1 = !{!"branch_weights", i32 1, i32 50000}
