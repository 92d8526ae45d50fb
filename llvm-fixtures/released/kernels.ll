; ModuleID = 'llvm-fixtures/sources/kernels.c'
source_filename = "llvm-fixtures/sources/kernels.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

@interpret.handlers = internal unnamed_addr constant [3 x ptr] [ptr blockaddress(@interpret, %4), ptr blockaddress(@interpret, %14), ptr blockaddress(@interpret, %16)], align 16

; Function Attrs: nofree norecurse nosync nounwind memory(argmem: read) uwtable
define dso_local float @dot(ptr nocapture noundef readonly %0, ptr nocapture noundef readonly %1, i32 noundef %2) local_unnamed_addr #0 {
  %4 = icmp sgt i32 %2, 0
  br i1 %4, label %5, label %28

5:                                                ; preds = %3
  %6 = zext nneg i32 %2 to i64
  %7 = and i64 %6, 3
  %8 = icmp ult i32 %2, 4
  br i1 %8, label %11, label %9

9:                                                ; preds = %5
  %10 = and i64 %6, 2147483644
  br label %30

11:                                               ; preds = %30, %5
  %12 = phi float [ poison, %5 ], [ %56, %30 ]
  %13 = phi i64 [ 0, %5 ], [ %57, %30 ]
  %14 = phi float [ 0.000000e+00, %5 ], [ %56, %30 ]
  %15 = icmp eq i64 %7, 0
  br i1 %15, label %28, label %16

16:                                               ; preds = %11, %16
  %17 = phi i64 [ %25, %16 ], [ %13, %11 ]
  %18 = phi float [ %24, %16 ], [ %14, %11 ]
  %19 = phi i64 [ %26, %16 ], [ 0, %11 ]
  %20 = getelementptr inbounds float, ptr %0, i64 %17
  %21 = load float, ptr %20, align 4, !tbaa !5
  %22 = getelementptr inbounds float, ptr %1, i64 %17
  %23 = load float, ptr %22, align 4, !tbaa !5
  %24 = tail call float @llvm.fmuladd.f32(float %21, float %23, float %18)
  %25 = add nuw nsw i64 %17, 1
  %26 = add i64 %19, 1
  %27 = icmp eq i64 %26, %7
  br i1 %27, label %28, label %16, !llvm.loop !9

28:                                               ; preds = %11, %16, %3
  %29 = phi float [ 0.000000e+00, %3 ], [ %12, %11 ], [ %24, %16 ]
  ret float %29

30:                                               ; preds = %30, %9
  %31 = phi i64 [ 0, %9 ], [ %57, %30 ]
  %32 = phi float [ 0.000000e+00, %9 ], [ %56, %30 ]
  %33 = phi i64 [ 0, %9 ], [ %58, %30 ]
  %34 = getelementptr inbounds float, ptr %0, i64 %31
  %35 = load float, ptr %34, align 4, !tbaa !5
  %36 = getelementptr inbounds float, ptr %1, i64 %31
  %37 = load float, ptr %36, align 4, !tbaa !5
  %38 = tail call float @llvm.fmuladd.f32(float %35, float %37, float %32)
  %39 = or disjoint i64 %31, 1
  %40 = getelementptr inbounds float, ptr %0, i64 %39
  %41 = load float, ptr %40, align 4, !tbaa !5
  %42 = getelementptr inbounds float, ptr %1, i64 %39
  %43 = load float, ptr %42, align 4, !tbaa !5
  %44 = tail call float @llvm.fmuladd.f32(float %41, float %43, float %38)
  %45 = or disjoint i64 %31, 2
  %46 = getelementptr inbounds float, ptr %0, i64 %45
  %47 = load float, ptr %46, align 4, !tbaa !5
  %48 = getelementptr inbounds float, ptr %1, i64 %45
  %49 = load float, ptr %48, align 4, !tbaa !5
  %50 = tail call float @llvm.fmuladd.f32(float %47, float %49, float %44)
  %51 = or disjoint i64 %31, 3
  %52 = getelementptr inbounds float, ptr %0, i64 %51
  %53 = load float, ptr %52, align 4, !tbaa !5
  %54 = getelementptr inbounds float, ptr %1, i64 %51
  %55 = load float, ptr %54, align 4, !tbaa !5
  %56 = tail call float @llvm.fmuladd.f32(float %53, float %55, float %50)
  %57 = add nuw nsw i64 %31, 4
  %58 = add i64 %33, 4
  %59 = icmp eq i64 %58, %10
  br i1 %59, label %11, label %30, !llvm.loop !11
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: mustprogress nocallback nofree nosync nounwind speculatable willreturn memory(none)
declare float @llvm.fmuladd.f32(float, float, float) #2

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: nounwind uwtable
define dso_local i64 @follow(ptr nocapture noundef readonly %0, i32 noundef %1) local_unnamed_addr #3 {
  %3 = load i64, ptr %0, align 8, !tbaa !13
  %4 = getelementptr inbounds i8, ptr %0, i64 56
  %5 = load i64, ptr %4, align 8, !tbaa !13
  %6 = icmp sgt i32 %1, 0
  br i1 %6, label %7, label %21

7:                                                ; preds = %2
  %8 = getelementptr inbounds i8, ptr %0, i64 48
  %9 = load i64, ptr %8, align 8, !tbaa !13
  %10 = getelementptr inbounds i8, ptr %0, i64 40
  %11 = load i64, ptr %10, align 8, !tbaa !13
  %12 = getelementptr inbounds i8, ptr %0, i64 32
  %13 = load i64, ptr %12, align 8, !tbaa !13
  %14 = getelementptr inbounds i8, ptr %0, i64 24
  %15 = load i64, ptr %14, align 8, !tbaa !13
  %16 = getelementptr inbounds i8, ptr %0, i64 16
  %17 = load i64, ptr %16, align 8, !tbaa !13
  %18 = getelementptr inbounds i8, ptr %0, i64 8
  %19 = load i64, ptr %18, align 8, !tbaa !13
  %20 = ashr i64 %9, 3
  br label %24

21:                                               ; preds = %24, %2
  %22 = phi i64 [ %3, %2 ], [ %34, %24 ]
  %23 = xor i64 %22, %5
  ret i64 %23

24:                                               ; preds = %7, %24
  %25 = phi i32 [ 0, %7 ], [ %49, %24 ]
  %26 = phi i64 [ %3, %7 ], [ %34, %24 ]
  %27 = phi i64 [ %19, %7 ], [ %37, %24 ]
  %28 = phi i64 [ %11, %7 ], [ %48, %24 ]
  %29 = phi i64 [ %13, %7 ], [ %46, %24 ]
  %30 = phi i64 [ %15, %7 ], [ %43, %24 ]
  %31 = phi i64 [ %17, %7 ], [ %40, %24 ]
  tail call void @report(i32 noundef %25, i64 noundef %26) #6
  %32 = mul nsw i64 %26, 31
  %33 = ashr i64 %27, 3
  %34 = add nsw i64 %32, %33
  %35 = mul nsw i64 %27, 31
  %36 = ashr i64 %31, 3
  %37 = add nsw i64 %35, %36
  %38 = mul nsw i64 %31, 31
  %39 = ashr i64 %30, 3
  %40 = add nsw i64 %39, %38
  %41 = mul nsw i64 %30, 31
  %42 = ashr i64 %29, 3
  %43 = add nsw i64 %42, %41
  %44 = mul nsw i64 %29, 31
  %45 = ashr i64 %28, 3
  %46 = add nsw i64 %45, %44
  %47 = mul nsw i64 %28, 31
  %48 = add nsw i64 %47, %20
  %49 = add nuw nsw i32 %25, 1
  %50 = icmp eq i32 %49, %1
  br i1 %50, label %21, label %24, !llvm.loop !15
}

declare void @report(i32 noundef, i64 noundef) local_unnamed_addr #4

; Function Attrs: nounwind uwtable
define dso_local i32 @classify(i32 noundef %0, i32 noundef %1) local_unnamed_addr #3 {
  %3 = alloca i32, align 4
  call void @llvm.lifetime.start.p0(i64 4, ptr nonnull %3) #6
  switch i32 %0, label %8 [
    i32 1, label %4
    i32 2, label %6
    i32 3, label %6
    i32 7, label %10
  ]

4:                                                ; preds = %2
  %5 = shl nsw i32 %1, 1
  br label %10

6:                                                ; preds = %2, %2
  %7 = add nsw i32 %1, 4
  br label %10

8:                                                ; preds = %2
  %9 = ptrtoint ptr %3 to i64
  call void @report(i32 noundef %0, i64 noundef %9) #6
  br label %10

10:                                               ; preds = %6, %2, %8, %4
  %11 = phi i32 [ 0, %8 ], [ %5, %4 ], [ 5, %2 ], [ %7, %6 ]
  call void @llvm.lifetime.end.p0(i64 4, ptr nonnull %3) #6
  ret i32 %11
}

; Function Attrs: nofree norecurse nosync nounwind memory(read, inaccessiblemem: none) uwtable
define dso_local i32 @interpret(ptr nocapture noundef readonly %0, i32 noundef %1) #5 {
  %3 = getelementptr inbounds i8, ptr %0, i64 1
  br label %17

4:                                                ; preds = %17
  %5 = getelementptr inbounds i8, ptr %18, i64 1
  %6 = load i8, ptr %18, align 1, !tbaa !16
  %7 = zext i8 %6 to i32
  %8 = add nsw i32 %19, %7
  br label %9

9:                                                ; preds = %4, %14
  %10 = phi i64 [ 2, %4 ], [ 1, %14 ]
  %11 = phi i32 [ %8, %4 ], [ %15, %14 ]
  %12 = phi ptr [ %5, %4 ], [ %18, %14 ]
  %13 = getelementptr inbounds i8, ptr %18, i64 %10
  br label %17

14:                                               ; preds = %17
  %15 = shl nsw i32 %19, 1
  br label %9

16:                                               ; preds = %17
  ret i32 %19

17:                                               ; preds = %9, %2
  %18 = phi ptr [ %3, %2 ], [ %13, %9 ]
  %19 = phi i32 [ %1, %2 ], [ %11, %9 ]
  %20 = phi ptr [ %0, %2 ], [ %12, %9 ]
  %21 = load i8, ptr %20, align 1, !tbaa !16
  %22 = zext i8 %21 to i64
  %23 = getelementptr inbounds [3 x ptr], ptr @interpret.handlers, i64 0, i64 %22
  %24 = load ptr, ptr %23, align 8, !tbaa !17
  indirectbr ptr %24, [label %4, label %14, label %16]
}

attributes #0 = { nofree norecurse nosync nounwind memory(argmem: read) uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #2 = { mustprogress nocallback nofree nosync nounwind speculatable willreturn memory(none) }
attributes #3 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #4 = { "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #5 = { nofree norecurse nosync nounwind memory(read, inaccessiblemem: none) uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #6 = { nounwind }

!llvm.module.flags = !{!0, !1, !2, !3}
!llvm.ident = !{!4}

!0 = !{i32 1, !"wchar_size", i32 4}
!1 = !{i32 8, !"PIC Level", i32 2}
!2 = !{i32 7, !"PIE Level", i32 2}
!3 = !{i32 7, !"uwtable", i32 2}
!4 = !{!"Debian clang version 19.1.7 (3~deb12u1)"}
!5 = !{!6, !6, i64 0}
!6 = !{!"float", !7, i64 0}
!7 = !{!"omnipotent char", !8, i64 0}
!8 = !{!"Simple C/C++ TBAA"}
!9 = distinct !{!9, !10}
!10 = !{!"llvm.loop.unroll.disable"}
!11 = distinct !{!11, !12}
!12 = !{!"llvm.loop.mustprogress"}
!13 = !{!14, !14, i64 0}
!14 = !{!"long", !7, i64 0}
!15 = distinct !{!15, !12}
!16 = !{!7, !7, i64 0}
!17 = !{!18, !18, i64 0}
!18 = !{!"any pointer", !7, i64 0}
