target triple = "x86_64-unknown-linux-gnu"

declare void @g()
declare void @take(ptr)

; The address of a slot is made where it is needed.
; expect: gpr.across_call=0
define void @slot(ptr %p, i64 %n) {
  %slot = alloca i64
  call void @g()
  call void @take(ptr %slot)
  ret void
}

; Offsets fold into their stores, so only the base is held.
; expect: gpr.across_call=1
define void @fields(ptr %p, i64 %n) {
  %f0 = getelementptr i64, ptr %p, i64 10
  %f1 = getelementptr i64, ptr %p, i64 11
  %f2 = getelementptr i64, ptr %p, i64 12
  call void @g()
  store i64 0, ptr %f0
  store i64 0, ptr %f1
  store i64 0, ptr %f2
  ret void
}

; A compare is repeated at its branch.
; expect: gpr.across_call=1
define void @compare(ptr %p, i64 %n) {
  %c = icmp eq ptr %p, null
  call void @g()
  br i1 %c, label %x, label %y
x:
  store i8 0, ptr %p
  br label %y
y:
  ret void
}

; What feeds only an assumption leaves no code.
; expect: gpr.across_call=0
define void @assumed(ptr %p, i64 %n) {
  %m = mul i64 %n, 3
  %c = icmp ne i64 %m, 0
  call void @g()
  call void @llvm.assume(i1 %c)
  ret void
}

; A cast shares its register.
; expect: gpr.across_call=1
define void @cast(ptr %p, i64 %n) {
  %bits = ptrtoint ptr %p to i64
  call void @g()
  store i64 %bits, ptr %p
  ret void
}

; A product has a register of its own.
; expect: gpr.across_call=2 verdict=no
define void @product(ptr %p, i64 %n) {
  %m = mul i64 %n, 3
  call void @g()
  store i64 %m, ptr %p
  ret void
}
