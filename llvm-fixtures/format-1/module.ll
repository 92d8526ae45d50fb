; What the first release serialised of this module is in library.json.
target triple = "x86_64-unknown-linux-gnu"

declare { i32, i1 } @llvm.sadd.with.overflow.i32(i32, i32)
declare void @sink(<4 x i32>)

define i32 @f(i32 %a, i32 %b, <4 x i32> %lanes) !dbg !3 {
entry:
  %unset = alloca i32
    #dbg_declare(ptr %unset, !5, !DIExpression(), !4)
  %quotient = sdiv i32 %a, %b, !dbg !4
  %pair = call { i32, i1 } @llvm.sadd.with.overflow.i32(i32 %quotient, i32 %a)
  %sum = extractvalue { i32, i1 } %pair, 0
  %again = insertvalue { i32, i1 } %pair, i32 %b, 0
  %turned = shufflevector <4 x i32> %lanes, <4 x i32> poison, <4 x i32> <i32 3, i32 2, i32 1, i32 0>
  call void @sink(<4 x i32> %turned)
  switch i32 %sum, label %exit [ i32 1, label %read ]
read:
  %garbage = load i32, ptr %unset, !dbg !4
  br label %exit
exit:
  %result = phi i32 [ %garbage, %read ], [ %b, %entry ]
  ret i32 %result
}

!llvm.module.flags = !{!0}
!llvm.dbg.cu = !{!1}
!0 = !{i32 2, !"Debug Info Version", i32 3}
!1 = distinct !DICompileUnit(language: DW_LANG_C, file: !2, emissionKind: FullDebug)
!2 = !DIFile(filename: "f.c", directory: ".")
!3 = distinct !DISubprogram(name: "f", file: !2, line: 1, type: !DISubroutineType(types: !{}), unit: !1, spFlags: DISPFlagDefinition)
!4 = !DILocation(line: 2, scope: !3)
!5 = !DILocalVariable(name: "unset", scope: !3, file: !2, line: 2)
