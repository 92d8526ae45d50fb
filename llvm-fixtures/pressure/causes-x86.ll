target triple = "x86_64-unknown-linux-gnu"

declare void @g()
declare void @both(ptr, ptr)
declare i1 @more(...)
declare { i64, i64 } @pair()

; Fourteen values and their pointer just fill the registers.
; expect: cause=none gpr.peak=15 verdict=close
define void @full(ptr %p, i64 %n) {
  %v0 = load volatile i64, ptr %p
  %v1 = load volatile i64, ptr %p
  %v2 = load volatile i64, ptr %p
  %v3 = load volatile i64, ptr %p
  %v4 = load volatile i64, ptr %p
  %v5 = load volatile i64, ptr %p
  %v6 = load volatile i64, ptr %p
  %v7 = load volatile i64, ptr %p
  %v8 = load volatile i64, ptr %p
  %v9 = load volatile i64, ptr %p
  %v10 = load volatile i64, ptr %p
  %v11 = load volatile i64, ptr %p
  %v12 = load volatile i64, ptr %p
  %v13 = load volatile i64, ptr %p
  store volatile i64 %v0, ptr %p
  store volatile i64 %v1, ptr %p
  store volatile i64 %v2, ptr %p
  store volatile i64 %v3, ptr %p
  store volatile i64 %v4, ptr %p
  store volatile i64 %v5, ptr %p
  store volatile i64 %v6, ptr %p
  store volatile i64 %v7, ptr %p
  store volatile i64 %v8, ptr %p
  store volatile i64 %v9, ptr %p
  store volatile i64 %v10, ptr %p
  store volatile i64 %v11, ptr %p
  store volatile i64 %v12, ptr %p
  store volatile i64 %v13, ptr %p
  ret void
}

; Three more are sure to spill.
; expect: cause=peak gpr.peak=18 verdict=yes
define void @overfull(ptr %p, i64 %n) {
  %v0 = load volatile i64, ptr %p
  %v1 = load volatile i64, ptr %p
  %v2 = load volatile i64, ptr %p
  %v3 = load volatile i64, ptr %p
  %v4 = load volatile i64, ptr %p
  %v5 = load volatile i64, ptr %p
  %v6 = load volatile i64, ptr %p
  %v7 = load volatile i64, ptr %p
  %v8 = load volatile i64, ptr %p
  %v9 = load volatile i64, ptr %p
  %v10 = load volatile i64, ptr %p
  %v11 = load volatile i64, ptr %p
  %v12 = load volatile i64, ptr %p
  %v13 = load volatile i64, ptr %p
  %v14 = load volatile i64, ptr %p
  %v15 = load volatile i64, ptr %p
  %v16 = load volatile i64, ptr %p
  store volatile i64 %v0, ptr %p
  store volatile i64 %v1, ptr %p
  store volatile i64 %v2, ptr %p
  store volatile i64 %v3, ptr %p
  store volatile i64 %v4, ptr %p
  store volatile i64 %v5, ptr %p
  store volatile i64 %v6, ptr %p
  store volatile i64 %v7, ptr %p
  store volatile i64 %v8, ptr %p
  store volatile i64 %v9, ptr %p
  store volatile i64 %v10, ptr %p
  store volatile i64 %v11, ptr %p
  store volatile i64 %v12, ptr %p
  store volatile i64 %v13, ptr %p
  store volatile i64 %v14, ptr %p
  store volatile i64 %v15, ptr %p
  store volatile i64 %v16, ptr %p
  ret void
}

; No float survives a call.
; expect: cause=call vec.across_call=1 verdict=yes
define void @float(ptr %p, i64 %n) {
  %v0 = load volatile double, ptr %p
  call void @g()
  store volatile double %v0, ptr %p
  ret void
}

; Each field of a pair lives on its own.
; expect: cause=none gpr.across_call=5
define void @first_fields(ptr %p, i64 %n) {
  %p0 = call { i64, i64 } @pair()
  %a0 = extractvalue { i64, i64 } %p0, 0
  %b0 = extractvalue { i64, i64 } %p0, 1
  %p1 = call { i64, i64 } @pair()
  %a1 = extractvalue { i64, i64 } %p1, 0
  %b1 = extractvalue { i64, i64 } %p1, 1
  %p2 = call { i64, i64 } @pair()
  %a2 = extractvalue { i64, i64 } %p2, 0
  %b2 = extractvalue { i64, i64 } %p2, 1
  %p3 = call { i64, i64 } @pair()
  %a3 = extractvalue { i64, i64 } %p3, 0
  %b3 = extractvalue { i64, i64 } %p3, 1
  %p4 = call { i64, i64 } @pair()
  %a4 = extractvalue { i64, i64 } %p4, 0
  %b4 = extractvalue { i64, i64 } %p4, 1
  call void @g()
  store volatile i64 %a0, ptr null
  store volatile i64 %a1, ptr null
  store volatile i64 %a2, ptr null
  store volatile i64 %a3, ptr null
  store volatile i64 %a4, ptr null
  ret void
}

; Both fields of each are too many.
; expect: cause=call gpr.across_call=10 verdict=yes
define void @both_fields(ptr %p, i64 %n) {
  %p0 = call { i64, i64 } @pair()
  %a0 = extractvalue { i64, i64 } %p0, 0
  %b0 = extractvalue { i64, i64 } %p0, 1
  %p1 = call { i64, i64 } @pair()
  %a1 = extractvalue { i64, i64 } %p1, 0
  %b1 = extractvalue { i64, i64 } %p1, 1
  %p2 = call { i64, i64 } @pair()
  %a2 = extractvalue { i64, i64 } %p2, 0
  %b2 = extractvalue { i64, i64 } %p2, 1
  %p3 = call { i64, i64 } @pair()
  %a3 = extractvalue { i64, i64 } %p3, 0
  %b3 = extractvalue { i64, i64 } %p3, 1
  %p4 = call { i64, i64 } @pair()
  %a4 = extractvalue { i64, i64 } %p4, 0
  %b4 = extractvalue { i64, i64 } %p4, 1
  call void @g()
  store volatile i64 %a0, ptr null
  store volatile i64 %b0, ptr null
  store volatile i64 %a1, ptr null
  store volatile i64 %b1, ptr null
  store volatile i64 %a2, ptr null
  store volatile i64 %b2, ptr null
  store volatile i64 %a3, ptr null
  store volatile i64 %b3, ptr null
  store volatile i64 %a4, ptr null
  store volatile i64 %b4, ptr null
  ret void
}

; Four hoisted addresses and two values fit in six registers.
; expect: cause=none
define i64 @in_loop_4(i64 %idle, ptr %busy) {
  %s0 = alloca i64
  %s1 = alloca i64
  %s2 = alloca i64
  %s3 = alloca i64
  br label %loop
loop:
  %more = call i1 (...) @more(ptr %busy, ptr %s0, ptr %s1, ptr %s2, ptr %s3)
  br i1 %more, label %loop, label %exit
exit:
  ret i64 %idle
}

; A fifth takes the register of the idle value.
; expect: cause=crowded-across-calls verdict=close
define i64 @in_loop_5(i64 %idle, ptr %busy) {
  %s0 = alloca i64
  %s1 = alloca i64
  %s2 = alloca i64
  %s3 = alloca i64
  %s4 = alloca i64
  br label %loop
loop:
  %more = call i1 (...) @more(ptr %busy, ptr %s0, ptr %s1, ptr %s2, ptr %s3, ptr %s4)
  br i1 %more, label %loop, label %exit
exit:
  ret i64 %idle
}

; Hoisted constants take the register of the idle value.
; expect: cause=crowded verdict=close
define i64 @constants(i64 %idle, ptr %p) {
  br label %loop
loop:
  store volatile i64 1099511627776, ptr %p
  store volatile i64 2199023255553, ptr %p
  store volatile i64 3298534883330, ptr %p
  store volatile i64 4398046511107, ptr %p
  store volatile i64 5497558138884, ptr %p
  %v0 = load volatile i64, ptr %p
  %v1 = load volatile i64, ptr %p
  %v2 = load volatile i64, ptr %p
  %v3 = load volatile i64, ptr %p
  %v4 = load volatile i64, ptr %p
  %v5 = load volatile i64, ptr %p
  %v6 = load volatile i64, ptr %p
  %v7 = load volatile i64, ptr %p
  %v8 = load volatile i64, ptr %p
  %v9 = load volatile i64, ptr %p
  store volatile i64 %v0, ptr %p
  store volatile i64 %v1, ptr %p
  store volatile i64 %v2, ptr %p
  store volatile i64 %v3, ptr %p
  store volatile i64 %v4, ptr %p
  store volatile i64 %v5, ptr %p
  store volatile i64 %v6, ptr %p
  store volatile i64 %v7, ptr %p
  store volatile i64 %v8, ptr %p
  store volatile i64 %v9, ptr %p
  %more = load volatile i1, ptr %p
  br i1 %more, label %loop, label %exit
exit:
  ret i64 %idle
}

; Arguments from the stack are loaded from there again.
; expect: cause=none gpr.across_call=9
define void @on_stack(ptr %a0, ptr %a1, ptr %a2, ptr %a3, ptr %a4, ptr %a5, ptr %a6, ptr %a7, ptr %a8) {
  call void @g()
  store volatile i8 0, ptr %a0
  store volatile i8 0, ptr %a1
  store volatile i8 0, ptr %a2
  store volatile i8 0, ptr %a3
  store volatile i8 0, ptr %a4
  store volatile i8 0, ptr %a5
  store volatile i8 0, ptr %a6
  store volatile i8 0, ptr %a7
  store volatile i8 0, ptr %a8
  ret void
}

; Offsets from a held pointer are computed again.
; expect: cause=none
define void @offsets(ptr %p, i64 %n) {
  %f0 = getelementptr i64, ptr %p, i64 10
  call void @both(ptr %f0, ptr %p)
  %f1 = getelementptr i64, ptr %p, i64 11
  call void @both(ptr %f1, ptr %p)
  %f2 = getelementptr i64, ptr %p, i64 12
  call void @both(ptr %f2, ptr %p)
  %f3 = getelementptr i64, ptr %p, i64 13
  call void @both(ptr %f3, ptr %p)
  %f4 = getelementptr i64, ptr %p, i64 14
  call void @both(ptr %f4, ptr %p)
  %f5 = getelementptr i64, ptr %p, i64 15
  call void @both(ptr %f5, ptr %p)
  %f6 = getelementptr i64, ptr %p, i64 16
  call void @both(ptr %f6, ptr %p)
  %f7 = getelementptr i64, ptr %p, i64 17
  call void @both(ptr %f7, ptr %p)
  %f8 = getelementptr i64, ptr %p, i64 18
  call void @both(ptr %f8, ptr %p)
  call void @both(ptr %f0, ptr %p)
  call void @both(ptr %f1, ptr %p)
  call void @both(ptr %f2, ptr %p)
  call void @both(ptr %f3, ptr %p)
  call void @both(ptr %f4, ptr %p)
  call void @both(ptr %f5, ptr %p)
  call void @both(ptr %f6, ptr %p)
  call void @both(ptr %f7, ptr %p)
  call void @both(ptr %f8, ptr %p)
  ret void
}

; Each load moves to its user.
; expect: cause=none verdict=no
define i64 @summed(ptr %p) {
  %f0 = getelementptr i64, ptr %p, i64 10
  %v0 = load i64, ptr %f0
  %f1 = getelementptr i64, ptr %p, i64 11
  %v1 = load i64, ptr %f1
  %f2 = getelementptr i64, ptr %p, i64 12
  %v2 = load i64, ptr %f2
  %f3 = getelementptr i64, ptr %p, i64 13
  %v3 = load i64, ptr %f3
  %f4 = getelementptr i64, ptr %p, i64 14
  %v4 = load i64, ptr %f4
  %f5 = getelementptr i64, ptr %p, i64 15
  %v5 = load i64, ptr %f5
  %f6 = getelementptr i64, ptr %p, i64 16
  %v6 = load i64, ptr %f6
  %f7 = getelementptr i64, ptr %p, i64 17
  %v7 = load i64, ptr %f7
  %f8 = getelementptr i64, ptr %p, i64 18
  %v8 = load i64, ptr %f8
  %f9 = getelementptr i64, ptr %p, i64 19
  %v9 = load i64, ptr %f9
  %f10 = getelementptr i64, ptr %p, i64 110
  %v10 = load i64, ptr %f10
  %f11 = getelementptr i64, ptr %p, i64 111
  %v11 = load i64, ptr %f11
  %f12 = getelementptr i64, ptr %p, i64 112
  %v12 = load i64, ptr %f12
  %f13 = getelementptr i64, ptr %p, i64 113
  %v13 = load i64, ptr %f13
  %f14 = getelementptr i64, ptr %p, i64 114
  %v14 = load i64, ptr %f14
  %f15 = getelementptr i64, ptr %p, i64 115
  %v15 = load i64, ptr %f15
  %f16 = getelementptr i64, ptr %p, i64 116
  %v16 = load i64, ptr %f16
  %f17 = getelementptr i64, ptr %p, i64 117
  %v17 = load i64, ptr %f17
  %f18 = getelementptr i64, ptr %p, i64 118
  %v18 = load i64, ptr %f18
  %f19 = getelementptr i64, ptr %p, i64 119
  %v19 = load i64, ptr %f19
  %t0 = load i64, ptr %p
  %t1 = mul i64 %t0, %v0
  %t2 = mul i64 %t1, %v1
  %t3 = mul i64 %t2, %v2
  %t4 = mul i64 %t3, %v3
  %t5 = mul i64 %t4, %v4
  %t6 = mul i64 %t5, %v5
  %t7 = mul i64 %t6, %v6
  %t8 = mul i64 %t7, %v7
  %t9 = mul i64 %t8, %v8
  %t10 = mul i64 %t9, %v9
  %t11 = mul i64 %t10, %v10
  %t12 = mul i64 %t11, %v11
  %t13 = mul i64 %t12, %v12
  %t14 = mul i64 %t13, %v13
  %t15 = mul i64 %t14, %v14
  %t16 = mul i64 %t15, %v15
  %t17 = mul i64 %t16, %v16
  %t18 = mul i64 %t17, %v17
  %t19 = mul i64 %t18, %v18
  %t20 = mul i64 %t19, %v19
  ret i64 %t20
}
