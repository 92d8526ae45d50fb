; ModuleID = 'llvm-fixtures/sources/accounts.cpp'
source_filename = "llvm-fixtures/sources/accounts.cpp"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

%struct.Lock = type { i8 }

$_ZN4bank6settleIlEET_PKS1_iS1_ = comdat any

$_ZN4bank6settleIdEET_PKS1_iS1_ = comdat any

$_ZTS9Overdrawn = comdat any

$_ZTI9Overdrawn = comdat any

@_ZTVN10__cxxabiv117__class_type_infoE = external global [0 x ptr]
@_ZTS9Overdrawn = linkonce_odr dso_local constant [11 x i8] c"9Overdrawn\00", comdat, align 1
@_ZTI9Overdrawn = linkonce_odr dso_local constant { ptr, ptr } { ptr getelementptr inbounds (ptr, ptr @_ZTVN10__cxxabiv117__class_type_infoE, i64 2), ptr @_ZTS9Overdrawn }, comdat, align 8

; Function Attrs: mustprogress uwtable
define weak_odr dso_local noundef i64 @_ZN4bank6settleIlEET_PKS1_iS1_(ptr noundef %0, i32 noundef %1, i64 noundef %2) local_unnamed_addr #0 comdat personality ptr @__gxx_personality_v0 !dbg !15 {
    #dbg_value(ptr %0, !23, !DIExpression(), !35)
    #dbg_value(i32 %1, !24, !DIExpression(), !35)
    #dbg_value(i64 %2, !25, !DIExpression(), !35)
    #dbg_value(i32 0, !26, !DIExpression(), !36)
  %4 = icmp sgt i32 %1, 0, !dbg !37
  br i1 %4, label %5, label %7, !dbg !38

5:                                                ; preds = %3
  %6 = zext nneg i32 %1 to i64, !dbg !37
  br label %9, !dbg !38

7:                                                ; preds = %26, %3
  %8 = phi i64 [ %2, %3 ], [ %27, %26 ]
  ret i64 %8, !dbg !39

9:                                                ; preds = %5, %26
  %10 = phi i64 [ 0, %5 ], [ %28, %26 ]
  %11 = phi i64 [ %2, %5 ], [ %27, %26 ]
    #dbg_value(i64 %11, !25, !DIExpression(), !35)
    #dbg_value(i64 %10, !26, !DIExpression(), !36)
  %12 = getelementptr inbounds i64, ptr %0, i64 %10, !dbg !40
  %13 = load i64, ptr %12, align 8, !dbg !40, !tbaa !42
  %14 = invoke noundef i64 @_ZN4bank8withdrawEll(i64 noundef %11, i64 noundef %13)
          to label %26 unwind label %15, !dbg !46

15:                                               ; preds = %9
  %16 = landingpad { ptr, i32 }
          cleanup
          catch ptr @_ZTI9Overdrawn, !dbg !47
  %17 = extractvalue { ptr, i32 } %16, 1, !dbg !47
  %18 = tail call i32 @llvm.eh.typeid.for.p0(ptr nonnull @_ZTI9Overdrawn) #5, !dbg !48
  %19 = icmp eq i32 %17, %18, !dbg !48
  br i1 %19, label %20, label %30, !dbg !48

20:                                               ; preds = %15
  %21 = extractvalue { ptr, i32 } %16, 0, !dbg !47
  %22 = tail call ptr @__cxa_begin_catch(ptr %21) #5, !dbg !48
    #dbg_value(ptr %22, !28, !DIExpression(), !49)
  %23 = load i64, ptr %22, align 8, !dbg !50, !tbaa !52
  %24 = sdiv i64 %23, -100, !dbg !54
  %25 = add i64 %24, %11, !dbg !55
    #dbg_value(i64 %25, !25, !DIExpression(), !35)
  tail call void @__cxa_end_catch(), !dbg !56
  br label %26, !dbg !56

26:                                               ; preds = %9, %20
  %27 = phi i64 [ %25, %20 ], [ %14, %9 ], !dbg !49
    #dbg_value(i64 %27, !25, !DIExpression(), !35)
  %28 = add nuw nsw i64 %10, 1, !dbg !57
    #dbg_value(i64 %28, !26, !DIExpression(), !36)
  %29 = icmp eq i64 %28, %6, !dbg !37
  br i1 %29, label %7, label %9, !dbg !38, !llvm.loop !58

30:                                               ; preds = %15
  resume { ptr, i32 } %16, !dbg !61
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: mustprogress uwtable
define dso_local noundef i64 @_ZN4bank8withdrawEll(i64 noundef %0, i64 noundef %1) local_unnamed_addr #0 personality ptr @__gxx_personality_v0 !dbg !62 {
  %3 = alloca %struct.Lock, align 1, !DIAssignID !71
    #dbg_assign(i1 undef, !68, !DIExpression(), !71, ptr %3, !DIExpression(), !72)
    #dbg_value(i64 %0, !66, !DIExpression(), !72)
    #dbg_value(i64 %1, !67, !DIExpression(), !72)
  call void @llvm.lifetime.start.p0(i64 1, ptr nonnull %3) #5, !dbg !73
  call void @_ZN4LockC1Ev(ptr noundef nonnull align 1 dereferenceable(1) %3), !dbg !74
  %4 = invoke noundef i64 @_Z3feel(i64 noundef %1)
          to label %5 unwind label %11, !dbg !75

5:                                                ; preds = %2
  %6 = add nsw i64 %4, %1, !dbg !76
    #dbg_value(i64 %6, !70, !DIExpression(), !72)
  %7 = icmp sgt i64 %6, %0, !dbg !77
  br i1 %7, label %8, label %13, !dbg !79

8:                                                ; preds = %5
  %9 = call ptr @__cxa_allocate_exception(i64 8) #5, !dbg !80
  %10 = sub nsw i64 %6, %0, !dbg !81
  store i64 %10, ptr %9, align 16, !dbg !82, !tbaa !52
  invoke void @__cxa_throw(ptr nonnull %9, ptr nonnull @_ZTI9Overdrawn, ptr null) #6
          to label %15 unwind label %11, !dbg !80

11:                                               ; preds = %8, %2
  %12 = landingpad { ptr, i32 }
          cleanup, !dbg !83
  call void @_ZN4LockD1Ev(ptr noundef nonnull align 1 dereferenceable(1) %3) #5, !dbg !83
  call void @llvm.lifetime.end.p0(i64 1, ptr nonnull %3) #5, !dbg !83
  resume { ptr, i32 } %12, !dbg !83

13:                                               ; preds = %5
  %14 = sub nsw i64 %0, %6, !dbg !84
  call void @_ZN4LockD1Ev(ptr noundef nonnull align 1 dereferenceable(1) %3) #5, !dbg !83
  call void @llvm.lifetime.end.p0(i64 1, ptr nonnull %3) #5, !dbg !83
  ret i64 %14, !dbg !83

15:                                               ; preds = %8
  unreachable
}

declare i32 @__gxx_personality_v0(...)

; Function Attrs: nofree nosync nounwind memory(none)
declare i32 @llvm.eh.typeid.for.p0(ptr) #2

declare ptr @__cxa_begin_catch(ptr) local_unnamed_addr

declare void @__cxa_end_catch() local_unnamed_addr

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: mustprogress uwtable
define weak_odr dso_local noundef double @_ZN4bank6settleIdEET_PKS1_iS1_(ptr noundef %0, i32 noundef %1, double noundef %2) local_unnamed_addr #0 comdat personality ptr @__gxx_personality_v0 !dbg !85 {
    #dbg_value(ptr %0, !92, !DIExpression(), !102)
    #dbg_value(i32 %1, !93, !DIExpression(), !102)
    #dbg_value(double %2, !94, !DIExpression(), !102)
    #dbg_value(i32 0, !95, !DIExpression(), !103)
  %4 = icmp sgt i32 %1, 0, !dbg !104
  br i1 %4, label %5, label %7, !dbg !105

5:                                                ; preds = %3
  %6 = zext nneg i32 %1 to i64, !dbg !104
  br label %9, !dbg !105

7:                                                ; preds = %31, %3
  %8 = phi double [ %2, %3 ], [ %32, %31 ]
  ret double %8, !dbg !106

9:                                                ; preds = %5, %31
  %10 = phi i64 [ 0, %5 ], [ %33, %31 ]
  %11 = phi double [ %2, %5 ], [ %32, %31 ]
    #dbg_value(double %11, !94, !DIExpression(), !102)
    #dbg_value(i64 %10, !95, !DIExpression(), !103)
  %12 = getelementptr inbounds double, ptr %0, i64 %10, !dbg !107
  %13 = load double, ptr %12, align 8, !dbg !107, !tbaa !109
    #dbg_value(double %11, !111, !DIExpression(), !117)
    #dbg_value(double %13, !116, !DIExpression(), !117)
  %14 = invoke noundef i64 @_Z3feel(i64 noundef 1)
          to label %15 unwind label %19, !dbg !119

15:                                               ; preds = %9
  %16 = fsub double %11, %13, !dbg !120
  %17 = sitofp i64 %14 to double, !dbg !119
  %18 = fsub double %16, %17, !dbg !121
  br label %31, !dbg !122

19:                                               ; preds = %9
  %20 = landingpad { ptr, i32 }
          cleanup
          catch ptr @_ZTI9Overdrawn, !dbg !123
  %21 = extractvalue { ptr, i32 } %20, 1, !dbg !123
  %22 = tail call i32 @llvm.eh.typeid.for.p0(ptr nonnull @_ZTI9Overdrawn) #5, !dbg !124
  %23 = icmp eq i32 %21, %22, !dbg !124
  br i1 %23, label %24, label %35, !dbg !124

24:                                               ; preds = %19
  %25 = extractvalue { ptr, i32 } %20, 0, !dbg !123
  %26 = tail call ptr @__cxa_begin_catch(ptr %25) #5, !dbg !124
    #dbg_value(ptr %26, !97, !DIExpression(), !125)
  %27 = load i64, ptr %26, align 8, !dbg !126, !tbaa !52
  %28 = sdiv i64 %27, 100, !dbg !128
  %29 = sitofp i64 %28 to double, !dbg !129
  %30 = fsub double %11, %29, !dbg !130
    #dbg_value(double %30, !94, !DIExpression(), !102)
  tail call void @__cxa_end_catch(), !dbg !131
  br label %31, !dbg !131

31:                                               ; preds = %15, %24
  %32 = phi double [ %30, %24 ], [ %18, %15 ], !dbg !125
    #dbg_value(double %32, !94, !DIExpression(), !102)
  %33 = add nuw nsw i64 %10, 1, !dbg !132
    #dbg_value(i64 %33, !95, !DIExpression(), !103)
  %34 = icmp eq i64 %33, %6, !dbg !104
  br i1 %34, label %7, label %9, !dbg !105, !llvm.loop !133

35:                                               ; preds = %19
  resume { ptr, i32 } %20, !dbg !135
}

; Function Attrs: mustprogress uwtable
define dso_local noundef double @_ZN4bank8withdrawEdd(double noundef %0, double noundef %1) local_unnamed_addr #0 !dbg !112 {
    #dbg_value(double %0, !111, !DIExpression(), !136)
    #dbg_value(double %1, !116, !DIExpression(), !136)
  %3 = fsub double %0, %1, !dbg !137
  %4 = tail call noundef i64 @_Z3feel(i64 noundef 1), !dbg !138
  %5 = sitofp i64 %4 to double, !dbg !138
  %6 = fsub double %3, %5, !dbg !139
  ret double %6, !dbg !140
}

declare void @_ZN4LockC1Ev(ptr noundef nonnull align 1 dereferenceable(1)) unnamed_addr #3

declare !dbg !141 noundef i64 @_Z3feel(i64 noundef) local_unnamed_addr #3

declare ptr @__cxa_allocate_exception(i64) local_unnamed_addr

declare void @__cxa_throw(ptr, ptr, ptr) local_unnamed_addr

; Function Attrs: nounwind
declare void @_ZN4LockD1Ev(ptr noundef nonnull align 1 dereferenceable(1)) unnamed_addr #4

attributes #0 = { mustprogress uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #2 = { nofree nosync nounwind memory(none) }
attributes #3 = { "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #4 = { nounwind "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #5 = { nounwind }
attributes #6 = { noreturn }

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!7, !8, !9, !10, !11, !12, !13}
!llvm.ident = !{!14}

!0 = distinct !DICompileUnit(language: DW_LANG_C_plus_plus_14, file: !1, producer: "Debian clang version 19.1.7 (3~deb12u1)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !2, splitDebugInlining: false, nameTableKind: None)
!1 = !DIFile(filename: "llvm-fixtures/sources/accounts.cpp", directory: ".", checksumkind: CSK_MD5, checksum: "a7de92b33243b425a3dd5c702e729168")
!2 = !{!3}
!3 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "Overdrawn", file: !1, line: 3, size: 64, flags: DIFlagTypePassByValue, elements: !4, identifier: "_ZTS9Overdrawn")
!4 = !{!5}
!5 = !DIDerivedType(tag: DW_TAG_member, name: "missing", scope: !3, file: !1, line: 4, baseType: !6, size: 64)
!6 = !DIBasicType(name: "long", size: 64, encoding: DW_ATE_signed)
!7 = !{i32 7, !"Dwarf Version", i32 5}
!8 = !{i32 2, !"Debug Info Version", i32 3}
!9 = !{i32 1, !"wchar_size", i32 4}
!10 = !{i32 8, !"PIC Level", i32 2}
!11 = !{i32 7, !"PIE Level", i32 2}
!12 = !{i32 7, !"uwtable", i32 2}
!13 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!14 = !{!"Debian clang version 19.1.7 (3~deb12u1)"}
!15 = distinct !DISubprogram(name: "settle<long>", linkageName: "_ZN4bank6settleIlEET_PKS1_iS1_", scope: !16, file: !1, line: 26, type: !17, scopeLine: 26, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, templateParams: !33, retainedNodes: !22)
!16 = !DINamespace(name: "bank", scope: null)
!17 = !DISubroutineType(types: !18)
!18 = !{!6, !19, !21, !6}
!19 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !20, size: 64)
!20 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !6)
!21 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!22 = !{!23, !24, !25, !26, !28}
!23 = !DILocalVariable(name: "orders", arg: 1, scope: !15, file: !1, line: 26, type: !19)
!24 = !DILocalVariable(name: "count", arg: 2, scope: !15, file: !1, line: 26, type: !21)
!25 = !DILocalVariable(name: "balance", arg: 3, scope: !15, file: !1, line: 26, type: !6)
!26 = !DILocalVariable(name: "i", scope: !27, file: !1, line: 27, type: !21)
!27 = distinct !DILexicalBlock(scope: !15, file: !1, line: 27, column: 3)
!28 = !DILocalVariable(name: "error", scope: !29, file: !1, line: 30, type: !31)
!29 = distinct !DILexicalBlock(scope: !30, file: !1, line: 27, column: 35)
!30 = distinct !DILexicalBlock(scope: !27, file: !1, line: 27, column: 3)
!31 = !DIDerivedType(tag: DW_TAG_reference_type, baseType: !32, size: 64)
!32 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !3)
!33 = !{!34}
!34 = !DITemplateTypeParameter(name: "Amount", type: !6)
!35 = !DILocation(line: 0, scope: !15)
!36 = !DILocation(line: 0, scope: !27)
!37 = !DILocation(line: 27, column: 21, scope: !30)
!38 = !DILocation(line: 27, column: 3, scope: !27)
!39 = !DILocation(line: 34, column: 3, scope: !15)
!40 = !DILocation(line: 29, column: 35, scope: !41)
!41 = distinct !DILexicalBlock(scope: !29, file: !1, line: 28, column: 9)
!42 = !{!43, !43, i64 0}
!43 = !{!"long", !44, i64 0}
!44 = !{!"omnipotent char", !45, i64 0}
!45 = !{!"Simple C++ TBAA"}
!46 = !DILocation(line: 29, column: 17, scope: !41)
!47 = !DILocation(line: 35, column: 1, scope: !41)
!48 = !DILocation(line: 30, column: 5, scope: !41)
!49 = !DILocation(line: 0, scope: !29)
!50 = !DILocation(line: 31, column: 24, scope: !51)
!51 = distinct !DILexicalBlock(scope: !29, file: !1, line: 30, column: 38)
!52 = !{!53, !43, i64 0}
!53 = !{!"_ZTS9Overdrawn", !43, i64 0}
!54 = !DILocation(line: 31, column: 32, scope: !51)
!55 = !DILocation(line: 31, column: 15, scope: !51)
!56 = !DILocation(line: 32, column: 5, scope: !51)
!57 = !DILocation(line: 27, column: 31, scope: !30)
!58 = distinct !{!58, !38, !59, !60}
!59 = !DILocation(line: 33, column: 3, scope: !27)
!60 = !{!"llvm.loop.mustprogress"}
!61 = !DILocation(line: 27, column: 3, scope: !30)
!62 = distinct !DISubprogram(name: "withdraw", linkageName: "_ZN4bank8withdrawEll", scope: !16, file: !1, line: 16, type: !63, scopeLine: 16, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !65)
!63 = !DISubroutineType(types: !64)
!64 = !{!6, !6, !6}
!65 = !{!66, !67, !68, !70}
!66 = !DILocalVariable(name: "balance", arg: 1, scope: !62, file: !1, line: 16, type: !6)
!67 = !DILocalVariable(name: "amount", arg: 2, scope: !62, file: !1, line: 16, type: !6)
!68 = !DILocalVariable(name: "lock", scope: !62, file: !1, line: 17, type: !69)
!69 = !DICompositeType(tag: DW_TAG_structure_type, name: "Lock", file: !1, line: 7, size: 8, flags: DIFlagFwdDecl | DIFlagNonTrivial, identifier: "_ZTS4Lock")
!70 = !DILocalVariable(name: "total", scope: !62, file: !1, line: 18, type: !6)
!71 = distinct !DIAssignID()
!72 = !DILocation(line: 0, scope: !62)
!73 = !DILocation(line: 17, column: 3, scope: !62)
!74 = !DILocation(line: 17, column: 8, scope: !62)
!75 = !DILocation(line: 18, column: 25, scope: !62)
!76 = !DILocation(line: 18, column: 23, scope: !62)
!77 = !DILocation(line: 19, column: 13, scope: !78)
!78 = distinct !DILexicalBlock(scope: !62, file: !1, line: 19, column: 7)
!79 = !DILocation(line: 19, column: 7, scope: !62)
!80 = !DILocation(line: 20, column: 5, scope: !78)
!81 = !DILocation(line: 20, column: 27, scope: !78)
!82 = !DILocation(line: 20, column: 20, scope: !78)
!83 = !DILocation(line: 22, column: 1, scope: !62)
!84 = !DILocation(line: 21, column: 18, scope: !62)
!85 = distinct !DISubprogram(name: "settle<double>", linkageName: "_ZN4bank6settleIdEET_PKS1_iS1_", scope: !16, file: !1, line: 26, type: !86, scopeLine: 26, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, templateParams: !100, retainedNodes: !91)
!86 = !DISubroutineType(types: !87)
!87 = !{!88, !89, !21, !88}
!88 = !DIBasicType(name: "double", size: 64, encoding: DW_ATE_float)
!89 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !90, size: 64)
!90 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !88)
!91 = !{!92, !93, !94, !95, !97}
!92 = !DILocalVariable(name: "orders", arg: 1, scope: !85, file: !1, line: 26, type: !89)
!93 = !DILocalVariable(name: "count", arg: 2, scope: !85, file: !1, line: 26, type: !21)
!94 = !DILocalVariable(name: "balance", arg: 3, scope: !85, file: !1, line: 26, type: !88)
!95 = !DILocalVariable(name: "i", scope: !96, file: !1, line: 27, type: !21)
!96 = distinct !DILexicalBlock(scope: !85, file: !1, line: 27, column: 3)
!97 = !DILocalVariable(name: "error", scope: !98, file: !1, line: 30, type: !31)
!98 = distinct !DILexicalBlock(scope: !99, file: !1, line: 27, column: 35)
!99 = distinct !DILexicalBlock(scope: !96, file: !1, line: 27, column: 3)
!100 = !{!101}
!101 = !DITemplateTypeParameter(name: "Amount", type: !88)
!102 = !DILocation(line: 0, scope: !85)
!103 = !DILocation(line: 0, scope: !96)
!104 = !DILocation(line: 27, column: 21, scope: !99)
!105 = !DILocation(line: 27, column: 3, scope: !96)
!106 = !DILocation(line: 34, column: 3, scope: !85)
!107 = !DILocation(line: 29, column: 35, scope: !108)
!108 = distinct !DILexicalBlock(scope: !98, file: !1, line: 28, column: 9)
!109 = !{!110, !110, i64 0}
!110 = !{!"double", !44, i64 0}
!111 = !DILocalVariable(name: "balance", arg: 1, scope: !112, file: !1, line: 24, type: !88)
!112 = distinct !DISubprogram(name: "withdraw", linkageName: "_ZN4bank8withdrawEdd", scope: !16, file: !1, line: 24, type: !113, scopeLine: 24, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !115)
!113 = !DISubroutineType(types: !114)
!114 = !{!88, !88, !88}
!115 = !{!111, !116}
!116 = !DILocalVariable(name: "amount", arg: 2, scope: !112, file: !1, line: 24, type: !88)
!117 = !DILocation(line: 0, scope: !112, inlinedAt: !118)
!118 = distinct !DILocation(line: 29, column: 17, scope: !108)
!119 = !DILocation(line: 24, column: 76, scope: !112, inlinedAt: !118)
!120 = !DILocation(line: 24, column: 65, scope: !112, inlinedAt: !118)
!121 = !DILocation(line: 24, column: 74, scope: !112, inlinedAt: !118)
!122 = !DILocation(line: 24, column: 50, scope: !112, inlinedAt: !118)
!123 = !DILocation(line: 35, column: 1, scope: !108)
!124 = !DILocation(line: 30, column: 5, scope: !108)
!125 = !DILocation(line: 0, scope: !98)
!126 = !DILocation(line: 31, column: 24, scope: !127)
!127 = distinct !DILexicalBlock(scope: !98, file: !1, line: 30, column: 38)
!128 = !DILocation(line: 31, column: 32, scope: !127)
!129 = !DILocation(line: 31, column: 18, scope: !127)
!130 = !DILocation(line: 31, column: 15, scope: !127)
!131 = !DILocation(line: 32, column: 5, scope: !127)
!132 = !DILocation(line: 27, column: 31, scope: !99)
!133 = distinct !{!133, !105, !134, !60}
!134 = !DILocation(line: 33, column: 3, scope: !96)
!135 = !DILocation(line: 27, column: 3, scope: !99)
!136 = !DILocation(line: 0, scope: !112)
!137 = !DILocation(line: 24, column: 65, scope: !112)
!138 = !DILocation(line: 24, column: 76, scope: !112)
!139 = !DILocation(line: 24, column: 74, scope: !112)
!140 = !DILocation(line: 24, column: 50, scope: !112)
!141 = !DISubprogram(name: "fee", linkageName: "_Z3feel", scope: !1, file: !1, line: 12, type: !142, flags: DIFlagPrototyped, spFlags: DISPFlagOptimized)
!142 = !DISubroutineType(types: !143)
!143 = !{!6, !6}
