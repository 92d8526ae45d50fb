; ModuleID = 'llvm-fixtures/sources/kernels.c'
source_filename = "llvm-fixtures/sources/kernels.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

@interpret.handlers = internal unnamed_addr constant [3 x ptr] [ptr blockaddress(@interpret, %4), ptr blockaddress(@interpret, %14), ptr blockaddress(@interpret, %16)], align 16, !dbg !0

; Function Attrs: nofree norecurse nosync nounwind memory(argmem: read) uwtable
define dso_local float @dot(ptr nocapture noundef readonly %0, ptr nocapture noundef readonly %1, i32 noundef %2) local_unnamed_addr #0 !dbg !34 {
    #dbg_value(ptr %0, !41, !DIExpression(), !47)
    #dbg_value(ptr %1, !42, !DIExpression(), !47)
    #dbg_value(i32 %2, !43, !DIExpression(), !47)
    #dbg_value(float 0.000000e+00, !44, !DIExpression(), !47)
    #dbg_value(i32 0, !45, !DIExpression(), !48)
  %4 = icmp sgt i32 %2, 0, !dbg !49
  br i1 %4, label %5, label %28, !dbg !51

5:                                                ; preds = %3
  %6 = zext nneg i32 %2 to i64, !dbg !49
  %7 = and i64 %6, 3, !dbg !51
  %8 = icmp ult i32 %2, 4, !dbg !51
  br i1 %8, label %11, label %9, !dbg !51

9:                                                ; preds = %5
  %10 = and i64 %6, 2147483644, !dbg !51
  br label %30, !dbg !51

11:                                               ; preds = %30, %5
  %12 = phi float [ poison, %5 ], [ %56, %30 ]
  %13 = phi i64 [ 0, %5 ], [ %57, %30 ]
  %14 = phi float [ 0.000000e+00, %5 ], [ %56, %30 ]
  %15 = icmp eq i64 %7, 0, !dbg !51
  br i1 %15, label %28, label %16, !dbg !51

16:                                               ; preds = %11, %16
  %17 = phi i64 [ %25, %16 ], [ %13, %11 ]
  %18 = phi float [ %24, %16 ], [ %14, %11 ]
  %19 = phi i64 [ %26, %16 ], [ 0, %11 ]
    #dbg_value(i64 %17, !45, !DIExpression(), !48)
    #dbg_value(float %18, !44, !DIExpression(), !47)
  %20 = getelementptr inbounds float, ptr %0, i64 %17, !dbg !52
  %21 = load float, ptr %20, align 4, !dbg !52, !tbaa !53
  %22 = getelementptr inbounds float, ptr %1, i64 %17, !dbg !57
  %23 = load float, ptr %22, align 4, !dbg !57, !tbaa !53
  %24 = tail call float @llvm.fmuladd.f32(float %21, float %23, float %18), !dbg !58
    #dbg_value(float %24, !44, !DIExpression(), !47)
  %25 = add nuw nsw i64 %17, 1, !dbg !59
    #dbg_value(i64 %25, !45, !DIExpression(), !48)
  %26 = add i64 %19, 1, !dbg !51
  %27 = icmp eq i64 %26, %7, !dbg !51
  br i1 %27, label %28, label %16, !dbg !51, !llvm.loop !60

28:                                               ; preds = %11, %16, %3
  %29 = phi float [ 0.000000e+00, %3 ], [ %12, %11 ], [ %24, %16 ], !dbg !47
  ret float %29, !dbg !62

30:                                               ; preds = %30, %9
  %31 = phi i64 [ 0, %9 ], [ %57, %30 ]
  %32 = phi float [ 0.000000e+00, %9 ], [ %56, %30 ]
  %33 = phi i64 [ 0, %9 ], [ %58, %30 ]
    #dbg_value(i64 %31, !45, !DIExpression(), !48)
    #dbg_value(float %32, !44, !DIExpression(), !47)
  %34 = getelementptr inbounds float, ptr %0, i64 %31, !dbg !52
  %35 = load float, ptr %34, align 4, !dbg !52, !tbaa !53
  %36 = getelementptr inbounds float, ptr %1, i64 %31, !dbg !57
  %37 = load float, ptr %36, align 4, !dbg !57, !tbaa !53
  %38 = tail call float @llvm.fmuladd.f32(float %35, float %37, float %32), !dbg !58
    #dbg_value(float %38, !44, !DIExpression(), !47)
  %39 = or disjoint i64 %31, 1, !dbg !59
    #dbg_value(i64 %39, !45, !DIExpression(), !48)
  %40 = getelementptr inbounds float, ptr %0, i64 %39, !dbg !52
  %41 = load float, ptr %40, align 4, !dbg !52, !tbaa !53
  %42 = getelementptr inbounds float, ptr %1, i64 %39, !dbg !57
  %43 = load float, ptr %42, align 4, !dbg !57, !tbaa !53
  %44 = tail call float @llvm.fmuladd.f32(float %41, float %43, float %38), !dbg !58
    #dbg_value(float %44, !44, !DIExpression(), !47)
  %45 = or disjoint i64 %31, 2, !dbg !59
    #dbg_value(i64 %45, !45, !DIExpression(), !48)
  %46 = getelementptr inbounds float, ptr %0, i64 %45, !dbg !52
  %47 = load float, ptr %46, align 4, !dbg !52, !tbaa !53
  %48 = getelementptr inbounds float, ptr %1, i64 %45, !dbg !57
  %49 = load float, ptr %48, align 4, !dbg !57, !tbaa !53
  %50 = tail call float @llvm.fmuladd.f32(float %47, float %49, float %44), !dbg !58
    #dbg_value(float %50, !44, !DIExpression(), !47)
  %51 = or disjoint i64 %31, 3, !dbg !59
    #dbg_value(i64 %51, !45, !DIExpression(), !48)
  %52 = getelementptr inbounds float, ptr %0, i64 %51, !dbg !52
  %53 = load float, ptr %52, align 4, !dbg !52, !tbaa !53
  %54 = getelementptr inbounds float, ptr %1, i64 %51, !dbg !57
  %55 = load float, ptr %54, align 4, !dbg !57, !tbaa !53
  %56 = tail call float @llvm.fmuladd.f32(float %53, float %55, float %50), !dbg !58
    #dbg_value(float %56, !44, !DIExpression(), !47)
  %57 = add nuw nsw i64 %31, 4, !dbg !59
    #dbg_value(i64 %57, !45, !DIExpression(), !48)
  %58 = add i64 %33, 4, !dbg !51
  %59 = icmp eq i64 %58, %10, !dbg !51
  br i1 %59, label %11, label %30, !dbg !51, !llvm.loop !63
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: mustprogress nocallback nofree nosync nounwind speculatable willreturn memory(none)
declare float @llvm.fmuladd.f32(float, float, float) #2

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: nounwind uwtable
define dso_local i64 @follow(ptr nocapture noundef readonly %0, i32 noundef %1) local_unnamed_addr #3 !dbg !66 {
    #dbg_value(ptr %0, !72, !DIExpression(), !84)
    #dbg_value(i32 %1, !73, !DIExpression(), !84)
  %3 = load i64, ptr %0, align 8, !dbg !85, !tbaa !86
    #dbg_value(i64 %3, !74, !DIExpression(), !84)
    #dbg_value(i64 poison, !75, !DIExpression(), !84)
    #dbg_value(i64 poison, !76, !DIExpression(), !84)
    #dbg_value(i64 poison, !77, !DIExpression(), !84)
    #dbg_value(i64 poison, !78, !DIExpression(), !84)
    #dbg_value(i64 poison, !79, !DIExpression(), !84)
    #dbg_value(i64 poison, !80, !DIExpression(), !84)
  %4 = getelementptr inbounds i8, ptr %0, i64 56, !dbg !88
  %5 = load i64, ptr %4, align 8, !dbg !88, !tbaa !86
    #dbg_value(i64 %5, !81, !DIExpression(), !84)
    #dbg_value(i32 0, !82, !DIExpression(), !89)
    #dbg_value(i64 %3, !74, !DIExpression(), !84)
    #dbg_value(i64 poison, !75, !DIExpression(), !84)
    #dbg_value(i64 poison, !79, !DIExpression(), !84)
    #dbg_value(i64 poison, !78, !DIExpression(), !84)
    #dbg_value(i64 poison, !77, !DIExpression(), !84)
    #dbg_value(i64 poison, !76, !DIExpression(), !84)
  %6 = icmp sgt i32 %1, 0, !dbg !90
  br i1 %6, label %7, label %21, !dbg !92

7:                                                ; preds = %2
  %8 = getelementptr inbounds i8, ptr %0, i64 48, !dbg !93
  %9 = load i64, ptr %8, align 8, !dbg !93, !tbaa !86
    #dbg_value(i64 %9, !80, !DIExpression(), !84)
  %10 = getelementptr inbounds i8, ptr %0, i64 40, !dbg !94
  %11 = load i64, ptr %10, align 8, !dbg !94, !tbaa !86
    #dbg_value(i64 %11, !79, !DIExpression(), !84)
  %12 = getelementptr inbounds i8, ptr %0, i64 32, !dbg !95
  %13 = load i64, ptr %12, align 8, !dbg !95, !tbaa !86
    #dbg_value(i64 %13, !78, !DIExpression(), !84)
  %14 = getelementptr inbounds i8, ptr %0, i64 24, !dbg !96
  %15 = load i64, ptr %14, align 8, !dbg !96, !tbaa !86
    #dbg_value(i64 %15, !77, !DIExpression(), !84)
  %16 = getelementptr inbounds i8, ptr %0, i64 16, !dbg !97
  %17 = load i64, ptr %16, align 8, !dbg !97, !tbaa !86
    #dbg_value(i64 %17, !76, !DIExpression(), !84)
  %18 = getelementptr inbounds i8, ptr %0, i64 8, !dbg !98
  %19 = load i64, ptr %18, align 8, !dbg !98, !tbaa !86
    #dbg_value(i64 %19, !75, !DIExpression(), !84)
  %20 = ashr i64 %9, 3
  br label %24, !dbg !92

21:                                               ; preds = %24, %2
  %22 = phi i64 [ %3, %2 ], [ %34, %24 ], !dbg !84
  %23 = xor i64 %22, %5, !dbg !99
  ret i64 %23, !dbg !100

24:                                               ; preds = %7, %24
  %25 = phi i32 [ 0, %7 ], [ %49, %24 ]
  %26 = phi i64 [ %3, %7 ], [ %34, %24 ]
  %27 = phi i64 [ %19, %7 ], [ %37, %24 ]
  %28 = phi i64 [ %11, %7 ], [ %48, %24 ]
  %29 = phi i64 [ %13, %7 ], [ %46, %24 ]
  %30 = phi i64 [ %15, %7 ], [ %43, %24 ]
  %31 = phi i64 [ %17, %7 ], [ %40, %24 ]
    #dbg_value(i32 %25, !82, !DIExpression(), !89)
    #dbg_value(i64 %26, !74, !DIExpression(), !84)
    #dbg_value(i64 %27, !75, !DIExpression(), !84)
    #dbg_value(i64 %28, !79, !DIExpression(), !84)
    #dbg_value(i64 %29, !78, !DIExpression(), !84)
    #dbg_value(i64 %30, !77, !DIExpression(), !84)
    #dbg_value(i64 %31, !76, !DIExpression(), !84)
  tail call void @report(i32 noundef %25, i64 noundef %26) #6, !dbg !101
    #dbg_value(i64 %26, !103, !DIExpression(), !109)
    #dbg_value(i64 %27, !108, !DIExpression(), !109)
  %32 = mul nsw i64 %26, 31, !dbg !111
  %33 = ashr i64 %27, 3, !dbg !112
  %34 = add nsw i64 %32, %33, !dbg !113
    #dbg_value(i64 %34, !74, !DIExpression(), !84)
    #dbg_value(i64 %27, !103, !DIExpression(), !114)
    #dbg_value(i64 %31, !108, !DIExpression(), !114)
  %35 = mul nsw i64 %27, 31, !dbg !116
  %36 = ashr i64 %31, 3, !dbg !117
  %37 = add nsw i64 %35, %36, !dbg !118
    #dbg_value(i64 %37, !75, !DIExpression(), !84)
    #dbg_value(i64 %31, !103, !DIExpression(), !119)
    #dbg_value(i64 %30, !108, !DIExpression(), !119)
  %38 = mul nsw i64 %31, 31, !dbg !121
  %39 = ashr i64 %30, 3, !dbg !122
  %40 = add nsw i64 %39, %38, !dbg !123
    #dbg_value(i64 %40, !76, !DIExpression(), !84)
    #dbg_value(i64 %30, !103, !DIExpression(), !124)
    #dbg_value(i64 %29, !108, !DIExpression(), !124)
  %41 = mul nsw i64 %30, 31, !dbg !126
  %42 = ashr i64 %29, 3, !dbg !127
  %43 = add nsw i64 %42, %41, !dbg !128
    #dbg_value(i64 %43, !77, !DIExpression(), !84)
    #dbg_value(i64 %29, !103, !DIExpression(), !129)
    #dbg_value(i64 %28, !108, !DIExpression(), !129)
  %44 = mul nsw i64 %29, 31, !dbg !131
  %45 = ashr i64 %28, 3, !dbg !132
  %46 = add nsw i64 %45, %44, !dbg !133
    #dbg_value(i64 %46, !78, !DIExpression(), !84)
    #dbg_value(i64 %28, !103, !DIExpression(), !134)
    #dbg_value(i64 poison, !108, !DIExpression(), !134)
  %47 = mul nsw i64 %28, 31, !dbg !136
  %48 = add nsw i64 %47, %20, !dbg !137
    #dbg_value(i64 %48, !79, !DIExpression(), !84)
  %49 = add nuw nsw i32 %25, 1, !dbg !138
    #dbg_value(i32 %49, !82, !DIExpression(), !89)
  %50 = icmp eq i32 %49, %1, !dbg !90
  br i1 %50, label %21, label %24, !dbg !92, !llvm.loop !139
}

declare !dbg !141 void @report(i32 noundef, i64 noundef) local_unnamed_addr #4

; Function Attrs: nounwind uwtable
define dso_local i32 @classify(i32 noundef %0, i32 noundef %1) local_unnamed_addr #3 !dbg !144 {
  %3 = alloca i32, align 4, !DIAssignID !152
    #dbg_assign(i1 undef, !151, !DIExpression(), !152, ptr %3, !DIExpression(), !153)
    #dbg_value(i32 %0, !148, !DIExpression(), !153)
    #dbg_value(i32 %1, !149, !DIExpression(), !153)
    #dbg_value(i32 0, !150, !DIExpression(), !153)
  call void @llvm.lifetime.start.p0(i64 4, ptr nonnull %3) #6, !dbg !154
  switch i32 %0, label %8 [
    i32 1, label %4
    i32 2, label %6
    i32 3, label %6
    i32 7, label %10
  ], !dbg !155

4:                                                ; preds = %2
  %5 = shl nsw i32 %1, 1, !dbg !156
    #dbg_value(i32 %5, !150, !DIExpression(), !153)
  br label %10, !dbg !158

6:                                                ; preds = %2, %2
    #dbg_value(i32 %1, !150, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value), !153)
  %7 = add nsw i32 %1, 4, !dbg !159
  br label %10, !dbg !160

8:                                                ; preds = %2
  %9 = ptrtoint ptr %3 to i64, !dbg !161
  call void @report(i32 noundef %0, i64 noundef %9) #6, !dbg !162
  br label %10, !dbg !163

10:                                               ; preds = %6, %2, %8, %4
  %11 = phi i32 [ 0, %8 ], [ %5, %4 ], [ 5, %2 ], [ %7, %6 ], !dbg !153
    #dbg_value(i32 %11, !150, !DIExpression(), !153)
  call void @llvm.lifetime.end.p0(i64 4, ptr nonnull %3) #6, !dbg !164
  ret i32 %11, !dbg !165
}

; Function Attrs: nofree norecurse nosync nounwind memory(read, inaccessiblemem: none) uwtable
define dso_local i32 @interpret(ptr nocapture noundef readonly %0, i32 noundef %1) #5 !dbg !2 {
    #dbg_value(ptr %0, !15, !DIExpression(), !166)
    #dbg_value(i32 %1, !16, !DIExpression(), !166)
  %3 = getelementptr inbounds i8, ptr %0, i64 1, !dbg !167
    #dbg_value(ptr %3, !15, !DIExpression(), !166)
  br label %17, !dbg !168

4:                                                ; preds = %17
    #dbg_label(!17, !169)
  %5 = getelementptr inbounds i8, ptr %18, i64 1, !dbg !170
    #dbg_value(ptr %5, !15, !DIExpression(), !166)
  %6 = load i8, ptr %18, align 1, !dbg !171, !tbaa !172
  %7 = zext i8 %6 to i32, !dbg !171
  %8 = add nsw i32 %19, %7, !dbg !173
    #dbg_value(i32 %8, !16, !DIExpression(), !166)
    #dbg_value(ptr %13, !15, !DIExpression(), !166)
  br label %9, !dbg !174

9:                                                ; preds = %4, %14
  %10 = phi i64 [ 2, %4 ], [ 1, %14 ]
  %11 = phi i32 [ %8, %4 ], [ %15, %14 ]
  %12 = phi ptr [ %5, %4 ], [ %18, %14 ]
  %13 = getelementptr inbounds i8, ptr %18, i64 %10, !dbg !166
  br label %17, !dbg !166

14:                                               ; preds = %17
    #dbg_label(!18, !175)
  %15 = shl nsw i32 %19, 1, !dbg !176
    #dbg_value(i32 %15, !16, !DIExpression(), !166)
    #dbg_value(ptr %13, !15, !DIExpression(), !166)
  br label %9, !dbg !177

16:                                               ; preds = %17
    #dbg_label(!19, !178)
  ret i32 %19, !dbg !179

17:                                               ; preds = %9, %2
  %18 = phi ptr [ %3, %2 ], [ %13, %9 ], !dbg !166
  %19 = phi i32 [ %1, %2 ], [ %11, %9 ]
  %20 = phi ptr [ %0, %2 ], [ %12, %9 ]
  %21 = load i8, ptr %20, align 1, !dbg !166, !tbaa !172
  %22 = zext i8 %21 to i64, !dbg !166
  %23 = getelementptr inbounds [3 x ptr], ptr @interpret.handlers, i64 0, i64 %22, !dbg !166
  %24 = load ptr, ptr %23, align 8, !dbg !166, !tbaa !180
    #dbg_value(i32 %19, !16, !DIExpression(), !166)
    #dbg_value(ptr %18, !15, !DIExpression(), !166)
  indirectbr ptr %24, [label %4, label %14, label %16]
}

attributes #0 = { nofree norecurse nosync nounwind memory(argmem: read) uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #2 = { mustprogress nocallback nofree nosync nounwind speculatable willreturn memory(none) }
attributes #3 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #4 = { "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #5 = { nofree norecurse nosync nounwind memory(read, inaccessiblemem: none) uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #6 = { nounwind }

!llvm.dbg.cu = !{!10}
!llvm.module.flags = !{!26, !27, !28, !29, !30, !31, !32}
!llvm.ident = !{!33}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "handlers", scope: !2, file: !3, line: 37, type: !20, isLocal: true, isDefinition: true)
!2 = distinct !DISubprogram(name: "interpret", scope: !3, file: !3, line: 36, type: !4, scopeLine: 36, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !10, retainedNodes: !14)
!3 = !DIFile(filename: "llvm-fixtures/sources/kernels.c", directory: ".", checksumkind: CSK_MD5, checksum: "cd31be07a308a903bf38f93ec2e94361")
!4 = !DISubroutineType(types: !5)
!5 = !{!6, !7, !6}
!6 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!7 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !8, size: 64)
!8 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !9)
!9 = !DIBasicType(name: "unsigned char", size: 8, encoding: DW_ATE_unsigned_char)
!10 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "Debian clang version 19.1.7 (3~deb12u1)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !11, globals: !13, splitDebugInlining: false, nameTableKind: None)
!11 = !{!12}
!12 = !DIBasicType(name: "long", size: 64, encoding: DW_ATE_signed)
!13 = !{!0}
!14 = !{!15, !16, !17, !18, !19}
!15 = !DILocalVariable(name: "code", arg: 1, scope: !2, file: !3, line: 36, type: !7)
!16 = !DILocalVariable(name: "total", arg: 2, scope: !2, file: !3, line: 36, type: !6)
!17 = !DILabel(scope: !2, name: "add", file: !3, line: 39)
!18 = !DILabel(scope: !2, name: "twice", file: !3, line: 42)
!19 = !DILabel(scope: !2, name: "stop", file: !3, line: 45)
!20 = !DICompositeType(tag: DW_TAG_array_type, baseType: !21, size: 192, elements: !24)
!21 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !22)
!22 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !23, size: 64)
!23 = !DIDerivedType(tag: DW_TAG_const_type, baseType: null)
!24 = !{!25}
!25 = !DISubrange(count: 3)
!26 = !{i32 7, !"Dwarf Version", i32 5}
!27 = !{i32 2, !"Debug Info Version", i32 3}
!28 = !{i32 1, !"wchar_size", i32 4}
!29 = !{i32 8, !"PIC Level", i32 2}
!30 = !{i32 7, !"PIE Level", i32 2}
!31 = !{i32 7, !"uwtable", i32 2}
!32 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!33 = !{!"Debian clang version 19.1.7 (3~deb12u1)"}
!34 = distinct !DISubprogram(name: "dot", scope: !3, file: !3, line: 3, type: !35, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !10, retainedNodes: !40)
!35 = !DISubroutineType(types: !36)
!36 = !{!37, !38, !38, !6}
!37 = !DIBasicType(name: "float", size: 32, encoding: DW_ATE_float)
!38 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !39, size: 64)
!39 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !37)
!40 = !{!41, !42, !43, !44, !45}
!41 = !DILocalVariable(name: "a", arg: 1, scope: !34, file: !3, line: 3, type: !38)
!42 = !DILocalVariable(name: "b", arg: 2, scope: !34, file: !3, line: 3, type: !38)
!43 = !DILocalVariable(name: "n", arg: 3, scope: !34, file: !3, line: 3, type: !6)
!44 = !DILocalVariable(name: "sum", scope: !34, file: !3, line: 4, type: !37)
!45 = !DILocalVariable(name: "i", scope: !46, file: !3, line: 5, type: !6)
!46 = distinct !DILexicalBlock(scope: !34, file: !3, line: 5, column: 3)
!47 = !DILocation(line: 0, scope: !34)
!48 = !DILocation(line: 0, scope: !46)
!49 = !DILocation(line: 5, column: 21, scope: !50)
!50 = distinct !DILexicalBlock(scope: !46, file: !3, line: 5, column: 3)
!51 = !DILocation(line: 5, column: 3, scope: !46)
!52 = !DILocation(line: 6, column: 12, scope: !50)
!53 = !{!54, !54, i64 0}
!54 = !{!"float", !55, i64 0}
!55 = !{!"omnipotent char", !56, i64 0}
!56 = !{!"Simple C/C++ TBAA"}
!57 = !DILocation(line: 6, column: 19, scope: !50)
!58 = !DILocation(line: 6, column: 9, scope: !50)
!59 = !DILocation(line: 5, column: 27, scope: !50)
!60 = distinct !{!60, !61}
!61 = !{!"llvm.loop.unroll.disable"}
!62 = !DILocation(line: 7, column: 3, scope: !34)
!63 = distinct !{!63, !51, !64, !65}
!64 = !DILocation(line: 6, column: 22, scope: !46)
!65 = !{!"llvm.loop.mustprogress"}
!66 = distinct !DISubprogram(name: "follow", scope: !3, file: !3, line: 14, type: !67, scopeLine: 14, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !10, retainedNodes: !71)
!67 = !DISubroutineType(types: !68)
!68 = !{!12, !69, !6}
!69 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !70, size: 64)
!70 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !12)
!71 = !{!72, !73, !74, !75, !76, !77, !78, !79, !80, !81, !82}
!72 = !DILocalVariable(name: "in", arg: 1, scope: !66, file: !3, line: 14, type: !69)
!73 = !DILocalVariable(name: "n", arg: 2, scope: !66, file: !3, line: 14, type: !6)
!74 = !DILocalVariable(name: "a", scope: !66, file: !3, line: 15, type: !12)
!75 = !DILocalVariable(name: "b", scope: !66, file: !3, line: 15, type: !12)
!76 = !DILocalVariable(name: "c", scope: !66, file: !3, line: 15, type: !12)
!77 = !DILocalVariable(name: "d", scope: !66, file: !3, line: 15, type: !12)
!78 = !DILocalVariable(name: "e", scope: !66, file: !3, line: 15, type: !12)
!79 = !DILocalVariable(name: "f", scope: !66, file: !3, line: 15, type: !12)
!80 = !DILocalVariable(name: "g", scope: !66, file: !3, line: 15, type: !12)
!81 = !DILocalVariable(name: "untouched", scope: !66, file: !3, line: 16, type: !12)
!82 = !DILocalVariable(name: "step", scope: !83, file: !3, line: 17, type: !6)
!83 = distinct !DILexicalBlock(scope: !66, file: !3, line: 17, column: 3)
!84 = !DILocation(line: 0, scope: !66)
!85 = !DILocation(line: 15, column: 12, scope: !66)
!86 = !{!87, !87, i64 0}
!87 = !{!"long", !55, i64 0}
!88 = !DILocation(line: 16, column: 20, scope: !66)
!89 = !DILocation(line: 0, scope: !83)
!90 = !DILocation(line: 17, column: 27, scope: !91)
!91 = distinct !DILexicalBlock(scope: !83, file: !3, line: 17, column: 3)
!92 = !DILocation(line: 17, column: 3, scope: !83)
!93 = !DILocation(line: 15, column: 78, scope: !66)
!94 = !DILocation(line: 15, column: 67, scope: !66)
!95 = !DILocation(line: 15, column: 56, scope: !66)
!96 = !DILocation(line: 15, column: 45, scope: !66)
!97 = !DILocation(line: 15, column: 34, scope: !66)
!98 = !DILocation(line: 15, column: 23, scope: !66)
!99 = !DILocation(line: 21, column: 12, scope: !66)
!100 = !DILocation(line: 21, column: 3, scope: !66)
!101 = !DILocation(line: 18, column: 5, scope: !102)
!102 = distinct !DILexicalBlock(scope: !91, file: !3, line: 17, column: 40)
!103 = !DILocalVariable(name: "left", arg: 1, scope: !104, file: !3, line: 12, type: !12)
!104 = distinct !DISubprogram(name: "blend", scope: !3, file: !3, line: 12, type: !105, scopeLine: 12, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !10, retainedNodes: !107)
!105 = !DISubroutineType(types: !106)
!106 = !{!12, !12, !12}
!107 = !{!103, !108}
!108 = !DILocalVariable(name: "right", arg: 2, scope: !104, file: !3, line: 12, type: !12)
!109 = !DILocation(line: 0, scope: !104, inlinedAt: !110)
!110 = distinct !DILocation(line: 19, column: 9, scope: !102)
!111 = !DILocation(line: 12, column: 63, scope: !104, inlinedAt: !110)
!112 = !DILocation(line: 12, column: 77, scope: !104, inlinedAt: !110)
!113 = !DILocation(line: 12, column: 68, scope: !104, inlinedAt: !110)
!114 = !DILocation(line: 0, scope: !104, inlinedAt: !115)
!115 = distinct !DILocation(line: 19, column: 26, scope: !102)
!116 = !DILocation(line: 12, column: 63, scope: !104, inlinedAt: !115)
!117 = !DILocation(line: 12, column: 77, scope: !104, inlinedAt: !115)
!118 = !DILocation(line: 12, column: 68, scope: !104, inlinedAt: !115)
!119 = !DILocation(line: 0, scope: !104, inlinedAt: !120)
!120 = distinct !DILocation(line: 19, column: 43, scope: !102)
!121 = !DILocation(line: 12, column: 63, scope: !104, inlinedAt: !120)
!122 = !DILocation(line: 12, column: 77, scope: !104, inlinedAt: !120)
!123 = !DILocation(line: 12, column: 68, scope: !104, inlinedAt: !120)
!124 = !DILocation(line: 0, scope: !104, inlinedAt: !125)
!125 = distinct !DILocation(line: 19, column: 60, scope: !102)
!126 = !DILocation(line: 12, column: 63, scope: !104, inlinedAt: !125)
!127 = !DILocation(line: 12, column: 77, scope: !104, inlinedAt: !125)
!128 = !DILocation(line: 12, column: 68, scope: !104, inlinedAt: !125)
!129 = !DILocation(line: 0, scope: !104, inlinedAt: !130)
!130 = distinct !DILocation(line: 19, column: 77, scope: !102)
!131 = !DILocation(line: 12, column: 63, scope: !104, inlinedAt: !130)
!132 = !DILocation(line: 12, column: 77, scope: !104, inlinedAt: !130)
!133 = !DILocation(line: 12, column: 68, scope: !104, inlinedAt: !130)
!134 = !DILocation(line: 0, scope: !104, inlinedAt: !135)
!135 = distinct !DILocation(line: 19, column: 94, scope: !102)
!136 = !DILocation(line: 12, column: 63, scope: !104, inlinedAt: !135)
!137 = !DILocation(line: 12, column: 68, scope: !104, inlinedAt: !135)
!138 = !DILocation(line: 17, column: 36, scope: !91)
!139 = distinct !{!139, !92, !140, !65}
!140 = !DILocation(line: 20, column: 3, scope: !83)
!141 = !DISubprogram(name: "report", scope: !3, file: !3, line: 10, type: !142, flags: DIFlagPrototyped, spFlags: DISPFlagOptimized)
!142 = !DISubroutineType(types: !143)
!143 = !{null, !6, !12}
!144 = distinct !DISubprogram(name: "classify", scope: !3, file: !3, line: 24, type: !145, scopeLine: 24, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !10, retainedNodes: !147)
!145 = !DISubroutineType(types: !146)
!146 = !{!6, !6, !6}
!147 = !{!148, !149, !150, !151}
!148 = !DILocalVariable(name: "kind", arg: 1, scope: !144, file: !3, line: 24, type: !6)
!149 = !DILocalVariable(name: "weight", arg: 2, scope: !144, file: !3, line: 24, type: !6)
!150 = !DILocalVariable(name: "score", scope: !144, file: !3, line: 25, type: !6)
!151 = !DILocalVariable(name: "escapes", scope: !144, file: !3, line: 25, type: !6)
!152 = distinct !DIAssignID()
!153 = !DILocation(line: 0, scope: !144)
!154 = !DILocation(line: 25, column: 3, scope: !144)
!155 = !DILocation(line: 26, column: 3, scope: !144)
!156 = !DILocation(line: 27, column: 26, scope: !157)
!157 = distinct !DILexicalBlock(scope: !144, file: !3, line: 26, column: 17)
!158 = !DILocation(line: 27, column: 31, scope: !157)
!159 = !DILocation(line: 30, column: 17, scope: !157)
!160 = !DILocation(line: 29, column: 11, scope: !157)
!161 = !DILocation(line: 31, column: 25, scope: !157)
!162 = !DILocation(line: 31, column: 12, scope: !157)
!163 = !DILocation(line: 32, column: 3, scope: !157)
!164 = !DILocation(line: 34, column: 1, scope: !144)
!165 = !DILocation(line: 33, column: 3, scope: !144)
!166 = !DILocation(line: 0, scope: !2)
!167 = !DILocation(line: 38, column: 23, scope: !2)
!168 = !DILocation(line: 38, column: 3, scope: !2)
!169 = !DILocation(line: 39, column: 1, scope: !2)
!170 = !DILocation(line: 40, column: 17, scope: !2)
!171 = !DILocation(line: 40, column: 12, scope: !2)
!172 = !{!55, !55, i64 0}
!173 = !DILocation(line: 40, column: 9, scope: !2)
!174 = !DILocation(line: 41, column: 3, scope: !2)
!175 = !DILocation(line: 42, column: 1, scope: !2)
!176 = !DILocation(line: 43, column: 9, scope: !2)
!177 = !DILocation(line: 44, column: 3, scope: !2)
!178 = !DILocation(line: 45, column: 1, scope: !2)
!179 = !DILocation(line: 46, column: 3, scope: !2)
!180 = !{!181, !181, i64 0}
!181 = !{!"any pointer", !55, i64 0}
