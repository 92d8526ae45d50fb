; ModuleID = 'llvm-fixtures/sources/kernels.c'
source_filename = "llvm-fixtures/sources/kernels.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

@interpret.handlers = internal constant [3 x ptr] [ptr blockaddress(@interpret, %11), ptr blockaddress(@interpret, %24), ptr blockaddress(@interpret, %33)], align 16

; Function Attrs: noinline nounwind optnone uwtable
define dso_local float @dot(ptr noundef %0, ptr noundef %1, i32 noundef %2) #0 {
  %4 = alloca ptr, align 8
  %5 = alloca ptr, align 8
  %6 = alloca i32, align 4
  %7 = alloca float, align 4
  %8 = alloca i32, align 4
  store ptr %0, ptr %4, align 8
  store ptr %1, ptr %5, align 8
  store i32 %2, ptr %6, align 4
  store float 0.000000e+00, ptr %7, align 4
  store i32 0, ptr %8, align 4
  br label %9

9:                                                ; preds = %26, %3
  %10 = load i32, ptr %8, align 4
  %11 = load i32, ptr %6, align 4
  %12 = icmp slt i32 %10, %11
  br i1 %12, label %13, label %29

13:                                               ; preds = %9
  %14 = load ptr, ptr %4, align 8
  %15 = load i32, ptr %8, align 4
  %16 = sext i32 %15 to i64
  %17 = getelementptr inbounds float, ptr %14, i64 %16
  %18 = load float, ptr %17, align 4
  %19 = load ptr, ptr %5, align 8
  %20 = load i32, ptr %8, align 4
  %21 = sext i32 %20 to i64
  %22 = getelementptr inbounds float, ptr %19, i64 %21
  %23 = load float, ptr %22, align 4
  %24 = load float, ptr %7, align 4
  %25 = call float @llvm.fmuladd.f32(float %18, float %23, float %24)
  store float %25, ptr %7, align 4
  br label %26

26:                                               ; preds = %13
  %27 = load i32, ptr %8, align 4
  %28 = add nsw i32 %27, 1
  store i32 %28, ptr %8, align 4
  br label %9, !llvm.loop !6

29:                                               ; preds = %9
  %30 = load float, ptr %7, align 4
  ret float %30
}

; Function Attrs: nocallback nofree nosync nounwind speculatable willreturn memory(none)
declare float @llvm.fmuladd.f32(float, float, float) #1

; Function Attrs: noinline nounwind optnone uwtable
define dso_local i64 @follow(ptr noundef %0, i32 noundef %1) #0 {
  %3 = alloca ptr, align 8
  %4 = alloca i32, align 4
  %5 = alloca i64, align 8
  %6 = alloca i64, align 8
  %7 = alloca i64, align 8
  %8 = alloca i64, align 8
  %9 = alloca i64, align 8
  %10 = alloca i64, align 8
  %11 = alloca i64, align 8
  %12 = alloca i64, align 8
  %13 = alloca i32, align 4
  store ptr %0, ptr %3, align 8
  store i32 %1, ptr %4, align 4
  %14 = load ptr, ptr %3, align 8
  %15 = getelementptr inbounds i64, ptr %14, i64 0
  %16 = load i64, ptr %15, align 8
  store i64 %16, ptr %5, align 8
  %17 = load ptr, ptr %3, align 8
  %18 = getelementptr inbounds i64, ptr %17, i64 1
  %19 = load i64, ptr %18, align 8
  store i64 %19, ptr %6, align 8
  %20 = load ptr, ptr %3, align 8
  %21 = getelementptr inbounds i64, ptr %20, i64 2
  %22 = load i64, ptr %21, align 8
  store i64 %22, ptr %7, align 8
  %23 = load ptr, ptr %3, align 8
  %24 = getelementptr inbounds i64, ptr %23, i64 3
  %25 = load i64, ptr %24, align 8
  store i64 %25, ptr %8, align 8
  %26 = load ptr, ptr %3, align 8
  %27 = getelementptr inbounds i64, ptr %26, i64 4
  %28 = load i64, ptr %27, align 8
  store i64 %28, ptr %9, align 8
  %29 = load ptr, ptr %3, align 8
  %30 = getelementptr inbounds i64, ptr %29, i64 5
  %31 = load i64, ptr %30, align 8
  store i64 %31, ptr %10, align 8
  %32 = load ptr, ptr %3, align 8
  %33 = getelementptr inbounds i64, ptr %32, i64 6
  %34 = load i64, ptr %33, align 8
  store i64 %34, ptr %11, align 8
  %35 = load ptr, ptr %3, align 8
  %36 = getelementptr inbounds i64, ptr %35, i64 7
  %37 = load i64, ptr %36, align 8
  store i64 %37, ptr %12, align 8
  store i32 0, ptr %13, align 4
  br label %38

38:                                               ; preds = %63, %2
  %39 = load i32, ptr %13, align 4
  %40 = load i32, ptr %4, align 4
  %41 = icmp slt i32 %39, %40
  br i1 %41, label %42, label %66

42:                                               ; preds = %38
  %43 = load i32, ptr %13, align 4
  %44 = load i64, ptr %5, align 8
  call void @report(i32 noundef %43, i64 noundef %44)
  %45 = load i64, ptr %5, align 8
  %46 = load i64, ptr %6, align 8
  %47 = call i64 @blend(i64 noundef %45, i64 noundef %46)
  store i64 %47, ptr %5, align 8
  %48 = load i64, ptr %6, align 8
  %49 = load i64, ptr %7, align 8
  %50 = call i64 @blend(i64 noundef %48, i64 noundef %49)
  store i64 %50, ptr %6, align 8
  %51 = load i64, ptr %7, align 8
  %52 = load i64, ptr %8, align 8
  %53 = call i64 @blend(i64 noundef %51, i64 noundef %52)
  store i64 %53, ptr %7, align 8
  %54 = load i64, ptr %8, align 8
  %55 = load i64, ptr %9, align 8
  %56 = call i64 @blend(i64 noundef %54, i64 noundef %55)
  store i64 %56, ptr %8, align 8
  %57 = load i64, ptr %9, align 8
  %58 = load i64, ptr %10, align 8
  %59 = call i64 @blend(i64 noundef %57, i64 noundef %58)
  store i64 %59, ptr %9, align 8
  %60 = load i64, ptr %10, align 8
  %61 = load i64, ptr %11, align 8
  %62 = call i64 @blend(i64 noundef %60, i64 noundef %61)
  store i64 %62, ptr %10, align 8
  br label %63

63:                                               ; preds = %42
  %64 = load i32, ptr %13, align 4
  %65 = add nsw i32 %64, 1
  store i32 %65, ptr %13, align 4
  br label %38, !llvm.loop !8

66:                                               ; preds = %38
  %67 = load i64, ptr %5, align 8
  %68 = load i64, ptr %12, align 8
  %69 = xor i64 %67, %68
  ret i64 %69
}

declare void @report(i32 noundef, i64 noundef) #2

; Function Attrs: noinline nounwind optnone uwtable
define internal i64 @blend(i64 noundef %0, i64 noundef %1) #0 {
  %3 = alloca i64, align 8
  %4 = alloca i64, align 8
  store i64 %0, ptr %3, align 8
  store i64 %1, ptr %4, align 8
  %5 = load i64, ptr %3, align 8
  %6 = mul nsw i64 %5, 31
  %7 = load i64, ptr %4, align 8
  %8 = ashr i64 %7, 3
  %9 = add nsw i64 %6, %8
  ret i64 %9
}

; Function Attrs: noinline nounwind optnone uwtable
define dso_local i32 @classify(i32 noundef %0, i32 noundef %1) #0 {
  %3 = alloca i32, align 4
  %4 = alloca i32, align 4
  %5 = alloca i32, align 4
  %6 = alloca i32, align 4
  store i32 %0, ptr %3, align 4
  store i32 %1, ptr %4, align 4
  store i32 0, ptr %5, align 4
  %7 = load i32, ptr %3, align 4
  switch i32 %7, label %17 [
    i32 1, label %8
    i32 2, label %11
    i32 3, label %11
    i32 7, label %14
  ]

8:                                                ; preds = %2
  %9 = load i32, ptr %4, align 4
  %10 = mul nsw i32 %9, 2
  store i32 %10, ptr %5, align 4
  br label %20

11:                                               ; preds = %2, %2
  %12 = load i32, ptr %4, align 4
  %13 = sub nsw i32 %12, 1
  store i32 %13, ptr %5, align 4
  br label %14

14:                                               ; preds = %2, %11
  %15 = load i32, ptr %5, align 4
  %16 = add nsw i32 %15, 5
  store i32 %16, ptr %5, align 4
  br label %20

17:                                               ; preds = %2
  %18 = load i32, ptr %3, align 4
  %19 = ptrtoint ptr %6 to i64
  call void @report(i32 noundef %18, i64 noundef %19)
  br label %20

20:                                               ; preds = %17, %14, %8
  %21 = load i32, ptr %5, align 4
  ret i32 %21
}

; Function Attrs: noinline nounwind optnone uwtable
define dso_local i32 @interpret(ptr noundef %0, i32 noundef %1) #0 {
  %3 = alloca ptr, align 8
  %4 = alloca i32, align 4
  store ptr %0, ptr %3, align 8
  store i32 %1, ptr %4, align 4
  %5 = load ptr, ptr %3, align 8
  %6 = getelementptr inbounds i8, ptr %5, i32 1
  store ptr %6, ptr %3, align 8
  %7 = load i8, ptr %5, align 1
  %8 = zext i8 %7 to i64
  %9 = getelementptr inbounds [3 x ptr], ptr @interpret.handlers, i64 0, i64 %8
  %10 = load ptr, ptr %9, align 8
  br label %35

11:                                               ; preds = %35
  %12 = load ptr, ptr %3, align 8
  %13 = getelementptr inbounds i8, ptr %12, i32 1
  store ptr %13, ptr %3, align 8
  %14 = load i8, ptr %12, align 1
  %15 = zext i8 %14 to i32
  %16 = load i32, ptr %4, align 4
  %17 = add nsw i32 %16, %15
  store i32 %17, ptr %4, align 4
  %18 = load ptr, ptr %3, align 8
  %19 = getelementptr inbounds i8, ptr %18, i32 1
  store ptr %19, ptr %3, align 8
  %20 = load i8, ptr %18, align 1
  %21 = zext i8 %20 to i64
  %22 = getelementptr inbounds [3 x ptr], ptr @interpret.handlers, i64 0, i64 %21
  %23 = load ptr, ptr %22, align 8
  br label %35

24:                                               ; preds = %35
  %25 = load i32, ptr %4, align 4
  %26 = mul nsw i32 %25, 2
  store i32 %26, ptr %4, align 4
  %27 = load ptr, ptr %3, align 8
  %28 = getelementptr inbounds i8, ptr %27, i32 1
  store ptr %28, ptr %3, align 8
  %29 = load i8, ptr %27, align 1
  %30 = zext i8 %29 to i64
  %31 = getelementptr inbounds [3 x ptr], ptr @interpret.handlers, i64 0, i64 %30
  %32 = load ptr, ptr %31, align 8
  br label %35

33:                                               ; preds = %35
  %34 = load i32, ptr %4, align 4
  ret i32 %34

35:                                               ; preds = %24, %11, %2
  %36 = phi ptr [ %10, %2 ], [ %23, %11 ], [ %32, %24 ]
  indirectbr ptr %36, [label %11, label %24, label %33]
}

attributes #0 = { noinline nounwind optnone uwtable "frame-pointer"="all" "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nocallback nofree nosync nounwind speculatable willreturn memory(none) }
attributes #2 = { "frame-pointer"="all" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }

!llvm.module.flags = !{!0, !1, !2, !3, !4}
!llvm.ident = !{!5}

!0 = !{i32 1, !"wchar_size", i32 4}
!1 = !{i32 8, !"PIC Level", i32 2}
!2 = !{i32 7, !"PIE Level", i32 2}
!3 = !{i32 7, !"uwtable", i32 2}
!4 = !{i32 7, !"frame-pointer", i32 2}
!5 = !{!"Debian clang version 19.1.7 (3~deb12u1)"}
!6 = distinct !{!6, !7}
!7 = !{!"llvm.loop.mustprogress"}
!8 = distinct !{!8, !7}
