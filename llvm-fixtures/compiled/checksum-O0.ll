; ModuleID = 'checksum.8a8bc9ff600f38d9-cgu.0'
source_filename = "checksum.8a8bc9ff600f38d9-cgu.0"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

; <checksum::Xor as checksum::Mixer>::mix
; Function Attrs: nonlazybind uwtable
define i64 @"_ZN49_$LT$checksum..Xor$u20$as$u20$checksum..Mixer$GT$3mix17h72748ffe0ed44ca9E"(ptr align 1 %self, i64 %state, i8 %byte) unnamed_addr #0 {
start:
  %_4 = zext i8 %byte to i64
  %_0 = xor i64 %state, %_4
  ret i64 %_0
}

; <checksum::Shift as checksum::Mixer>::mix
; Function Attrs: nonlazybind uwtable
define i64 @"_ZN51_$LT$checksum..Shift$u20$as$u20$checksum..Mixer$GT$3mix17he50deccd051564faE"(ptr align 8 %self, i64 %state, i8 %byte) unnamed_addr #0 {
start:
  %_6 = shl i64 %state, 5
  %_7 = lshr i64 %state, 3
  %_5 = xor i64 %_6, %_7
  %_9 = zext i8 %byte to i64
  %_10 = load i64, ptr %self, align 8
  %_8 = and i64 %_9, %_10
  %_4 = xor i64 %_5, %_8
  %0 = getelementptr inbounds i8, ptr %self, i64 8
  %_11 = load i64, ptr %0, align 8
  %_0 = xor i64 %_4, %_11
  ret i64 %_0
}

; checksum::fold
; Function Attrs: noinline nonlazybind uwtable
define internal i64 @_ZN8checksum4fold17h22d04b76e71f742aE(ptr align 8 %mixer, ptr align 1 %0, i64 %1) unnamed_addr #1 {
start:
  %state = alloca [8 x i8], align 8
  %bytes = alloca [16 x i8], align 8
  store ptr %0, ptr %bytes, align 8
  %2 = getelementptr inbounds i8, ptr %bytes, i64 8
  store i64 %1, ptr %2, align 8
  store i64 7, ptr %state, align 8
  br label %bb1

bb1:                                              ; preds = %bb2, %start
  %3 = load ptr, ptr %bytes, align 8
  %4 = getelementptr inbounds i8, ptr %bytes, i64 8
  %_4 = load i64, ptr %4, align 8
  %_5 = icmp uge i64 %_4, 1
  br i1 %_5, label %bb2, label %bb4

bb4:                                              ; preds = %bb1
  %_0 = load i64, ptr %state, align 8
  ret i64 %_0

bb2:                                              ; preds = %bb1
  %5 = load ptr, ptr %bytes, align 8
  %6 = getelementptr inbounds i8, ptr %bytes, i64 8
  %7 = load i64, ptr %6, align 8
  %first = getelementptr inbounds nuw i8, ptr %5, i64 0
  %8 = load ptr, ptr %bytes, align 8
  %9 = getelementptr inbounds i8, ptr %bytes, i64 8
  %10 = load i64, ptr %9, align 8
  %rest.0 = getelementptr inbounds nuw i8, ptr %8, i64 1
  %rest.1 = sub i64 %10, 1
  %_9 = load i64, ptr %state, align 8
  %_10 = load i8, ptr %first, align 1
; call <checksum::Shift as checksum::Mixer>::mix
  %_8 = call i64 @"_ZN51_$LT$checksum..Shift$u20$as$u20$checksum..Mixer$GT$3mix17he50deccd051564faE"(ptr align 8 %mixer, i64 %_9, i8 %_10)
  store i64 %_8, ptr %state, align 8
  store ptr %rest.0, ptr %bytes, align 8
  %11 = getelementptr inbounds i8, ptr %bytes, i64 8
  store i64 %rest.1, ptr %11, align 8
  br label %bb1
}

; checksum::fold
; Function Attrs: noinline nonlazybind uwtable
define internal i64 @_ZN8checksum4fold17h58b4bd42baffd145E(ptr align 1 %mixer, ptr align 1 %0, i64 %1) unnamed_addr #1 {
start:
  %state = alloca [8 x i8], align 8
  %bytes = alloca [16 x i8], align 8
  store ptr %0, ptr %bytes, align 8
  %2 = getelementptr inbounds i8, ptr %bytes, i64 8
  store i64 %1, ptr %2, align 8
  store i64 7, ptr %state, align 8
  br label %bb1

bb1:                                              ; preds = %bb2, %start
  %3 = load ptr, ptr %bytes, align 8
  %4 = getelementptr inbounds i8, ptr %bytes, i64 8
  %_4 = load i64, ptr %4, align 8
  %_5 = icmp uge i64 %_4, 1
  br i1 %_5, label %bb2, label %bb4

bb4:                                              ; preds = %bb1
  %_0 = load i64, ptr %state, align 8
  ret i64 %_0

bb2:                                              ; preds = %bb1
  %5 = load ptr, ptr %bytes, align 8
  %6 = getelementptr inbounds i8, ptr %bytes, i64 8
  %7 = load i64, ptr %6, align 8
  %first = getelementptr inbounds nuw i8, ptr %5, i64 0
  %8 = load ptr, ptr %bytes, align 8
  %9 = getelementptr inbounds i8, ptr %bytes, i64 8
  %10 = load i64, ptr %9, align 8
  %rest.0 = getelementptr inbounds nuw i8, ptr %8, i64 1
  %rest.1 = sub i64 %10, 1
  %_9 = load i64, ptr %state, align 8
  %_10 = load i8, ptr %first, align 1
; call <checksum::Xor as checksum::Mixer>::mix
  %_8 = call i64 @"_ZN49_$LT$checksum..Xor$u20$as$u20$checksum..Mixer$GT$3mix17h72748ffe0ed44ca9E"(ptr align 1 %mixer, i64 %_9, i8 %_10)
  store i64 %_8, ptr %state, align 8
  store ptr %rest.0, ptr %bytes, align 8
  %11 = getelementptr inbounds i8, ptr %bytes, i64 8
  store i64 %rest.1, ptr %11, align 8
  br label %bb1
}

; checksum::checksum
; Function Attrs: noinline nonlazybind uwtable
define i64 @_ZN8checksum8checksum17hfc42c1b13569972fE(ptr align 8 %method, ptr align 1 %bytes.0, i64 %bytes.1) unnamed_addr #1 {
start:
  %_8 = alloca [16 x i8], align 8
  %_0 = alloca [8 x i8], align 8
  %_3 = load i64, ptr %method, align 8
  %0 = trunc nuw i64 %_3 to i1
  br i1 %0, label %bb2, label %bb3

bb2:                                              ; preds = %start
  %1 = getelementptr inbounds i8, ptr %method, i64 8
  %mask = load i64, ptr %1, align 8
  %2 = getelementptr inbounds i8, ptr %method, i64 16
  %key = load i64, ptr %2, align 8
  store i64 %mask, ptr %_8, align 8
  %3 = getelementptr inbounds i8, ptr %_8, i64 8
  store i64 %key, ptr %3, align 8
; call checksum::fold
  %4 = call i64 @_ZN8checksum4fold17h22d04b76e71f742aE(ptr align 8 %_8, ptr align 1 %bytes.0, i64 %bytes.1) #2
  store i64 %4, ptr %_0, align 8
  br label %bb4

bb3:                                              ; preds = %start
; call checksum::fold
  %5 = call i64 @_ZN8checksum4fold17h58b4bd42baffd145E(ptr align 1 inttoptr (i64 1 to ptr), ptr align 1 %bytes.0, i64 %bytes.1) #2
  store i64 %5, ptr %_0, align 8
  br label %bb4

bb4:                                              ; preds = %bb2, %bb3
  %6 = load i64, ptr %_0, align 8
  ret i64 %6

bb1:                                              ; No predecessors!
  unreachable
}

attributes #0 = { nonlazybind uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #1 = { noinline nonlazybind uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #2 = { noinline }

!llvm.module.flags = !{!0, !1}
!llvm.ident = !{!2}

!0 = !{i32 8, !"PIC Level", i32 2}
!1 = !{i32 2, !"RtLibUseGOT", i32 1}
!2 = !{!"rustc version 1.95.0 (59807616e 2026-04-14)"}
